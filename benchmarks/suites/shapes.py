"""Inputs that make a naive loop take a round for each edge, hold a quadratic answer, or have a wide ontology."""

import sys
from collections.abc import Callable, Iterator
from functools import partial

from rdflib import OWL, RDF, RDFS

from benchmarks import checks, data, targets
from benchmarks.contenders import GRAPHSCALE
from benchmarks.model import Contender, Inputs, Row, Suite, Target
from benchmarks.wide import SHAPES, Shape

EX = "http://example.org/"
A, B, R = f"<{EX}A>", f"<{EX}B>", f"<{EX}r>"
TYPE, SUBCLASS = RDF.type.n3(), RDFS.subClassOf.n3()
PATH_EDGES = DEPTH = 10_000
NAMES = 100_000
SPOKES = 1_000_000
TRANSITIVE_NODES = 2_000

# Each is one line of N-Triples without its full stop.
Triples = Iterator[str]


def _node(number: int) -> str:
    return f"<{EX}n{number}>"


def _path(edges: int, link: str = R) -> Triples:
    return (f"{_node(i)} {link} {_node(i + 1)}" for i in range(edges))


def _spokes() -> Triples:
    return (f"{_node(0)} {R} {_node(i + 1)}" for i in range(SPOKES))


def _only(sub: str, filler: str, blank: str = "_:only") -> Triples:
    """sub ⊑ ∀r.filler"""
    yield f"{sub} {SUBCLASS} {blank}"
    yield f"{blank} {TYPE} {OWL.Restriction.n3()}"
    yield f"{blank} {OWL.onProperty.n3()} {R}"
    yield f"{blank} {OWL.allValuesFrom.n3()} {filler}"


def universal_path(edges: int = PATH_EDGES) -> Triples:
    yield from _only(A, A)
    yield f"{_node(0)} {TYPE} {A}"
    yield from _path(edges)


def alternating_path() -> Triples:
    yield from _only(A, B, "_:there")
    yield from _only(B, A, "_:back")
    yield f"{_node(0)} {TYPE} {A}"
    yield from _path(PATH_EDGES)


def same_as_chain() -> Triples:
    yield f"{_node(0)} {TYPE} {A}"
    yield from _path(NAMES - 1, OWL.sameAs.n3())


def hub() -> Triples:
    yield f"{R} {RDFS.domain.n3()} {A}"
    yield f"{R} {RDFS.range.n3()} {B}"
    yield from _spokes()


def universal_hub() -> Triples:
    yield from _only(A, B)
    yield f"{_node(0)} {TYPE} {A}"
    yield from _spokes()


def deep_hierarchy() -> Triples:
    yield from (f"<{EX}C{i}> {SUBCLASS} <{EX}C{i + 1}>" for i in range(DEPTH))
    yield f"{_node(0)} {TYPE} <{EX}C0>"


def transitive_path() -> Triples:
    yield f"{R} {TYPE} {OWL.TransitiveProperty.n3()}"
    yield from _path(TRANSITIVE_NODES - 1)


def inputs(shape: Callable[[], Triples]) -> Inputs:
    # Written afresh each time: it takes a second, and a changed shape never meets a stale file.
    path = data.BUILD / "shapes" / f"{shape.__name__}.nt"
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8") as out:
        out.writelines(f"{triple} .\n" for triple in shape())
    return [path]


def _exported(case: str, shape: Callable[[], Triples], inferred: int) -> Row:
    check = checks.all_of(checks.reported(consistent=True, complete=True), checks.sized(inferred))
    return Row(case, GRAPHSCALE, partial(inputs, shape), check)


_COUNT_A = f"""
import sys, graphscale, rdflib
with graphscale.materialize(sys.argv[1]) as kb:
    print(kb.count(rdflib.URIRef("{EX}A")))
"""
HELD = Contender(GRAPHSCALE.name, lambda files, _: [sys.executable, "-c", _COUNT_A, *files])

ROWS = [
    _exported("universal-path", universal_path, PATH_EDGES),
    _exported("alternating-path", alternating_path, PATH_EDGES),
    Row("same-as-chain", HELD, partial(inputs, same_as_chain), checks.printed(str(NAMES))),
    _exported("hub", hub, SPOKES + 1),
    _exported("universal-hub", universal_hub, SPOKES),
    _exported("deep-hierarchy", deep_hierarchy, DEPTH),
    _exported("transitive-path", transitive_path, (TRANSITIVE_NODES - 1) * (TRANSITIVE_NODES - 2) // 2),
]


def _wide(case: str, shape: Shape, size: int) -> Row:
    def written() -> Inputs:
        (folder := data.BUILD / "shapes").mkdir(parents=True, exist_ok=True)
        return [shape.write(folder / f"{case}.ttl", size)]

    check = checks.all_of(checks.reported(consistent=True, complete=True), checks.sized(shape.inferred(size)))
    return Row(case, GRAPHSCALE, written, check)


def _wide_targets(case: str) -> list[Target]:
    tenfold = f"{case}-x10"
    return [
        targets.within(case, 5),
        targets.memory(case, 1),
        targets.at_most_times((tenfold, GRAPHSCALE.name), (case, GRAPHSCALE.name), 15),
        targets.memory(tenfold, 15),
    ]


WIDE = [
    _wide(name + suffix, shape, factor * shape.size)
    for name, shape in SHAPES.items()
    for suffix, factor in (("", 1), ("-x10", 10))
]

SUITE = Suite(
    "Bad shapes",
    [*ROWS, *WIDE],
    [*(targets.within(row.case, 30) for row in ROWS), *(each for name in SHAPES for each in _wide_targets(name))],
    note=f"The paths have {PATH_EDGES:,} edges (the transitive one {TRANSITIVE_NODES:,} nodes), the hubs {SPOKES:,} "
    f"edges, and the hierarchy is {DEPTH:,} deep. The chain of {NAMES:,} equal names is held in Python and "
    "counted, not exported. The wide ontologies, each also at ten times the size: "
    + "; ".join(f"`{name}` has {shape.size:,} {shape.description}" for name, shape in SHAPES.items())
    + ".",
)
