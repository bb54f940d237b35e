"""Follows the transactions of a patch, with the store kept open."""

import logging
from contextlib import suppress
from typing import IO, Self

from graphscale.errors import GraphscaleError, InconsistentError
from graphscale.options import Options
from graphscale.rdf import patch
from graphscale.report import Report
from graphscale.run.reasoning import Services
from graphscale.run.update.editor import Editor
from graphscale.store.edits import Edit
from graphscale.store.result import Result

log = logging.getLogger(__name__)


class Stream:
    def __init__(self, result: Result, options: Options, services: Services, name: str) -> None:
        self._editor, self._name = Editor(result, options, services, is_stream=True), name
        self._told = set(result.report["warnings"])
        self.applied = self.refused = 0

    @property
    def report(self) -> Report:
        return self._editor.result.report

    def apply(
        self, transaction: patch.Transaction, output: IO[bytes] | None, explained: bool
    ) -> GraphscaleError | None:
        """Returns why it is refused, if it is. What it changes is written only once the store has it."""
        edit = Edit(transaction.added, transaction.removed, transaction.prefixes, transaction.undone)
        try:
            outcome = None if transaction.fault else self._editor.apply(lambda _: edit, output is not None, explained)
        except InconsistentError as error:
            self.refused += 1
            return error
        if not outcome:
            self.refused += 1
            return transaction.fault
        self.applied += 1
        news = [each for each in self.report["warnings"] if each not in self._told]
        self._told.update(news)
        for warning in (*outcome.warnings, *news):
            log.warning("%s:%d: %s", self._name, transaction.line, warning)
        if output:
            patch.write(output, outcome.inferred)
        log.info("%s transactions", f"{self.applied:,}", extra={"passing": True})
        return None

    def finish(self) -> Result:
        self._editor.close()
        return self._editor.result

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(GraphscaleError):  # the journal holds all the same
            self._editor.close()
