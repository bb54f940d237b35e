"""The errors that reach users. Each message names its cause and its place."""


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
