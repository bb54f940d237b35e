"""`run_sparq.py FILE [OUTPUT]`: materialise with sparq-rdf, and write the inferred triples if there is an OUTPUT.

It has no serialiser. Its quickest way out is `query_json`, five times as quick as CONSTRUCT, so this asks for each
class and property that has grown and rewrites the JSON as text, without parsing it.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
IRI = '{"type":"uri","value":"'


def sizes(graph: Any) -> dict[tuple[str, str], int]:
    """By predicate and object pattern. Like graphscale, it leaves out anonymous classes and owl:Thing."""

    def grouped(pattern: str) -> Iterator[tuple[str, int]]:
        rows = graph.query(f"SELECT ?x (COUNT(*) AS ?n) {{ {pattern} }} GROUP BY ?x").rows
        return ((f"<{row['x'].value}>", int(row["n"].value)) for row in rows if row["x"].kind == "uri")

    classes = {(TYPE, cls): n for cls, n in grouped("?s a ?x") if cls != "<http://www.w3.org/2002/07/owl#Thing>"}
    return classes | {(p, "?o"): n for p, n in grouped("?s ?x ?o") if p != TYPE}


def lines(graph: Any, p: str, o: str) -> str:
    text: str = graph.query_json(f"SELECT ?s {o if o == '?o' else ''} {{ ?s {p} {o} }}")
    if text.count(IRI) != text.count('{"type":"') or "\\" in text:
        rows = json.loads(text)["results"]["bindings"]
        return "".join(f"{spell(row['s'])} {p} {spell(row['o']) if 'o' in row else o} .\n" for row in rows)
    end = "> .\n" if o == "?o" else f"> {p} {o} .\n"
    body = text[text.index(IRI) + len(IRI) : text.rindex('"}}')]
    return "<" + body.replace('"}},{"s":' + IRI, f"{end}<").replace('"},"o":' + IRI, f"> {p} <") + end


def spell(term: dict[str, str]) -> str:
    if term["type"] != "literal":
        return f"<{term['value']}>" if term["type"] == "uri" else f"_:{term['value']}"
    kind = f"@{term['xml:lang']}" if "xml:lang" in term else f"^^<{term['datatype']}>" if "datatype" in term else ""
    return json.dumps(term["value"], ensure_ascii=False) + kind


def write_inferred(asserted: Any, closed: Any, path: str) -> None:
    before = sizes(asserted)
    with open(path, "w", encoding="utf-8") as out:
        for pattern, size in sizes(closed).items():
            if pattern not in before:
                out.write(lines(closed, *pattern))
            elif size > before[pattern]:
                new = set(lines(closed, *pattern).split("\n")).difference(lines(asserted, *pattern).split("\n"))
                out.write("\n".join([*new, ""]))


if __name__ == "__main__":
    import sparq  # type: ignore[import-not-found]

    graph = sparq.Graph.load(Path(sys.argv[1]))
    asserted = graph.copy() if sys.argv[2:] else None  # shares the indexes
    print(graph.reason("owl"))
    if sys.argv[2:]:
        write_inferred(asserted, graph, sys.argv[2])
