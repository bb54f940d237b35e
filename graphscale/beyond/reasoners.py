"""Asks external DL reasoners about what reasoning by cases has left open, for as long as they are given."""

import logging

from graphscale.beyond.dl import DLOntology
from graphscale.beyond.question import TABLES, Question, find_originals
from graphscale.errors import InconsistentError
from graphscale.ontology.axioms import Axiom, Gap
from graphscale.ontology.owlxml import Unwritable
from graphscale.prover.reasoners.base import ReasonerError
from graphscale.prover.reasoners.panel import Verdict, consult, installed
from graphscale.refine.fixpoint import Fixpoint
from graphscale.refine.state import Clash
from graphscale.refine.verdict import Settlement
from graphscale.report import Report
from graphscale.rules.horn import NOT_HORN
from graphscale.store.result import Result

log = logging.getLogger(__name__)

_HINT = "a DL reasoner may find what is missing, but none is installed: pip install 'graphscale[java]'"


def ask_reasoners(fixpoint: Fixpoint, result: Result, named: str | None, seconds: float) -> Result:
    """With a reasoner `named` by the user, only that one is asked, and its failure is an error."""
    state, settlement = fixpoint.state, fixpoint.settlement
    ontology = DLOntology(fixpoint.ontology, state.clauses)
    gaps = _closable(fixpoint, ontology)
    is_horn = not any(gap.reason.startswith(NOT_HORN) for gap in gaps)
    if not gaps or not seconds:
        return result
    if not (names := [named] if named else installed()):
        result.report["warnings"] += [] if is_horn else [_HINT]
        return result
    try:
        if not find_originals(state, fixpoint.facts, result, ontology, settlement.individuals):
            return result
        question = Question(state, ontology)
        if is_horn and not question.is_whole:
            return result  # what the rules are in doubt about is just what a reasoner cannot be told
        log.info("asking DL reasoners to decide the data, for at most %.0f s", seconds)
        verdict = consult(names, question.document, True, seconds, question.news)
        if verdict.failed and named:
            raise ReasonerError(verdict.trouble)
        result = _take(fixpoint, result, question, verdict, gaps)
    except Unwritable:
        return result
    finally:
        state.graph.engine.drop(*TABLES)
    result.checkpoint = None
    return result


def _closable(fixpoint: Fixpoint, ontology: DLOntology) -> set[Gap]:
    """Not those of input that could not be read, nor those that are closed."""
    state, settlement = fixpoint.state, fixpoint.settlement
    gaps = {*state.clauses.gaps, *state.doubts, *settlement.waived}.difference(fixpoint.ontology.gaps)
    return {
        gap
        for gap in gaps - settlement.closed()
        if isinstance(gap.axiom, Axiom) and gap.axiom.statements and all(map(ontology.settles, gap.axiom.statements))
    }


def _take(fixpoint: Fixpoint, result: Result, question: Question, verdict: Verdict, gaps: set[Gap]) -> Result:
    def signed(report: Report) -> Report:
        report["prover"] = "+".join(dict.fromkeys([result.report["prover"], *verdict.reasoners]))
        if verdict.trouble:
            report["warnings"].append(f"the DL reasoners could not fully decide the data: {verdict.trouble}")
        return report

    if verdict.facts is None:
        cause = Axiom(f"all the axioms at once, as found by {' and '.join(verdict.reasoners)}", (), ())
        raise InconsistentError(signed(fixpoint.report(Clash(cause))))
    if verdict.exact and question.is_whole:
        before = fixpoint.settlement
        waived = [gap for gap in before.waived if gap not in gaps]
        fixpoint.settlement = Settlement(before.prover, before.by_cases | gaps, waived=waived)
    if not verdict.facts:
        now = fixpoint.report(None)
        result.report.update({key: now[key] for key in ("complete", "unhandled", "open", "warnings")})  # type: ignore[typeddict-item]
        signed(result.report)
        return result
    with fixpoint.reporting_clashes():
        fixpoint.loop.go_on(question.tell(verdict.facts))
    more = fixpoint.result()
    signed(more.report)
    return more
