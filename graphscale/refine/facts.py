"""The asserted facts as the loop starts from them: edges, literal values, and each individual's first features."""

from functools import partial

import pyarrow as pa

from graphscale.abstraction.grouping import NEWS
from graphscale.engine import Engine
from graphscale.engine.base import narrowed
from graphscale.engine.table import Table
from graphscale.ontology.axioms import Ontology, Usage
from graphscale.ontology.datatypes.values import value_of
from graphscale.ontology.expressions import Property
from graphscale.prover.literals import Literals
from graphscale.rdf.arrays import strings, to_arrow
from graphscale.rdf.ids import LITERALS, UNNAMED, Ids
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.refine.state import State
from graphscale.rules.clauses import LITERAL, THING
from graphscale.rules.roles import Role, inverse
from graphscale.store.graph import ADDED, OFFERED_TERMS, TERMS, TRIPLES

PROPERTIES = Table("properties", "p, data, r")  # the role of each predicate, with literals and without
ANNOTATED = Table("annotated", "s")  # the terms on which an undeclared property is an annotation
VALUES = Table("literals", "o, value, text, atoms")  # the one literal that stands for each literal's value
KNOWN_VALUES = Table("known_literals", VALUES.columns)  # those of earlier runs, since reading them is slow

_VALUES = pa.schema([("o", pa.int64()), ("value", pa.int64()), ("text", pa.string()), ("atoms", pa.string())])


class Facts:
    """Says which asserted triples are property assertions, and of which role."""

    def __init__(self, state: State, ontology: Ontology, usage: Usage) -> None:
        self._state, self._ontology, self._usage = state, ontology, usage
        engine, ids, number = state.graph.engine, state.graph.ids, state.clauses.roles.number
        used = {number(property): property for property in usage.properties if property in ontology.properties}
        self.roles = set(used)
        self.idle_roles: set[Role] = set()  # those that no clause reads, so that `EDGES` lacks their assertions
        self.class_assertions = sum(
            count for term, count in usage.classes.items() if term in ontology.classes and state.graph.reports(term)
        )
        self._undeclared = {role for role, property in used.items() if property.term not in ontology.vocabulary}
        self._properties = [(ids(term), data, role) for role, (term, data, _) in used.items()]
        engine.put(PROPERTIES, "p, data, r", self._properties)
        if self._undeclared:
            engine.put(ANNOTATED, "s", ((ids(term),) for term in ontology.annotated))

    def of(self, roles: set[Role], everything: bool = False) -> str:
        """The assertions (s, r, o) of these roles: those that are new to this loop, or `everything`."""
        return self._assertions("s, r, o", PROPERTIES, roles, everything)

    def _assertions(self, columns: str, properties: str, roles: set[Role], everything: bool = False) -> str:
        def select(roles: set[Role]) -> str:
            return f"""
                SELECT {columns} FROM {self._triples(everything)} JOIN {properties} USING (p)
                WHERE {self._state.graph.engine.among("r", roles)} AND (o >= {LITERALS}) = (data = 1)"""

        declared, undeclared = select(roles & self.roles - self._undeclared), roles & self._undeclared
        if not undeclared:
            return declared
        # On a class, a property or an ontology, a property that the ontology does not know is an annotation.
        return f"{declared} UNION ALL SELECT {columns} FROM ({select(undeclared)}) u ANTI JOIN {ANNOTATED} USING (s)"

    def pairs(self, predicate: str, everything: bool = False) -> str | None:
        """The pairs (x, y) of names that owl:sameAs or owl:differentFrom relates, if there are any."""
        if Property(predicate) not in self._usage.properties:
            return None
        p = self._state.graph.ids(predicate)
        return f"SELECT s AS x, o AS y FROM {self._triples(everything)} WHERE p = {p} AND o < {LITERALS}"

    def _triples(self, everything: bool = False) -> str:
        return ADDED if self._state.resumed and not everything else TRIPLES

    def start(self) -> str:
        """Add to `edges`, and return the first news. It has rows for every triple, so it is not kept as a table."""
        state, clauses = self._state, self._state.clauses
        read = state.edges.leaf_roles | state.automaton.letters() | clauses.roles.below(clauses.constrained_roles())
        read = {role & ~1 for role in read}
        data = {role for role in self.roles if clauses.roles.property(role).data}
        valued = {role for role in data if role in read or clauses.domain(inverse(role)) != {LITERAL}}
        self.idle_roles = self.roles - (read - data) - valued
        news = self._features(data, valued)
        edges = state.same.represented(self.of(read - data), "s, r, o", "s", "o")
        if valued:
            news += self._read_values(valued)
            values = f"SELECT s, r, value AS o FROM ({self.of(valued)}) f JOIN {VALUES} USING (o)"
            edges += f" UNION ALL {state.same.represented(values, 's, r, o', 's')}"
        table = state.edges.start(edges, state.resumed)
        news.append(f"SELECT o, at_o FROM {table} JOIN property_features USING (r) WHERE {narrowed('r', valued)}")
        if state.abstraction.has_news:
            news.append(f"SELECT x, feature FROM {NEWS}")
        return f"({state.same.represented(' UNION ALL '.join(news), 'x, feature', 'x')}) first_news"

    def _features(self, data: set[Role], valued: set[Role]) -> list[str]:
        """Steps that tell each name what the triples say of it."""
        state, clauses = self._state, self._state.clauses
        engine, ids, feature = state.graph.engine, state.graph.ids, state.abstraction.feature
        classes = ((ids(term), feature({THING, clauses.classes[term]})) for term in self._ontology.classes)
        engine.put("class_features", "o, feature", classes)
        at_s = {role: state.edges.feature(role, state.resumed) for role in self.roles}
        at_o = {role: state.edges.feature(inverse(role), state.resumed) for role in self.roles - data | valued}
        rows = ((p, is_data, role, at_s[role], at_o.get(role, -1)) for p, is_data, role in self._properties)
        engine.put("property_features", "p, data, r, at_s, at_o", rows)
        stated = [(ids(term), feature({THING, atom})) for term, atom in clauses.assertions]
        if not (stated or self.roles or self._ontology.classes):
            stated = [(UNNAMED, feature({THING}))]  # the domain is never empty, and that may be a contradiction
        engine.put("stated_features", "x, feature", stated)
        news = [
            "SELECT x, feature FROM stated_features",
            f"SELECT s, feature FROM {self._triples()} JOIN class_features USING (o) WHERE p = {ids(RDF.type)}",
            f"SELECT s, at_s FROM ({self._assertions('s, at_s', 'property_features', self.roles)}) f",
            f"SELECT o, at_o FROM ({self._assertions('s, o, at_o', 'property_features', self.roles - data)}) f",
        ]
        for pairs in filter(None, (self.pairs(OWL.sameAs), self.pairs(OWL.differentFrom))):
            news += (f"SELECT {end}, {feature({THING})} FROM ({pairs}) p" for end in "xy")
        return news

    def _read_values(self, roles: set[Role]) -> list[str]:
        """Fill `literals`, which takes the objects of these roles to one literal for each value. Returns their news."""
        state, engine = self._state, self._state.graph.engine
        terms = OFFERED_TERMS if state.resumed else TERMS
        literals = f"SELECT id, text FROM {terms} SEMI JOIN ({self.of(roles)}) f ON id = o"
        read, families = partial(_values, state.prover.literals, state.graph.ids), state.prover.literals.families
        if len(families) > 1:
            engine.put("families", "r, family", ((role, families.of_role(role)) for role in roles))
            met = f"SELECT DISTINCT o AS id, family FROM ({self.of(roles)}) f JOIN families USING (r)"
            joined = engine.joined("concat(family, '')")
            listed = f"SELECT id, {joined} AS families FROM ({met}) m GROUP BY id"
            literals = f"SELECT id, text, families FROM {terms} JOIN ({listed}) l USING (id)"
            engine.transform(VALUES, literals, read, _VALUES)
        elif (memo := state.graph.memo) is None:
            engine.transform(VALUES, literals, read, _VALUES)
        else:
            if memo.get(KNOWN_VALUES) != (
                purpose := (list(state.clauses.data_ranges.values()), state.clauses.literals)
            ):
                memo[KNOWN_VALUES] = purpose
                engine.load(KNOWN_VALUES, pa.Table.from_batches([], _VALUES))
            engine.table("needed", literals)
            engine.transform(VALUES, f"SELECT id, text FROM needed ANTI JOIN {KNOWN_VALUES} ON id = o", read, _VALUES)
            engine.insert(KNOWN_VALUES, f"SELECT {VALUES.columns} FROM {VALUES}")
            engine.table(VALUES, f"SELECT {VALUES.columns} FROM {KNOWN_VALUES} SEMI JOIN needed ON id = o")
        if engine.table("new_terms", f"SELECT DISTINCT value AS id, text FROM {VALUES} WHERE value <> o"):
            state.graph.add_terms("new_terms")
        return [state.edges.value_news(VALUES, "value")]


def clear_values(engine: Engine) -> None:
    """A loop fills `VALUES` only if some values matter."""
    engine.load(VALUES, pa.Table.from_batches([], _VALUES))


def _values(literals: Literals, ids: Ids, batch: pa.RecordBatch) -> pa.Table:
    values = list(map(value_of, batch["text"].to_pylist()))
    texts = strings(list(map(literals.spell, values)))
    if "families" in batch.column_names:
        found = map(literals.atoms, values, (map(int, each.split()) for each in batch["families"].to_pylist()))
    else:
        found = map(literals.atoms, values)
    atoms = strings([" ".join(map(str, each)) for each in found])
    return pa.Table.from_arrays([batch["id"], to_arrow(ids.of_array(texts)), texts, atoms], schema=_VALUES)
