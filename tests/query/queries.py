"""Random queries with every operator, over random data with mixed datatypes and named graphs.

The data and the expressions keep to where pyoxigraph follows the standard. Each place where it does not is in
`test_departures.py`, with the section that settles it.
"""

import random

from tests.support import EX

HEADER = f"PREFIX : <{EX}> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> "
NODES = [":a", ":b", ":c", ":d"]
GRAPHS = [":g", ":h"]
NUMBERS = ["0", "1", "2", "-3", "10", "1.5", "-0.25", '"2"^^xsd:double', '"0.5"^^xsd:double', '"2.5"^^xsd:float']
TEXTS = ['""', '"a"', '"ab"', '"B"', '"1"', r'"a\"\nb"', '"é😀"']
OTHERS = [
    '"a"@en',
    '"ab"@fr',
    "true",
    "false",
    '"2020-01-02T03:04:05Z"^^xsd:dateTime',
    '"2020-01-02T04:04:05+01:00"^^xsd:dateTime',
    '"1999-12-31T23:00:00.5-05:00"^^xsd:dateTime',
    '"x"^^:unknown',
]
LITERALS = NUMBERS + TEXTS + OTHERS
VARIABLES = ["?v", "?w", "?x", "?y"]
UNARY = """STR LANG DATATYPE isIRI isBlank isLiteral isNumeric STRLEN UCASE LCASE ENCODE_FOR_URI ABS CEIL FLOOR
    YEAR MONTH DAY HOURS MINUTES SECONDS TZ TIMEZONE MD5 SHA256 xsd:integer xsd:decimal xsd:double xsd:boolean"""
BINARY = "sameTerm CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER CONCAT COALESCE LANGMATCHES"


def data(seed):
    """As TriG. No triple is in two graphs, since pyoxigraph would repeat it in their union."""
    rng = random.Random(seed)
    triples = {(rng.choice(NODES), rng.choice([":p", ":q"]), rng.choice(NODES)) for _ in range(16)}
    triples |= {(rng.choice(NODES), rng.choice([":q", ":r", ":r"]), rng.choice(LITERALS)) for _ in range(14)}
    triples |= {(rng.choice(NODES), ":n", rng.choice(NUMBERS)) for _ in range(8)}
    triples |= {(rng.choice(NODES), "a", rng.choice([":A", ":B"])) for _ in range(5)}
    return HEADER + "\n".join(f"{rng.choice(['', '', *GRAPHS])} {{ {' '.join(triple)} }}" for triple in sorted(triples))


class Queries:
    def __init__(self, seed):
        self.rng, self.made = random.Random(seed), 0

    def pick(self, *options):
        """Only the chosen one is worked out."""
        chosen = self.rng.choice(options)
        return chosen() if callable(chosen) else chosen

    def variable(self):
        return self.pick(*VARIABLES, *([f"?e{self.made}"] if self.made else []))

    def fresh(self):
        self.made += 1
        return f"?e{self.made}"

    def constant(self):
        return self.rng.choice(self.pick(NODES, NUMBERS, TEXTS, OTHERS))

    def expression(self, depth, exists=True):
        if not depth:
            return self.pick(self.variable, self.variable, self.constant)

        def part():
            return self.expression(self.rng.randrange(depth), exists)

        return self.pick(
            lambda: f"{self.pick(*UNARY.split())}({part()})",
            lambda: f"{self.pick(*BINARY.split())}({part()}, {part()})",
            lambda: f"({part()} {self.pick('=', '!=')} {part()})",
            lambda: self.ordered(part(), part()),
            lambda: f"({part()} {self.pick('+', '-', '*')} {part()})",
            lambda: f"({part()} / {self.pick('2', '0', '-0.5', '4e0')})",
            lambda: f"({self.test(depth - 1, exists)} {self.pick('&&', '||')} {self.test(depth - 1, exists)})",
            lambda: f"IF({self.test(depth - 1, exists)}, {part()}, {part()})",
            lambda: f"({part()} {self.pick('IN', 'NOT IN')} ({self.constant()}, {part()}))",
            lambda: self.pick(f"REGEX({part()}, '^a|b$', 'i')", f"REPLACE({part()}, '(a)', '$1$1')"),
            lambda: self.pick(f"SUBSTR({part()}, 2, 1)", f"STRLANG({part()}, 'en')", f"(-({part()}))"),
        )

    def ordered(self, a, b):
        """pyoxigraph would order any term with itself, and strings of one language."""
        guard = f"sameTerm({a}, {b}) || {a} = {b} || LANG({a}) != ''"
        return f"IF(COALESCE({guard}, false), 0, {a} {self.pick('<', '>', '<=', '>=')} {b})"

    def test(self, depth, exists=True):
        a, b = self.variable(), self.variable()
        return self.pick(
            lambda: self.pick(f"BOUND({a})", f"!BOUND({a})", f"isIRI({a})", f"{a} != {b}", f"{a} = {b}"),
            lambda: f"{a} {self.pick('=', '!=')} {self.constant()}",
            lambda: f"{self.expression(depth, exists)} {self.pick('=', '!=')} {self.expression(0)}",
            lambda: f"isNumeric({a}) && {a} {self.pick('<', '>=')} {b}",
            lambda: f"{self.pick('', 'NOT')} EXISTS {self.probe()}" if exists else f"!isLiteral({a})",
        ).join("()")

    def probe(self):
        more = self.pick("", self.triple, lambda: f"FILTER({self.test(1, False)})", lambda: f"FILTER({self.test(0)})")
        return f"{{ {self.triple()} {more} }}"

    def path(self, depth):
        if not depth:
            return self.pick(":p", ":p", ":q", "^:p", "^:q")
        a, b = self.path(depth - 1), self.path(self.rng.randrange(depth))
        return self.pick(f"({a})+", f"({a})*", f"({a})?", f"({a}|{b})+", f"({a}/{b})+", "(!(:r|^:q|a))+")

    def triple(self, paths=False):
        s, o = self.pick(*VARIABLES * 3, *NODES[:1]), self.pick(*VARIABLES * 3, self.constant)
        if paths and self.rng.random() < 0.25:  # pyoxigraph has no empty path at a constant that the graph lacks
            path = self.path(self.pick(1, 1, 2)) + self.pick("", "/:q")
            return f"{self.pick(*VARIABLES)} {path} {self.pick(*VARIABLES)} ."
        return f"{s} {self.pick(':p', ':p', ':q', ':q', ':r', ':n', 'a', ':p/:n', '^:p', '?z')} {o} ."

    def group(self, depth):
        text = " ".join(self.triple(paths=True) for _ in range(self.pick(1, 1, 2)))

        def inner():
            return self.group(depth - 1)

        for _ in range(self.pick(1, 1, 2, 3) if depth else 0):
            text += " " + self.pick(
                lambda: f"OPTIONAL {inner()}",
                lambda: f"OPTIONAL {{ {self.triple()} FILTER({self.test(1)}) }}",
                lambda: f"MINUS {inner()}",
                lambda: f"{inner()} UNION {inner()}",
                inner,
                lambda: f"FILTER({self.test(2)})",
                lambda: f"BIND({self.expression(2)} AS {self.fresh()})",
                self.values,
                lambda: f"{{ {self.select(inner())} }}",
                lambda: f"GRAPH {self.pick('?g', *GRAPHS)} {{ {self.triple()} OPTIONAL {{ {self.triple()} }} }}",
            )
        return f"{{ {text} }}"

    def values(self):
        rows = (f"({self.pick(*NODES, 'UNDEF')} {self.pick(self.constant, 'UNDEF')})" for _ in range(3))
        return f"VALUES ({' '.join(self.rng.sample(VARIABLES, 2))}) {{ {' '.join(rows)} }}"

    def select(self, where):
        a, b = self.rng.sample(VARIABLES, 2)
        number = f"IF(COALESCE(isNumeric({b}), false), xsd:decimal({b}), 0)"
        aggregate = self.pick(
            *("COUNT(*)", "COUNT(DISTINCT *)", f"COUNT({b})", f"COUNT(DISTINCT {b})", f"SUM({b})"),
            *(f"{name}({self.pick('', 'DISTINCT')} {number})" for name in ("SUM", "MIN", "MAX")),
            f"FLOOR(AVG({number}))",
            f"STRLEN(GROUP_CONCAT(STR({b}); SEPARATOR=', '))",
        )
        order = f"{self.pick('ASC', 'DESC')}({number}) STR({a}) STR({b}) " + " ".join(
            f"{name}({variable})" for variable in (a, b) for name in ("DATATYPE", "LANG")
        )
        return self.pick(
            f"SELECT * {where}",
            f"SELECT {a} {b} {where}",
            f"SELECT DISTINCT {a} {where}",
            lambda: f"SELECT {a} ({self.expression(2)} AS {self.fresh()}) {where}",
            lambda: f"SELECT ({aggregate} AS {self.fresh()}) {where}",
            lambda: f"SELECT {a} ({aggregate} AS {self.fresh()}) {where} GROUP BY {a}",
            f"SELECT {a} {where} GROUP BY {a} HAVING({aggregate} > 1)",
            f"SELECT {self.pick('', 'DISTINCT')} {a} {b} {where} ORDER BY {order} LIMIT 4 OFFSET {self.pick(0, 1)}",
        )

    def query(self):
        where = self.group(self.pick(1, 1, 2))
        source = self.pick("", "", "", "FROM :g FROM :h FROM NAMED :g")
        return HEADER + self.pick(
            *[lambda: self.select(f"{source} {where}")] * 5,
            f"ASK {source} {where}",
            f"CONSTRUCT {{ ?v :p ?w . ?x ?y :a }} {source} {where}",
        )
