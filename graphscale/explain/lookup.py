"""Looks single facts up in a result."""

from graphscale.ontology.datatypes.values import value_of
from graphscale.rdf.ids import LITERALS
from graphscale.rdf.terms import Triple, is_literal
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.report import open_among
from graphscale.store.graph import TERMS, TRIPLES
from graphscale.store.result import ALIASES, INDIVIDUALS, SHARED, STAR_CLASSES, Result


def is_asserted(result: Result, fact: Triple) -> bool:
    s, p, o = map(result.graph.ids, fact)
    return result.graph.engine.value(f"SELECT count(*) FROM {TRIPLES} WHERE p = {p} AND s = {s} AND o = {o}") > 0


def is_trivial(fact: Triple) -> bool:
    """Whether it holds of any individual."""
    return fact[1:] in ((RDF.type, OWL.Thing), (OWL.sameAs, fact[0]))


def holds(result: Result, fact: Triple) -> bool:
    """Whether a membership, an equality or a property assertion is in the result. Literals compare by value."""
    engine, (s, p, o) = result.graph.engine, map(result.graph.ids, fact)
    if is_trivial(fact):
        return bool(engine.rows(f"SELECT x FROM {INDIVIDUALS} WHERE x = {s}"))
    # The RDF reading also derives memberships that no star holds, such as those of owl:Class.
    if fact[1] == RDF.type and (result.graph.provenance.semantics == "direct" or fact[2] in result.classes):
        return bool(
            engine.rows(f"SELECT x FROM {INDIVIDUALS} JOIN {STAR_CLASSES} USING (star) WHERE x = {s} AND class = {o}")
        )
    representative = dict[int, int](engine.rows(f"SELECT x, representative FROM {ALIASES} WHERE x IN ({s}, {o})"))
    one, other = representative.get(s, s), representative.get(o, o)
    if fact[1] == OWL.sameAs:
        return bool(one == other)
    objects = f"""(
        SELECT o FROM {TRIPLES} WHERE p = {p} AND s = {s}
        UNION ALL SELECT o FROM ({result.implied.select(p)}) i WHERE s = {s}
        UNION ALL SELECT o FROM {SHARED} WHERE p = {p} AND s = {one}) objects"""
    if not is_literal(fact[2]):
        return bool(engine.rows(f"SELECT o FROM {objects} WHERE o IN ({o}, {other})"))
    literals = engine.rows(f"SELECT text FROM {TERMS} WHERE id IN (SELECT o FROM {objects} WHERE o >= {LITERALS})")
    return value_of(fact[2]) in {value_of(text) for (text,) in literals}


def is_settled(result: Result, s: str, p: str, o: str) -> bool:
    """Whether the result has all entailed facts of this one's class or property."""
    name = o if p == RDF.type else p
    return name in result.classes | result.properties() and not open_among(result.report, [name], [name])
