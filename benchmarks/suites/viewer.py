"""The viewer: how long its page takes to write, and to open in headless Chromium."""

import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks import data, targets
from benchmarks.contenders import DRIVERS, SCRIPT, printed_seconds
from benchmarks.model import Command, Contender, Inputs, Row, Suite
from benchmarks.suites import lubm, startup

CASES: dict[str, Callable[[], Inputs]] = {
    "demo": lambda: startup.EXAMPLE,
    "ntn": lambda: [data.SHARED / "corpus" / "real" / "ntn" / "NTNames.owl.gz"],
    "lubm10": partial(lubm.inputs, "lubm10"),
}


def _write(inputs: Inputs, folder: Path) -> Command:
    subprocess.run(
        [SCRIPT, "materialize", *inputs, "--prover", "horn", "--store", folder / "store"],
        check=True,
        capture_output=True,
    )
    return [SCRIPT, "view", "--store", folder / "store", "-o", folder / "page.html"]


def _open(inputs: Inputs, folder: Path) -> Command:
    subprocess.run(_write(inputs, folder), check=True, capture_output=True)
    return [sys.executable, DRIVERS / "run_browser.py", folder / "page.html"]


WRITE = Contender("graphscale-view", _write, "`graphscale view` on a finished store, which replays the rounds.")
OPEN = Contender(
    "chromium",
    _open,
    "headless and without a GPU, from asking for the page to a screenshot of it with its individuals and stars. The "
    "browser's own start is not timed, and the peak memory is not the page's.",
)

SUITE = Suite(
    "Viewer",
    [
        Row(f"view-{case}", contender, inputs, clock=clock)
        for case, inputs in CASES.items()
        for contender, clock in ((WRITE, None), (OPEN, printed_seconds))
    ],
    [targets.within(f"view-{case}", 3, OPEN) for case in CASES],
    needs_shared=True,
)
