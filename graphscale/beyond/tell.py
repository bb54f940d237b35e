"""Tells the loop the facts about a slice, for every individual that its vertices stand for."""

from collections.abc import Iterable

from graphscale.beyond.slices import SAME_AS, TYPE, Fact, Slice
from graphscale.ontology.datatypes.values import Value
from graphscale.refine.fixpoint import Fixpoint

_AT_BOTH_ENDS = """
    SELECT x, role, y FROM told_edges JOIN ({members}) a USING (original)
    JOIN (SELECT original AS target, x AS y, part AS other FROM ({members}) m) b USING (target)
    WHERE within = 0 UNION ALL
    SELECT x, role, y FROM told_edges JOIN ({members}) a USING (original)
    JOIN (SELECT original AS target, x AS y, part FROM ({members}) m) b USING (target, part)
    WHERE within = 1"""


def tell(fixpoint: Fixpoint, facts: Iterable[Fact], members: str, data: Slice) -> None:
    """Runs the loop on. `members` selects (original, x, part). A fact within a family holds within each part."""
    state, engine = fixpoint.state, fixpoint.state.graph.engine
    classes, values, pairs, literals = [], [], [], set()
    for x, predicate, y in facts:
        if isinstance(y, Value):
            literals.add((predicate, literal := state.prover.literals.spell(y)))
            values.append((x, predicate, state.graph.ids(literal)))
        elif predicate == TYPE:
            classes.append((x, state.abstraction.feature([y])))
        else:
            family = data.vertices[x].family
            pairs.append((x, predicate, y, family is not None and family == data.vertices[y].family))
    if classes:
        engine.put("told_classes", "original, feature", classes)
        state.abstraction.tell(f"SELECT x, feature FROM told_classes JOIN ({members}) m USING (original)")
    if values:
        state.edges.add_literals(literals)
        engine.put("told_values", "original, role, y", values)
        state.edges.add(f"SELECT x, role, y FROM told_values JOIN ({members}) m USING (original)")
    if pairs:
        engine.put("told_edges", "original, role, target, within", pairs)
        engine.table("told_pairs", _AT_BOTH_ENDS.format(members=members))
        state.edges.add(f"SELECT x, role, y FROM told_pairs WHERE role <> {SAME_AS}")
    with fixpoint.reporting_clashes():
        fixpoint.loop.go_on(f"SELECT x, y FROM told_pairs WHERE role = {SAME_AS}" if pairs else None)
