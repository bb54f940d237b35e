"""Runs the corpus's own checker."""

import csv
import re
import subprocess
import sys

from tests.services import shared

_LINE = re.compile(r"^(open|unproved|UNSOUND|INCOMPLETE|ERROR) +(\S+) \[\S+\]: (.*)", re.MULTILINE)


def cases():
    with shared("corpus", "manifest.tsv").open(encoding="utf-8", newline="") as rows:
        return list(csv.DictReader(rows, delimiter="\t"))


def check(*options, before=()):
    """The cases that are not `ok`, each with its outcome and the reason."""
    command = [sys.executable, shared("corpus", "check"), *options, "--", *before, sys.executable, "-m", "graphscale"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert "\ntotal: " in run.stdout, run.stderr
    return {case: (outcome, why) for outcome, case, why in _LINE.findall(run.stdout)}
