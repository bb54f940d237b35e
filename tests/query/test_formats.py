"""Each format is read back by another program's parser."""

import csv
import io

import pyoxigraph as ox
import pytest

from graphscale.cli.main import execute
from tests.support import canonical, graph

AWKWARD = r"""SELECT ?x ?é { VALUES (?x ?é) {
    (<urn:a?b&c> "<&]]>\"\r\n\t é😀") (UNDEF "a"@en) (-01 "x"^^<urn:t?a&b>) ("" UNDEF) } }"""


@pytest.fixture
def command(graphs, capsysbinary):
    def run(query, format):
        status = execute(["query", query, "--store", graphs, "--format", format])
        out, err = capsysbinary.readouterr()
        return status, out, err.decode()

    return run


@pytest.mark.parametrize("format", ["xml", "json"])
def test_solutions_and_truth(command, format):
    def read(query, format):
        return ox.parse_query_results(command(query, format)[1], ox.QueryResultsFormat.from_extension(format))

    rows = {tuple(row) for row in read(AWKWARD, format)}
    assert len(rows) == 4 and rows == {tuple(row) for row in read(AWKWARD, "tsv")}
    assert [type(row[0]) for row in read("SELECT ?x { :a :has ?x }", format)] == [ox.BlankNode]
    assert [bool(read(f"ASK {{ :a :{name} :b }}", format)) for name in "pq"] == [True, False]


def test_xml_refuses_what_it_cannot_hold(command):
    status, _, err = command(r"SELECT ('\u0001' AS ?x) {}", "xml")
    assert status == 1 and "?x holds U+0001, which XML cannot" in err


def test_turtle(command):
    _, out, _ = command("PREFIX new: <urn:new:> CONSTRUCT { ?x new:q [ :n 01 ] } { ?x :p :b }", "turtle")
    assert b"new:q" in out and canonical(ox.parse(out, ox.RdfFormat.TURTLE)) == graph(":a <urn:new:q> [ :n 01 ] .")
    assert canonical(ox.parse(command("DESCRIBE :b", "turtle")[1], ox.RdfFormat.TURTLE)) == graph(":b :p :c .")
    status, out, err = command("SELECT * {}", "turtle")
    assert status and not out and "turtle is for CONSTRUCT and DESCRIBE" in err


@pytest.mark.parametrize(
    ("term", "text", "is_formula", "is_marked"),
    [
        ("'=1+1'", "=1+1", True, True),
        ("'@SUM(A1)'@en", "@SUM(A1)", True, True),
        ("'-1+1'^^xsd:integer", "-1+1", True, True),
        (r"'\t+A1,\"'", '\t+A1,"', True, True),
        ("' =A1'", " =A1", True, True),
        ("'007'", "007", False, True),
        ("'1/2'", "1/2", False, True),
        ("'-5'", "-5", False, True),
        ("-5", "-5", False, False),
        ("'2020-01-02'^^xsd:date", "2020-01-02", False, False),
        ("'é = 1'", "é = 1", False, False),
    ],
)
def test_csv_warns_of_formulas_and_spreadsheet_marks_text(command, term, text, is_formula, is_marked):
    query = f"SELECT ({term} AS ?x) {{}}"
    _, out, err = command(query, "csv")
    assert list(csv.reader(io.StringIO(out.decode()))) == [["x"], [text]]
    assert ("--format spreadsheet" in err) == is_formula
    _, out, err = command(query, "spreadsheet")
    assert list(csv.reader(io.StringIO(out.decode()))) == [["\ufeffx"], ["'" * is_marked + text]] and not err
