"""The viewer: how long its page takes to write, and to open in headless Chromium."""

import os
import shutil
import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks import data, targets
from benchmarks.contenders import SCRIPT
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
    return [
        shutil.which("chromium") or "chromium",
        *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update"),
        *(["--no-sandbox"] if os.geteuid() == 0 else []),  # as root it would not start
        f"--user-data-dir={folder / 'profile'}",
        "--window-size=1440,900",
        f"--screenshot={folder / 'page.png'}",
        "--dump-dom",
        (folder / "page.html").as_uri(),
    ]


def _drawn(_: Inputs, folder: Path) -> list[str]:
    dom = (folder / "stdout.txt").read_text(encoding="utf-8")
    marks = ('<body class="ready">', '<g class="individual', '<button class="star')
    return [f"the page has no {mark}" for mark in marks if mark not in dom]


WRITE = Contender("graphscale-view", _write, "`graphscale view` on a finished store, which replays the rounds.")
OPEN = Contender("chromium", _open, "starts with a new profile, opens the page, takes a screenshot and exits.")

SUITE = Suite(
    "Viewer",
    [
        Row(f"view-{case}", contender, inputs, check)
        for case, inputs in CASES.items()
        for contender, check in ((WRITE, None), (OPEN, _drawn))
    ],
    [targets.within(f"view-{case}", 3, OPEN) for case in CASES],
    needs_shared=True,
)
