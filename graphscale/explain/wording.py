"""Facts and axioms as the lines of an explanation."""

from collections import Counter
from collections.abc import Iterable, Mapping

from graphscale.explain.tree import Explanation
from graphscale.explain.trial import Premise
from graphscale.ontology.axioms import Axiom
from graphscale.ontology.manchester import Manchester
from graphscale.rdf.terms import Triple, is_blank, is_iri
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.store.graph import Graph
from graphscale.store.labels import LabelledNames

_WORDS = {RDF.type: "Type", OWL.sameAs: "SameAs", OWL.differentFrom: "DifferentFrom"}


class Assumption(Axiom):
    """What one case supposes."""


class _DistinctNames(LabelledNames):
    """Tells terms apart: a blank node keeps its label, and IRIs with one short form are written in full."""

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        self._seen: dict[str, str] = {}
        self._uses = Counter[str]()

    def __call__(self, term: str) -> str:
        if not is_iri(term):
            return term if is_blank(term) else super().__call__(term)
        if term not in self._seen:
            self._seen[term] = self.plain(term)
            self._uses[self._seen[term]] += 1
        return self.beside(self._seen[term] if self._uses[self._seen[term]] == 1 else term, term)


class Wording:
    """For lines that use only the terms of `about`. `types` defines the class expressions that facts assert."""

    def __init__(self, graph: Graph, types: Mapping[str, Axiom], about: Iterable[Premise]) -> None:
        self._render, self._types = Manchester(_DistinctNames(graph)), types
        for premise in about:
            self.text(premise)

    def text(self, premise: Premise) -> str:
        if isinstance(premise, Axiom):
            return self._render(premise)
        (s, p, o), name = premise, self._render.name
        if p == RDF.type and o in self._types:
            return f"{name(s)} {self._render(self._types[o])}"
        return f"{name(s)} {_WORDS.get(p) or name(p)} {name(o)}"

    def given(self, premise: Premise) -> Explanation:
        if isinstance(premise, Axiom):
            return Explanation(self.text(premise), "assumed" if isinstance(premise, Assumption) else "axiom")
        return Explanation(self.text(premise), "asserted", premise)

    def derived(self, goal: Triple | None, premises: Iterable[Explanation]) -> Explanation:
        if goal is None:
            return Explanation("a contradiction", "contradiction", None, tuple(premises))
        return Explanation(self.text(goal), "inferred", goal, tuple(premises))
