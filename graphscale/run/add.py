"""Adds documents to a finished result. New facts refine only what they touch."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from graphscale.engine.duckdb import DuckDBEngine
from graphscale.errors import GraphscaleError, InconsistentError
from graphscale.ontology.datatypes.values import value_of
from graphscale.options import Options
from graphscale.rdf.ids import LITERALS
from graphscale.rdf.reader import Reader
from graphscale.rdf.terms import Triple
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.refine.edges import EDGES, Origin
from graphscale.refine.representatives import renamed
from graphscale.refine.verdict import unread
from graphscale.rules.normalise import normalise
from graphscale.run import checkpoint
from graphscale.run.inference import resume
from graphscale.run.job import announce, run, workspace
from graphscale.run.reasoning import Services, explaining, reason
from graphscale.run.split import Split, split
from graphscale.store import withdrawal
from graphscale.store.file import FileStore
from graphscale.store.graph import ADDED, OFFERED_TERMS, Collision, Graph
from graphscale.store.inputs import gather
from graphscale.store.loading import extend
from graphscale.store.locate import locate
from graphscale.store.result import TABLES, Result

log = logging.getLogger(__name__)


def add(result: Result, inputs: Iterable[Any], options: Options, services: Services) -> Result:
    """The result with the inputs added. If this fails, the result and its store are as they were."""
    store, engine = locate(options.store, options) if options.store else None, result.graph.engine
    if store is not None and not isinstance(store, FileStore):
        log.warning("adding to this kind of store takes a full run")
        added = run(inputs, options, services, adding=True)
        engine.close()
        return added
    if not isinstance(engine, DuckDBEngine):
        raise GraphscaleError("a result on Spark can be added to only if it has a store")
    with workspace() as scratch:
        sources = gather(inputs, Path(scratch))
        result = store.unlock(result) if store else result
        reader = Reader(result.graph.ids, options.skip_invalid, options.allow_network)
        try:
            with engine.transaction({*TABLES, "graphscale"}):
                graph = replace(result.graph, provenance=replace(result.graph.provenance))
                graph.provenance.keep_going |= options.keep_going
                withdrawal.put_back(graph)
                added = _reason(result, extend(graph, sources, reader, Path(scratch)), options, services)
                added.restrict(graph.provenance.only)
                if store:
                    store.note(added)
        except Collision:
            raise GraphscaleError("a new term has the id of an old one; materialise all inputs anew") from None
    announce(added.report)
    return added


def _reason(before: Result, graph: Graph, options: Options, services: Services) -> Result:
    news = split(graph, ADDED, OFFERED_TERMS)
    if news.list_parts() or not all(map(_is_header, news.schema)):
        cause = "the addition changes the ontology"
    elif before.checkpoint and _respells_a_conclusion(graph):
        cause = "the addition spells an inferred value differently"
    elif before.checkpoint:
        found = checkpoint.split_of(before.checkpoint).join(news)
        ontology = found.ontology(graph)
        clauses = normalise(ontology)
        if checkpoint.fingerprint(clauses) == before.checkpoint["fingerprint"]:
            outcome = _resumed(graph, found, partial(resume, graph, found, ontology, clauses, before), services)
            if not isinstance(outcome, Result):
                cause = outcome
            elif (
                outcome.report["complete"] >= before.report["complete"]
                or options.prover == "horn"
                or any(unread(graph))
            ):
                return outcome
            else:
                cause = "the addition calls for reasoning by cases"
        else:
            cause = "the ontology reads differently with these facts, or in this release"
    else:
        cause = checkpoint.why_none(before)
    warnings = [*graph.warnings, f"{cause}, so everything is materialised anew"]
    return reason(replace(graph, warnings=warnings), options, services)


def _resumed(graph: Graph, found: Split, resume: Callable[[], Result], services: Services) -> Result | str:
    """The result of going on with the loop, or why that is not enough."""
    with explaining(graph, services):
        try:
            result = resume()
        except InconsistentError:
            if not graph.provenance.keep_going:
                raise
            return "the addition brings a contradiction"
    if graph.provenance.semantics == "direct":
        return result
    from graphscale.run.promotion import resume_rdf

    return resume_rdf(result, found) or "the addition gives triples with a meaning in RDF or OWL"


def _respells_a_conclusion(graph: Graph) -> bool:
    """One run leaves out an inferred "1" where "01" is asserted, but a resumed loop cannot take it back."""
    asserted = renamed(f"SELECT s, o FROM {ADDED} WHERE o >= {LITERALS}", "s, o", "s")
    pairs = graph.engine.rows(f"""
        SELECT DISTINCT a.o, e.o FROM ({asserted}) a JOIN {EDGES} e ON a.s = e.s AND a.o <> e.o
        WHERE origin = {Origin.CONCLUDED} AND e.o >= {LITERALS}""")
    text = graph.texts({id for pair in pairs for id in pair}) if pairs else {}
    return any(value_of(text[new]) == value_of(text[old]) for new, old in pairs)


def _is_header(triple: Triple) -> bool:
    return triple[1] in (OWL.imports, OWL.versionIRI) or triple[1:] == (RDF.type, OWL.Ontology)
