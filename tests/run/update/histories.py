"""Random ontologies, each with a random history of its facts, and what one run over a set of triples gives."""

import random
from contextlib import closing
from itertools import chain

import pyoxigraph as ox

from graphscale.engine.sqlite import SQLiteEngine
from graphscale.errors import InconsistentError
from graphscale.options import Options
from graphscale.rdf.ids import Ids
from graphscale.rdf.vocabulary import OWL, RDF, RDFS, XSD
from graphscale.run.reasoning import entail
from graphscale.store import withdrawal
from graphscale.store.graph import QUADS, TERMS, TRIPLES, Graph, Provenance
from tests.reference import choices
from tests.reference.generator import generate, generate_with_rules
from tests.reference.syntax import CLASSES, DATA_PROPERTIES, INDIVIDUALS, ROLES, names
from tests.reference.turtle import NAMESPACE, document

VALUES = [f'"{text}"^^{XSD.integer}' for text in ("1", "01", "3", "5")]
COUNTS = ("asserted", "inferred", "individuals", "stars", "complete", "consistent", "open", "ignored")


def iris(short):
    return [f"<{NAMESPACE}{name}>" for name in short]


class History:
    def __init__(self, seed):
        self.random = rng = random.Random(seed)
        self.by_cases = seed % 20 == 19
        make = choices.generate if self.by_cases else generate_with_rules if seed % 4 == 1 else generate
        axioms = make(seed)
        self.settings = {"semantics": "rdf" if seed % 10 == 2 else "direct", "hierarchy": seed % 10 == 4}
        self.prover = "builtin" if self.by_cases else "horn"
        self._classes, self._roles, self._data = (
            iris(names(axioms, pool)) for pool in (CLASSES, ROLES, DATA_PROPERTIES)
        )
        # Further individuals keep a part of the data out of each change's reach.
        self._individuals = iris([*names(axioms, INDIVIDUALS), *(f"n{n}" for n in range(rng.choice((1, 4, 10, 25))))])
        self._individuals += ["_:someone"] * (seed % 3 == 0)
        labels = {}
        self.triples = {
            tuple(
                labels.setdefault(t, f"_:b{len(labels)}") if isinstance(t, ox.BlankNode) else str(t)
                for t in quad.triple
            )
            for quad in ox.parse(document(axioms), ox.RdfFormat.TURTLE)
        }
        self._gone = []
        self.triples.update(self._fact() for _ in range(len(self._individuals)))
        while (facts := self._facts()) and self.fresh(self.triples) is None:
            self.triples.difference_update(rng.sample(facts, 1 + len(facts) // 3))

    def next(self):
        """The triples to add and those to remove."""
        rng, facts = self.random, self._facts()
        added = {self._fact() for _ in range(rng.choice((0, 0, 1, 1, 2, 4)))}
        removed = set(rng.sample(facts, min(len(facts), rng.choice((0, 1, 1, 2, 3)))))
        if self._gone and rng.random() < 0.3:
            added.add(rng.choice(self._gone))
        if rng.random() < 0.03:
            removed.update([each for each in sorted(self.triples) if each[1] == RDFS.subClassOf][:1])
        self._gone += sorted(removed)
        return added - removed, removed

    def fresh(self, triples):
        """The inferred triples and the counts of one run, or None at a contradiction."""
        with closing(SQLiteEngine()) as engine:
            result = self.run(triples, engine)
            return result and outcome(result)

    def run(self, triples, engine):
        graph = Graph(engine, Ids(), len(triples), Provenance(**self.settings))
        graph.put_terms(TERMS, list(set(chain(*triples))))
        engine.put(TRIPLES, TRIPLES.columns, (tuple(map(graph.ids, triple)) for triple in triples))
        engine.put(QUADS, QUADS.columns, [])
        withdrawal.start(engine)
        try:
            return entail(graph, Options(prover=self.prover))
        except InconsistentError:
            return None

    def _facts(self):
        predicates = {*self._roles, *self._data, OWL.sameAs, OWL.differentFrom, *iris(["other"]), RDFS.label}
        classes = {*self._classes, *iris(["Other"]), OWL.NamedIndividual}
        return sorted(t for t in self.triples if t[1] in predicates or (t[1] == RDF.type and t[2] in classes))

    def _fact(self):
        rng = self.random
        x, y = rng.choice(self._individuals), rng.choice(self._individuals)
        kinds = [
            *((RDF.type, each) for each in self._classes * 4),
            *((each, y) for each in self._roles * 10),
            *((each, value) for each in self._data * 2 for value in VALUES),
            *((OWL.sameAs, y), (OWL.sameAs, y), (OWL.differentFrom, y)),
            *((RDF.type, *iris(["Other"])), (*iris(["other"]), y), (RDFS.label, '"x"')),
        ]
        return x, *rng.choice(kinds)


def listed(batches):
    return [row for batch in batches for row in zip(*(column.to_pylist() for column in batch.columns), strict=True)]


def spelt(result, inferred=True):
    found = listed(result.triples(inferred))
    assert len(found) == len(set(found))
    return set(found)


def outcome(result):
    return spelt(result), {key: result.report[key] for key in COUNTS}


def rows_of(added, removed):
    """A transaction of RDF Patch."""
    rows = (f"{code} {' '.join(each)} .\n" for code, some in (("D", removed), ("A", added)) for each in sorted(some))
    return f"TX .\n{''.join(rows)}TC .\n".encode()


def replay(triples, changes):
    """Apply written changes to a set, none of which may be idle."""
    for row in changes.decode().splitlines():
        if row not in ("TX .", "TC ."):
            code, *triple = row.removesuffix(" .").split(" ", 3)
            assert (tuple(triple) in triples) == (code == "D"), row
            triples ^= {tuple(triple)}
    return triples
