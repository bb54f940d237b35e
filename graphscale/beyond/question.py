"""Puts the data itself to DL reasoners, one part of each shape, and tells the loop what they find.

Reasoners do not list the values of data properties, so each possible value gets a class of whatever has it.
"""

from graphscale.abstraction.grouping import NODES
from graphscale.beyond.dl import NAMED, DLOntology
from graphscale.beyond.parts import COPIES, DIFFERENT, find_copies, put_whole
from graphscale.engine.base import among
from graphscale.engine.table import Table
from graphscale.ontology.axioms import DifferentIndividuals, SubClassOf
from graphscale.ontology.datatypes.values import Value, value_of
from graphscale.ontology.expressions import BOTTOM, TOP, AtLeast, Class, OneOf, Property
from graphscale.ontology.owlxml import SAME as SAME_AS
from graphscale.ontology.owlxml import Unwritable
from graphscale.prover.reasoners.base import IS_A, Fact, new_document
from graphscale.rdf.ids import LITERALS, UNNAMED
from graphscale.rdf.terms import is_blank, is_iri
from graphscale.rdf.vocabulary import OWL
from graphscale.refine.facts import Facts
from graphscale.refine.representatives import SAME
from graphscale.refine.state import State
from graphscale.rules.clauses import THING
from graphscale.store.result import SHARED, Result

ORIGINALS = Table("originals", "x, star")  # the individuals that the reasoners are told
LINKS = Table("links", "x, role, y")  # their asserted properties; y may be a literal, or ANY_VALUE
INFERRED = Table("inferred", "x, p, o")  # their inferred ones
TABLES = (COPIES, ORIGINALS, LINKS, INFERRED)
ANY_VALUE = LITERALS

# What DL reasoners manage in seconds.
_MOST_INDIVIDUALS = 3_000
_MOST_LINKS = 30_000
_MOST_INFERRED = 300_000
_SAME = Property(OWL.sameAs)
_MOST_VALUES = 2_000

# x, then a class, a property or `_SAME`, then the value if there is one.
_Finding = tuple[int, str | Property, int | Value | None]


def find_originals(state: State, facts: Facts, result: Result, ontology: DLOntology, doubtful: list[int]) -> bool:
    """Fill the tables, with the parts of the `doubtful` if there are any. Returns whether a reasoner can hold them."""
    engine, members = state.graph.engine, f"SELECT x, star FROM {NODES} WHERE x < {UNNAMED}"
    if ontology.is_global and engine.value(f"SELECT count(*) FROM ({members}) m") > _MOST_INDIVIDUALS:
        return False
    _put_links(state, facts, ontology)
    if ontology.is_global:
        put_whole(engine, members)
    elif not find_copies(engine, members, f"SELECT x, role, y FROM {LINKS}", _MOST_INDIVIDUALS):
        return False
    asked = "TRUE"
    if doubtful:
        engine.put("doubtful", "x", ((x,) for x in doubtful))
        counterparts = f"SELECT original AS x FROM {COPIES} SEMI JOIN doubtful USING (x)"
        asked = f"part IN (SELECT part FROM {COPIES} SEMI JOIN ({counterparts}) c USING (x))"
    originals = f"SELECT x, star FROM {COPIES} JOIN {NODES} USING (x) WHERE x = original AND {asked}"
    inferred = f"SELECT s AS x, p, o FROM ({result.implied.select()}) i UNION ALL SELECT s, p, o FROM {SHARED}"
    return (
        engine.table(ORIGINALS, originals) <= _MOST_INDIVIDUALS
        and engine.table(LINKS, f"SELECT x, role, y FROM {LINKS} SEMI JOIN {ORIGINALS} USING (x)") <= _MOST_LINKS
        and engine.table(INFERRED, f"SELECT x, p, o FROM ({inferred}) i SEMI JOIN {ORIGINALS} USING (x)")
        <= _MOST_INFERRED
    )


def _put_links(state: State, facts: Facts, ontology: DLOntology) -> None:
    properties = {role: state.clauses.roles.property(role) for role in facts.roles}
    plain = among("r", (role for role, each in properties.items() if each.data and each not in ontology.valued))
    links = (
        f"SELECT s AS x, r AS role, CASE WHEN {plain} THEN {ANY_VALUE} ELSE o END AS y FROM ({facts.of(facts.roles)}) f"
    )
    if different := facts.pairs(OWL.differentFrom):
        links += f" UNION ALL SELECT x, {DIFFERENT}, y FROM ({different}) d"
    links = state.same.represented(links, "x, role, y", "x", "y")
    state.graph.engine.table(LINKS, f"SELECT DISTINCT * FROM ({links}) l")


class Question:
    """It reads the tables of `find_originals`."""

    def __init__(self, state: State, ontology: DLOntology) -> None:
        self._state, self._ontology = state, ontology
        self.document = document = new_document()
        self.is_whole = True  # whether the document says all that the input does
        self._known: set[_Finding] = set()
        self._values: dict[str, tuple[Property, Value]] = {}
        ontology.write(document)
        self._put_facts()
        self._read_inferred()
        self.is_whole &= ontology.has_all_axioms
        ids = state.graph.ids
        self._individuals = {name: ids(term) for name, term in document.names("i").items() if term in self._originals}
        self._classes = {name: term for name, term in document.names("c").items() if state.graph.reports(term)}
        self._properties = {
            name: Property(term) for name, term in document.names("r").items() if state.graph.reports(term)
        }
        self._properties[SAME_AS] = _SAME

    def _put_facts(self) -> None:
        state, document, ontology = self._state, self.document, self._ontology
        engine, clauses = state.graph.engine, state.clauses
        members = sorted(engine.rows(f"SELECT x, star FROM {ORIGINALS}"))
        links = sorted(engine.rows(f"SELECT x, role, y FROM {LINKS}"))
        engine.put("mentioned", "x", ((state.graph.ids(term),) for term in ontology.individuals))
        aliases = sorted(engine.rows(f"SELECT x, representative FROM {SAME} SEMI JOIN mentioned USING (x)"))
        text = state.graph.texts({*(x for x, _ in members), *(y for _, _, y in links)})
        text |= {state.graph.ids(term): term for term in ontology.individuals}
        self._originals = {text[x] for x, _ in members}
        terms = {atom: term for term, atom in clauses.classes.items() if atom != THING}
        for x, star in members:
            document.assert_class(text[x], TOP)
            self._known.add((x, _SAME, x))
            for atom in sorted(state.abstraction.stars[star].signature.classes & terms.keys()):
                document.assert_class(text[x], Class(terms[atom]))
                self._known.add((x, terms[atom], None))
            if ontology.keys and is_iri(text[x]):
                document.assert_class(text[x], NAMED)
        if any(map(is_blank, self._originals)) and not all(p.data for key in ontology.keys for p in key.properties):
            raise Unwritable  # the key would take the blank nodes among its values for named individuals
        if OWL.Nothing in clauses.classes:
            document.add(SubClassOf(Class(OWL.Nothing), BOTTOM))
        for x, representative in aliases:
            document.assert_same([text[x], text[representative]])
        given: set[tuple[Property, Value]] = set()
        for x, role, y in links:
            if role == DIFFERENT:
                document.add(DifferentIndividuals((text[x], text[y])))
            elif y == ANY_VALUE:
                document.assert_class(text[x], AtLeast(1, clauses.roles.property(role), TOP))
            else:
                property, value = clauses.roles.property(role), value_of(text[y]) if y >= LITERALS else y
                self._put_link(text[x], property, text[y])
                self._known.add((x, property, value))
                given.update([(property, value)] if isinstance(value, Value) else ())
        self._ask_for_values(given)

    def _put_link(self, subject: str, property: Property, target: str) -> None:
        try:
            self.document.assert_property(subject, property, target)
        except Unwritable:
            self.is_whole = False
            self.document.assert_class(subject, AtLeast(1, property, TOP))

    def _ask_for_values(self, given: set[tuple[Property, Value]]) -> None:
        possible = sorted(self._ontology.possible_values(given), key=repr)
        self.is_whole &= len(possible) <= _MOST_VALUES
        for number, (property, value) in enumerate(possible[:_MOST_VALUES]):
            having, probe = AtLeast(1, property, OneOf((self._state.prover.literals.spell(value),))), f"_:value{number}"
            try:
                self.document.add(SubClassOf(having, Class(probe)))
                self._values[self.document.name("c", probe)] = property, value
            except Unwritable:
                self.is_whole = False

    def _read_inferred(self) -> None:
        graph = self._state.graph
        rows = graph.engine.rows(f"SELECT x, p, o FROM {INFERRED}")
        text = graph.texts({id for _, p, o in rows for id in ((p, o) if o >= LITERALS else (p,))})
        self._known.update(
            (x, Property(text[p], o >= LITERALS), value_of(text[o]) if o >= LITERALS else o) for x, p, o in rows
        )

    def _finding(self, fact: Fact) -> _Finding | None:
        s, p, o = fact
        if (x := self._individuals.get(s)) is None:
            return None
        if p == IS_A and o in self._values:
            return x, *self._values[o]
        if p == IS_A:
            return (x, self._classes[o], None) if o in self._classes else None
        return (
            (x, self._properties[p], self._individuals[o]) if p in self._properties and o in self._individuals else None
        )

    def news(self, facts: set[Fact]) -> set[Fact]:
        """Those that the user would see, and that the loop has not found. Raises `ValueError` for half an answer."""
        findings = {fact: finding for fact in facts if (finding := self._finding(fact))}
        asked = {_SAME, *self._classes.values()}
        stated = {finding for finding in self._known if finding[1] in asked}
        if not stated <= set(findings.values()):
            raise ValueError("its answer lacks what the question states")
        return {fact for fact, finding in findings.items() if finding not in self._known}

    def tell(self, facts: frozenset[Fact]) -> str:
        """Tell these facts to every copy. Returns a step that selects the equalities (x, y) among them."""
        state, engine = self._state, self._state.graph.engine
        classes, edges, values, equal, literals = [], [], [], [], set()
        for x, what, y in filter(None, map(self._finding, sorted(facts))):
            if isinstance(what, str):
                classes.append((x, state.abstraction.feature([state.clauses.classes[what]])))
            elif isinstance(y, Value):
                role, literal = state.clauses.roles.number(what), state.prover.literals.spell(y)
                literals.add((role, literal))
                values.append((x, role, state.graph.ids(literal)))
            elif y is not None and what == _SAME:
                equal.append((x, 0, y))
            elif y is not None:
                edges.append((x, state.clauses.roles.number(what), y))
        engine.put("found_classes", "original, feature", classes)
        state.abstraction.tell(f"SELECT x, feature FROM found_classes JOIN {COPIES} USING (original)")
        state.edges.add_literals(literals)
        engine.put("found_values", "original, role, y", values)
        state.edges.add(f"SELECT x, role, y FROM found_values JOIN {COPIES} USING (original)")
        engine.put("found_edges", "original, role, target", edges)
        state.edges.add(_copied("found_edges"))
        engine.put("found_equal", "original, role, target", equal)
        return f"SELECT x, y FROM ({_copied('found_equal')}) c"


def _copied(table: str) -> str:
    return f"""
        SELECT x, role, y FROM {table} JOIN {COPIES} USING (original)
        JOIN (SELECT original AS target, x AS y, part FROM {COPIES}) targets USING (target, part)"""
