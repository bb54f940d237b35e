"""The standard vocabularies, as terms."""


class Namespace:
    """Spells the terms of one vocabulary.

    >>> RDF.type
    '<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>'
    """

    def __init__(self, iri: str) -> None:
        self.iri = iri

    def __getattr__(self, name: str) -> str:
        if name.startswith("__"):
            raise AttributeError(name)
        term = self.__dict__[name] = f"<{self.iri}{name}>"
        return term

    def __contains__(self, term: str) -> bool:
        return term.startswith(self.iri, 1)


RDF = Namespace("http://www.w3.org/1999/02/22-rdf-syntax-ns#")
RDFS = Namespace("http://www.w3.org/2000/01/rdf-schema#")
OWL = Namespace("http://www.w3.org/2002/07/owl#")
XSD = Namespace("http://www.w3.org/2001/XMLSchema#")
SWRL = Namespace("http://www.w3.org/2003/11/swrl#")
SHACL = Namespace("http://www.w3.org/ns/shacl#")

STANDARD_PREFIXES = {"rdf": RDF.iri, "rdfs": RDFS.iri, "owl": OWL.iri, "xsd": XSD.iri}
# The classes and properties that hold of everything or of nothing.
TRIVIAL = frozenset(
    {OWL.Thing, OWL.Nothing, OWL.NamedIndividual, RDFS.Resource}
    | {OWL.topObjectProperty, OWL.topDataProperty, OWL.bottomObjectProperty, OWL.bottomDataProperty}
)


def is_reserved(term: str) -> bool:
    """Whether OWL 2 reserves this IRI, so that it names nothing of the user's."""
    return term in OWL or term in RDF or term in RDFS or term in XSD
