"""Datasets, and the corners of the algebra."""

import pytest

from graphscale.cli.main import execute

INFERRED = "<urn:graphscale:inferred>"


@pytest.mark.parametrize(
    ("query", "union", "apart"),
    [
        ("SELECT * { ?s :p ?o }", "a b, b c, c d", "a b"),
        ("SELECT * { :a :p+ ?o }", "b, c, d", "b"),
        ("SELECT * { ?s a :A }", "a, c", "a"),
        ("SELECT * { ?s a :B }", "a, c", "a, c"),
        ("SELECT ?c (COUNT(*) AS ?n) { ?s a ?c } GROUP BY ?c", "A 2^integer, B 2^integer", "A 1^integer, B 2^integer"),
        ("DESCRIBE :b", "b p c", ""),
    ],
)
def test_the_default_graph(ask, query, union, apart):
    assert (ask(query), ask(query, union=False)) == (union, apart)


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("SELECT * { GRAPH ?g {} }", "g, h, urn:graphscale:inferred"),
        ("SELECT * { GRAPH ?g { ?s :p :c } }", "g b, h b"),
        ("SELECT * { GRAPH ?g { ?g :about ?o } }", ""),
        ("SELECT * { GRAPH ?g { ?s :about ?g } }", "h g"),
        (f"SELECT ?s ?o {{ GRAPH {INFERRED} {{ ?s ?p ?o }} }}", "a B, c B"),
        (f"SELECT * FROM {INFERRED} {{ ?s a ?o }}", "a B, c B"),
        ("SELECT * FROM :g FROM :h { ?s :p ?o }", "a b, b c, c d"),
        ("SELECT * FROM :g { GRAPH ?g {} }", ""),
        ("SELECT * FROM NAMED :g { ?s ?p ?o }", ""),
        ("SELECT * FROM NAMED :g { GRAPH :h { ?s ?p ?o } }", ""),
        ("SELECT * FROM NAMED :h { GRAPH ?g { ?s :p :d } }", "h c"),
        ("SELECT * { GRAPH :none { BIND(1 AS ?x) } }", ""),
        ("SELECT * { GRAPH ?g { :a :p+ ?o } }", "g b, g c"),
        ("SELECT * { GRAPH ?g { :d :p* ?o } }", "g d, h d, urn:graphscale:inferred d"),
        ("SELECT ?g { GRAPH ?g { ?s :p ?o FILTER NOT EXISTS { ?o :p :d } } }", "g, g, h"),
        ("SELECT ?g { GRAPH ?g { ?s :about ?o MINUS { ?x :p ?y } } }", "h"),
        ("SELECT ?g { GRAPH ?g { FILTER(BOUND(?g)) } }", ""),
        ("SELECT ?s { ?s a :B } VALUES ?s { :a :b UNDEF }", "a, a, c"),
        ("SELECT * { VALUES (?x ?y) { (:a UNDEF) (UNDEF :c) } MINUS { VALUES (?x ?y) { (UNDEF :c) } } }", "a -"),
        ("SELECT ?s ?x { ?s a :B OPTIONAL { ?s :p :d ; a ?x } OPTIONAL { ?x rdfs:subClassOf [] } }", "a A, c A, c B"),
        ("SELECT * { VALUES ?x { 3 :a } ?x :p? ?x }", "a"),
        ("SELECT * { VALUES ?x { 3 } FILTER EXISTS { ?x :p? ?x } }", "3^integer"),
        ("SELECT * { :b !^:q ?x }", "a"),
        ("SELECT * { :b !(:q|^:q) ?x }", "a, c"),
        ("SELECT * { ?x :p* ?y FILTER(?y = :b) }", "a b, b b"),
        ("SELECT ?s { ?s :p ?o FILTER EXISTS { BIND(:c AS ?o) } }", "b"),
        ("SELECT (GROUP_CONCAT(?n) AS ?all) { SELECT ?n { [] :n ?n } ORDER BY DESC(?n) }", "2 1"),
        ("SELECT (COUNT(DISTINCT ?b) AS ?n) { ?s :p ?o BIND(BNODE('x') AS ?b) }", "3^integer"),
        ("SELECT (COUNT(DISTINCT ?r) AS ?n) { ?s :p ?o BIND(CONCAT(STRUUID(), '') AS ?r) }", "3^integer"),
        ("SELECT (COUNT(DISTINCT NOW()) AS ?n) { ?s :p ?o FILTER(NOW() = NOW()) }", "1^integer"),
        ("SELECT (COUNT(*) AS ?n) { ?s :p ?o } GROUP BY ?unbound", "3^integer"),
        ("SELECT (COUNT(*) AS ?n) { ?s :none ?o } GROUP BY ?unbound", ""),
        ("SELECT DISTINCT ?s { ?s :p+ ?o } ORDER BY DESC(?o) DESC(?s)", "c, b, a"),
        (
            "SELECT * { VALUES ?x { 1 2.0 '3' } VALUES ?y { 1e0 2 3 } FILTER(?x = ?y) }",
            "1^integer 1e0^double, 2.0^decimal 2^integer",
        ),
        (
            "SELECT ?x { VALUES ?x { 'b' 10 :a 9.5 UNDEF 'a\\tb' 'a b' -1e1 } } ORDER BY ?x",
            "-, a, -1e1^double, 9.5^decimal, 10^integer, a\tb, a b, b",
        ),
        ("CONSTRUCT { ?object :q ?subject } { ?subject :p ?object FILTER(?object = :b) }", "b q a"),
        ("DESCRIBE ?x { :a :has ?x }", "[] has [], [] n 1^integer, [] n 2^integer"),
        (f"SELECT ?s {{ ?s :p ?o }} ORDER BY ?s LIMIT {'9' * 30} OFFSET 2", "c"),
        (f"SELECT ?s {{ ?s :p ?o }} LIMIT {'9' * 30} OFFSET {'9' * 30}", ""),
        ("SELECT ?s { ?s :p ?o } LIMIT 0", ""),
        ("DESCRIBE * { FILTER(false) }", ""),
    ],
)
def test_answers(ask, query, rows):
    assert ask(query) == rows


def test_a_graph_that_the_store_lacks_is_empty_and_warned_of(graphs, capsys):
    assert execute(["query", "ASK FROM <urn:none> { ?s ?p ?o }", "--store", graphs]) == 0
    out, err = capsys.readouterr()
    assert out == "false\n" and "the store has no graph <urn:none>" in err


def test_no_union(graphs, capsys):
    for flags, truth in (([], "true\n"), (["--no-union"], "false\n")):
        assert execute(["query", "ASK { :c :p :d }", "--store", graphs, *flags]) == 0
        assert capsys.readouterr() == (truth, "")
