"""What NORA's loader asks of Openllet about the ontology alone. Here the built-in prover answers."""

from collections.abc import Iterator

from graphscale.abstraction.stars import Signature
from graphscale.nora.flatten import THING, Tables
from graphscale.ontology.axioms import Ontology
from graphscale.prover.horn import HornProver
from graphscale.rdf.ids import Ids
from graphscale.rdf.terms import is_reported
from graphscale.rules import clauses as normal_form
from graphscale.rules.clauses import Atom, Atoms, Clauses
from graphscale.rules.normalise import normalise
from graphscale.rules.roles import inverse


def add_hierarchy(tables: Tables, ontology: Ontology, ids: Ids) -> None:
    """Add direct subclass links, strict super-properties, inverses, and the most specific domains and ranges."""
    clauses = normalise(ontology)
    taxonomy, roles = _Taxonomy(clauses, ids), clauses.roles
    for atom, above in taxonomy.above.items():
        tables["sub"].update((taxonomy.names[atom], name) for name in taxonomy.most_specific(above))
    # NORA falls back on owl:Thing. Unless an axiom mentions that class, its members would only be a cost.
    reads_thing = any(THING in row for rows in tables.values() for row in rows)
    named = {
        role: ids(property.term)
        for role in range(0, len(roles), 2)
        if is_reported((property := roles.property(role)).term) and not property.data
    }
    for role, p in named.items():
        supers, subs = roles.supers(role), roles.subs(role)
        tables["subP"].update((p, named[sup]) for sup in supers - subs if sup in named)
        tables["inv"].update((p, named[q]) for q in map(inverse, supers & subs) if q in named and q != role)
        for table, end in (("dom", role), ("rng", inverse(role))):
            classes = list(taxonomy.most_specific(taxonomy.entailed(clauses.domain(end))))
            tables[table].update((p, name) for name in classes or [THING] * reads_thing)


class _Taxonomy:
    def __init__(self, clauses: Clauses, ids: Ids) -> None:
        self._prover, self._clashes = HornProver(clauses), clauses.clashes
        self.names = {atom: ids(term) for term, atom in clauses.classes.items() if is_reported(term)}
        supers = {atom: self.entailed(frozenset({normal_form.THING, atom})) for atom in self.names}
        self.above = {atom: {sup for sup in found if atom not in supers[sup]} for atom, found in supers.items()}

    def entailed(self, classes: Atoms) -> set[Atom]:
        """The named classes of whatever has these; none if nothing can."""
        [conclusions] = self._prover.prove([Signature(classes)])
        atoms = conclusions.classes
        return self.names.keys() & atoms if self._clashes.keys().isdisjoint(atoms) else set()

    def most_specific(self, atoms: set[Atom]) -> Iterator[int]:
        covered: set[Atom] = set()
        for atom in sorted(atoms, key=lambda atom: -len(self.above[atom])):
            if atom not in covered:
                covered |= self.above[atom]
                yield self.names[atom]
