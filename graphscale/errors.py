"""The errors that reach users. Each message names its cause and its place."""

from typing import Any

from graphscale.report import Report


class GraphscaleError(Exception):
    """A run failed for a reason that the message explains."""


class InputError(GraphscaleError):
    """An input cannot be read."""

    def __init__(self, source: str, reason: str, line: int | None = None, column: int | None = None) -> None:
        super().__init__(source, reason, line, column)
        self.source, self.reason, self.line, self.column = source, reason, line, column

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.source, self.line, self.column) if part is not None)
        return f"{place}: {self.reason}"


class UsageError(GraphscaleError, ValueError):
    """An option has a value that it cannot have."""


class InconsistentError(GraphscaleError):
    """The ontology and the data contradict each other, so every fact would follow."""

    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self.report = report
        self.explanation: Any = None  # a tree like that of `KnowledgeBase.explain`, if one was found in time
        self.cause = ""  # "axioms" if they need no facts for it, "unknown" if going on has found no facts to blame

    def __str__(self) -> str:
        return f"{self.verdict()}; {self.advice('keep_going=True')}"

    def verdict(self) -> str:
        clash = self.report["clash"]
        assert clash
        return f"inconsistent: {' and '.join(clash['individuals']) or 'any individual'} cannot satisfy {clash['axiom']}"

    def advice(self, option: str) -> str:
        if self.cause == "axioms" or (self.explanation and not _has_facts(self.explanation)):
            return "the axioms alone are contradictory, whatever the facts; correct one, or leave it out"
        if self.cause == "unknown":
            return "the facts behind this could not be singled out, so none are set aside"
        return f"{option} lists all contradictions, and reasons from the rest"


def _has_facts(explanation: Any) -> bool:
    return explanation.kind == "asserted" or any(map(_has_facts, explanation.premises))
