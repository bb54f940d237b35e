"""Classes without names, by which questions about properties become questions about classes.

    Subject(p) ⊑ ∃p.Marked          Object(p) ⊑ ∃p⁻.⊤          ∃q.Marked ⊑ Reaches(q)

The classes above Subject(p) are the domains of p, and those above Object(p) its ranges. Nothing else is Marked, so
p ⊑ q exactly if Subject(p) ⊑ Reaches(q). A value cannot be marked, so a data property has only Subject(p).
"""

from collections.abc import Iterable, Iterator

from graphscale.ontology.axioms import Axiom, SubClassOf
from graphscale.ontology.expressions import TOP, AtLeast, Class, Property

MARKED = "_:marked"


def subject_of(property: Property) -> str:
    return f"_:{'object' if property.inverted else 'owner' if property.data else 'subject'}{property.term}"


def reaches(property: Property) -> str:
    return f"_:reaches{property.term}"


def probes(properties: Iterable[Property]) -> Iterator[Axiom]:
    for property in properties:
        marked = AtLeast(1, property, TOP if property.data else Class(MARKED))
        statements = [SubClassOf(Class(subject_of(property)), marked)]
        if not property.data:
            statements.append(SubClassOf(Class(subject_of(property.inverse())), AtLeast(1, property.inverse(), TOP)))
            statements.append(SubClassOf(marked, Class(reaches(property))))
        yield Axiom("{} relates something", (property,), tuple(statements))
