"""Applies one edit after another to a result and to its store, each whole or not at all."""

import math
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

from graphscale.engine.duckdb import DuckDBEngine
from graphscale.errors import GraphscaleError, InconsistentError
from graphscale.options import Options
from graphscale.rdf.terms import Names, Quad, Triple, is_iri
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.run.job import run
from graphscale.run.reasoning import Services, explaining, reason
from graphscale.run.update.steps import Step, Stepper
from graphscale.run.update.theory import Anew
from graphscale.store import journal, withdrawal
from graphscale.store.changes import Row
from graphscale.store.difference import Comparison, Excerpts, inferred_among
from graphscale.store.edits import Edit, Edited, resolve
from graphscale.store.file import LASTING, FileStore
from graphscale.store.graph import TRIPLES, Collision, Graph
from graphscale.store.locate import locate
from graphscale.store.lookup import Tables, TooMany
from graphscale.store.result import VOCABULARY, Result

# A step reads rows in Python, at several times what a triple costs a full run.
_ROWS_IN_ANY_STORE, _TRIPLES_A_ROW = 200_000, 8
_ROWS_A_STATEMENT = 5  # counted at once, so that a large change makes no attempt
# Scans of a column before it is sorted: a stream will need it again.
_SCANS_IN_A_STREAM, _SCANS_OTHERWISE = 3, 25
_LONGEST_JOURNAL = 8_000_000  # characters
_SHOWN = 5

Editing = Callable[[Graph], Edit]  # it may consult the graph's tables, except in a stream


class Outcome(NamedTuple):
    warnings: list[str]  # about this edit
    inferred: Iterable[tuple[bool, Triple]]  # if asked for: those that went, and then those that came


class Editor:
    def __init__(self, result: Result, options: Options, services: Services, is_stream: bool = False) -> None:
        """A stream goes through the store's journal, and refuses what brings a new contradiction."""
        store = locate(options.store, options) if options.store else None
        if store and store.holds_input:
            raise GraphscaleError(
                "this kind of store holds your own data, which graphscale does not delete; "
                "change the data there, and run `materialize --store` again"
            )
        self._file = store if isinstance(store, FileStore) else None
        self._is_remote = store is not None and not self._file
        if not (self._is_remote or isinstance(result.graph.engine, DuckDBEngine)):
            raise GraphscaleError("a result on Spark can be changed only if it has a store")
        self.result = self._file.unlock(result) if self._file else result
        self._options, self._services, self._is_stream = options, services, is_stream
        self._entries = self._journal_size = 0
        self._start()

    def apply(self, editing: Editing, listed: bool = False, explained: bool = True) -> Outcome:
        """`listed` asks for the inferred triples that come and go, `explained` for a contradiction's reasons."""
        try:
            if self._is_remote:
                return self._anew("this kind of store is changed by a full run", editing, listed)
            if self.result.graph.provenance.set_aside:
                return self._anew("triples are set aside, so everything is materialised anew", editing, listed)
            edit = editing(self.result.graph)
            try:
                return self._step(edit, listed, explained)
            except Anew as cause:
                why = str(cause)
            except TooMany:
                why = "the change reaches a large part of the data"
            return self._anew(f"{why}, so everything is materialised anew", lambda _: edit, listed)
        except Collision:
            raise GraphscaleError("a new term has the id of an old one; materialise all inputs anew") from None

    def close(self) -> None:
        """Leave the store without a journal."""
        self._stepper.engine.close()
        self._fold()

    @property
    def _engine(self) -> DuckDBEngine:
        assert isinstance(self.result.graph.engine, DuckDBEngine)
        return self.result.graph.engine

    def _start(self) -> None:
        self._tables = Tables(self.result.graph.engine, _SCANS_IN_A_STREAM if self._is_stream else _SCANS_OTHERWISE)
        self._stepper = Stepper(self._tables)

    def _step(self, edit: Edit, listed: bool, explained: bool) -> Outcome:
        self._tables.forget()
        self._tables.allow(max(_ROWS_IN_ANY_STORE, self.result.graph.size // _TRIPLES_A_ROW))
        self._tables.spend(_ROWS_A_STATEMENT * (len(edit.added) + len(edit.removed)))
        edited = resolve(self.result.graph, edit, self._tables)
        warnings = _of_absent(edited, Excerpts(self.result, self._tables, self._stepper.engine).inferred)
        try:
            step = self._stepper.step(self.result, edited)
        except InconsistentError:
            if not explained:
                raise
            self._fold()
            with self._engine.transaction(LASTING), explaining(edited.graph, self._services):
                edited.changes.write(self._engine)
                raise
        self._tables.allow(math.inf)
        inferred = self._spelt(step) if listed else []
        step.result.report["warnings"] += [] if self._is_stream else warnings
        self._commit(step)
        return Outcome(warnings, inferred)

    def _spelt(self, step: Step) -> list[tuple[bool, Triple]]:
        gone, came, _ = step.difference
        ids = set(chain(*gone, *came))
        text = self._tables.values(VOCABULARY, "id", ids)
        text.update(step.changes.gone[VOCABULARY])
        text |= self._tables.texts(ids - text.keys())
        return [
            (has_come, triple)
            for has_come, rows in ((False, gone), (True, came))
            for triple in sorted((text[s], text[p], text[o]) for s, p, o in rows)
        ]

    def _commit(self, step: Step) -> None:
        engine = self._engine
        if not (self._file and self._is_stream):
            with engine.transaction(LASTING):
                # Row ids hold until a checkpoint, and only a commit to the file causes one there.
                self._tables.apply(step.changes.settle(engine, self._tables.seen if self._file else None))
                if self._file:
                    self._file.note(step.result)
            self._tables.take_as_written()
            self.result = step.result
            return
        if not self._entries:
            with engine.transaction(LASTING):
                self._file.note(self.result)  # in this format, and as the amendments expect it
                journal.start(engine)
        self._entries += 1
        outlines = self.result.outline(), step.result.outline()
        self._journal_size += journal.append(engine, self._entries, step.changes, *outlines)
        self.result = step.result
        if self._journal_size > _LONGEST_JOURNAL:
            self._fold()

    def _fold(self) -> None:
        if self._file and self._entries:
            self._tables.apply(self._file.fold(self._engine))
            self._tables.take_as_written()
            self._entries = self._journal_size = 0

    def _anew(self, why: str, editing: Editing, listed: bool) -> Outcome:
        self._fold()
        before, warnings = self.result, [why]

        def reason_anew(graph: Graph, options: Options, services: Services) -> Result:
            edited = resolve(graph, editing(graph))
            warnings.extend(_of_absent(edited, partial(inferred_among, before)))
            edited.changes.write(graph.engine)
            result = reason(_with_imports(edited), options, services)
            edited.changes.sweep(graph.engine)
            if self._is_stream:
                _refuse_new_conflicts(before, result)
            return result

        with ExitStack() as unless_done:
            comparison = listed and unless_done.enter_context(closing(Comparison(before, self._options.memory_limit)))
            self.result = self._run_remotely(reason_anew) if self._is_remote else self._run_in_place(reason_anew)
            unless_done.pop_all()
        self.result.report["warnings"] += [] if self._is_stream else warnings
        self._stepper.engine.close()
        self._start()
        return Outcome(warnings, comparison.changes(self.result) if comparison else [])

    def _run_in_place(self, reason_anew: Callable[[Graph, Options, Services], Result]) -> Result:
        with self._engine.transaction(LASTING):
            graph = replace(self.result.graph, provenance=replace(self.result.graph.provenance))
            withdrawal.put_back(graph)
            result = reason_anew(graph, self._options, self._services)
            result.restrict(graph.provenance.only)
            if self._file:
                self._file.note(result)
        return result

    def _run_remotely(self, reason_anew: Callable[[Graph, Options, Services], Result]) -> Result:
        result = run([], self._options, self._services, adding=True, change=reason_anew)
        self.result.graph.engine.close()
        return result


def _of_absent(edited: Edited, inferred_of: Callable[[set[Row]], set[Row]]) -> list[str]:
    """The warnings for triples that were to be removed and are not asserted."""
    if not edited.absent:
        return []
    ids, name = edited.graph.ids, Names(edited.graph.prefixes)
    inferred = inferred_of({tuple(map(ids, quad[:3])) for quad in edited.absent})

    def is_inferred(quad: Quad) -> bool:
        return tuple(map(ids, quad[:3])) in inferred

    def warning(quad: Quad) -> str:
        triple = " ".join(map(name, quad[:3]))
        if quad[:3] in edited.elsewhere:
            return f"{triple} is not asserted in {name(quad[3]) if quad[3] else 'the default graph'}, but in another"
        if is_inferred(quad):
            return f"{triple} is not asserted but inferred, and goes only with what it follows from; see `explain`"
        return f"{triple} is not asserted, so there is nothing to remove"

    absent = sorted(edited.absent, key=lambda quad: (not is_inferred(quad), quad))
    found = list(map(warning, absent[:_SHOWN]))
    if rest := absent[_SHOWN:]:
        some = f", of which {count:,} are inferred" if (count := sum(map(is_inferred, rest))) else ""
        found.append(f"{len(rest):,} more triples to remove are not asserted{some}")
    return found


def _with_imports(edited: Edited) -> Graph:
    """The edited graph, which knows what its headers now leave unresolved."""
    graph, ids = edited.graph, edited.graph.ids

    def names(triples: set[Triple]) -> set[str]:
        terms = (
            s if p == RDF.type else o
            for s, p, o in triples
            if p == OWL.versionIRI or (p, o) == (RDF.type, OWL.Ontology)
        )
        return {term[1:-1] for term in terms if is_iri(term)}

    if not any(p in (OWL.imports, OWL.versionIRI) or o == OWL.Ontology for _, p, o in edited.added | edited.removed):
        return graph
    imported = [o for (o,) in graph.engine.rows(f"SELECT o FROM {TRIPLES} WHERE p = {ids(OWL.imports)} AND s <> o")]
    present = set(graph.provenance.ontologies) - names(edited.removed) | names(edited.added)
    reasons = graph.provenance.unresolved_imports
    missing = {term[1:-1] for term in graph.texts(imported).values() if is_iri(term)} - present
    unresolved = {iri: reasons.get(iri, "the store does not hold it; `add` it") for iri in sorted(missing)}
    return replace(
        graph, provenance=replace(graph.provenance, ontologies=sorted(present), unresolved_imports=unresolved)
    )


def _refuse_new_conflicts(before: Result, after: Result) -> None:
    """For a result that keeps going, which has set them aside."""
    known = {(each["axiom"], frozenset(each["individuals"])) for each in before.report["clashes"]}
    for each in after.report["clashes"]:
        if (each["axiom"], frozenset(each["individuals"])) not in known:
            raise InconsistentError(
                {**after.report, "clash": {"axiom": each["axiom"], "individuals": each["individuals"]}}
            )
