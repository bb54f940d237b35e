"""Warnings for the usual reasons why nothing is inferred."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from graphscale.ontology.axioms import Ontology, Usage
from graphscale.ontology.built_ins import METACLASSES
from graphscale.ontology.rdf_reading import is_membership
from graphscale.ontology.schema import is_foreign
from graphscale.rdf.terms import Names, Triple, is_iri, split_iri
from graphscale.rdf.vocabulary import OWL, RDF, RDFS, STANDARD_PREFIXES, TRIVIAL, is_reserved

_SHOWN = 3


def advise(ontology: Ontology, usage: Usage) -> Iterator[str]:
    terms = {*usage.classes, *(p.term for p in usage.properties)}
    known = set(filter(is_iri, ontology.vocabulary.union(*((s, o) for s, _, o in ontology.passed_over))))
    used = {term for term in terms if is_iri(term) and (term in known or not (is_reserved(term) or is_foreign(term)))}
    equalities = any(property.term == OWL.sameAs for property in usage.properties)
    if not (ontology.axioms or ontology.gaps or ontology.passed_over):
        effect = "only owl:sameAs is applied" if equalities else "nothing follows"
        yield f"the input has no axioms, so {effect}; is the ontology missing?"
    near_misses = list(_near_misses(unknown, known)) if (unknown := used - known) else []
    yield from near_misses
    if ontology.axioms and used and used.isdisjoint(known) and not near_misses:
        examples = ", ".join(sorted(used)[:_SHOWN])
        yield f"the ontology mentions none of the data's classes and properties, such as {examples}"


def passed_over(ontology: Ontology, name: Names) -> list[str]:
    reason = "an axiom about an annotation or built-in property"
    return [f"{' '.join(map(name, triple))}, {reason}" for triple in dict.fromkeys(ontology.passed_over)]


def for_rdf_reading(schema: Collection[Triple], usage: Usage) -> Iterator[Triple]:
    """The axioms that the direct reading does not apply, and that the RDF reading would apply to this data."""
    annotations = {s for s, p, o in schema if p == RDF.type and o == OWL.AnnotationProperty}
    links = [triple for triple in schema if triple[1] in (RDFS.subPropertyOf, OWL.equivalentProperty, OWL.inverseOf)]
    gives = defaultdict(list)
    for s, p, o in links:
        gives[s].append(o)
        gives[o] += [s] if p != RDFS.subPropertyOf else []
    todo, used = [each.term for each in usage.properties], set()
    todo += [RDFS.member] * any(map(is_membership, todo))
    while todo:
        used.add(term := todo.pop())
        todo += gives.pop(term, ())

    def is_special(term: str) -> bool:
        return term in annotations or (is_reserved(term) and term not in TRIVIAL)

    yield from ((s, p, o) for s, p, o in links if s in used and (is_special(s) or is_special(o)))
    for s, p, o in schema:
        # A range such as rdfs:Literal gives nothing that is written.
        is_typing = p in (RDFS.domain, RDFS.range) and s in used and is_special(s) and not is_reserved(o)
        if is_typing or (p in (RDFS.subClassOf, OWL.equivalentClass) and s in usage.classes and o in METACLASSES):
            yield s, p, o


def _loosely(namespace: str) -> str:
    return namespace.lower().replace("https://", "http://").replace("://www.", "://").rstrip("#/")


def _near_misses(unknown: set[str], known: set[str]) -> Iterator[str]:
    """Namespaces of the data that differ from one of the ontology in a way that is easy to overlook."""
    namespaces = {split_iri(term)[0] for term in known} | set(STANDARD_PREFIXES.values())
    similar = {_loosely(namespace): namespace for namespace in sorted(namespaces)}
    by_name = {split_iri(term)[1]: split_iri(term)[0] for term in sorted(known)}
    strangers = defaultdict(list)
    # A prefix that was declared without its last character runs into the local name.
    joined = {f"<{namespace[:-1]}{name}>": namespace for namespace, name in map(split_iri, sorted(known))}
    for term in sorted(unknown):
        namespace, name = split_iri(term)
        if term in joined:
            namespace, name = joined[term][:-1], term[len(joined[term]) : -1]
        if namespace not in namespaces:
            strangers[namespace].append(name)
    for namespace, names in strangers.items():
        meant = similar.get(_loosely(namespace))
        twins = {by_name.get(name) for name in names}
        if not meant and len(names) > 1 and len(twins) == 1:
            meant = twins.pop()
        if meant:
            yield (
                f"the data uses <{namespace}{names[0]}>, which the ontology does not know; "
                f"did you mean the namespace <{meant}>?"
            )
