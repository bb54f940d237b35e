"""One run of the loop, with all that it takes to report on it or to go on with it."""

from collections.abc import Iterator
from contextlib import contextmanager

from graphscale.errors import InconsistentError
from graphscale.ontology.axioms import Ontology, Usage
from graphscale.refine.compress import compress
from graphscale.refine.facts import Facts
from graphscale.refine.loop import Loop
from graphscale.refine.state import Clash, State
from graphscale.refine.verdict import Settlement, report
from graphscale.report import Report
from graphscale.store.result import Result


class Fixpoint:
    def __init__(self, state: State, ontology: Ontology, usage: Usage) -> None:
        self.state, self.ontology, self.usage = state, ontology, usage
        self.facts = Facts(state, ontology, usage)
        self.loop = Loop(state, self.facts)
        self.settlement = Settlement()

    def run(self) -> None:
        """Raises `InconsistentError` if the graph is inconsistent."""
        with self.reporting_clashes():
            self.loop.run()

    def result(self, before: Result | None = None) -> Result:
        """Call it once after each run of the loop. A resumed one is given the result that it went on from."""
        return compress(self.state, self.facts, self.report(None), before)

    def report(self, clash: Clash | None) -> Report:
        return report(self.state, self.ontology, self.usage, self.loop.rounds, clash, self.settlement)

    @contextmanager
    def reporting_clashes(self) -> Iterator[None]:
        try:
            yield
        except Clash as clash:
            raise InconsistentError(self.report(clash)) from None
