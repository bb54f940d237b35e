"""Keeps the figures in docs/benchmarks.md. Each suite has a section between two marks; the rest is never touched."""

from benchmarks import data
from benchmarks.chart import chart
from benchmarks.model import Results
from benchmarks.summary import summary

PAGE = data.ROOT / "docs" / "benchmarks.md"


def publish(name: str, title: str, tables: str, circumstances: dict[str, str], results: Results) -> None:
    """Where contenders share a case, the section gets a chart."""
    parts = [tables.strip()]
    if len({case for case, _ in results}) < len(results):
        picture = PAGE.with_name(f"benchmarks-{name}.svg")
        picture.write_text(chart(title, results), encoding="utf-8")
        parts.append(f"![The times in the table above, as bars]({picture.name})")
    facts = " ".join(f"{name}: {value}." for name, value in circumstances.items())
    put_section(name, *parts, f"Measured by `make bench ARGS={name}`. {facts}")
    put_section("summary", summary(PAGE.read_text(encoding="utf-8")))


def put_section(name: str, *parts: str) -> None:
    """Replace the section, or add it at the end."""
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    text = PAGE.read_text(encoding="utf-8")
    if begin not in text:
        text += f"\n{begin}{end}\n"
    before, _, rest = text.partition(begin)
    after = rest.partition(end)[2] if end in rest else rest
    PAGE.write_text(before + "\n\n".join([begin, *parts, end]) + after, encoding="utf-8")
