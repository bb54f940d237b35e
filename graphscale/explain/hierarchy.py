"""Why a triple about classes or properties holds: the fewest axioms that give it."""

from graphscale.explain.relevance import leading_to, set_off_by
from graphscale.explain.shrink import select
from graphscale.explain.trial import Premise, Trials
from graphscale.rdf.terms import Triple
from graphscale.rdf.vocabulary import OWL


def justify(trials: Trials, goal: Triple) -> list[Premise] | None:
    """In the order in which they apply. None if it takes facts about nominals too."""
    ends = [goal[0], goal[2]]
    live = set_off_by(ends, trials.axioms)
    module, _ = leading_to([*ends, OWL.sameAs, OWL.Nothing], [axiom for axiom in trials.axioms if axiom in live])
    for axioms in (module, trials.axioms):
        if trials.gives(axioms, goal):
            return select(axioms, lambda some: trials.gives(some, goal))
    return None
