"""What a correct answer must and may contain, and how an answer falls outside that."""

from typing import NamedTuple

from .chase import INCONSISTENT, chase


class Bounds(NamedTuple):
    """Sets of facts, or INCONSISTENT, which entails everything and so sets no upper bound."""

    lower: frozenset | str
    upper: frozenset | str

    @property
    def exact(self):
        return self.lower == self.upper

    def faults(self, answer):
        """What is wrong with the answer: details by kind of fault."""
        if answer == INCONSISTENT:
            return {} if self.upper == INCONSISTENT else {"false clash": "the input has a model"}
        if self.lower == INCONSISTENT:
            return {"missed clash": "the input is inconsistent"}
        wrong = {"missing": self.lower - answer, "extra": () if self.upper == INCONSISTENT else answer - self.upper}
        return {kind: ", ".join(sorted(map(_show, facts))) for kind, facts in wrong.items() if facts}


def bounds(axioms):
    """A cut chase is only a lower bound, but finite models close the gap from above, nearly always in full."""
    lower, finished = chase(axioms)
    if finished:
        return Bounds(lower, lower)
    upper = INCONSISTENT
    for depth in (1, 2, 3):
        model, finished = chase(axioms, depth, size=150, fold=True)
        if finished and model != INCONSISTENT:
            upper = model if upper == INCONSISTENT else upper & model
        if upper == lower:
            break
    return Bounds(lower, upper)


def _show(fact):
    return " ".join(map(str, fact))
