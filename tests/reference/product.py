"""Run the product on an ontology, as it is written or in disguise, and read the result back as facts."""

import random
from typing import NamedTuple

import pyoxigraph as ox
from rdflib import OWL, RDF, BNode, Literal

import graphscale

from .chase import INCONSISTENT
from .syntax import CLASSES, DATA_PROPERTIES, INDIVIDUALS, ROLES, value_of
from .turtle import NAMESPACE, document

_NAMES = CLASSES + ROLES + DATA_PROPERTIES + INDIVIDUALS
_NAMESPACES = ("http://example.com/x#", "https://example.net/a/b/", "urn:example:")


class Answer(NamedTuple):
    facts: frozenset | str
    complete: bool
    reasons: tuple = ()


def run(axioms, folder):
    path = folder / "ontology.ttl"
    path.write_text(document(axioms))
    return _materialize([path], {NAMESPACE + name: name for name in _NAMES})


def run_disguised(axioms, folder, seed):
    """The same graph with other names, in another order, over several files."""
    rng = random.Random(seed)
    numbers = rng.sample(range(1000), len(_NAMES))
    iris = {name: f"{rng.choice(_NAMESPACES)}n{number}" for name, number in zip(_NAMES, numbers, strict=True)}
    renamed = {ox.NamedNode(NAMESPACE + name): ox.NamedNode(iri) for name, iri in iris.items()}

    files = [[] for _ in range(rng.randint(2, 4))]
    for group in _inseparable(ox.parse(document(axioms), ox.RdfFormat.TURTLE)):
        rng.choice(files).extend(group)
    paths = []
    for number, triples in enumerate(filter(None, files)):
        rng.shuffle(triples)
        # Every file uses the same labels, for different nodes.
        blanks = dict.fromkeys(term for triple in triples for term in triple if isinstance(term, ox.BlankNode))
        new = renamed | {blank: ox.BlankNode(f"b{i}") for i, blank in enumerate(blanks)}
        paths.append(folder / f"part{number}.{rng.choice(('nt', 'nt', 'ttl'))}")
        paths[-1].write_text("".join(" ".join(str(new.get(t, t)) for t in triple) + " .\n" for triple in triples))
    return _materialize(paths, {iri: name for name, iri in iris.items()})


def _inseparable(quads):
    """Groups of triples that blank nodes hold together."""
    groups = []
    for quad in quads:
        triples = [tuple(quad.triple)]
        blanks = {term for term in triples[0] if isinstance(term, ox.BlankNode)}
        for group in [group for group in groups if group[0] & blanks]:
            groups.remove(group)
            blanks, triples = blanks | group[0], group[1] + triples
        groups.append((blanks, triples))
    return [triples for _, triples in groups]


def _materialize(paths, names):
    try:
        with graphscale.materialize(*paths, prover="horn") as kb:
            reasons = tuple(gap["reason"] for gap in kb.report["unhandled"])
            return Answer(frozenset(facts_of(kb.triples(), names)), kb.report["complete"], reasons)
    except graphscale.InconsistentError:
        return Answer(INCONSISTENT, True)


def facts_of(triples, names):
    """Unknown terms stay as they are, so a helper name that leaks shows up as an extra fact."""
    names = names | {str(RDF.type): "type", str(OWL.sameAs): "same"}
    for s, p, o in triples:
        if names.get(str(s), "").rstrip("123") not in INDIVIDUALS or isinstance(o, BNode):
            continue
        if o != OWL.NamedIndividual and p != OWL.differentFrom:
            yield names[str(s)], names.get(str(p), str(p)), _object(o, names)


def _object(term, names):
    if isinstance(term, Literal):
        return value_of(str(term), term.datatype.fragment if term.datatype else "string")
    return names.get(str(term), str(term))
