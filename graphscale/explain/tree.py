"""An explanation as the user sees it."""

from collections.abc import Iterator
from dataclasses import dataclass

from graphscale.rdf.terms import Triple, printable


@dataclass(frozen=True)
class Explanation:
    """A fact with the facts and axioms that give it. `str()` draws the tree.

    >>> print(Explanation("tom Type Animal", "inferred", None, (Explanation("tom Type Cat", "asserted"),)))
    tom Type Animal
    └─ tom Type Cat  [asserted]
    """

    text: str  # in Manchester syntax
    kind: str  # inferred, asserted, axiom, contradiction, case, assumed, repeated (further up), or note
    triple: Triple | None = None  # of a fact, as N-Triples terms
    premises: tuple["Explanation", ...] = ()

    def __str__(self) -> str:
        return "\n".join(self._lines("", ""))

    def _lines(self, branch: str, indent: str) -> Iterator[str]:
        yield branch + printable(self.text) + _MARKS.get(self.kind, "")
        for number, premise in enumerate(self.premises, 1):
            fork, trunk = ("└─ ", "   ") if number == len(self.premises) else ("├─ ", "│  ")
            yield from premise._lines(indent + fork, indent + trunk)


_MARKS = {"asserted": "  [asserted]", "axiom": "  [axiom]", "assumed": "  [this case]", "repeated": "  [see above]"}
