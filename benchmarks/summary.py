"""The first table of docs/benchmarks.md, made from the sections below it, so that the two cannot disagree."""

import re

from benchmarks.report import table

# The suite, the case, and what a user knows it as.
_CASES = [
    ("startup", "expand-demo", "21 triples in an rdflib graph"),
    ("startup", "expand-lubm1", "LUBM(1) in an rdflib graph"),
    ("lubm", "lubm1", "LUBM(1), 0.1 million triples"),
    ("lubm", "lubm10", "LUBM(10), 1.3 million"),
    ("lubm", "lubm80", "LUBM(80), 11 million"),
    ("uobm", "uobm10", "UOBM(10), Horn axioms only"),
    ("repeated", "cco-10m", "Common Core Ontologies, 10 million"),
    ("repeated", "gist-10m", "gist, 10 million"),
    ("published", "gist", "gist, 551 triples of data"),
    ("hierarchy", "go", "the class hierarchy of GO"),
    ("rules", "lubm-15k-rules", "SWRL rules on 15,000 triples"),
    ("scale", "generated-500m", "generated data, 500 million"),
]


def summary(page: str) -> str:
    lines = []
    for suite, case, label in _CASES:
        section = page.partition(f"<!-- begin {suite} -->")[2].partition("<!-- end ")[0]
        rows = [line.split(" | ")[1:5] for line in section.splitlines() if line.startswith(f"| {case} | ")]
        if rows and (title := re.search(r"## (.*)", section)):
            (_, time, _, memory), *others = rows
            peers = [f"{name} {ratio}" for name, _, ratio, _ in others if ratio and not name.startswith("graphscale")]
            anchor = re.sub(r"[^\w -]", "", title[1].lower()).replace(" ", "-")
            lines.append([f"[{label}](#{anchor})", time, memory, ", ".join(peers)])
    return table(["input", "graphscale's time", "peak memory", "others' time, as a multiple of it"], lines)
