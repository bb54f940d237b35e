"""The ontology syntaxes that are not RDF: OWL/XML, functional and Manchester.

Each reader builds the same tree, in the shape of the functional syntax, and one mapping turns that into triples.
"""

import re
from typing import Literal

from graphscale.errors import InputError
from graphscale.rdf.owl.frames import read_manchester
from graphscale.rdf.owl.functional import read_functional
from graphscale.rdf.owl.mapping import to_ntriples
from graphscale.rdf.owl.owlxml import read_owlxml
from graphscale.rdf.owl.spelling import Iris
from graphscale.rdf.owl.tree import Fault

__all__ = ["parse_owl"]

_READERS = {"owlxml": read_owlxml, "functional": read_functional, "manchester": read_manchester}


def parse_owl(
    text: str, syntax: Literal["owlxml", "functional", "manchester"], source: str, base: str
) -> tuple[str, dict[str, str]]:
    """The ontology as N-Triples, and the prefixes that it declares.

    >>> print(parse_owl("Ontology(<urn:zoo> Declaration(Class(<urn:Cat>)))", "functional", "zoo.ofn", "urn:zoo")[0])
    <urn:zoo> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://www.w3.org/2002/07/owl#Ontology> .
    <urn:Cat> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://www.w3.org/2002/07/owl#Class> .
    <BLANKLINE>
    """
    text = text.replace("\r\n", "\n")  # a literal of several lines is the same in a file saved on Windows
    iris = Iris(base)
    try:
        return to_ntriples(_READERS[syntax](text, iris)), iris.prefixes
    except Fault as fault:
        before = text.encode()[: fault.at].decode(errors="ignore") if syntax == "owlxml" else text[: fault.at]
        lines = re.split("[\r\n]", before)
        raise InputError(source, fault.reason, len(lines), len(lines[-1]) + 1) from None
