"""Each kind of difference from pyoxigraph, with the text that settles it: SPARQL 1.1 Query, or XPath's Functions."""

import pyoxigraph as ox
import pytest

import graphscale
from tests.query.conftest import GRAPHS
from tests.query.queries import HEADER
from tests.query.test_query_random import ours, theirs
from tests.support import PREFIXES

NOON = "'2020-01-01T12:00:00{}'^^xsd:dateTime"


def value(expression):
    return f"SELECT ({expression} AS ?x) {{}}"


DEPARTURES = {
    "17.4.2.5: STR is the lexical form": (value("STR(01)"), "01"),
    "17.2.2: a plain literal, which may have a language, is true unless empty": (value("!'a'@en"), "false^boolean"),
    "17.3: < has no row for literals with a language": (value("'a'@en < 'b'@en"), "-"),
    "17.3: nor <= for IRIs, equal or not": (value(":a <= :a"), "-"),
    "XPath 6.3.2: less-than is false for NaN": (value("0 < 'NaN'^^xsd:double"), "false^boolean"),
    "XPath 6.2.4: only a divisor of zero is an error": (value("0 / 1.5"), "0^decimal"),
    "XPath 6.2: an integer may have any size": (value("9223372036854775807 + 1"), "9223372036854775808^integer"),
    "XPath 6.2: the digits of a quotient are ours to choose": (value("1 / 3"), f"0.{'3' * 24}^decimal"),
    "XPath 7.4.3: SUBSTR rounds its numbers": (value("SUBSTR('12345', 1.5, 2.6)"), "234"),
    "XPath 7.6.1: a pattern may refer back": (value(r"REGEX('aa', '(a)\\1')"), "true^boolean"),
    "XPath 7.6.3: a pattern that matches the empty string cannot be replaced": (value("REPLACE('a', '', 'b')"), "-"),
    "XPath 10.4: a dateTime without a zone has the implicit one": (
        value(f"{NOON.format('')} = {NOON.format('Z')}"),
        "true^boolean",
    ),
    "XPath 17.1.1: a cast from a string strips white space": (value("xsd:integer(' 1 ')"), "1^integer"),
    "XPath 17.1.2: a large double is spelt with an exponent": (value("xsd:string(1e6)"), "1.0E6"),
    "18.5.1.6: MAX orders as ORDER BY, where unbound is least": (
        "SELECT (MAX(?n) AS ?x) { VALUES ?n { 1 UNDEF } }",
        "1^integer",
    ),
    "18.5.1.7: GROUP_CONCAT joins strings; for other terms we extend it by STR, as 17.3.1 allows": (
        "SELECT (GROUP_CONCAT(?n) AS ?x) { VALUES ?n { 1 } }",
        "1",
    ),
    "18.4: the empty path leads from any constant to itself": ("SELECT * { :nobody :p* ?x }", "nobody"),
    "18.6: within GRAPH ?g, a sub-query is answered for each graph": (
        "SELECT ?g ?s { GRAPH ?g { SELECT ?s { ?s :p ?o } ORDER BY ?s LIMIT 1 } }",
        "g a, h b",
    ),
    "18.6: EXISTS puts terms in for variables, so MINUS shares none of those": (
        "SELECT ?s { GRAPH :g { ?s a :A FILTER EXISTS { ?s a :A MINUS { ?s a :A } } } }",
        "c",
    ),
}


@pytest.fixture(scope="module")
def both(graphs):
    store = ox.Store()
    store.load(PREFIXES + GRAPHS, ox.RdfFormat.TRIG)
    with graphscale.open(graphs) as kb:
        yield kb, store


@pytest.mark.parametrize("reason", DEPARTURES)
def test_the_standard_decides(reason, ask, both):
    query, rows = DEPARTURES[reason]
    assert ask(query) == rows
    assert set(ours(both[0], query)) != set(theirs(both[1], HEADER + query)), "pyoxigraph agrees by now"
