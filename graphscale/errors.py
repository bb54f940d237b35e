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

    def __str__(self) -> str:
        clash = self.report["clash"]
        assert clash
        return f"inconsistent: {' and '.join(clash['individuals']) or 'any individual'} cannot satisfy {clash['axiom']}"
