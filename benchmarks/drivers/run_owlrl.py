"""`run_owlrl.py OUTPUT FILE...`: materialise with owlrl, and write the inferred triples."""

import sys

if __name__ == "__main__":
    import owlrl
    import rdflib

    graph = rdflib.Graph()
    for path in sys.argv[2:]:
        graph.parse(path)
    asserted = set(graph)
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    with open(sys.argv[1], "w", encoding="utf-8") as out:
        legal = (triple for triple in set(graph) - asserted if not isinstance(triple[0], rdflib.Literal))
        out.writelines(f"{s.n3()} {p.n3()} {o.n3()} .\n" for s, p, o in legal)
