"""The built-in prover beyond Horn: reasons by cases, and says which gaps that has closed and which names stay open."""

from graphscale.beyond.budget import Budget
from graphscale.beyond.cases import Cases
from graphscale.beyond.search.labels import Labels
from graphscale.beyond.slices import SAME_AS
from graphscale.ontology.axioms import Axiom, Gap
from graphscale.ontology.expressions import Class
from graphscale.prover.calculus import Calculus
from graphscale.prover.horn import HornProver
from graphscale.rdf.terms import is_blank
from graphscale.rdf.vocabulary import OWL
from graphscale.refine.fixpoint import Fixpoint
from graphscale.refine.verdict import Settlement
from graphscale.rules.cases import CaseClauses
from graphscale.rules.clauses import UNREAD, Atom
from graphscale.rules.horn import NOT_HORN
from graphscale.rules.reach import parts

_OUT_OF_BUDGET = "reasoning by cases stopped at its limit; --prover-timeout gives it more time"
_UNREAD_VALUES = Gap("literals that are ill-typed or of an unknown datatype", "they may have to be equal")


def labels_of(fixpoint: Fixpoint, extended: CaseClauses | None = None) -> Labels:
    state = fixpoint.state
    clauses = extended or state.clauses
    assert isinstance(clauses, CaseClauses)
    calculus = state.prover.calculus if isinstance(state.prover, HornProver) and not extended else Calculus(clauses)
    return Labels(clauses, calculus, state.automaton, state.graph.reports, _unread_classes(fixpoint))


def reason_by_cases(fixpoint: Fixpoint, budget: Budget) -> None:
    """Runs the loop on with what it proves, and leaves its verdict in the fixpoint."""
    labels, clauses = labels_of(fixpoint), fixpoint.state.clauses
    cases = Cases(fixpoint, labels, budget)
    name = "builtin" if (stars := fixpoint.state.prover.name) == HornProver.name else f"{stars}+builtin"
    fixpoint.settlement = Settlement(name)
    cases.run()
    remainder = cases.remainder
    warnings = [_OUT_OF_BUDGET] if cases.ran_out and not (remainder and remainder.is_settled()) else []
    if remainder is None:
        fixpoint.settlement = Settlement(name, warnings=warnings)
        return
    waived = [_gap_of(about, labels) for about in sorted(remainder.waived, key=repr)]
    undecided = {clauses.doubts[join.doubt] for join in clauses.joins}
    terms = {atom: term for term, atom in clauses.classes.items()}
    names: dict[str, int | None] = {terms[atom]: more for atom, more in remainder.classes.items()}
    roles = range(len(clauses.roles)) if None in remainder.roles else remainder.roles - {SAME_AS}
    properties = {clauses.roles.property(role).term for role in roles if role is not None}
    fixpoint.settlement = Settlement(
        name,
        by_cases=frozenset({*choices(fixpoint), *fixpoint.state.doubts} - undecided - set(waived)),
        harmless=frozenset(labels.unread.values()) - set(waived),
        waived=waived,
        classes=names,
        properties=properties | ({OWL.sameAs} if remainder.roles & {SAME_AS, None} else set()),
        individuals=remainder.individuals,
        warnings=warnings,
    )


def choices(fixpoint: Fixpoint) -> list[Gap]:
    """The gaps of the axioms that are not Horn."""
    return [gap for gap in fixpoint.state.clauses.gaps if gap.reason.startswith(NOT_HORN)]


def _gap_of(about: Atom | Axiom | None, labels: Labels) -> Gap:
    if about == UNREAD or about is None:
        return _UNREAD_VALUES
    if isinstance(about, Axiom):
        return Gap(
            about, "it may apply to facts that hold in some cases only", ("what the facts that were derived give",)
        )
    return labels.unread.get(about) or labels.clauses.doubts[about]


def _unread_classes(fixpoint: Fixpoint) -> dict[Atom, Gap]:
    """The class expressions that could not be read, where nothing follows from being in them.

    A model in which they have no members satisfies their axioms, whatever they were meant to say.
    """
    clauses = fixpoint.state.clauses
    assert isinstance(clauses, CaseClauses)
    indexes = clauses.implications, clauses.exclusions, clauses.universals, clauses.existentials, clauses.disjunctions
    tested = {
        *(each.filler for index in (clauses.at_most, clauses.bounds) for found in index.values() for each in found),
        *(atom for index in (*indexes, clauses.at_most, clauses.bounds) for atom, found in index.items() if found),
        *(key.owner for key in clauses.keys),
        *(number for join in clauses.joins for number, ends in join.body if len(ends) == 1),
    }
    found = {}
    for gap in fixpoint.ontology.gaps:
        if isinstance(gap.axiom, Axiom) and gap.axiom.statements:
            blanks = (
                each.term for each in parts(gap.axiom.statements) if isinstance(each, Class) and is_blank(each.term)
            )
            atoms = [clauses.classes.get(term) for term in blanks]
            if len(atoms) == 1 and atoms[0] is not None and atoms[0] not in tested and atoms[0] not in found:
                found[atoms[0]] = gap
    return found
