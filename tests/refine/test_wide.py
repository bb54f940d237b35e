"""What is built for a wide ontology follows its size. The times are measured in benchmarks/."""

import random
import re
from collections import Counter

import pytest

import graphscale
from benchmarks.wide import SHAPES
from graphscale.beyond import budget
from graphscale.beyond.search.formula import Formula
from graphscale.engine.duckdb import DuckDBEngine
from graphscale.ontology.datatypes import index
from graphscale.ontology.datatypes.ranges import Sample, contains
from graphscale.ontology.datatypes.samples import samples, witnesses
from graphscale.ontology.datatypes.values import value_of
from graphscale.ontology.expressions import And, Datatype, Not, OneOf, Or
from graphscale.prover.contexts import Context
from graphscale.rdf.vocabulary import XSD
from graphscale.rules import families
from tests.refine.test_shapes import only, some
from tests.services import THOROUGH
from tests.support import graph, inferred, turtle


def restricted(datatype, *facets):
    listed = " ".join(f"[ xsd:{facet} ]" for facet in facets)
    return f"[ a rdfs:Datatype ; owl:onDatatype xsd:{datatype} ; owl:withRestrictions ({listed}) ]"


def repeated(text, size):
    """`#` stands for each number below the size, and `$` for the next."""
    return "".join(text.replace("#", str(n)).replace("$", str(n + 1)) + "\n" for n in range(size))


@pytest.fixture
def work(monkeypatch):
    """Counts what grew with the square of an ontology, or with it where it should not."""
    counts = Counter()

    def watch(owner, name, measure):
        real = getattr(owner, name)

        def watched(*arguments):
            measure(found := real(*arguments), *arguments)
            return found

        monkeypatch.setattr(owner, name, watched)

    def note_statement(_, __, statement):
        counts["statements"] += 1
        length = len(re.sub(r"'\[.*?\]'", "", statement))  # a short table travels as lists
        counts["longest statement"] = max(counts["longest statement"], length)

    watch(DuckDBEngine, "_run", note_statement)
    watch(DuckDBEngine, "table", lambda rows, *_: counts.update(rows=rows))
    watch(index, "contains", lambda *_: counts.update(verdicts=1))
    watch(Context, "add", lambda _, context, __: counts.update(atoms=len(context.atoms)))
    return counts


def expect_growth_in_step(work, run, size):
    """`run` is given a size."""
    run(size)
    small = work.copy()
    work.clear()
    run(3 * size)
    assert work["longest statement"] < small["longest statement"] + 300  # for up to four words of features
    assert work["statements"] < small["statements"] + 60
    for kind in ("rows", "verdicts", "atoms"):
        assert work[kind] <= 4 * small[kind], kind


@pytest.mark.parametrize("name", SHAPES)
def test_the_shapes_of_the_benchmark(tmp_path, work, name):
    def run(size):
        with graphscale.materialize(SHAPES[name].write(tmp_path / "in.ttl", size)) as kb:
            assert (kb.report["inferred"], kb.report["complete"]) == (SHAPES[name].inferred(size), True)

    expect_growth_in_step(work, run, 10 if name == "ranges" else 70)


VARIABLES = "@prefix swrl: <http://www.w3.org/2003/11/swrl#> . :s a swrl:Variable . :o a swrl:Variable ."
DATA = ":v# a owl:DatatypeProperty ."
# What stands once, what is repeated, and what each repetition gives.
OTHERS = {
    "a threshold for each property": (
        "",
        f"{DATA} :C# owl:equivalentClass {some(':v#', restricted('integer', 'minExclusive #'))} . "
        ":x# :v# $ . :y# :v# # .",
        ":x# a :C# .",
    ),
    "a pattern for each property": (
        "",
        f"""{DATA} {some(":v#", restricted("string", 'pattern "c#-.*"'))} rdfs:subClassOf :C .
        :x# :v# "c#-a" . :y# :v# "c$-a" .""",
        ":x# a :C .",
    ),
    "a denied value for each individual": (
        ":v a owl:DatatypeProperty ; rdfs:domain :C .",
        """[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :x# ; owl:assertionProperty :v ;
        owl:targetValue # . :x# :v $ .""",
        ":x# a :C .",
    ),
    "keys on one property": (
        ":v a owl:DatatypeProperty .",
        ":C# owl:hasKey (:v) . :x# a :C# ; :v 1 . :y# a :C# ; :v 1 .",
        ":x# owl:sameAs :y# . :y# owl:sameAs :x# .",
    ),
    "chains that start alike": (
        "",
        ":r# owl:propertyChainAxiom (:p :q#) . :x# :p :y# . :y# :q# :z# .",
        ":x# :r# :z# .",
    ),
    "chains that end alike": ("", ":r# owl:propertyChainAxiom (:q# :p) . :x# :q# :y# . :y# :p :z# .", ":x# :r# :z# ."),
    "transitive properties under a transitive one": (
        ":p a owl:TransitiveProperty .",
        ":p# a owl:TransitiveProperty ; rdfs:subPropertyOf :p . :x# :p# :y# . :y# :p# :z# .",
        ":x# :p# :z# ; :p :y#, :z# . :y# :p :z# .",
    ),
    "another class at each edge": (
        ":x0 a :C0 .",
        f":C# rdfs:subClassOf {only(':p', ':C$')} . :x# :p :x$ .",
        ":x$ a :C$ .",
    ),
    "merges by a key that lead to merges": (
        ":C owl:hasKey (:p) . :a0 owl:sameAs :b0 . :b0 owl:sameAs :a0 .",
        ":a$ a :C ; :p :a# . :b$ a :C ; :p :b# .",
        ":a$ owl:sameAs :b$ ; :p :b# . :b$ owl:sameAs :a$ ; :p :a# .",
    ),
}


@pytest.mark.parametrize("name", OTHERS)
def test_other_shapes(tmp_path, work, name):
    once, each, gives = OTHERS[name]

    def run(size):
        found, report = inferred(turtle(tmp_path / "in.ttl", once + repeated(each, size)))
        assert (found, report["complete"]) == (graph(repeated(gives, size)), True)

    expect_growth_in_step(work, run, 70)


@pytest.mark.skipif(not THOROUGH, reason="runs with GRAPHSCALE_THOROUGH=1")
@pytest.mark.slow
@pytest.mark.xdist_group("cluster")
def test_all_shapes_together_on_spark(tmp_path, spark_session):
    def apart(texts):
        return "".join(re.sub(r"(?<!\w):(?=\w)", f":s{number}", text) for number, text in enumerate(texts))

    path = turtle(tmp_path / "in.ttl", apart(once + repeated(each, 70) for once, each, _ in OTHERS.values()))
    expected = graph(apart(repeated(gives, 70) for _, _, gives in OTHERS.values()))
    assert inferred(path, engine=spark_session)[0] == expected


def test_many_rules_that_match_at_once(tmp_path):
    def atom(kind, predicate, second=""):
        return f"[ a swrl:{kind}Atom ; swrl:{predicate} ; swrl:argument1 :s {second} ]"

    edge, copy = (atom("IndividualProperty", f"propertyPredicate :{p}#", "; swrl:argument2 :o") for p in "pq")
    rule = f"[] a swrl:Imp ; swrl:body ({edge}) ; swrl:head ({copy} {atom('Class', 'classPredicate :C#')}) ."
    found, _ = inferred(turtle(tmp_path / "in.ttl", VARIABLES + repeated(f"{rule} :x# :p# :y# .", 130)))
    assert found == graph(repeated(":x# a :C# ; :q# :y# .", 130))


def test_a_search_that_cannot_fit_its_budget_is_not_written_out(tmp_path, monkeypatch):
    written = []
    monkeypatch.setattr(budget, "STEPS", 5_000)
    monkeypatch.setattr(Formula, "add", lambda _, *literals: written.append(literals))
    text = repeated(":C# owl:equivalentClass [ owl:complementOf :D# ] . :x# a :D# .", 100)
    assert not inferred(turtle(tmp_path / "in.ttl", text), prover="builtin")[1]["complete"]
    assert len(written) < 5_000


def test_news_that_is_known_takes_no_round(tmp_path):
    axiom = f":A rdfs:subClassOf {only(':p', ':B')} . :x a :A ; :p :y ."
    assert len(inferred(turtle(tmp_path / "new.ttl", axiom))[1]["rounds"]) == 2
    assert len(inferred(turtle(tmp_path / "known.ttl", f"{axiom} :y a :B ."))[1]["rounds"]) == 1


LARGE = f"{some(':v', restricted('integer', 'minInclusive 5'))} rdfs:subClassOf :Large ."
SMALL = f":w a owl:DatatypeProperty ; rdfs:range {restricted('integer', 'maxInclusive 8')} ."
COPY = """[] a swrl:Imp ;
    swrl:body ([ a swrl:DatavaluedPropertyAtom ; swrl:propertyPredicate :w ; swrl:argument1 :s ; swrl:argument2 :o ]) ;
    swrl:head ([ a swrl:DatavaluedPropertyAtom ; swrl:propertyPredicate :v ; swrl:argument1 :s ; swrl:argument2 :o ]) .
"""


@pytest.mark.parametrize(
    "rest",
    [
        ":x :v 7 . :y :w 7 .",
        ":w rdfs:subPropertyOf :v . :x :w 7 .",
        f"{VARIABLES} {COPY} :x :w 7 .",
        ":y :w 7 . :x a [ owl:onProperty :v ; owl:hasValue 7 ] .",
        f""":u a owl:FunctionalProperty . :v rdfs:subPropertyOf :u . :w rdfs:subPropertyOf :u .
        :x :w 7 ; a {some(":v", "rdfs:Literal")} .""",
        f""":y :w 5, 6 . :v owl:propertyDisjointWith :u .
        :x :u 4 ; a {some(":v", restricted("integer", "minInclusive 4", "maxInclusive 6"))} .""",
    ],
    ids=["asserted for both", "sub-property", "rule", "called for", "merged", "by cases"],
)
def test_a_value_meets_the_ranges_of_each_property_that_it_comes_to_have(tmp_path, monkeypatch, rest):
    monkeypatch.setattr(families, "RANGES_A_FAMILY", 0)
    path = turtle(
        tmp_path / "in.ttl", f":u a owl:DatatypeProperty . :v a owl:DatatypeProperty . {SMALL} {LARGE} {rest}"
    )
    with graphscale.materialize(path, prover="builtin") as kb:
        assert (kb.count("Large"), kb.report["complete"]) == (1, True)


@pytest.mark.parametrize("seed", range(4))
def test_the_indexes_of_data_ranges_agree_with_trying_each_pair(seed):
    spaces = {
        XSD.integer: ["-3", "0", "7", "200", "x"],
        XSD.decimal: ["-0.5", "7.0", "7.25"],
        XSD.double: ["-0", "0", "2.5", "INF", "NaN"],
        XSD.dateTime: ["2020-01-01T00:00:00", "2020-01-01T05:00:00Z", "2021-01-01T00:00:00+02:00"],
        XSD.duration: ["P1M", "P30D", "P1Y"],
        XSD.string: ["", "a", "a b"],
        "<urn:odd>": ["1"],
    }
    literals = {space: [f'"{text}"^^{space}' for text in texts] for space, texts in spaces.items()}
    everything, chance = [term for terms in literals.values() for term in terms], random.Random(seed)
    bounds = [XSD.minInclusive, XSD.minExclusive, XSD.maxInclusive, XSD.maxExclusive]

    def data_range(depth):
        space = chance.choice(list(spaces))
        match chance.randrange(6 if depth else 3):
            case 0:
                return OneOf(tuple(chance.sample(everything, 2)))
            case 1:
                return Datatype(chance.choice([space, XSD.byte, XSD.token]))
            case 2:
                facets = chance.sample(bounds, chance.randint(1, 2))
                return Datatype(space, tuple((facet, chance.choice(literals[space])) for facet in facets))
            case 3:
                return Not(data_range(depth - 1))
        return chance.choice([And, Or])((data_range(depth - 1), data_range(depth - 1)))

    ranges = [data_range(chance.randrange(3)) for _ in range(60)]
    given = [*everything, *(f'"{n / 4}"^^{XSD.decimal}' for n in range(-20, 40))]
    known = [*samples(ranges), *witnesses(ranges), *(Sample(value_of(term)) for term in given)]
    verdicts = {(r, s): contains(each, sample) for r, each in enumerate(ranges) for s, sample in enumerate(known)}
    expected = {pair: verdict for pair, verdict in verdicts.items() if verdict is not False}
    by_range, by_sample = index.RangeIndex(ranges), index.SampleIndex(known)
    assert {(r, s): v for s, sample in enumerate(known) for r, v in by_range.around(sample).items()} == expected
    assert {(r, s): v for r, each in enumerate(ranges) for s, v in by_sample.inside(each).items()} == expected
