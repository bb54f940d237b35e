import pytest

import graphscale
from tests.support import turtle

GRAPHS = """:A rdfs:subClassOf :B . :a a :A ; :p :b ; :has [ :n 1 ; :has [ :n 2 ] ] .
    :g { :a :p :b . :b :p :c . :c a :A } :h { :b :p :c . :c :p :d . :g :about :h }"""


@pytest.fixture(scope="package")
def graphs(tmp_path_factory):
    """The path of a store with named graphs."""
    folder = tmp_path_factory.mktemp("graphs")
    graphscale.materialize(turtle(folder / "in.trig", GRAPHS), store=folder / "kb").close()
    return str(folder / "kb")


@pytest.fixture(scope="package")
def ask(graphs):
    """Gives the rows as one short text."""

    def short(term):
        if term is None:
            return "-"
        name = str(term).removeprefix("http://example.org/")
        suffix = getattr(term, "language", None) or getattr(term, "datatype", None) or ""
        return "[]" if type(term).__name__ == "BNode" else f"{name}^{suffix.rpartition('#')[2]}".removesuffix("^")

    def rows(query, **options):
        found = [" ".join(map(short, row)) for row in kb.query(query, **options)]
        return ", ".join(found if "ORDER BY" in query.rpartition("}")[2] else sorted(found))

    with graphscale.open(graphs) as kb:
        yield rows
