"""Imports run only in the directions of the architecture."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "graphscale"

BASIC = {"errors", "options", "report"}
CORE = {"rdf", "ontology", "engine", "store", "abstraction", "prover", "refine"}
USES = {"query", "explain", "nora", "view"}
MAY_IMPORT = {
    **{module: set() for module in BASIC},
    "rdf": set(),
    "ontology": {"rdf"},
    "engine": set(),
    "store": {"engine", "rdf"},
    "abstraction": {"engine", "ontology"},
    "prover": {"abstraction", "ontology", "rdf"},
    "refine": CORE,
    **{use: CORE | {"query"} for use in USES},
    "knowledge_base": CORE | USES,
    "api": CORE | USES | {"knowledge_base"},
    "cli": CORE | USES | {"knowledge_base", "api"},
    "__init__": {"knowledge_base", "api"},
    "__main__": {"cli"},
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("part", sorted({path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")}))
def test_imports(part):
    name = part.removesuffix(".py")
    allowed = {name} | BASIC | MAY_IMPORT[name]
    for path in (PACKAGE / part).rglob("*.py") if name == part else [PACKAGE / part]:
        used = {module.split(".")[1] for module in imported(path) if module.startswith("graphscale.")}
        assert used <= allowed, path
