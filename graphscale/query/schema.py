"""What the ontology says of classes and properties. A result does not keep that, so it is worked out on demand."""

from graphscale.abstraction.stars import Signature
from graphscale.errors import GraphscaleError
from graphscale.ontology.expressions import Property
from graphscale.prover.horn import HornProver
from graphscale.rules.clauses import THING, Clauses
from graphscale.rules.normalise import normalise
from graphscale.rules.roles import inverse
from graphscale.run.checkpoint import split_of
from graphscale.run.split import split
from graphscale.store.result import INDIVIDUALS, STAR_CLASSES, Result


def most_specific(result: Result, classes: list[str]) -> list[str]:
    """Those of one individual's classes that have none of the others strictly below them."""
    clauses = _clauses(result)
    prover = HornProver(clauses)
    _teach_nominals(result, clauses, prover)
    atoms = {clauses.classes[term]: term for term in classes if term in clauses.classes}
    signatures = [Signature(frozenset({THING, atom})) for atom in atoms]
    above = {atom: found.classes for atom, found in zip(atoms, prover.prove(signatures), strict=True)}
    general = {atoms[b] for a in atoms for b in above[a] & atoms.keys() if a not in above[b]}
    return [term for term in classes if term not in general]


def reaches_unnamed(result: Result, term: str, inverted: bool) -> bool:
    """Whether an object property, or its inverse, may lead to an individual that is not in the data."""
    clauses = _clauses(result)
    roles = clauses.roles
    known = {roles.property(role) for role in range(0, len(roles), 2)}
    if Property(term, data=True) in known and Property(term) not in known:
        raise GraphscaleError(f"'some' needs an object property, and {term} is a data property")
    wanted = roles.number(Property(term))
    wanted = inverse(wanted) if inverted else wanted
    implied = {sup for found in clauses.existentials.values() for each in found for sup in roles.supers(each.role)}
    # A chain can end in an unnamed individual by way of other properties.
    chained = any(roles.chains.get(role) or roles.chains.get(inverse(role)) for role in roles.below([wanted]))
    return wanted in implied or (chained and bool(implied))


def _clauses(result: Result) -> Clauses:
    found = split_of(result.checkpoint) if result.checkpoint else split(result.graph)
    return normalise(found.ontology(result.graph))


def _teach_nominals(result: Result, clauses: Clauses, prover: HornProver) -> None:
    """With A ⊑ ∃r.{o}, what is above A depends on the classes of o."""
    graph = result.graph
    nominals = {graph.ids(term): atom for atom, term in clauses.nominals.items() if term}
    if not nominals:
        return
    atoms = {graph.ids(term): atom for term, atom in clauses.classes.items()}
    known = {x: {THING, atom} for x, atom in nominals.items()}
    graph.engine.put("wanted", "x", ((x,) for x in nominals))
    memberships = f"SELECT x, class FROM {INDIVIDUALS} JOIN wanted USING (x) JOIN {STAR_CLASSES} USING (star)"
    for x, cls in graph.engine.rows(memberships):
        known[x].add(atoms.get(cls, THING))
    for x, classes in known.items():
        prover.learn(nominals[x], frozenset(classes))
