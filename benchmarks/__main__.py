"""Measure graphscale and its peers side by side, and print the results as Markdown.

A suite that ran without --case and --contender also replaces its section of docs/benchmarks.md.
The targets are printed, and stay out of that page.
Exits with 1 if a run failed, an answer was wrong or a target was missed.
"""

import argparse
import json
import sys
from dataclasses import replace
from pathlib import Path

from benchmarks import data, machine, page, report, suites
from benchmarks.model import Results, Suite
from benchmarks.runner import TIMEOUT, run_row


def parse_arguments(known: dict[str, Suite]) -> argparse.Namespace:
    rows = [row for suite in known.values() for row in suite.rows]
    cases = list(dict.fromkeys(row.case for row in rows))
    contenders = list(dict.fromkeys(row.contender.name for row in rows))
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", help=f"{', '.join(known)} (default: all but the slowest cases)")
    add("--case", action="append", choices=cases, metavar="NAME", help="only this case (repeatable): %(choices)s")
    add("--contender", action="append", choices=contenders, metavar="NAME", help="likewise: %(choices)s")
    add("--timeout", type=float, metavar="SECONDS", help=f"for each run (default: that of the row, or {TIMEOUT})")
    add("--repeats", type=int, default=5, metavar="N", help="most runs of a short row (default: %(default)s)")
    add("--json", type=Path, metavar="FILE", help="write the results here too")
    options = parser.parse_args()
    if unknown := [name for name in options.suites if name not in known]:
        parser.error(f"no suite {unknown[0]!r}; there are {', '.join(known)}")
    if (options.timeout is not None and options.timeout <= 0) or options.repeats < 1:
        parser.error("--timeout and --repeats must be positive")
    if options.json and not options.json.parent.is_dir():
        parser.error(f"no folder {options.json.parent} for --json")
    return options


def select(known: dict[str, Suite], options: argparse.Namespace) -> dict[str, Suite]:
    """The suites that were asked for and can run, cut down to the chosen rows."""
    chosen = {}
    for name in options.suites or known:
        rows = [
            row
            for row in known[name].rows
            if (not options.case or row.case in options.case)
            and (not options.contender or row.contender.name in options.contender)
            and (options.suites or not suites.is_slow(name, row.case))
        ]
        if rows and known[name].needs_shared and not data.SHARED.is_dir():
            print(f"Skipped {name}: its data is in ../shared, which is absent.\n")
        elif rows:
            chosen[name] = replace(known[name], rows=rows)
    return chosen


def main() -> int:
    known = suites.discover()
    options = parse_arguments(known)
    chosen = select(known, options)
    if not chosen:
        sys.exit("Nothing to run.")
    setting = machine.describe()
    print(report.setting_markdown(setting), flush=True)
    records = {}
    passed = True
    for name, suite in chosen.items():
        start = machine.ticks()
        results: Results = {
            (row.case, row.contender.name): run_row(row, options.timeout, options.repeats) for row in suite.rows
        }
        verdicts = {target.text: target.verdict(results) for target in suite.targets}
        passed &= not any(result.faulty for result in results.values())
        passed &= all(verdict.met is not False for verdict in verdicts.values())
        print(tables := report.suite_markdown(suite, results), report.targets_markdown(verdicts), sep="\n", flush=True)
        if not (options.case or options.contender):
            page.put_section("setting", report.setting_markdown(setting).strip())
            circumstances = {"Hardware": setting["Hardware"], **machine.contention(start)}
            page.publish(name, suite.title, tables, circumstances, results)
        records[name] = report.suite_json(results, verdicts)
        if options.json:  # After each suite, so that an interrupted run keeps what it has.
            options.json.write_text(json.dumps({"setting": setting, "suites": records}, indent=2) + "\n")
    return 0 if passed else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
