"""The ontology of a result, kept ready for one change after another, and which way its steps look in the data."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from graphscale.abstraction.stars import Shortcut, Signature, Star
from graphscale.ontology.built_ins import METACLASSES, with_stand_ins
from graphscale.prover.horn import HornProver
from graphscale.rdf.terms import is_reported
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.refine.compress import reported_names
from graphscale.rules.clauses import LITERAL, THING, Atom, Atoms, Join
from graphscale.rules.normalise import normalise
from graphscale.rules.path_automaton import PathAutomaton
from graphscale.rules.roles import Role, inverse
from graphscale.run import checkpoint
from graphscale.run.split import Split
from graphscale.store.graph import Graph


class Anew(Exception):
    """This change takes a full run. The message says why."""


class Theory:
    def __init__(self, graph: Graph, found: Split) -> None:
        self.ontology = ontology = found.ontology(graph)
        self.clauses = clauses = normalise(ontology)
        self.mark, self.nominal_count = checkpoint.fingerprint(clauses), len(clauses.nominals)
        self.automaton, self.leaf_roles = PathAutomaton(clauses), clauses.leaf_roles()
        self.classes, self.properties = reported_names(graph, clauses)
        self.inert = {atom: term for term, atom in clauses.classes.items() if atom >= clauses.first_inert}
        ids, roles = graph.ids, clauses.roles

        # The ontology reads the same whether or not the data has members of these.
        self.known_classes = set(filter(is_reported, ontology.vocabulary & clauses.classes.keys() - self._unknown()))
        self.type, self.same_as, self.different_from = map(ids, (RDF.type, OWL.sameAs, OWL.differentFrom))
        self.atoms = {ids(term): clauses.classes[term] for term in ontology.classes | self.known_classes}
        self.roles = {
            (ids(each.term), each.data): roles.number(each) for each in ontology.properties if not each.inverted
        }
        self.class_ids = {clauses.classes[term]: ids(term) for term in self.classes}
        self.property_ids = set(map(ids, self.properties))
        self.undeclared = {ids(each.term) for each in ontology.properties if each.term not in ontology.vocabulary}
        self.annotated = set(map(ids, ontology.annotated)) if self.undeclared else set()
        self.nominals = {ids(term): atom for atom, term in clauses.nominals.items() if term}
        self.stated = defaultdict[int, set[Atom]](set)  # what axioms say of individuals
        for term, atom in clauses.assertions:
            self.stated[ids(term)].update((THING, atom))

        self.is_sweeping = False  # some rule matches individuals that need not be connected
        self.sight = self._sight()
        self.derivable = {role for join in clauses.joins for role, _ in join.edges()} | self._spelt_out(graph)
        self._busy = self._busy_atoms()
        is_rdf = graph.provenance.semantics == "rdf"
        self.has_stand_ins = is_rdf and bool(with_stand_ins(*found))
        self.promoted = {clauses.classes[term] for term in METACLASSES & clauses.classes.keys() if is_rdf}

        self.prover = HornProver(clauses)  # `learn` tells it of the nominals
        self._ignorant = HornProver(clauses) if clauses.nominals else self.prover
        self.feature, self.least_star = cache(self._feature), cache(self._least_star)
        self.star, self._shortcuts = cache(self._star), cache(self._find_shortcuts)

    def learn(self, known: Iterable[tuple[Atom, Atoms]]) -> None:
        """Start afresh, with these classes of the nominals."""
        self.prover = HornProver(self.clauses)
        self.star.cache_clear()
        self._shortcuts.cache_clear()
        for nominal, classes in known:
            self.prover.learn(nominal, classes)

    def is_near_nominal(self, signature: Signature) -> bool:
        """Whether members of this star tell a nominal something, or hear from one, other than along their edges."""
        return bool(self.nominals and self.least_star(signature).conclusions.nominals)

    def outdoes(self, star: Star, other: Star) -> bool:
        """Whether a star has something that edges or equalities may follow from, and the other lacks."""
        ours, theirs = star.conclusions, other.conclusions
        more = ours.classes - theirs.classes
        if more and (self._busy is None or not self._busy.isdisjoint(more)):
            return True
        if not (ours.links <= theirs.links and ours.unique <= theirs.unique):
            return True
        return self.automaton.reaches_unnamed and not self._shortcuts(ours.classes) <= self._shortcuts(theirs.classes)

    def derives_edges(self, star: Star) -> bool:
        found = star.conclusions
        has_loops = not self.clauses.loops.keys().isdisjoint(found.classes)
        return has_loops or bool(found.links) or any(each.roles for each in found.unique)

    def _unknown(self) -> set[str]:
        return set(self.inert.values()) - self.ontology.declared_classes

    def _feature(self, role: Role) -> Signature:
        """What it adds to a signature to have an edge of this role."""
        return Signature(self.clauses.domain(role), frozenset({role} & self.leaf_roles))

    def _star(self, signature: Signature) -> Star:
        return _proved(self.prover, signature)

    def _least_star(self, signature: Signature) -> Star:
        """It rests on nothing that is known of the nominals."""
        return _proved(self._ignorant, signature)

    def _find_shortcuts(self, classes: Atoms) -> set[Shortcut]:
        if not self.clauses.clashes.keys().isdisjoint(self.star(Signature(classes)).signature.classes):
            return set()
        return self.prover.shortcuts([Signature(classes)], self.automaton)[0]

    def _sight(self) -> set[Role]:
        """The roles along which steps on the data look, from the individual that they are about."""
        clauses = self.clauses
        roles = [each.role for found in clauses.at_most.values() for each in found]
        roles += (role for key in clauses.keys for role in key.roles)
        for join in clauses.joins:
            for root in {ends[0] for _, ends in join.edges()} | {0}:
                roles += self._outward(join, root)
        return clauses.roles.below(roles) | self.automaton.letters()

    def _outward(self, join: Join, root: int) -> list[Role]:
        """The roles of a rule's body, each turned away from one variable."""
        edges, reached, found = [each for each in join.body if len(each.ends) == 2], [root], []
        for variable in reached:
            for each in [each for each in edges if variable in each.ends]:
                edges.remove(each)
                role, ends = each
                found.append(role if ends[0] == variable else inverse(role))
                reached += set(ends).difference(reached)
        self.is_sweeping |= any(not set(ends).issubset(reached) for _, ends in join.body)
        return found + [role for role, _ in edges]

    def _spelt_out(self, graph: Graph) -> set[Role]:
        """The roles whose assertions give inferred rows of their own, or may be such rows."""
        roles, found = self.clauses.roles, set[Role]()
        for role in range(0, len(roles), 2):
            for sup in roles.supers(role) - {role}:
                terms = roles.property(role).term, roles.property(sup).term
                if graph.reports(terms[1]) and not all(map(is_reported, terms)):
                    found.update((role, sup))
        return found

    def _busy_atoms(self) -> set[Atom] | None:
        """Those that steps on the data read or write. None for all: any two classes may show individuals to differ."""
        clauses = self.clauses
        if any(join.different for join in clauses.joins):
            return None
        atoms = {each.filler for found in clauses.at_most.values() for each in found} - {THING, LITERAL}
        atoms.update(atom for join in clauses.joins for atom, ends in (*join.body, *join.head) if len(ends) == 1)
        return atoms.union(clauses.nominals, clauses.loops, (key.owner for key in clauses.keys))


def _proved(prover: HornProver, signature: Signature) -> Star:
    [conclusions] = prover.prove([signature])
    return Star(Signature(conclusions.classes, signature.roles), conclusions)
