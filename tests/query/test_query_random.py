"""Random queries over random results give what pyoxigraph gives on the exported graph."""

import random
from collections import Counter

import pyoxigraph as ox
import pytest

import graphscale
from graphscale.query.names import spell
from tests.query import queries as mixed
from tests.reference import checks
from tests.reference.generator import generate
from tests.reference.turtle import document
from tests.support import EX, RDF, write

VARIABLES = ["?a", "?b", "?c", "?d"]
# Beside whatever the random ontology has: equal individuals, a blank node, inferred edges and numbers.
EXTRA = f"""@prefix x: <{EX}extra/> .
    x:p rdfs:subPropertyOf x:q . x:q owl:inverseOf x:r ; rdfs:domain x:A . x:A rdfs:subClassOf x:B .
    x:i owl:sameAs x:j ; x:p x:k, [ x:q x:i ] ; x:n 1, 2 . x:k x:p x:l ; x:q x:l ; a x:B ; x:n 2, 10 .
    x:k x:t "a"@en, "b" ."""


class Queries:
    """Most patterns are facts with some terms replaced by variables, so that most queries have answers."""

    def __init__(self, seed, triples):
        self.rng, self.triples = random.Random(seed), triples
        self.binding = {}

    def variable(self):
        return self.rng.choice(sorted(self.binding.values()) or VARIABLES)

    def term(self, term, chance):
        if term not in self.binding and (term[0] == "_" or self.rng.random() < chance):
            free = [variable for variable in VARIABLES if variable not in self.binding.values()]
            return self.binding.setdefault(term, free[0]) if free else self.rng.choice(VARIABLES)
        return self.binding.get(term, term)

    def path(self, p):
        q = self.rng.choice(self.triples)[1]
        return self.rng.choice([f"{p}+", f"({p}|^{q})+", f"^{p}", f"{p}/{q}*", f"({p}/^{p})+", f"{p}/^{p}"])

    def triple(self):
        near = [triple for triple in self.triples if triple[0] in self.binding or triple[2] in self.binding]
        s, p, o = self.rng.choice(near or self.triples)
        predicate = self.path(p) if self.rng.random() < 0.12 else self.term(p, 0.1)
        return f"{self.term(s, 0.85)} {predicate} {self.term(o, 0.2 if p == f'<{RDF}type>' else 0.7)} ."

    def constant(self):
        return self.rng.choice([term for term in self.binding if term[0] != "_"] or ["2"])

    def test(self, depth):
        a, b = self.variable(), self.variable()
        if self.rng.random() < 0.4:
            # What EXISTS means for MINUS, VALUES and sub-queries inside it is disputed.
            inner = self.triple() + self.rng.choice(["", f"FILTER({self.test(0)})" * bool(depth), self.triple()])
            return f"{self.rng.choice(['', 'NOT'])} EXISTS {{ {inner} }}"
        tests = [f"!sameTerm({a}, {b})", f"isIRI({a})", f"!BOUND({a})", f"isLiteral({a}) || BOUND({b})"]
        return self.rng.choice([*tests, f"sameTerm({a}, {self.constant()})"])

    def group(self, depth):
        text = " ".join(self.triple() for _ in range(self.rng.choice([1, 1, 2, 3])))
        for _ in range(self.rng.randint(0, 2) if depth else 0):
            match self.rng.choice(["OPTIONAL", "MINUS", "", "UNION", "FILTER", "FILTER", "VALUES", "SELECT", "BIND"]):
                case "UNION":
                    text += f" {self.group(depth - 1)} UNION {self.group(depth - 1)}"
                case "FILTER":
                    text += f" FILTER({self.test(depth)})"
                case "VALUES":
                    rows = (self.rng.choice([self.constant(), "UNDEF"]) for _ in range(3))
                    text += f" VALUES {self.variable()} {{ {' '.join(rows)} }}"
                case "SELECT":
                    inner = self.group(depth - 1)
                    text += f" {{ SELECT {self.rng.choice(['', 'DISTINCT'])} {self.variable()} {inner} }}"
                case "BIND":
                    text += f" BIND(COALESCE({self.variable()}, 0) AS ?e{self.rng.getrandbits(40)})"
                case word:
                    text += f" {word} {self.group(depth - 1)}"
        return f"{{ {text} }}"

    def query(self):
        self.binding = {}
        where = self.group(self.rng.choice([0, 1, 1, 2]))
        a, b = self.variable(), self.variable()
        return where, self.rng.choice(
            [
                f"SELECT * {where}",
                f"SELECT * {where}",
                f"SELECT {a} {where}",
                f"SELECT DISTINCT {a} {where}",
                f"SELECT (COUNT(*) AS ?n) {where}",
                f"SELECT {a} (COUNT(DISTINCT {b}) AS ?n) (COUNT(*) AS ?m) {where} GROUP BY {a}",
                f"ASK {where}",
                f"CONSTRUCT {{ {a} <urn:p> {b} }} {where}",
            ]
        )


def ours(kb, query, **options):
    result = kb.query(query, **options)
    if result.type == "SELECT":
        return [frozenset((str(name), spell(term)) for name, term in row.items()) for row in result.bindings]
    return [result.askAnswer] if result.type == "ASK" else [tuple(map(spell, triple)) for triple in result.graph]


def theirs(store, query):
    result = store.query(query)
    if isinstance(result, ox.QuerySolutions):
        names = [variable.value for variable in result.variables]
        return [frozenset((name, str(row[name])) for name in names if row[name] is not None) for row in result]
    return [bool(result)] if isinstance(result, ox.QueryBoolean) else list({tuple(map(str, t)) for t in result})


def both(text, folder):
    kb = graphscale.materialize(write(folder / "in.ttl", text), prover="horn")
    kb.export(folder / "out.nt")
    store, quads = ox.Store(), list(ox.parse(path=folder / "out.nt"))
    store.extend(quads)
    return kb, store, quads


@pytest.mark.parametrize("seed", checks.seeds("GRAPHSCALE_SEEDS", "0:6"))
def test_queries_agree_with_pyoxigraph(seed, tmp_path):
    try:
        kb, store, quads = both(document(generate(seed)) + EXTRA, tmp_path)
    except graphscale.InconsistentError:
        kb, store, quads = both(document([]) + EXTRA, tmp_path)
    if {str(quad) for quad in store} != set(map(str, quads)):  # pyoxigraph respells some literals
        kb.close()
        kb, store, quads = both(document([]) + EXTRA, tmp_path)
    triples = sorted(tuple(map(str, quad.triple)) for quad in quads)
    facts = [triple for triple in triples if "w3.org" not in triple[1] or "w3.org" not in triple[2]]
    queries, answered = Queries(seed, facts), 0
    with kb:
        assert Counter(ours(kb, "SELECT * { ?s ?p ?o }")) == Counter(theirs(store, "SELECT * { ?s ?p ?o }"))
        for where, query in (queries.query() for _ in range(20)):
            if store.query(f"ASK {{ SELECT * {where} OFFSET 5000 }}"):  # a cross product, which only takes time
                continue
            expected = theirs(store, query)
            assert Counter(ours(kb, query)) == Counter(expected), query
            answered += bool(expected)
    assert answered > 5


@pytest.mark.parametrize("seed", checks.seeds("GRAPHSCALE_SEEDS", "0:10"))
def test_every_operator_over_mixed_datatypes_and_graphs(seed, tmp_path):
    store, queries, answered = ox.Store(), mixed.Queries(seed), 0
    store.load(path=(path := write(tmp_path / "in.trig", mixed.data(seed))))
    with graphscale.materialize(path) as kb:
        for query in (queries.query() for _ in range(20)):
            expected = theirs(store, query)
            assert Counter(ours(kb, query, union=False)) == Counter(expected), query
            answered += bool(expected)
        # By section 18.6, GRAPH ?g is the union over the graphs. pyoxigraph is right only for one at a time.
        for group in (queries.group(1) for _ in range(3)):
            each = (f"{{ GRAPH {name} {group} VALUES ?name {{ {name} }} }}" for name in mixed.GRAPHS)
            expected = theirs(store, f"{mixed.HEADER} SELECT * {{ {' UNION '.join(each)} }}")
            assert Counter(ours(kb, f"SELECT * {{ GRAPH ?name {group} }}")) == Counter(expected), group
    assert answered > 3


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?s ?n { ?s x:n ?n } ORDER BY DESC(?n) ?s LIMIT 4 OFFSET 1",
        "SELECT ?s (SUM(?n) AS ?t) (AVG(?n) AS ?m) (MAX(?n) AS ?x) { ?s x:n ?n } GROUP BY ?s ORDER BY ?s",
        "SELECT ?s { ?s x:n ?n } GROUP BY ?s HAVING(SUM(?n) > 3 && EXISTS { ?s a x:B }) ORDER BY ?s",
        "SELECT (MIN(?s) AS ?m) (SUM(DISTINCT ?n) AS ?t) (COUNT(DISTINCT *) AS ?c) { ?s x:n ?n }",
        "SELECT (SUM(?o) AS ?t) { x:k ?p ?o }",
        "SELECT (COUNT(?s) AS ?c) (SUM(?n) AS ?t) (MAX(?n) AS ?m) { ?s x:none ?n }",
        "SELECT ?s (COUNT(*) AS ?c) { ?s x:none ?n } GROUP BY ?s",
        "SELECT (COUNT(*) AS ?c) { ?s x:n ?n } GROUP BY (?n > 1) (STR(?s)) ORDER BY ?c",
        "SELECT (GROUP_CONCAT(DISTINCT STR(?n); SEPARATOR='') AS ?g) { ?s x:n ?n FILTER(?n = 2) }",
        "SELECT ?s ?t { ?s x:n 2 OPTIONAL { ?s x:t ?t FILTER(LANG(?t) = 'en') } } ORDER BY ?t ?s",
        "SELECT ?s (NOT EXISTS { ?s x:p/x:p [] } AS ?e) (?n / 0 AS ?z) { ?s x:n 2, ?n } ORDER BY ?s",
        "SELECT ?s { ?s x:n ?n FILTER NOT EXISTS { ?t x:n ?m FILTER(?m > ?n) } }",
        "SELECT ?s ?n { ?s x:n ?n { SELECT ?s { ?s x:n 2 } ORDER BY DESC(?s) LIMIT 1 } } ORDER BY ?n",
        "SELECT * { ?s x:n ?n } ORDER BY ?s ?n VALUES (?n ?z) { (1 'one') (10 UNDEF) }",
        "SELECT (COUNT(*) AS ?c) { ?s x:p* ?o }",
        "SELECT ?o { x:k x:q? ?o } ORDER BY ?o",
        "SELECT ?o { x:k !(a|x:n|x:t) ?o FILTER(isIRI(?o)) } ORDER BY ?o",
        "SELECT ?p { x:j ?p x:i } ORDER BY ?p",
    ],
)
def test_order_aggregates_and_paths(query, extra):
    kb, store, _ = extra
    query = f"PREFIX x: <{EX}extra/> {query}"
    assert ours(kb, query) == theirs(store, query)


@pytest.fixture(scope="module")
def extra(tmp_path_factory):
    found = both(document([]) + EXTRA, tmp_path_factory.mktemp("extra"))
    with found[0]:
        yield found
