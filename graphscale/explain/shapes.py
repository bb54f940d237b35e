"""From one conflict to all that look like it.

    :x a :Cat . :x :age "old" .      becomes      ?x a :Cat . ?x :age ?v .

OWL does not take two names to differ, so any match is a conflict too, provided that the axioms treat the old terms
and the new ones alike. For an individual, a trial under a fresh name tells. A value must lie in the same data ranges.
"""

from collections.abc import Iterator, Mapping
from itertools import combinations

import pyarrow as pa

from graphscale.engine.base import among
from graphscale.explain.judges import HornJudge, Judge
from graphscale.rdf.arrays import strings
from graphscale.rdf.ids import LITERALS
from graphscale.rdf.terms import Triple, is_literal
from graphscale.rdf.vocabulary import RDF
from graphscale.refine.facts import VALUES
from graphscale.store.graph import TRIPLES, Graph

_MOST_FACTS = 12  # a larger conflict is taken as it is
_MOST_MATCHES = 1_000_000  # the others show in the next run


class Shape:
    """`VALUES` is as the survey of the graph has left it."""

    def __init__(self, graph: Graph, judge: Judge, facts: list[Triple]) -> None:
        self._graph, self._judge, self._facts = graph, judge, facts
        self._tests: dict[str, str] = {}  # each variable's term, and the test that its {} must pass
        self._values: dict[str, int] = {}  # of the literals whose value matters
        self._needs_trials = False  # for each match, since a rule computes with its values
        if len(facts) <= _MOST_FACTS:
            self._free_individuals()
            if isinstance(judge, HornJudge):
                self._free_literals(judge)

    def matches(self) -> Iterator[tuple[Mapping[str, str], list[int]]]:
        """The terms that take the place of ours, starting with no change, and the nodes that the match is about."""
        ids, variables = self._graph.ids, list(self._tests)
        fixed = [self._values.get(term) or ids(term) for term in self._terms() if term not in self._tests]
        yield {}, [self._values.get(term) or ids(term) for term in self._terms()]
        rows = self._graph.engine.rows(self._select()) if variables else []
        if self._needs_trials and isinstance(self._judge, HornJudge):
            rows = [row for row in rows if not self._judge.suspects.isdisjoint([*row, *fixed])]
        text = self._graph.texts({id for row in rows for id in row[: len(variables)]})
        verdicts: dict[tuple[int, ...], bool] = {}
        for row in sorted(rows):
            renaming = {term: text[id] for term, id in zip(variables, row, strict=False)}
            if self._needs_trials:
                values = {term: other for term, other in renaming.items() if is_literal(term)}
                if (key := tuple(map(ids, values.values()))) not in verdicts:
                    verdicts[key] = self._holds(values)
                if not verdicts[key]:
                    continue
            yield renaming, [*row, *fixed]

    def _terms(self) -> list[str]:
        return list(dict.fromkeys(term for s, p, o in self._facts for term in ((s,) if p == RDF.type else (s, o))))

    def _holds(self, renaming: Mapping[str, str]) -> bool:
        get = renaming.get
        return self._judge.gives([(get(s, s), p, o if p == RDF.type else get(o, o)) for s, p, o in self._facts], None)

    def _free_individuals(self) -> None:
        """The axioms may name an individual, and a key binds only those that have an IRI."""
        individuals = [term for term in self._terms() if not is_literal(term)]
        renaming = {term: f"_:any{number}" for number, term in enumerate(individuals)}
        if not self._holds(renaming):
            renaming = {}
            for number, term in enumerate(individuals):
                for fresh in (f"_:any{number}", f"<urn:graphscale:any{number}>"):
                    if term not in renaming and self._holds({**renaming, term: fresh}):
                        renaming[term] = fresh
        self._tests |= {term: f"{{}} < {LITERALS if fresh[0] == '_' else 0}" for term, fresh in renaming.items()}

    def _free_literals(self, judge: HornJudge) -> None:
        if not (literals := {self._graph.ids(term): term for term in self._terms() if is_literal(term)}):
            return
        engine = self._graph.engine
        self._tests |= dict.fromkeys(literals.values(), f"{{}} >= {LITERALS}")
        self._needs_trials = any(judge.is_computed_with(p) for _, p, o in self._facts if is_literal(o))
        rows = engine.rows(f"SELECT o, value, atoms FROM {VALUES} WHERE {among('o', literals)}")
        self._values = {literals[o]: value for o, value, _ in rows}
        special = judge.special_values()
        engine.put("special_values", "value", ((value,) for value in special))
        for number, (_, value, atoms) in enumerate(rows):
            engine.load("profile", pa.Table.from_arrays([strings([atoms])], ["atoms"]))
            alike = "SEMI JOIN profile USING (atoms) ANTI JOIN special_values USING (value)"
            alike = f"WHERE value = {value}" if value in special else alike
            engine.table(f"alike_{number}", f"SELECT o, value FROM {VALUES} {alike}")

    def _select(self) -> str:
        """The ids that the variables may take, followed by the values of the literals among them."""
        ids, column = self._graph.ids, dict[str, str]()
        tables, tests = [], []
        for number, (s, p, o) in enumerate(self._facts):
            tables.append(f"{TRIPLES} t{number}")
            tests.append(f"t{number}.p = {ids(p)}")
            for term, place in ((s, f"t{number}.s"), (o, f"t{number}.o")):
                if term not in self._tests or (p == RDF.type and place.endswith("o")):
                    tests.append(f"{place} = {ids(term)}")
                elif term in column:
                    tests.append(f"{place} = {column[term]}")
                else:
                    column[term] = place
                    tests.append(self._tests[term].format(place))
        for number, term in enumerate(self._values):
            tables.append(f"alike_{number}")
            tests.append(f"alike_{number}.o = {column[term]}")
        for (one, first), (other, second) in combinations(enumerate(self._values.values()), 2):
            tests.append(f"alike_{one}.value {'=' if first == second else '<>'} alike_{other}.value")
        chosen = [*(column[term] for term in self._tests), *(f"alike_{n}.value" for n in range(len(self._values)))]
        columns = ", ".join(f"{each} AS c{number}" for number, each in enumerate(chosen))
        return f"SELECT {columns} FROM {', '.join(tables)} WHERE {' AND '.join(tests)} LIMIT {_MOST_MATCHES}"
