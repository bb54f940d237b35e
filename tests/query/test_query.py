"""SPARQL over a result: its forms, its formats and its errors."""

import io
import json
from collections import Counter

import pytest
import rdflib
from rdflib import Literal, URIRef, Variable

import graphscale
from graphscale.cli.main import execute
from graphscale.query.sparql import answer
from tests.support import EX, turtle, write

DATA = r""":Cat rdfs:subClassOf :Animal . :tom a :Cat ; :name "Tom, \"the\"\tcat"@en ; :legs 04 .
    :kit a :Cat ; :legs 4 ; :weight 1.50, -1e3, +7 ; :note "é1234", "x"^^xsd:integer . :a\-b :p :tom ."""
TOM = "SELECT ?x ?name ?none { ?x a :Animal ; :name ?name }"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cats")
    graphscale.materialize(turtle(folder / "in.ttl", DATA), store=folder / "kb").close()
    return str(folder / "kb")


@pytest.fixture
def kb(store):
    with graphscale.open(store) as kb:
        yield kb


@pytest.fixture
def command(store, capsys):
    return lambda *arguments: (execute(["query", *map(str, arguments), "--store", store]), *capsys.readouterr())


def test_results_are_rdflibs(kb):
    result = kb.query(TOM)
    [row] = result
    assert isinstance(result, rdflib.query.Result) and len(result) == 1 and result
    assert (row.x, row["name"], row.none) == (URIRef(f"{EX}tom"), Literal('Tom, "the"\tcat', lang="en"), None)
    assert result.bindings == [{Variable("x"): row.x, Variable("name"): row.name}]
    assert json.loads(result.serialize(format="json"))["head"]["vars"] == ["x", "name", "none"]
    assert kb.query("ASK { :tom a :Animal }").askAnswer and not kb.query("ASK { :tom a :Dog }")
    assert set(kb.query("CONSTRUCT WHERE { ?x :p ?y }").graph) == {tuple(URIRef(EX + n) for n in ("a-b", "p", "tom"))}
    assert len(kb.query("CONSTRUCT { [] :is ?x . ?n :of ?x } { ?x :legs ?n }").graph) == 2
    assert len(kb.query("CONSTRUCT {} { ?x :legs ?n }").graph) == 0
    assert kb.query("SELECT * { ?z :legs ?b ; a [] MINUS { ?z :p ?m } FILTER(?b > ?q) }").vars == list(
        map(Variable, "zb")
    )


@pytest.mark.parametrize(
    ("pattern", "found"),
    [
        ("?x :legs 04", ["tom"]),
        ('?x :legs "04"^^xsd:integer', ["tom"]),
        ("?x :legs 4.", ["kit"]),
        ("?x :legs ?n FILTER(?n -1 = 3 && ?n+1 = 5.0)", ["kit", "tom"]),
        ("?x :weight 1.50, -1e3, +7", ["kit"]),
        ("?x :weight 7", []),
        ("?x :legs ?n FILTER(?n<5 &&?n>3)", ["kit", "tom"]),
        ('?x :name """Tom, "the"\tcat"""@EN', ["tom"]),
        (r'?x :note "\u00e91234"^^xsd:string', ["kit"]),
        (r":a\-b :p ?x # 01", ["tom"]),
        ("?x a :Cat FILTER(false)", []),
        ("?x a :Cat VALUES ?x {}", []),
        ('?x :name ?n FILTER(REGEX(?n, "("))', []),
        ("?x a :Cat ; :legs ?n FILTER(xsd:double(?n) > 3)", ["kit", "tom"]),
        (":nobody :p* ?x", ["nobody"]),
        ("?x :p? :tom", ["a-b", "tom"]),
        ("?x :p|:p :tom", ["a-b", "a-b"]),
        ('?x :legs "x\' OR 1=1 --"', []),
    ],
)
def test_terms_match_as_they_are_written(kb, pattern, found):
    assert sorted(row.x.removeprefix(EX) for row in kb.query(f"SELECT ?x {{ {pattern}\n}}")) == found


def test_the_users_rdflib_is_left_alone(kb):
    from rdflib.plugins.sparql import CUSTOM_EVALS

    assert [str(row.n) for row in kb.query("SELECT ?n { :tom :legs ?n FILTER EXISTS { ?x :p :tom } }")] == ["04"]
    assert not CUSTOM_EVALS and str(Literal("04", datatype=rdflib.XSD.integer)) == "4"


def test_prefixes_and_base(kb):
    assert kb.query(f"BASE <{EX}> PREFIX a: <> PREFIX b: <{EX}> PREFIX : <urn:> ASK {{ a:tom a b:Cat, <Animal> }}")


def test_a_bad_regular_expression_is_warned_of(command):
    status, out, err = command('SELECT ?n { ?x :name ?n FILTER(REGEX(?n, "(?=T)")) }')
    assert (status, out) == (0, "?n\n") and "'(?=T)' is not a regular expression of XPath" in err


@pytest.mark.parametrize(
    ("query", "classes", "properties"),
    [
        ("ASK { ?x a :Cat ; :p/^:q* ?y FILTER NOT EXISTS { ?y a :Dog } }", "Cat Dog", "p q"),
        ("ASK { ?x a ?c ; :p ?y }", None, "p"),
        ("ASK { ?x a/:p :Cat }", None, "p"),
        ("ASK { ?x ?p :Cat }", "Cat", None),
        ("ASK { ?x !:p ?y }", None, None),
        ("CONSTRUCT { ?x a :Dog } { ?x :p 1 }", "", "p"),
        ("DESCRIBE :tom", None, None),
    ],
)
def test_an_answer_tells_what_it_touches(kb, query, classes, properties):
    found = answer(kb._result, query)
    expected = [None if names is None else {f"<{EX}{n}>" for n in names.split()} for names in (classes, properties)]
    assert [found.classes, found.properties] == expected


def test_pages_do_not_overlap(kb):
    pages = [row for offset in range(0, 20, 4) for row in kb.query(f"SELECT * {{ ?s ?p ?o }} LIMIT 4 OFFSET {offset}")]
    assert len(pages) == len(set(pages)) and set(pages) == set(kb.triples())


def test_formats(command):
    tsv = f'?x\t?name\t?none\n<{EX}tom>\t"Tom, \\"the\\"\\tcat"@en\t\n'
    assert command(TOM) == command(TOM, "--format", "tsv") == (0, tsv, "")
    assert command(TOM, "--format", "csv")[1] == f'x,name,none\r\n{EX}tom,"Tom, ""the""\tcat",\r\n'
    assert json.loads(command(TOM, "--format", "json")[1])["results"]["bindings"] == [
        {
            "x": {"type": "uri", "value": f"{EX}tom"},
            "name": {"type": "literal", "value": 'Tom, "the"\tcat', "xml:lang": "en"},
        }
    ]
    assert command("SELECT ?x ?n { ?x :legs ?n } ORDER BY ?x", "--format", "table")[1].splitlines() == [
        "x       n",
        "------  -----------------",
        'ex:kit  "4"^^xsd:integer',
        'ex:tom  "04"^^xsd:integer',
    ]
    assert command("ASK { :tom a :Cat }")[1] == "true\n"
    assert json.loads(command("ASK { :tom a :Dog }", "--format", "json")[1]) == {"head": {}, "boolean": False}
    assert command("CONSTRUCT { ?y :q ?x } { ?x :p ?y }")[1] == f"<{EX}tom> <{EX}q> <{EX}a-b> .\n"


@pytest.mark.parametrize(
    ("query", "rows"), [("* { :tom a :Cat }", 1), ("?u { ?x a :Cat }", 2), ("?x { ?x a :Dog }", 0)]
)
def test_empty_rows_and_answers(command, query, rows):
    assert json.loads(command(f"SELECT {query}", "--format", "json")[1])["results"]["bindings"] == [{}] * rows


def test_a_query_from_a_file_or_standard_input(command, tmp_path, monkeypatch):
    assert command(write(tmp_path / "my {query}.rq", "\ufeffASK {}")) == (0, "true\n", "")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"ASK {}")))
    assert command("-") == (0, "true\n", "")
    assert "q.rq:2:" in command(write(tmp_path / "q.rq", "ASK\n{ 1 2 }"))[2]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("missing.rq", "missing.rq: No such file"),
        ("SELECT ?x { ?x a }", "query:1:18: expected a term or a variable, but found }"),
        ("INSERT DATA { :a :b :c }", "query:1:1: expected SELECT, ASK, CONSTRUCT or DESCRIBE"),
        ("ASK { ?x a no:Cat }", "the prefix no: is not declared"),
        ("ASK { FILTER EXISTS { SERVICE <urn:server> { ?s ?p ?o } } }", "SERVICE is not supported"),
        ("ASK { ?x a <Cat> }", "<Cat> is not a valid absolute IRI"),
        ("ASK { FILTER(?n<5&&?n>3) }", "1:16: expected ')', but found <5&&?n>, which reads as an IRI"),
        ("ASK { ?x :p ?y BIND(1 AS ?y) }", "1:26: ?y is in use already"),
        ("SELECT ?x (COUNT(*) AS ?n) { ?x :p ?y }", "1:8: ?x is neither in GROUP BY nor inside an aggregate"),
        ("SELECT * { ?x :p ?y } GROUP BY ?x", "1:8: * cannot be selected from groups"),
        ("ASK { FILTER(COUNT(*) > 1) }", "1:14: an aggregate belongs in"),
        ("SELECT (SUM(MAX(?x)) AS ?y) {}", "1:13: an aggregate belongs in"),
        ("ASK { _:a :p 1 OPTIONAL { _:a :q 2 } }", "1:27: _:a is used in another basic graph pattern"),
        ("ASK { VALUES (?a ?b) { (1) } }", "1:24: this row has a length of 1"),
        ("ASK { FILTER(SUBSTR('a')) }", "1:14: SUBSTR takes 2 or 3 arguments"),
        ("ASK { FILTER(BOUND(1)) }", "1:14: BOUND takes a variable"),
        ("CONSTRUCT { ?x :p+ ?y } {}", "1:16: a template cannot hold a property path"),
        ("ASK { ?x :p ?y ?y :p ?z }", "1:16: expected '.' between triples"),
        ("ASK { ?x :p ?y", "1:15: expected a triple, a keyword such as FILTER, or '}', but the query ends"),
        ("ASK {} LIMIT -1", "1:14: expected a whole number"),
        ("ASK { '\\u00e9\\u00e9' :p\n '\\u00e9', '\\q' }", "2:12: \\q is not an escape"),
        ("ASK { FILTER(:f(1)) }", "is not known"),
        (r'ASK { ?x :p "\uD800" }', "is not a character"),
        ("ASK " + "{" * 500 + "}" * 500, "nested too deeply"),
    ],
    ids=lambda value: value[:30],
)
def test_errors(command, query, message):
    status, out, err = command(query)
    assert (status, out) == (1, "") and message in err and err.count("\n") == 1


@pytest.mark.parametrize("options", [{}, {"semantics": "rdf", "hierarchy": True}])
def test_type_patterns_match_the_export_where_the_data_is_not_owl_2_dl(tmp_path, options):
    text = """:A a owl:Class, :Meta ; rdfs:subClassOf :B . :Meta rdfs:subClassOf :B . :onto a owl:Ontology, :A .
        :p a owl:ObjectProperty, :A . [ a owl:Restriction, :A ; owl:onProperty :p ; owl:someValuesFrom :B ] .
        :x a [ owl:unionOf (:A :B) ], "text", owl:Thing, xsd:int, :p ; :p :A, 1 . :D a rdfs:Datatype . :y a :D .
        :is rdfs:subPropertyOf rdf:type . :w owl:sameAs :x ; :is :A, :E, rdfs:Class . :E rdfs:subClassOf rdf:List .
        :n a owl:AnnotationProperty . :z a :n . :S a <http://www.w3.org/ns/shacl#NodeShape> .
        <http://www.w3.org/ns/shacl#NodeShape> a owl:Class ; rdfs:subClassOf :B .
        :v a <http://www.w3.org/2003/11/swrl#Variable> . <http://www.w3.org/2003/11/swrl#Variable> a owl:Class ."""
    with graphscale.materialize(turtle(tmp_path / "in.ttl", text), prover="horn", **options) as kb:
        graph = kb.to_graph()
        assert sorted(kb.query("SELECT ?s ?p ?o { ?s ?p ?o }")) == sorted(graph)
        counts = kb.query("SELECT ?c (COUNT(*) AS ?n) { ?x a ?c } GROUP BY ?c")
        assert {row.c: int(row.n) for row in counts} == Counter(graph.objects(None, rdflib.RDF.type))
        for cls in {cls for cls in graph.objects(None, rdflib.RDF.type) if not isinstance(cls, rdflib.BNode)}:
            found = [row.x for row in kb.query(f"SELECT ?x {{ ?x a {cls.n3()} }}")]
            assert sorted(found) == sorted(graph.subjects(rdflib.RDF.type, cls)), cls
