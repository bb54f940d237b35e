"""Writes the report: what was found, and what may be missing."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field

from graphscale.ontology.advice import advise, passed_over
from graphscale.ontology.axioms import Axiom, Gap, Ontology, Usage
from graphscale.ontology.expressions import Class
from graphscale.ontology.manchester import Manchester
from graphscale.rdf.ids import LITERALS, UNNAMED
from graphscale.rdf.terms import Names
from graphscale.rdf.vocabulary import OWL
from graphscale.refine.edges import EDGES
from graphscale.refine.representatives import SAME
from graphscale.refine.state import Clash, State
from graphscale.report import Contradiction, Open, Report, Round, Unhandled
from graphscale.rules.reach import parts, reach
from graphscale.store.graph import TRIPLES, Graph

_SUSPICIOUS_GROUP = 100


@dataclass
class Settlement:
    """What has been found out beyond the Horn rules."""

    prover: str = ""  # what to call it in the report, if not by the prover of stars
    by_cases: frozenset[Gap] = frozenset()  # decided, but for the names below
    harmless: frozenset[Gap] = frozenset()  # still not handled, but shown to touch nothing in this data
    waived: list[Gap] = field(default_factory=list)  # further ones that reasoning by cases ran into
    classes: dict[str, int | None] = field(default_factory=dict)  # with how many more members each may have
    properties: set[str] = field(default_factory=set)
    individuals: list[int] = field(default_factory=list)  # all that those doubts are about, if they can be listed
    warnings: list[str] = field(default_factory=list)

    def closed(self) -> frozenset[Gap]:
        return frozenset() if self.classes or self.properties else self.by_cases


def open_names(state: State, ontology: Ontology, settlement: Settlement) -> tuple[dict[str, int | None], set[str]]:
    """The classes that may lack members, with how many if that is known, and the properties that may lack facts."""
    clauses, reports = state.clauses, state.graph.reports
    gaps = {*unread(state.graph), *clauses.gaps, *state.doubts, *settlement.waived}
    if not (gaps := gaps - settlement.by_cases - settlement.harmless):
        return settlement.classes, set(filter(reports, settlement.properties)) | settlement.properties & {OWL.sameAs}
    properties = {OWL.sameAs, *(each.term for each in ontology.properties if reports(each.term))}
    classes = set(filter(reports, clauses.classes.keys() | classes_in(gaps)))
    reached = reach(clauses, gaps, set(ontology.gaps))
    if reached is None:
        return dict.fromkeys(classes), properties
    return settlement.classes | dict.fromkeys(classes & reached), properties & (settlement.properties | reached)


def classes_in(gaps: Iterable[Gap]) -> set[str]:
    """The clauses lack a class that is in no Horn part of any axiom."""
    statements = tuple(gap.axiom.statements for gap in gaps if isinstance(gap.axiom, Axiom))
    return {each.term for each in parts(statements) if isinstance(each, Class)}


def report(
    state: State, ontology: Ontology, usage: Usage, rounds: list[Round], clash: Clash | None, settlement: Settlement
) -> Report:
    """The counts of the result are left at 0."""
    graph = state.graph
    render = Manchester(Names(graph.prefixes))
    classes, properties = open_names(state, ontology, settlement) if clash is None else ({}, set())
    settled = settlement.closed()
    gaps = [*(gap for gap in state.clauses.gaps if gap not in settled), *_doubts(state, settled)]
    gaps += (gap for gap in settlement.waived if gap not in state.doubts)
    unhandled = spelt_out(unread(graph), render) + spelt_out(gaps, render)
    return Report(
        consistent=clash is None,
        complete=not unhandled,
        clash=Contradiction(axiom=render(clash.axiom), individuals=_culprits(state, clash)) if clash else None,
        clashes=[],
        unhandled=unhandled,
        open=Open(classes=sorted(classes), properties=sorted(properties)),
        ignored=[*ontology.ignored, *passed_over(ontology, render.name)],
        warnings=[*_reading_warnings(graph), *advise(ontology, usage), *_large_group(state), *settlement.warnings],
        asserted=graph.size,
        inferred=0,
        skipped_lines=sum(graph.provenance.skipped_lines.values()),
        individuals=0,
        stars=0,
        prover=settlement.prover or state.prover.name,
        rounds=rounds,
    )


def spelt_out(gaps: Iterable[Gap], render: Manchester) -> list[Unhandled]:
    """Sorted, as the order in which axioms are met depends on the labels of blank nodes."""
    distinct = {(render(gap.axiom), gap.reason): list(map(render, gap.kept)) for gap in gaps}
    return [Unhandled(axiom=axiom, reason=reason, kept=kept) for (axiom, reason), kept in sorted(distinct.items())]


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
