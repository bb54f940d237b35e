"""The clauses, written out for the nodes of a slice and for the unnamed individuals that they call for.

A variable says that a node has an atom, that an edge exists, or that two nodes are equal. What the Horn rules have
derived needs none, and an atom gets one only once some clause could derive it. So the formula follows what is in doubt.

Each clause holds in every model of the input, so what the formula refutes is refuted. The exceptions are clauses that
keep the search to models that can be vouched for. Each has the literal of a `Caution`, which turns it off.
"""

from __future__ import annotations

from itertools import accumulate, islice

from graphscale.beyond.budget import Budget
from graphscale.beyond.search.formula import FALSE, TRUE, Formula, Literal
from graphscale.beyond.search.labels import Label, Labels
from graphscale.beyond.slices import Slice
from graphscale.ontology.axioms import Axiom
from graphscale.ontology.datatypes.values import Value
from graphscale.rules.clauses import GIVEN, LITERAL, THING, UNREAD, Atom, Existential
from graphscale.rules.roles import Role, inverse

# What a caution is about: an atom of doubt, an axiom, or None for the way in which a vertex stands for many.
Caution = Atom | Axiom | None

_FEW = 32
_CLAUSES_A_CHARGE = 50_000


class Node:
    """A vertex of the slice, or an unnamed individual that exists where `active` holds."""

    def __init__(self, number: int, base: Label, active: Literal, parent: Node | None = None) -> None:
        self.number, self.base, self.active, self.parent = number, base, active, parent
        self.vertex: int | None = None
        self.family: int | None = parent.family if parent else None
        self.value: Value | None = None
        self.atoms: dict[Atom, Literal] = {}  # beyond the base
        self.arcs: dict[Role, dict[Node, Literal]] = {}
        self.idle_arcs: dict[Role, dict[Node, Literal]] = {}
        self.links: dict[Role, dict[Node, int]] = {}
        self.universals: list[tuple[Role, Atom, Literal]] = []  # beyond the base
        self.equals: dict[Node, Literal] = {}
        self.twins: dict[Node, Literal] = {}  # those of `equals` with which it shares its atoms
        self.groups: dict[int, Literal] = {}  # of nodes that differ from each other, with the literal of that clash
        self.children: dict[tuple[Atom, Existential], list[Node]] = {}

    def __hash__(self) -> int:
        return self.number  # so that sets have the same order in every run

    def literal(self, atom: Atom) -> Literal:
        return self.active if atom in self.base.atoms else self.atoms.get(atom, FALSE)


class Ground:
    """With `blaming`, each vertex and each clash has a switch, so that a refutation names them."""

    def __init__(self, data: Slice, labels: Labels, budget: Budget, blaming: bool = False) -> None:
        self.data, self.labels, self.clauses = data, labels, labels.clauses
        self.formula = formula = Formula(budget)
        self.add, self._blaming = formula.add, blaming
        self.nodes: list[Node] = []
        self.owners: dict[Literal, tuple[Node, Atom]] = {}
        self.pairs: dict[Literal, tuple[Node, Node]] = {}
        self.cautions: dict[Caution, Literal] = {}
        self.guesses: dict[Role, Literal] = {}  # assumed for as long as that does no harm; FALSE after that
        self.violations: dict[Atom, Literal] = {}
        self._charged = 0  # clauses
        self._supers = self.clauses.roles.supers
        self._todo: list[tuple[Node, Atom, Literal]] = []
        self._favoured: list[tuple[Node, Atom]] = []
        self._values: dict[Value, Node] = {}
        self._hubs = set(data.nominals.values())
        self.of = {number: self._vertex(number) for number in data.vertices}
        self.nominals = {atom: self.of[number] for atom, number in data.nominals.items()}
        self.has_families = any(node.family is not None for node in self.nodes)
        self._put_data()

    def _vertex(self, number: int) -> Node:
        vertex = self.data.vertices[number]
        base, literals = self.labels[vertex.classes], self.labels.calculus.values.literals
        if vertex.value is not None and len(literals.families) > 1:  # in some case it may be a value of any property
            base = self.labels.implied(vertex.classes.union(literals.atoms(vertex.value)))
        node = self._node(base, self.formula.variable() if self._blaming and number not in self._hubs else TRUE)
        node.vertex, node.family, node.value = number, vertex.family, vertex.value
        if vertex.value is not None:
            self._values[vertex.value] = node
        return node

    def _node(self, base: Label, active: Literal, parent: Node | None = None) -> Node:
        self.nodes.append(Node(len(self.nodes), base, active, parent))
        return self.nodes[-1]

    def _put_data(self) -> None:
        """The loop has passed the atoms of the bases along these edges already."""
        data, of = self.data, self.of
        for s, role, o in data.edges:
            of[s].arcs.setdefault(role, {})[of[o]] = of[o].arcs.setdefault(role ^ 1, {})[of[s]] = TRUE
        for s, role, o in data.idle_edges:
            of[s].idle_arcs.setdefault(role, {})[of[o]] = of[o].idle_arcs.setdefault(role ^ 1, {})[of[s]] = TRUE
        for x, role, y, most in data.links:
            of[x].links.setdefault(role, {})[of[y]] = most
        groups = [([data.names[term] for term in terms], clash) for terms, clash in self.clauses.different]
        for number, (members, clash) in enumerate([*groups, *((list(pair), None) for pair in data.different)]):
            for member in members:
                of[member].groups[-1 - number] = FALSE if clash is None else self.violation(clash)
            if len(set(members)) < len(members):
                self.add(-self.single(of[members[0]]))
        for atom, term in list(self.clauses.nominals.items()):
            if term is None and atom < self.clauses.first_inert and atom not in self.nominals:
                self.nominals[atom] = self._node(self.labels.implied(frozenset({THING, atom})), TRUE)
        # A choice is a clause, and its alternatives lead to more.
        for choices in accumulate(len(node.base.choices) for node in self.nodes):
            self.formula.budget.foresee(2 * choices)
        for node in list(self.nodes):
            self._start(node)
            self._charge()
        self.settle()
        self.formula.charge(len(data.vertices) * 5 + len(data.edges) + len(data.links) // 4)

    def caution(self, about: Caution) -> Literal:
        return self.cautions.get(about) or self.cautions.setdefault(about, self.formula.variable())

    def violation(self, clash: Atom) -> Literal:
        return self.violations.setdefault(clash, self.formula.switch(clash)) if self._blaming else FALSE

    def single(self, node: Node) -> Literal:
        """That all members of the node's vertex are one individual."""
        return FALSE if LITERAL in node.base.atoms else self.formula.switch(node)

    def holds(self, node: Node, atom: Atom) -> Literal:
        if atom in node.base.atoms:
            return node.active
        if (literal := node.atoms.get(atom)) is None:
            if atom in self.clauses.clashes:
                return self.violation(atom)
            node.atoms[atom] = literal = self.formula.variable()
            self.owners[literal] = node, atom
            self._todo.append((node, atom, literal))
        return literal

    def edge(self, x: Node, role: Role, y: Node) -> Literal:
        if (literal := x.arcs.get(role, {}).get(y)) is None:
            self._connect(x, role, y, literal := TRUE if y in x.idle_arcs.get(role, ()) else self.formula.variable())
        return literal

    def equal(self, x: Node, y: Node) -> Literal:
        """Its consequences wait for `share`, since most equalities are never tried."""
        if x is y:
            return TRUE
        if (literal := x.equals.get(y)) is None:
            if apart := x.groups.keys() & y.groups.keys():
                return x.groups[max(apart)]
            given = [node for node in (x, y) if node.base.is_given]
            is_read = all(node.value is not None and UNREAD not in node.base.atoms for node in (x, y))
            if is_read or any(node.family is not None for node in given):
                return FALSE
            x.equals[y] = y.equals[x] = literal = self.formula.variable()
            self.pairs[literal] = x, y
        return literal

    def share(self, literal: Literal) -> bool:
        """Let the two nodes of an equality have the same atoms. Returns whether that is new."""
        if literal not in self.pairs or (pair := self.pairs[literal])[1] in pair[0].twins:
            return False
        for x, y in (pair, pair[::-1]):
            x.twins[y] = literal
            for atom in sorted(x.base.atoms - y.base.atoms):
                self._copy(atom, TRUE, literal, y)
            for atom, held in list(x.atoms.items()):
                self._copy(atom, held, literal, y)
        return True

    def _copy(self, atom: Atom, held: Literal, equal: Literal, to: Node) -> None:
        # What is known of a written value says nothing of another spelling, nor makes an unnamed one written.
        if atom not in to.base.atoms and atom not in (GIVEN, UNREAD):
            self.add(-held, -equal, self.holds(to, atom))

    def literal(self, value: Value) -> Node:
        if value not in self._values:
            atoms = frozenset(self.labels.calculus.values.literals.atoms(value))
            self._values[value] = node = self._node(self.labels.implied(atoms), TRUE)
            node.value = value
        return self._values[value]

    def suppose(self, base: Label) -> Node:
        """An individual outside the data, which exists where its `active` is assumed."""
        self._start(node := self._node(base, self.formula.variable()))
        return node

    def child(self, parent: Node, atom: Atom, existential: Existential, active: Literal | None = None) -> Node:
        """One more of the different individuals that the restriction calls for."""
        role, filler, _, clash = existential
        seed = parent.base.along(self._supers(role)) | {filler, self.clauses.top(inverse(role))}
        siblings = parent.children.setdefault((atom, existential), [])
        active = siblings[0].active if siblings else active or self.holds(parent, atom)
        siblings.append(child := self._node(self.labels.implied(seed), active, parent))
        child.groups[siblings[0].number] = self.violation(clash)
        self._connect(parent, role, child, active)
        self._start(child)
        return child

    def _start(self, node: Node) -> None:
        for heads in node.base.choices:
            self.add(-node.active, *(self.holds(node, head) for head in heads))
            self._favoured += ((node, head) for head in islice((a for a in heads if not self._may_merge(node, a)), 1))
        for atom in node.base.special:
            self._apply_special(node, atom, node.active)
        if node.base.is_given:
            for atom in sorted(node.base.atoms & self.clauses.doubts.keys()):
                self.add(-node.active, self.caution(atom))

    def _may_merge(self, node: Node, atom: Atom) -> bool:
        ways = (*node.arcs, *node.links) if node.parent is None else ()
        return any(bound.role in self._supers(way) for bound in self.labels.bounds.get(atom, ()) for way in ways)

    def _connect(self, x: Node, role: Role, y: Node, edge: Literal) -> None:
        for source, way, target in ((x, role, y), (y, inverse(role), x)):
            source.arcs.setdefault(way, {})[target] = edge
            supers = self._supers(way)
            for filler in sorted(source.base.along(supers) - target.base.atoms):
                self.add(-edge, -source.active, self.holds(target, filler))
            for bounded, filler, held in source.universals:
                if bounded in supers and filler not in target.base.atoms:
                    self.add(-edge, -held, self.holds(target, filler))

    def _charge(self) -> None:
        if self.formula.clauses > self._charged + _CLAUSES_A_CHARGE:
            self._charged = self.formula.clauses
            self.formula.charge()

    def settle(self) -> None:
        """Write the clauses that the new variables set off."""
        while self._todo:
            self._apply(*self._todo.pop())
            self._charge()
        # The solver would rule out a favourite by whichever of its consequences it came to first.
        while self._favoured:
            node, head = self._favoured.pop()
            for atom in self.labels.implied(frozenset({THING, head})).atoms & node.atoms.keys():
                self.formula.favour(node.atoms[atom])

    def _apply(self, node: Node, atom: Atom, held: Literal) -> None:
        clauses, add, holds, base, known = self.clauses, self.add, self.holds, node.base.atoms, node.atoms
        supers, conjunctions, universals, existentials, special = self.labels.calculus.index[atom]
        if existentials:  # what the witness would tell it, without waiting for one
            supers = self.labels.implied(frozenset({THING, atom})).atoms - {atom}
        for head in sorted(supers - base):
            add(-held, holds(node, head))
        for body, head in (
            rule for other, rules in conjunctions.items() if other in base or other in known for rule in rules
        ):
            if head not in base and known.keys() >= (rest := body - base):
                add(*(-known[each] for each in rest), -node.active, holds(node, head))
        for body, heads in clauses.disjunctions.get(atom, ()):
            if base.isdisjoint(heads) and known.keys() >= (rest := body - base):
                add(*(-known[each] for each in rest), -node.active, *(holds(node, head) for head in heads))
        for role, fillers in universals.items():
            for filler in sorted(fillers):
                self._restrict(node, role, filler, held)
        for twin, equal in node.twins.items():
            self._copy(atom, held, equal, twin)
        if special:
            for group, clash in clauses.exclusions.get(atom, ()):
                for other in sorted((group & base).union(known.keys() & group) - {atom}):
                    add(-held, -node.literal(other), self.violation(clash))
            self._apply_special(node, atom, held)
        if node.base.is_given:
            for found in self.labels.calculus.values.check(base, atom):
                if atom in clauses.required and not self._is_tried(node, atom):
                    found = clauses.required[atom][2]
                add(-held, self.caution(found) if found in clauses.doubts else self.violation(found))

    def _is_tried(self, node: Node, atom: Atom) -> bool:
        """Whether a given literal's base tells if it lies in the range that the atom requires."""
        families = self.labels.calculus.values.literals.families
        if node.value is not None or len(families) == 1:
            return True
        return families.of_atoms([atom]) <= set(map(families.of_role, (*node.arcs, *node.links)))

    def _restrict(self, node: Node, role: Role, filler: Atom, held: Literal) -> None:
        node.universals.append((role, filler, held))
        for arcs in (node.arcs, node.idle_arcs, node.links):
            for way, targets in arcs.items():
                for target, edge in targets.items() if role in self._supers(way) else ():
                    if filler not in target.base.atoms:
                        self.add(-held, FALSE if arcs is node.links else -edge, self.holds(target, filler))

    def _apply_special(self, node: Node, atom: Atom, held: Literal) -> None:
        clauses = self.clauses
        if atom in clauses.clashes:
            self.add(-held, self.violation(atom))
        elif atom in clauses.loops:
            self.add(-held, self.edge(node, clauses.loops[atom], node))
        elif atom in self.nominals:
            self.add(-held, equal := self.equal(node, self.nominals[atom]))
            if held == node.active or len(node.equals) <= _FEW:
                self.share(equal)
