"""`run_reasonable.py [-o OUTPUT] FILE...`: materialise with reasonable, and write the inferred triples if asked."""

import json
import sys
from typing import Any

if __name__ == "__main__":
    import reasonable  # type: ignore[import-not-found]
    from rdflib import BNode, URIRef

    def spell(term: Any) -> str:
        """Several times as quick as rdflib's serialiser, which also needs the triples in a graph."""
        if type(term) is URIRef:
            return f"<{term}>"
        if type(term) is BNode:
            return f"_:{term}"
        kind = f"@{term.language}" if term.language else f"^^<{term.datatype}>" if term.datatype else ""
        return json.dumps(str(term), ensure_ascii=False) + kind

    output, files = (sys.argv[2], sys.argv[3:]) if sys.argv[1] == "-o" else (None, sys.argv[1:])
    reasoner = reasonable.PyReasoner()
    for path in files:
        reasoner.load_file(path)
    closure = reasoner.reason()
    print(len(closure))
    if output:
        # As text, because rdflib's terms hash and compare in Python.
        inferred, asserted = (
            {f"{spell(s)} {spell(p)} {spell(o)} .\n" for s, p, o in triples}
            for triples in (closure, reasoner.get_base_triples())
        )
        with open(output, "w", encoding="utf-8") as out:
            out.writelines(inferred - asserted)
