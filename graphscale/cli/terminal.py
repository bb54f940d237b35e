"""Progress, warnings and the summary on standard error."""

import logging
import re
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Collection
from typing import Self, TextIO

from graphscale.errors import InconsistentError
from graphscale.rdf.terms import printable
from graphscale.report import Bounds, Report, open_among

_SHOWN = 8
_MOST_AXIOMS = 40
_BRANCHES = "├└│─"
_SECONDS_BETWEEN_UPDATES = 0.1


class Terminal(logging.Handler):
    """Shows the package's log. Progress but for a `notice` appears on a terminal only; a `passing` line gives way."""

    def __init__(self, quiet: bool, debug: bool) -> None:
        super().__init__()
        self._quiet, self._live = quiet, sys.stderr.isatty()
        self._level = logging.DEBUG if debug else logging.WARNING if quiet else logging.INFO
        self._passing_since: float | None = None
        self._log = logging.getLogger("graphscale")

    def __enter__(self) -> Self:
        self._log.addHandler(self)
        self._log.setLevel(self._level)
        return self

    def __exit__(self, *_: object) -> None:
        self._log.removeHandler(self)
        self._log.setLevel(logging.NOTSET)
        if self._passing_since is not None:
            self._write("", end="")

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            self._write(f"graphscale: {record.levelname.lower()}: {record.getMessage()}")
        elif not (self._live or self._level == logging.DEBUG or getattr(record, "notice", False)):
            return
        elif not getattr(record, "passing", False):
            self._write(record.getMessage())
        elif self._live and time.monotonic() - (self._passing_since or 0) > _SECONDS_BETWEEN_UPDATES:
            self._write(record.getMessage(), end="")
            self._passing_since = time.monotonic()

    def caution(
        self,
        report: Report,
        classes: Collection[str] | None = None,
        properties: Collection[str] | None = None,
        tell_of_clashes: bool = True,
    ) -> None:
        """Say so if answers about these names may be missing. None stands for any."""
        if tell_of_clashes and (count := len(report["clashes"])):
            self._log.warning("the result leaves out the triples of %s", _count(count, "contradiction"))
        names = open_among(report, classes, properties)
        # What could not be read may be about names that the result has never seen.
        is_unread = report["skipped_lines"] or any(each["axiom"].startswith("Import: ") for each in report["unhandled"])
        if (count := len(report["unhandled"])) and (names or is_unread or classes is properties is None):
            shown = ", ".join(names[:3]) + f" and {len(names) - 3:,} more" * (len(names) > 3)
            which = f", so {shown} may lack facts" if names else ""
            self._log.warning("the result may be incomplete; %s not fully handled%s", _count(count, "item"), which)

    def contradiction(self, error: InconsistentError, can_keep_going: bool) -> None:
        self._log.error("%s", error.verdict())
        self.explain(error)
        if can_keep_going:
            self._write(error.advice("--keep-going"))

    def explain(self, error: InconsistentError) -> None:
        for line in str(error.explanation or "").splitlines():
            self._write(line)

    def conflicts(self, report: Report, name: Callable[[str], str]) -> None:
        """One line for each axiom, however many individuals violate it."""
        by_axiom = defaultdict(list)
        for conflict in report["clashes"]:
            by_axiom[re.sub(r".* DifferentFrom .*", "owl:differentFrom", conflict["axiom"])].append(conflict)
        if not by_axiom:
            return
        triples = {triple for conflict in report["clashes"] for triple in conflict["set_aside"]}
        counts = _count(len(report["clashes"]), "contradiction"), _count(len(triples), "triple")
        self._log.error("inconsistent: %s; the result leaves out %s, which --report lists", *counts)
        for axiom, found in sorted(by_axiom.items(), key=lambda item: -len(item[1]))[:_MOST_AXIOMS]:
            examples = "; ".join(" ".join(map(name, each["individuals"][:3]))[:120] for each in found[:2])
            self._write(f"  {len(found):,} against {axiom}: {examples}{'; ...' * (len(found) > 2)}")
        if len(by_axiom) > _MOST_AXIOMS:
            self._write(f"  and more against {_count(len(by_axiom) - _MOST_AXIOMS, 'other axiom')}")

    def summarise(self, report: Report, seconds: float, sizes_of: Callable[[], tuple[int, int]]) -> None:
        """`sizes_of` counts all classes and all properties."""
        unhandled = report["unhandled"]
        if self._quiet:
            self.caution(report, tell_of_clashes=False)
            return
        self._write(f"{_count(report['asserted'], 'fact')} in, {report['inferred']:,} inferred")
        sizes = f"{_count(report['individuals'], 'individual')} in {_count(report['stars'], 'star')}"
        self._write(f"{sizes}, {_count(len(report['rounds']), 'round')}, {report['prover']} prover, {seconds:.1f} s")
        for note in report["ignored"][:_SHOWN]:
            self._write(f"ignored: {note}")
        if len(report["ignored"]) > _SHOWN:
            self._write(f"ignored: {len(report['ignored']) - _SHOWN:,} more, which --report lists")
        self._write("incomplete: every fact is right, but more may follow from:" if unhandled else "complete")
        for item in unhandled[:_SHOWN]:
            self._write(f"  {item['axiom']}")
            self._write(f"    {item['reason']}")
            self._write(f"    kept: {'; '.join(item['kept']) or 'nothing'}")
        if len(unhandled) > _SHOWN:
            self._write(f"  and {len(unhandled) - _SHOWN:,} more, which --report lists")
        if unhandled:
            shares = zip((report["open"]["classes"], report["open"]["properties"]), sizes_of(), strict=True)
            classes, properties = (f"{len(some):,} of {max(total, len(some)):,}" for some, total in shares)
            self._write(f"open: {classes} classes and {properties} properties may lack facts")
        if unhandled and "bounds" in report:
            self._show_bounds(report["bounds"])

    def _show_bounds(self, bounds: Bounds) -> None:
        kinds = ("classes", bounds["classes"]), ("properties", bounds["properties"])
        shares = (
            f"{sum(each['exact'] for each in found.values()):,} of {len(found):,} {kind}" for kind, found in kinds
        )
        self._write(f"exact all the same: {' and '.join(shares)}")
        loose = [(term, bound) for _, found in kinds for term, bound in found.items() if not bound["exact"]]
        for term, bound in loose[:_SHOWN]:
            possible = "no bound" if bound["possible"] is None else f"{bound['possible']:,} possible"
            self._write(f"  {term}: {bound['certain']:,} certain, {possible}")
        if len(loose) > _SHOWN:
            self._write(f"  and {len(loose) - _SHOWN:,} more, which --report lists")

    def _write(self, line: str, end: str = "\n") -> None:
        sys.stderr.write(
            ("" if self._passing_since is None else "\r\x1b[K") + drawable(printable(line), sys.stderr) + end
        )
        sys.stderr.flush()
        self._passing_since = None


def drawable(text: str, stream: TextIO) -> str:
    """With the branches of a tree in ASCII, if the stream's encoding lacks them."""
    try:
        _BRANCHES.encode(stream.encoding or "utf-8")
    except UnicodeError:
        return text.translate(str.maketrans(_BRANCHES, "|`|-"))
    return text


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
