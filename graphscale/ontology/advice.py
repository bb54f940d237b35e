"""Warnings for the usual reasons why nothing is inferred."""

from collections import defaultdict
from collections.abc import Iterator

from graphscale.ontology.axioms import Ontology, Usage
from graphscale.rdf.terms import is_iri, split_iri
from graphscale.rdf.vocabulary import OWL, STANDARD_PREFIXES, is_reserved

_SHOWN = 3


def advise(ontology: Ontology, usage: Usage) -> Iterator[str]:
    used = {
        term for term in (*usage.classes, *(p.term for p in usage.properties)) if is_iri(term) and not is_reserved(term)
    }
    known = set(filter(is_iri, ontology.vocabulary))
    equalities = any(property.term == OWL.sameAs for property in usage.properties)
    if not (ontology.axioms or ontology.gaps):
        effect = "only owl:sameAs is applied" if equalities else "nothing follows"
        yield f"the input has no axioms, so {effect}; is the ontology missing?"
    near_misses = list(_near_misses(used - known, known))
    yield from near_misses
    if ontology.axioms and used and used.isdisjoint(known) and not near_misses:
        examples = ", ".join(sorted(used)[:_SHOWN])
        yield f"the ontology mentions none of the data's classes and properties, such as {examples}"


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
