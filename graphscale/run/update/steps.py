"""Takes a result from one state of its facts to the next, without a full run."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple, TypeVar

from graphscale.abstraction.grouping import NODES
from graphscale.engine.sqlite import SQLiteEngine
from graphscale.errors import InconsistentError
from graphscale.ontology.axioms import Usage
from graphscale.ontology.expressions import Property
from graphscale.ontology.schema import is_schema_class, is_schema_predicate
from graphscale.rdf.terms import is_literal
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.refine.verdict import Settlement, report
from graphscale.report import Report
from graphscale.run import checkpoint
from graphscale.run.split import Split
from graphscale.run.update.region import Region
from graphscale.run.update.rerun import Rerun
from graphscale.run.update.stars import Stars
from graphscale.run.update.theory import Anew, Theory
from graphscale.store.changes import Changes
from graphscale.store.difference import Difference, Excerpts
from graphscale.store.edits import Edited
from graphscale.store.graph import TRIPLES
from graphscale.store.lookup import Tables
from graphscale.store.result import ALIASES, INDIVIDUALS, STAR_CLASSES, STAR_SIZES, VOCABULARY, Result

_T = TypeVar("_T")


class Step(NamedTuple):
    result: Result
    changes: Changes
    difference: Difference


class Stepper:
    """It keeps what it has proved from one step to the next, and so must be given each result that it has made."""

    def __init__(self, tables: Tables) -> None:
        self._tables, self.engine = tables, SQLiteEngine()
        self._ready: tuple[Split, Theory, Stars] | None = None
        self._verdict: Report | None = None
        self._has_learnt = self._is_merged = False

    def step(self, before: Result, edited: Edited) -> Step:
        """Applies the changes to the tables. If it raises, as with `Anew`, they are as they were."""
        if not (edited.added or edited.removed):
            self._tables.apply(edited.changes)
            same: Report = {**before.report, "warnings": [], "rounds": []}
            return Step(replace(before, graph=edited.graph, report=same), edited.changes, Difference(set(), set(), 0))
        ready, applied = self._ready, Changes()
        try:
            return self._step(before, edited, applied)
        except BaseException:
            self._tables.apply(applied.reversed())
            self._ready, self._has_learnt = ready, False
            self._verdict = None
            raise

    def _step(self, before: Result, edited: Edited, applied: Changes) -> Step:
        tables, graph = self._tables, edited.graph

        def apply(changes: Changes) -> None:
            tables.apply(changes)
            applied.include(changes)

        found, theory, stars = self._prepare(before, edited)
        apply(edited.changes)
        region = Region(theory, stars, tables)
        if not self._has_learnt:
            known = region.signatures(theory.nominals)
            theory.learn((theory.nominals[x], classes) for x, (classes, _) in known.items() if classes)
            self._has_learnt = True
        lapsed = {
            graph.ids(p) for _, p, o in edited.removed if Property(p, is_literal(o)) not in found.usage.properties
        }
        region.start(edited.changes.rows(TRIPLES), lapsed)
        rerun = Rerun(region, graph, self.engine, edited.changes.rows(TRIPLES))
        try:
            changes = rerun.run()
        except InconsistentError as error:
            error.report["warnings"] = []  # they are about the region alone
            raise
        if graph.provenance.semantics == "rdf":
            self._check_rdf(changes, theory, stars)
        if not self._verdict:
            self._verdict = report(rerun.fixpoint.state, theory.ontology, found.usage, [], None, Settlement())
            if self._verdict["unhandled"] != before.report["unhandled"]:
                raise Anew("the change may alter what is not fully handled")
            self._note_vocabulary(changes, before, theory)
        individuals, inhabited = self._note_stars(changes, theory, stars)
        apply(changes)
        after = replace(before, graph=graph, classes=theory.classes)
        difference = Excerpts(after, tables, self.engine).difference(applied)

        stars.move(_balance(changes, NODES))
        self._ready, after.expansion = (found, theory, stars), before.expansion + difference.expansion
        after.checkpoint = {
            **(before.checkpoint or {}),
            "classes": found.usage.classes,
            "properties": [(term, data, count) for (term, data, _), count in found.usage.properties.items()],
            "stars": list(stars.entries.values()),
        }
        after.report = {
            **self._verdict,
            "warnings": list(self._verdict["warnings"]),
            "prover": before.report["prover"],
            "rounds": rerun.fixpoint.loop.rounds,
            "asserted": graph.size,
            "inferred": before.report["inferred"] + len(difference.came) - len(difference.gone),
            "individuals": before.report["individuals"] + individuals,
            "stars": before.report["stars"] + inhabited,
        }
        return Step(after, applied, difference)

    def _prepare(self, before: Result, edited: Edited) -> tuple[Split, Theory, Stars]:
        """The ontology is read again only if the data's vocabulary has changed in a way that may matter."""
        more = _usage_of(edited)
        if not before.checkpoint:
            raise Anew(checkpoint.why_none(before))
        old = self._ready[0] if self._ready else checkpoint.split_of(before.checkpoint)
        found = Split(
            old.schema, Usage(_sum(old.usage.classes, more.classes), _sum(old.usage.properties, more.properties))
        )
        if self._ready and not _may_read_differently(self._ready[1], old.usage, found.usage, more):
            return found, *self._ready[1:]
        theory, self._verdict, self._has_learnt = Theory(edited.graph, found), None, False
        if theory.mark != before.checkpoint["fingerprint"]:
            raise Anew("the ontology reads differently with these facts, or in this release")
        if theory.has_stand_ins:
            raise Anew("the RDF reading needs individuals that stand in for literals")
        if edited.graph.provenance.hierarchy and (
            theory.nominals
            or before.report["unhandled"]
            or found.usage.properties.keys() != old.usage.properties.keys()
            or theory.classes != before.classes
        ):
            raise Anew("the hierarchy may depend on these facts")
        self._is_merged = edited.graph.provenance.semantics == "rdf" and bool(self._tables.everything(ALIASES))
        return found, theory, Stars(before.checkpoint["stars"], theory)

    def _check_rdf(self, changes: Changes, theory: Theory, stars: Stars) -> None:
        if changes.came[ALIASES] or self._is_merged:
            raise Anew("under the RDF reading, equal names share all their triples")
        if any(theory.promoted & stars.signatures[star].classes for _, star in changes.came[NODES]):
            raise Anew("the change gives triples with a meaning in RDF or OWL")

    def _note_vocabulary(self, changes: Changes, before: Result, theory: Theory) -> None:
        if not before.graph.provenance.hierarchy:  # which has the same names, and its own predicates
            names = (RDF.type, OWL.sameAs, *theory.classes, *theory.properties)
            changes.replace(VOCABULARY, self._tables.everything(VOCABULARY), ((before.graph.ids(n), n) for n in names))

    def _note_stars(self, changes: Changes, theory: Theory, stars: Stars) -> tuple[int, int]:
        """Returns by how much the individuals and the stars grow."""
        growth = _balance(changes, INDIVIDUALS)
        old = self._tables.values(STAR_SIZES, "star", growth)
        new = {star: size for star, more in growth.items() if (size := old.get(star, 0) + more)}
        changes.replace(STAR_SIZES, old.items(), new.items())
        classes = (
            (star, theory.class_ids[atom])
            for star in new.keys() - old.keys()
            for atom in stars.signatures[star].classes & theory.class_ids.keys()
        )
        changes.replace(STAR_CLASSES, self._tables.find(STAR_CLASSES, "star", new.keys() ^ old.keys()), classes)
        return sum(growth.values()), len(new) - len(old)


def _balance(changes: Changes, table: str) -> Counter[int]:
    """How many members each star gains."""
    growth = Counter(star for _, star in changes.came[table])
    growth.subtract(star for _, star in changes.gone[table])
    return growth


def _usage_of(edited: Edited) -> Usage:
    """By how much the use of each term grows."""
    classes, properties = Counter[str](), Counter[Property]()
    for triples, sign in ((edited.added, 1), (edited.removed, -1)):
        for _, p, o in triples:
            if p == RDF.type:
                classes[o] += sign
            else:
                properties[Property(p, is_literal(o))] += sign
    usage = Usage(classes, properties)
    if any(map(is_schema_class, classes)) or any(is_schema_predicate(each.term) for each in properties):
        raise Anew("the change alters the ontology")
    if Split(set(), usage).list_parts():
        raise Anew("the change alters a list, which an axiom may use")
    return usage


def _sum(counts: dict[_T, int], more: dict[_T, int]) -> dict[_T, int]:
    found = counts | {term: counts.get(term, 0) + count for term, count in more.items()}
    for term in more:
        if not found[term]:
            del found[term]
    return found


def _may_read_differently(theory: Theory, old: Usage, new: Usage, more: Usage) -> bool:
    ontology = theory.ontology
    if any((term in old.classes) != (term in new.classes) for term in more.classes.keys() - theory.known_classes):
        return True
    if any((each in old.properties) != (each in new.properties) for each in more.properties):
        return True
    # The report says how many triples it passes over.
    is_read = (
        more.classes.keys() <= ontology.classes | theory.known_classes and more.properties.keys() <= ontology.properties
    )
    return not is_read and bool(ontology.ignored or ontology.gaps)
