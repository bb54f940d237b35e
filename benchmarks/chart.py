"""A suite's times as an SVG bar chart. Each case has a linear scale of its own."""

from html import escape
from itertools import groupby

from benchmarks.model import Result, Results

_WIDTH, _LABELS, _LONGEST, _LINE = 760, 170, 400, 22
_OURS, _PEER, _STOPPED = "#1f6fb5", "#8a929b", "#d5d9de"


def chart(title: str, results: Results) -> str:
    parts, y = [_text(12, 26, f"{title}: time, shorter is better", 'font-size="16" font-weight="bold"')], 34
    for case, group in groupby(results.items(), key=lambda item: item[0][0]):
        rows = [(name, result) for (_, name), result in group]
        longest = max(result.seconds for _, result in rows) or 1
        y += _LINE + 6
        parts.append(_text(12, y, case, 'font-weight="bold"'))
        for name, result in rows:
            y += _LINE
            length = 0 if result.status == "failed" else max(1, round(_LONGEST * result.seconds / longest))
            fill = _STOPPED if result.status == "timeout" else _OURS if name.startswith("graphscale") else _PEER
            parts += [
                _text(_LABELS - 8, y, name, 'text-anchor="end"'),
                f'<rect x="{_LABELS}" y="{y - 12}" width="{length}" height="15" fill="{fill}"/>',
                _text(_LABELS + length + 6, y, _label(result)),
            ]
    size = f'width="{_WIDTH}" height="{y + 18}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13" fill="#1b1f24">'
    return "\n".join([head, f'<rect {size} fill="white"/>', *parts, "</svg>\n"])


def _label(result: Result) -> str:
    if result.status != "done":
        return "failed" if result.status == "failed" else f"stopped after {result.seconds:g} s"
    return f"{result.seconds:.2f} s{', wrong' if result.problems else ', incomplete' if result.gaps else ''}"


def _text(x: int, y: int, text: str, style: str = "") -> str:
    return f'<text x="{x}" y="{y}" {style}>{escape(text)}</text>'
