"""Keeps the figures in docs/benchmarks.md. Each suite has a section between two marks; the rest is never touched."""

from pathlib import Path

from benchmarks import data
from benchmarks.chart import chart
from benchmarks.model import Results

PAGE = data.ROOT / "docs" / "benchmarks.md"


def publish(name: str, title: str, tables: str, setting: dict[str, str], results: Results, page: Path = PAGE) -> None:
    """Replace the suite's section, or add it at the end. Where contenders share a case, it gets a chart."""
    parts = [tables.strip()]
    if len({case for case, _ in results}) < len(results):
        picture = page.with_name(f"benchmarks-{name}.svg")
        picture.write_text(chart(title, results), encoding="utf-8")
        parts.append(f"![The times in the table above, as bars]({picture.name})")
    parts.append(f"Measured by `make bench ARGS={name}`. " + " ".join(f"{k}: {v}." for k, v in setting.items()))
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    text = page.read_text(encoding="utf-8") if page.exists() else "# Benchmarks\n"
    if begin not in text:
        text += f"\n{begin}{end}\n"
    before, _, rest = text.partition(begin)
    after = rest.partition(end)[2] if end in rest else rest
    page.write_text(before + "\n\n".join([begin, *parts, end]) + after, encoding="utf-8")
