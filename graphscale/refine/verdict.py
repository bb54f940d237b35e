"""Writes the report: what was found, and what may be missing."""

from collections.abc import Container, Iterator

from graphscale.ontology.advice import advise, passed_over
from graphscale.ontology.axioms import Gap, Ontology, Usage
from graphscale.ontology.manchester import Manchester
from graphscale.rdf.ids import LITERALS, UNNAMED
from graphscale.rdf.terms import Names
from graphscale.refine.edges import EDGES
from graphscale.refine.representatives import SAME
from graphscale.refine.state import Clash, State
from graphscale.report import Contradiction, Report, Round, Unhandled
from graphscale.store.graph import TRIPLES, Graph

_SUSPICIOUS_GROUP = 100


def report(
    state: State,
    ontology: Ontology,
    usage: Usage,
    rounds: list[Round],
    clash: Clash | None,
    settled: Container[Gap] = (),
) -> Report:
    """The counts of the result are left at 0. `settled` are the gaps that DL reasoners have closed."""
    graph = state.graph
    render = Manchester(Names(graph.prefixes))
    gaps = [*unread(graph), *(gap for gap in state.clauses.gaps if gap not in settled), *_doubts(state, settled)]
    distinct = {(render(gap.axiom), gap.reason): gap.kept for gap in gaps}
    return Report(
        consistent=clash is None,
        complete=not gaps,
        clash=Contradiction(axiom=render(clash.axiom), individuals=_culprits(state, clash)) if clash else None,
        clashes=[],
        unhandled=[Unhandled(axiom=a, reason=r, kept=list(map(render, kept))) for (a, r), kept in distinct.items()],
        ignored=[*ontology.ignored, *passed_over(ontology, render.name)],
        warnings=[*_reading_warnings(graph), *advise(ontology, usage), *_large_group(state)],
        asserted=graph.size,
        inferred=0,
        skipped_lines=sum(graph.provenance.skipped_lines.values()),
        individuals=0,
        stars=0,
        prover=state.prover.name,
        rounds=rounds,
    )


def unread(graph: Graph) -> Iterator[Gap]:
    yield from (Gap(f"Import: <{iri}>", reason) for iri, reason in graph.provenance.unresolved_imports.items())
    for name, count in graph.provenance.skipped_lines.items():
        yield Gap(name, f"{count:,} invalid lines were skipped", ("the other lines",))


def _reading_warnings(graph: Graph) -> Iterator[str]:
    yield from (f"<{iri}> is not read: {reason}" for iri, reason in graph.provenance.unresolved_imports.items())
    yield from graph.warnings


def _doubts(state: State, settled: Container[Gap]) -> Iterator[Gap]:
    text = state.graph.texts(state.doubts.values()) if state.doubts else {}
    for gap, node in state.doubts.items():
        if gap not in settled:
            yield gap._replace(reason=f"{gap.reason}; for example at {text[node][:200]}") if node in text else gap


def _culprits(state: State, clash: Clash) -> list[str]:
    """The individuals of a clash. For a literal or an unnamed individual, one that has it as a value comes first."""
    nodes = list(dict.fromkeys(clash.nodes))
    if nodes and nodes[0] >= UNNAMED:
        [(owner,)] = state.graph.engine.rows(f"SELECT min(least(s, o)) FROM {EDGES} WHERE {nodes[0]} IN (s, o)")
        nodes = nodes if owner is None or owner in nodes else [owner, *nodes]
    text = state.graph.texts(node for node in nodes if not UNNAMED <= node < LITERALS)
    return [text[node] for node in nodes if node in text]


def _large_group(state: State) -> Iterator[str]:
    if state.same.merged < _SUSPICIOUS_GROUP:
        return
    engine = state.graph.engine
    [(size, x)] = engine.rows(f"SELECT count(*) + 1, representative FROM {SAME} GROUP BY 2 ORDER BY 1 DESC, 2 LIMIT 1")
    if size < _SUSPICIOUS_GROUP:
        return
    group = f"(SELECT x FROM {SAME} WHERE representative = {x} UNION ALL SELECT {x})"
    # The likely cause is an identifying property that links many of the group to one value.
    roles = state.clauses.roles.below(state.clauses.constrained_roles())
    engine.put("identifying", "p", {(state.graph.ids(state.clauses.roles.property(role).term),) for role in roles})
    shared = engine.rows(f"""
        SELECT p, value, count(*) FROM (
            SELECT p, o AS value FROM {TRIPLES} WHERE s IN {group}
            UNION ALL SELECT p, s FROM {TRIPLES} WHERE o IN {group}) t
        SEMI JOIN identifying USING (p)
        GROUP BY p, value HAVING count(*) > {size // 10} ORDER BY 3 DESC, 1, 2 LIMIT 1""")
    text = state.graph.texts([x, *(id for p, value, _ in shared for id in (p, value))])
    warning = f"{size:,} names, among them {text.get(x)}, are all the same individual"
    for p, value, count in shared:
        cause = f"{count:,} of them share {text[value][:200]} through {text[p]}"
        warning += f"; the likely cause is that {cause}, which identifies them"
    yield warning
