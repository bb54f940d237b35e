"""What the ontology says of classes and properties. Unless a result has its hierarchy, that is found on demand."""

import logging
import weakref
from collections import defaultdict
from collections.abc import Callable, Collection
from typing import TypeVar

from graphscale.abstraction.stars import Signature
from graphscale.errors import GraphscaleError
from graphscale.ontology.axioms import Ontology
from graphscale.ontology.expressions import Property
from graphscale.prover.horn import HornProver
from graphscale.query.names import find_class
from graphscale.rdf.vocabulary import OWL, RDFS
from graphscale.rules.clauses import THING, Atom, Atoms, Clauses
from graphscale.rules.normalise import normalise
from graphscale.rules.roles import inverse
from graphscale.run.checkpoint import split_of
from graphscale.run.hierarchy import Hierarchy
from graphscale.run.split import split
from graphscale.store.graph import TRIPLES
from graphscale.store.implied import IMPLIED
from graphscale.store.result import INDIVIDUALS, STAR_CLASSES, Result

log = logging.getLogger(__name__)

_T = TypeVar("_T")


def _remembered(function: Callable[[Result], _T]) -> Callable[[Result], _T]:
    """Calls the function once for each result, and forgets its answer with the result."""
    answers: dict[int, _T] = {}

    def once(result: Result) -> _T:
        if id(result) not in answers:
            answers[id(result)] = function(result)
            weakref.finalize(result, answers.pop, id(result))
        return answers[id(result)]

    return once


def superclasses(result: Result, name: str, direct: bool = False) -> list[str]:
    """As `--hierarchy` writes them. The `direct` ones are the nearest that are not equivalent to the class."""
    term = _asked(result, name)
    found = _above(result, [term])[term]
    if direct:
        above = _above(result, found)
        found = _outermost({each: above[each] for each in found if term not in above[each]}, lowest=True)
    return _sorted(found)


def subclasses(result: Result, name: str, direct: bool = False) -> list[str]:
    term, above = _asked(result, name), _above(result, result.classes)
    if term == OWL.Thing:
        found = {each for each in above if OWL.Nothing not in above[each]}
    else:
        found = {each for each in above if term in above[each]}
    if direct:
        found = _outermost({each: above[each] for each in found - above.get(term, set())}, lowest=False)
    return _sorted(found)


def most_specific(result: Result, classes: Collection[str]) -> list[str]:
    """Those that have none of the others strictly below them."""
    return _sorted(_outermost(_above(result, classes), lowest=True))


def reaches_unnamed(result: Result, term: str, inverted: bool) -> bool:
    """Whether an object property, or its inverse, may lead to an individual that is not in the data."""
    _, clauses = _normalised(result)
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


def _sorted(terms: Collection[str]) -> list[str]:
    return sorted(terms, key=lambda term: term.removesuffix(">"))


def _asked(result: Result, name: str) -> str:
    if not result.graph.provenance.hierarchy and not _known(result) and _may_fall_short(result):
        log.warning("this hierarchy is from the Horn rules alone, and may lack some; materialise with hierarchy=True")
    return find_class(result, name)


def _outermost(above: dict[str, set[str]], lowest: bool) -> set[str]:
    """The lowest or the highest of some classes. Those in a cycle are equivalent, and count as one."""
    import networkx

    graph = networkx.DiGraph()
    graph.add_nodes_from(above)
    graph.add_edges_from((sub, sup) for sub, supers in above.items() for sup in supers if sup in above)
    groups = networkx.condensation(graph)
    degrees = groups.in_degree if lowest else groups.out_degree
    return {term for group, degree in degrees if not degree for term in groups.nodes[group]["members"]}


def _above(result: Result, classes: Collection[str]) -> dict[str, set[str]]:
    known = _known(result)
    if missing := {term for term in classes if term not in known}:
        known |= (_written if result.graph.provenance.hierarchy else _classified)(result, missing)
    return {term: known[term] for term in classes}


@_remembered
def _known(result: Result) -> dict[str, set[str]]:
    return {}


def _written(result: Result, classes: set[str]) -> dict[str, set[str]]:
    graph, found = result.graph, defaultdict(set)
    text = _texts(result)
    graph.engine.put("wanted", "s", ((graph.ids(term),) for term in classes))
    for table in (TRIPLES, IMPLIED):
        select = f"SELECT s, o FROM {table} SEMI JOIN wanted USING (s) WHERE p = {graph.ids(RDFS.subClassOf)}"
        for s, o in graph.engine.rows(select):
            if s != o and s in text and o in text:
                found[text[s]].add(text[o])
    return {term: {OWL.Nothing} if OWL.Nothing in found[term] else found[term] for term in classes}


@_remembered
def _texts(result: Result) -> dict[int, str]:
    return {result.graph.ids(term): term for term in (*result.classes, OWL.Nothing)}


def _classified(result: Result, classes: Collection[str]) -> dict[str, set[str]]:
    """What the Horn rules put above each of these classes."""
    hierarchy = Hierarchy(*_normalised(result), _nominals(result), classes)
    return {term: hierarchy.superclasses(term) for term in classes}


def _may_fall_short(result: Result) -> bool:
    """Whether `_classified` may fall short."""
    _, clauses = _normalised(result)
    return bool(clauses.gaps or clauses.nominals)


@_remembered
def _normalised(result: Result) -> tuple[Ontology, Clauses]:
    found = split_of(result.checkpoint) if result.checkpoint else split(result.graph)
    ontology = found.ontology(result.graph)
    return ontology, normalise(ontology)


@_remembered
def _nominals(result: Result) -> dict[Atom, Atoms]:
    """With A ⊑ ∃r.{o}, what is above A depends on the classes of o."""
    graph, (_, clauses) = result.graph, _normalised(result)
    nominals = {graph.ids(term): atom for atom, term in clauses.nominals.items() if term}
    if not nominals:
        return {}
    atoms = {graph.ids(term): atom for term, atom in clauses.classes.items()}
    known = {x: {THING, atom} for x, atom in nominals.items()}
    graph.engine.put("wanted", "x", ((x,) for x in nominals))
    memberships = f"SELECT x, class FROM {INDIVIDUALS} JOIN wanted USING (x) JOIN {STAR_CLASSES} USING (star)"
    for x, cls in graph.engine.rows(memberships):
        known[x].add(atoms.get(cls, THING))
    proved = HornProver(clauses.copy()).prove([Signature(frozenset(classes)) for classes in known.values()])
    return {nominal: found.classes for nominal, found in zip(nominals.values(), proved, strict=True)}
