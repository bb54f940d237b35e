"""What a finished loop leaves behind, so that it can go on when facts are added.

It names atoms and roles by number, which another release may do differently. So it carries a fingerprint of the
clauses, and one that does not match costs a full run, never a wrong answer.
"""

import hashlib
from typing import Any

from graphscale.abstraction.grouping import NODES
from graphscale.abstraction.stars import Signature
from graphscale.ontology.axioms import Usage
from graphscale.ontology.expressions import Property
from graphscale.refine.propagate import stars_of_nominals
from graphscale.refine.state import State
from graphscale.rules.clauses import Clauses
from graphscale.run.split import Split
from graphscale.store.result import Result

# Raise this whenever the loop's tables or the prover's conclusions change their meaning.
_LOOP_VERSION = 3

Checkpoint = dict[str, Any]


def fingerprint(clauses: Clauses) -> str:
    """Of freshly normalised clauses."""
    return hashlib.sha256(repr((_LOOP_VERSION, clauses.outline())).encode()).hexdigest()


def take(state: State, found: Split, mark: str) -> Checkpoint:
    clauses = state.clauses
    names = {atom: term for term, atom in clauses.classes.items() if atom >= clauses.first_inert}
    stars = [
        (number, state.abstraction.members[number], [names.get(atom, atom) for atom in sorted(classes)], sorted(roles))
        for number, ((classes, roles), _) in state.abstraction.inhabited()
    ]
    return {
        "fingerprint": mark,
        "schema": list(found.schema),
        "classes": found.usage.classes,
        "properties": [(term, data, count) for (term, data, _), count in found.usage.properties.items()],
        "stars": stars,
    }


def why_none(result: Result) -> str:
    if result.report["prover"] != "horn":
        return "the result took reasoning by cases or an external reasoner"
    if "bounds" in result.report:
        return "the result has bounds"
    if result.report["clashes"]:
        return "triples are set aside"
    promoted = ", or axioms about the terms of RDF and OWL" * (result.graph.provenance.semantics == "rdf")
    return f"the result has unnamed individuals that all stars share{promoted}"


def split_of(checkpoint: Checkpoint) -> Split:
    properties = {Property(term, data): count for term, data, count in checkpoint["properties"]}
    return Split(set(map(tuple, checkpoint["schema"])), Usage(checkpoint["classes"], properties))


def resume(state: State, checkpoint: Checkpoint) -> None:
    """Bring a new state to where the loop stopped. Its tables are still in the engine."""
    clauses, abstraction = state.clauses, state.abstraction
    signatures = {}
    for number, members, classes, roles in checkpoint["stars"]:
        if not members:  # a removal has emptied it, and its classes may be gone too
            continue
        atoms = frozenset(clauses.classes[atom] if isinstance(atom, str) else atom for atom in classes)
        signatures[number] = Signature(atoms, frozenset(roles))
        abstraction.members[number] = members
        for doubt in atoms & clauses.doubts.keys():
            state.doubts.setdefault(
                clauses.doubts[doubt], state.graph.engine.value(f"SELECT min(x) FROM {NODES} WHERE star = {number}")
            )
    for nominal, number in stars_of_nominals(clauses, abstraction, state.same).items() if clauses.nominals else ():
        state.prover.learn(nominal, signatures[number].classes)
    abstraction.restore(signatures)
