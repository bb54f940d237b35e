"""Completes a result of the RDF reading: promoted triples count as inferred, and equal names share every triple."""

from collections.abc import Collection

from graphscale.engine.base import among
from graphscale.engine.table import Table
from graphscale.ontology.built_ins import REFLEXIVE
from graphscale.rdf.vocabulary import OWL, RDF, RDFS
from graphscale.refine.representatives import renamed
from graphscale.store.graph import TERMS, TRIPLES
from graphscale.store.implied import CLIQUE_MEMBERS, IMPLIED, SUPERS
from graphscale.store.result import (
    ALIASES,
    HAS_ALIAS,
    INDIVIDUALS,
    SHARED,
    STAR_CLASSES,
    STAR_SIZES,
    VOCABULARY,
    Result,
)

PROMOTED = Table("promoted", "s, p, o", ("run.promotion",))  # derived, and read as if asserted
STAND_INS = Table("stand_ins", "literal, id", ("run.promotion",))  # the individual that stands in for a literal


def spell_out(result: Result) -> None:
    """Give each inferred property assertion a row, since those that it follows from may go."""
    engine = result.graph.engine
    engine.table(IMPLIED, result.implied.select())
    for table in (SUPERS, CLIQUE_MEMBERS):
        engine.put(table, table.columns, [])
    del result.implied


def settle(result: Result, hidden: Collection[str]) -> None:
    """`TRIPLES` holds the asserted triples alone. Promoted triples with a `hidden` predicate are left out."""
    graph = result.graph
    engine, ids = graph.engine, graph.ids
    has_stand_ins = engine.value(f"SELECT count(*) FROM {STAND_INS}") > 0
    if has_stand_ins:
        _forget_stand_ins(result)

    def worth_keeping(select: str) -> str:
        """Without what the stars and the aliases say, and without noise."""
        stars = f"SELECT class FROM {STAR_CLASSES}"
        everything = among("o", map(ids, (OWL.Thing, RDFS.Resource)))
        gone = f"SELECT id FROM {STAND_INS} WHERE id NOT IN (SELECT representative FROM {ALIASES})"
        return f"""
            SELECT DISTINCT s, p, o FROM ({select}) k
            WHERE p <> {ids(OWL.sameAs)} AND NOT (p = {ids(RDF.type)} AND o IN ({stars}))
                AND NOT ({among("p", map(ids, (RDF.type, RDFS.subClassOf)))} AND {everything})
                {f"AND s NOT IN ({gone}) AND o NOT IN ({gone})" if has_stand_ins else ""}"""

    promoted = f"SELECT s, p, o FROM {PROMOTED} WHERE NOT {among('p', map(ids, hidden))}"
    derived = f"SELECT s, p, o FROM {IMPLIED} UNION ALL {promoted}"
    with_alias = f"SELECT s, p, o FROM ({derived} UNION ALL SELECT s, p, o FROM {TRIPLES}) t WHERE {HAS_ALIAS}"
    shared = f"SELECT s, p, o FROM {SHARED} UNION ALL {renamed(with_alias, 's, p, o', 'so', ALIASES)}"
    engine.table("sharing", worth_keeping(shared))
    # Between two names of one class, rdfs:subClassOf is news. Between a name and itself it is not.
    loop = f"(s = o AND {among('p', map(ids, REFLEXIVE))})"
    engine.table(SHARED, f"SELECT s, p, o FROM sharing WHERE NOT {loop}")
    between_names = f"""
        SELECT a.x AS s, p, b.x AS o FROM (SELECT s AS representative, p FROM sharing WHERE {loop}) l
        JOIN {ALIASES} a USING (representative) JOIN {ALIASES} b USING (representative) WHERE a.x <> b.x"""
    alone = worth_keeping(f"SELECT s, p, o FROM ({derived}) d WHERE NOT {HAS_ALIAS} AND NOT {loop}")
    if has_stand_ins:
        alone += f" AND s NOT IN (SELECT id FROM {STAND_INS}) AND o NOT IN (SELECT id FROM {STAND_INS})"
    engine.table(
        IMPLIED,
        f"""{alone} UNION ALL
            SELECT s, p, o FROM ({between_names}) b ANTI JOIN {TRIPLES} USING (s, p, o)""",
    )
    engine.drop("sharing", PROMOTED)
    predicates = f"SELECT p FROM {IMPLIED} UNION SELECT p FROM {SHARED}"
    unspelt = f"SELECT p AS id FROM ({predicates}) u WHERE p NOT IN (SELECT id FROM {VOCABULARY})"
    engine.insert(VOCABULARY, f"SELECT id, text FROM {TERMS} SEMI JOIN ({unspelt}) w USING (id)")
    _recount(result)


def _forget_stand_ins(result: Result) -> None:
    engine = result.graph.engine
    for table in (INDIVIDUALS, ALIASES):
        engine.delete(table, ["x"], f"SELECT id FROM {STAND_INS}")
    engine.table(STAR_SIZES, f"SELECT star, count(*) AS members FROM {INDIVIDUALS} GROUP BY star")
    [(stars, individuals)] = engine.rows(f"SELECT count(*), coalesce(sum(members), 0) FROM {STAR_SIZES}")
    result.report.update({"stars": stars, "individuals": int(individuals)})


def _recount(result: Result) -> None:
    result.expansion = 1  # so that the last step is there to be counted
    counts = [result.graph.engine.value(f"SELECT count(*) FROM ({select}) c") for select, _, _ in result.derived()]
    result.expansion, result.report["inferred"] = counts[-1], sum(counts)
