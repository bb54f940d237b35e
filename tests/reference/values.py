"""Sets of data values: all that the chase knows of a value that has no literal."""

from math import inf
from typing import NamedTuple


class Values(NamedTuple):
    """Any literal, the strings, or the integers from `low` to `high`."""

    kind: str = "Literal"
    low: float = -inf
    high: float = inf

    @classmethod
    def of(cls, data_range):
        _, datatype, *facets = data_range
        values = cls("integer", 0) if datatype == "nonNegativeInteger" else cls(datatype)
        for facet, bound in facets:
            step = facet.endswith("Exclusive")
            limit = {"low": bound + step} if facet.startswith("min") else {"high": bound - step}
            values = values.meet(cls("integer", **limit))
        return values

    def meet(self, other):
        """The intersection, or None if it is empty."""
        kinds = {self.kind, other.kind} - {"Literal"}
        low, high = max(self.low, other.low), min(self.high, other.high)
        return None if len(kinds) > 1 or low > high else Values(min(kinds, default="Literal"), low, high)

    def has(self, value):
        if self.kind == "integer":
            return isinstance(value, int) and self.low <= value <= self.high
        return self.kind == "Literal" or isinstance(value, str)


def can_be_generic(unknowns, taken):
    """Whether each (values, ranges to avoid) can have a value of its own, outside `taken`.

    If so, those values make no rule fire that has not fired. If not, the answer may depend on a
    case split, which a chase does not make.
    """
    taken = set(taken)
    for number, (values, avoid) in enumerate(unknowns):
        # The float stands for a literal that is neither an integer nor a string.
        candidates = [number + 0.5, f"fresh {number}", *range(-200, 200)]
        fit = (v for v in candidates if v not in taken and values.has(v) and not any(r.has(v) for r in avoid))
        if (value := next(fit, None)) is None:
            return False
        taken.add(value)
    return True
