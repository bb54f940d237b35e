"""Imports run only in the directions of the architecture, and a declared table has only its declared writers."""

import ast
import importlib
import sys
from graphlib import TopologicalSorter

import pytest

import graphscale
from graphscale.engine.duckdb import DuckDBEngine
from graphscale.engine.table import Table
from tests.support import ROOT, turtle

PACKAGE = ROOT / "graphscale"
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}

BASIC = {"errors", "options", "report"}
LOOP = {"rdf", "ontology", "rules", "engine", "store", "abstraction", "prover", "refine"}
CORE = LOOP | {"beyond", "run"}
USES = {"query", "explain", "nora", "view"}
MAY_IMPORT = {
    **{module: set() for module in BASIC},
    "rdf": set(),
    "ontology": {"rdf"},
    "rules": {"ontology", "rdf"},
    "engine": {"rdf"},
    "store": {"engine", "ontology", "rdf"},
    "abstraction": {"engine", "rules"},
    "prover": {"abstraction", "rules", "ontology", "rdf"},
    "refine": LOOP,
    "beyond": LOOP,
    "run": CORE,
    **{use: CORE | {"query"} for use in USES},
    "knowledge_base": CORE | USES,
    "api": CORE | USES | {"knowledge_base"},
    "cli": CORE | USES | {"knowledge_base", "api"},
    "__init__": {"knowledge_base", "api"},
    "__main__": {"cli"},
}
HELPERS = {"put", "load", "transform", "produce", "put_terms"}  # they write whatever table they are given


def imported(path):
    """The package's modules that a file imports, at any point."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in MODULES)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            for alias in node.names if node.module in MODULES else ():
                yield name if (name := f"{node.module}.{alias.name}") in MODULES else node.module


@pytest.mark.parametrize("part", sorted({path.relative_to(PACKAGE).parts[0] for path in MODULES.values()}))
def test_imports(part):
    name = part.removesuffix(".py")
    allowed = {name} | BASIC | MAY_IMPORT[name]
    for path in (PACKAGE / part).rglob("*.py") if name == part else [PACKAGE / part]:
        used = {module.split(".")[1] for module in imported(path) if module != "graphscale"}
        assert used <= allowed, path


def test_there_is_no_import_circle():
    order = TopologicalSorter({module: set(imported(path)) for module, path in MODULES.items()}).static_order()
    assert set(order) == MODULES.keys()


def declared_tables():
    """By name, each with the modules that may write it."""
    tables = {}
    for module, path in MODULES.items():
        for node in ast.parse(path.read_text()).body:
            match node:
                case ast.Assign([ast.Name(name)], ast.Call(ast.Name("Table"))):
                    table = getattr(importlib.import_module(module), name)
                    assert table not in tables, f"{table} is declared twice"
                    tables[table] = table, {f"graphscale.{each}" for each in table.writers} or {module}
    return tables


def test_declared_tables_have_their_columns_and_writers(tmp_path, monkeypatch):
    tables, written = declared_tables(), set()

    def watch(method):
        def watched(engine, name, *arguments):
            outcome = method(engine, name, *arguments)
            if name in tables:
                table, writers = tables[name]
                frame = sys._getframe(1)
                while frame.f_code.co_name in HELPERS:
                    frame = frame.f_back
                assert isinstance(name, Table), f"{name} is written by its bare name"
                assert frame.f_globals["__name__"] in writers
                assert engine.empty(name).column_names == table.columns.split(", ")
                written.add(name)
            return outcome

        return watched

    for name in ("table", "insert", "delete"):
        monkeypatch.setattr(DuckDBEngine, name, watch(getattr(DuckDBEngine, name)))
    axioms = """:r a owl:TransitiveProperty . :f a owl:FunctionalProperty . :d rdfs:range xsd:integer .
        :A rdfs:subClassOf [ owl:onProperty :r ; owl:allValuesFrom :A ] ."""
    facts = ":a a :A ; :r :b ; :f :b, :c ; :d 1 . :b :r :e ."
    with graphscale.materialize(turtle(tmp_path / "a.ttl", axioms + facts)) as kb:
        kb.add(turtle(tmp_path / "b.ttl", ":e :r :g ."))
    assert {"triples", "nodes", "edges", "same", "paths", "touched", "implied"} <= written
