"""Super-properties, inverses and cliques are stored unexpanded, and every reader sees each triple once."""

import random
from itertools import product

import pytest

import graphscale
from tests.support import turtle

PROPERTIES, NAMES = "pqrst", "abcdefg"


def closure(facts, subs, inverses, symmetric, transitive, equal):
    known = set(facts)
    while True:
        more = {(s, sup, o) for s, p, o in known for sub, sup in subs if p == sub}
        more |= {(o, b, s) for s, p, o in known for pair in inverses for a, b in (pair, pair[::-1]) if p == a}
        more |= {(o, p, s) for s, p, o in known if p in symmetric}
        more |= {(s, p, z) for (s, p, o), (y, q, z) in product(known, known) if (o, p) == (y, q) and p in transitive}
        for s, p, o in known:
            more.update(product(equal if s in equal else s, p, equal if o in equal else o))
        if more <= known:
            return known
        known |= more


def short(triples):
    return sorted(each for triple in triples if (each := tuple(str(term)[-1] for term in triple))[1] in PROPERTIES)


@pytest.mark.parametrize("seed", range(24))
def test_random_property_hierarchies(tmp_path, seed):
    rng = random.Random(seed)
    subs, inverses = ([tuple(rng.sample(PROPERTIES, 2)) for _ in range(rng.randrange(n))] for n in (5, 2))
    symmetric = rng.sample(PROPERTIES, rng.randrange(4))
    transitive = symmetric[: rng.randrange(4)]
    equal = "ab" if seed % 3 == 0 else ""
    facts = [(rng.choice(NAMES), rng.choice(PROPERTIES), rng.choice(NAMES)) for _ in range(9)]
    axioms = [f":{p} a owl:ObjectProperty ." for p in PROPERTIES] + [":a owl:differentFrom :z ."]
    axioms += [f":{sub} rdfs:subPropertyOf :{sup} ." for sub, sup in subs]
    axioms += [f":{p} owl:inverseOf :{q} ." for p, q in inverses]
    axioms += [f":{p} a owl:SymmetricProperty ." for p in symmetric]
    axioms += [f":{p} a owl:TransitiveProperty ." for p in transitive]
    axioms += [":a <http://www.w3.org/2002/07/owl#sameAs> :b ."] * bool(equal)
    stated = [":{} :{} :{} .".format(*fact) for fact in facts]
    with graphscale.materialize(turtle(tmp_path / "a.ttl", " ".join(axioms + stated[:6])), prover="horn") as kb:
        for known in (facts[:6], facts):
            if known is facts:
                kb.add(turtle(tmp_path / "b.ttl", " ".join(stated[6:])))
            expected = closure(known, subs, inverses, symmetric, transitive, equal)
            inferred = list(kb.triples(inferred_only=True))
            assert len(inferred) == kb.report["inferred"]
            assert short(t for t in inferred if "owl#" not in t[1]) == sorted(expected - set(known))
            for p in PROPERTIES:
                rows = kb.query(f"SELECT ?s ?o {{ ?s :{p} ?o }}")
                assert short((s, p, o) for s, o in rows) == sorted(fact for fact in expected if fact[1] == p)


def test_a_clique_and_its_super_properties_take_a_row_for_each_member(tmp_path):
    axioms = ":r a owl:SymmetricProperty, owl:TransitiveProperty ; rdfs:subPropertyOf :s . :t owl:inverseOf :s ."
    path = turtle(tmp_path / "a.ttl", axioms + " ".join(f":n{n} :r :n{n + 1} ." for n in range(2999)))
    with graphscale.materialize(path) as kb:
        assert kb.report["inferred"] == 3 * 3000 * 3000 - 2999
        sizes = [kb._result.graph.engine.value(f"SELECT count(*) FROM {t}") for t in ("implied", "clique_members")]
        assert sizes == [0, 3 * 3000]
        assert len(list(kb.query("SELECT ?o { :n7 :t ?o }"))) == 3000
