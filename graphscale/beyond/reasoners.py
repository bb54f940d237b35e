"""Closes the gaps that the Horn rules leave, as far as DL reasoners can in the time that they are given."""

import logging
import time
from collections.abc import Callable
from dataclasses import replace

from graphscale.abstraction.stars import Signature
from graphscale.beyond.dl import DLOntology
from graphscale.beyond.parts import TABLES, find_parts
from graphscale.beyond.question import Question
from graphscale.errors import InconsistentError
from graphscale.ontology.axioms import Axiom, Gap, Ontology, SubClassOf
from graphscale.ontology.expressions import BOTTOM, TOP, Class, Expression
from graphscale.ontology.owlxml import NOTHING, Document, Unwritable
from graphscale.ontology.owlxml import THING as EVERYTHING
from graphscale.prover.horn import HornProver
from graphscale.prover.reasoners.base import Fact, ReasonerError, new_document
from graphscale.prover.reasoners.panel import Verdict, consult, installed
from graphscale.rdf.terms import is_reported
from graphscale.refine.fixpoint import Fixpoint
from graphscale.refine.state import Clash
from graphscale.report import Report
from graphscale.rules.clauses import THING
from graphscale.rules.horn import gaps_of
from graphscale.store.result import Result

log = logging.getLogger(__name__)

_SHARE_FOR_DATA = 0.8  # of the time; the rest is for the class hierarchy
_HINT = "a DL reasoner may find what is missing, but none is installed: pip install 'graphscale[java]'"


class Beyond:
    def __init__(self, first: Fixpoint, named: str | None, seconds: float) -> None:
        """With a reasoner `named` by the user, only that one is asked, and its failure is an error."""
        self._first, self._named, self._deadline = first, named, time.monotonic() + seconds
        self._ontology = DLOntology(first.ontology, first.state.clauses)
        self._is_horn = not any(gap for axiom in first.ontology.axioms for gap in gaps_of(axiom))
        self._names: list[str] = []
        self._contributors: set[str] = set()
        self._warnings: list[str] = []

    def improve(self, result: Result, saturate: Callable[[Ontology], Result]) -> Result:
        """`saturate` runs the loop anew, for an ontology with more axioms."""
        if not (gaps := self._closable()):
            return result
        self._names = [self._named] if self._named else installed()
        if not self._names:
            result.report["warnings"] += [] if self._is_horn else [_HINT]
            return result
        clauses = self._first.state.clauses
        for term in sorted(self._ontology.classes - clauses.classes.keys()):  # in no Horn part of any axiom
            clauses.classes[term] = clauses.atom()
        try:
            result = self._decide_data(result, gaps) or (result if self._is_horn else self._classify(result, saturate))
        except InconsistentError as error:
            self._sign(error.report)
            raise
        self._first.state.graph.engine.drop(*TABLES)
        self._sign(result.report)
        if self._contributors or not self._is_horn:
            result.checkpoint = None  # more facts call for the reasoners again
        return result

    def _closable(self) -> set[Gap]:
        """Not those of input that could not be read."""
        state = self._first.state
        return {
            gap
            for gap in {*state.clauses.gaps, *state.doubts}.difference(self._first.ontology.gaps)
            if isinstance(gap.axiom, Axiom) and all(map(self._ontology.settles, gap.axiom.statements))
        }

    def _decide_data(self, result: Result, gaps: set[Gap]) -> Result | None:
        first = self._first
        if not find_parts(first.state, first.facts, self._ontology):
            return None
        try:
            question = Question(first.state, self._ontology)
        except Unwritable:
            return None
        if self._is_horn and not question.is_whole:
            return None  # what the rules are in doubt about is just what a reasoner cannot be told
        seconds = _SHARE_FOR_DATA * self._time_left()
        verdict = self._consult("decide the data", question.document, True, seconds, question.news)
        settled = gaps if verdict.exact and question.is_whole else set()
        if verdict.facts:
            with first.reporting_clashes():
                first.loop.go_on(question.tell(verdict.facts))
            return first.result(settled)
        if not verdict.reasoners:
            return None
        report = first.report(None, settled)
        result.report.update({"complete": report["complete"], "unhandled": report["unhandled"]})
        return result

    def _classify(self, result: Result, saturate: Callable[[Ontology], Result]) -> Result:
        document, clauses = new_document(), self._first.state.clauses
        self._ontology.write(document)
        named = {name: term for name, term in document.names("c").items() if is_reported(term)}
        atoms = {EVERYTHING: THING} | {name: clauses.classes[term] for name, term in named.items()}
        # With a prover of its own, since the loop's has learnt from the data.
        found = HornProver(clauses).prove([Signature(frozenset({THING, atom})) for atom in atoms.values()])
        known = {
            name: each.classes
            for name, each in zip(atoms, found, strict=True)
            if each.classes.isdisjoint(clauses.clashes)
        }

        def news(facts: set[Fact]) -> set[Fact]:
            empty = {fact for fact in facts if fact[0] in known and fact[2] == NOTHING}
            satisfiable = known.keys() - {sub for sub, _, _ in empty}
            return empty | {
                (sub, p, sup) for sub, p, sup in facts if sub in satisfiable and atoms.get(sup, THING) not in known[sub]
            }

        # The second run of the loop comes out of the same budget.
        seconds = self._time_left() - sum(each["seconds"] for each in result.report["rounds"])
        verdict = self._consult("classify the ontology", document, False, max(seconds, self._time_left() / 4), news)
        if not verdict.facts:
            return result
        classes: dict[str, Expression] = {EVERYTHING: TOP, NOTHING: BOTTOM}
        classes |= {name: Class(term) for name, term in named.items()}
        pairs = [(classes[sub], classes[sup]) for sub, _, sup in sorted(verdict.facts)]
        axioms = [Axiom("{} SubClassOf {}", pair, (SubClassOf(*pair),)) for pair in pairs]
        return saturate(replace(self._first.ontology, axioms=[*self._first.ontology.axioms, *axioms]))

    def _consult(
        self, task: str, document: Document, realise: bool, seconds: float, news: Callable[[set[Fact]], set[Fact]]
    ) -> Verdict:
        log.info("asking DL reasoners to %s, for at most %.0f s", task, seconds)
        verdict = consult(self._names, document, realise, seconds, news)
        if verdict.failed and self._named:
            raise ReasonerError(verdict.trouble)
        if verdict.trouble and (realise or verdict.failed):
            self._warnings.append(f"the DL reasoners could not fully {task}: {verdict.trouble}")
        self._contributors.update(verdict.reasoners)
        if verdict.facts is None:
            cause = Axiom(f"all the axioms at once, as found by {' and '.join(verdict.reasoners)}", (), ())
            raise InconsistentError(self._first.report(Clash(cause)))
        return verdict

    def _time_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0)

    def _sign(self, report: Report) -> None:
        report["prover"] = "+".join([report["prover"], *sorted(self._contributors - {report["prover"]})])
        report["warnings"] += self._warnings
