"""Results as Markdown and as JSON."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict

from benchmarks.model import Result, Results, Suite, Verdict

_MET = {True: "yes", False: "**no**", None: "unknown"}


def setting_markdown(setting: dict[str, str]) -> str:
    facts = "\n".join(f"- {name}: {value}" for name, value in setting.items())
    return f"## Setting\n\n{facts}\n"


def suite_markdown(suite: Suite, results: Results) -> str:
    first: dict[str, Result] = {}
    rows = [
        [case, contender, *_figures(result, first.setdefault(case, result)), _answer(result)]
        for (case, contender), result in results.items()
    ]
    notes = {row.contender.name: row.contender.note for row in suite.rows if row.contender.note}
    parts = [
        f"## {suite.title}",
        suite.note,
        table(["case", "contender", "time", "ratio", "peak memory", "runs", "answer"], rows),
        "\n".join(f"- {name}: {note}" for name, note in notes.items()),
        "\n".join(f"- {case}: {result.remark}" for (case, _), result in results.items() if result.remark),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def targets_markdown(verdicts: dict[str, Verdict]) -> str:
    return (
        table(["target", "measured", "met"], ([text, v.measured, _MET[v.met]] for text, v in verdicts.items())) + "\n"
    )


def suite_json(results: Results, verdicts: dict[str, Verdict]) -> dict[str, object]:
    return {
        "rows": [{"case": case, "contender": name, **asdict(result)} for (case, name), result in results.items()],
        "targets": [{"target": text, **verdict._asdict()} for text, verdict in verdicts.items()],
    }


def _figures(result: Result, first: Result) -> list[str]:
    if result.status == "failed":
        return ["failed", "", "", ""]
    # A run that was stopped gives lower bounds only.
    over = "> " if result.status == "timeout" else ""
    return [
        f"time-out ({result.seconds:g} s)" if over else f"{result.seconds:.2f} s",
        f"{over}{result.seconds / first.seconds:.2f}×" if first.good else "",
        f"{over}{result.peak_bytes / 1e6:,.0f} MB",
        str(len(result.runs)),
    ]


def _answer(result: Result) -> str:
    if result.problems:
        more = f" (and {len(result.problems) - 1} more)" if len(result.problems) > 1 else ""
        return f"{'**wrong**: ' if result.checked else ''}{result.problems[0]}{more}"
    if result.status == "timeout":
        return "none"
    if result.gaps is not None:
        more = f" (and {len(result.gaps) - 3} more)" if len(result.gaps) > 3 else ""
        return f"incomplete: {', '.join(result.gaps[:3])}{more}" if result.gaps else "complete"
    return "check passed" if result.checked else "not checked"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)
