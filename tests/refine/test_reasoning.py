"""Small ontologies, each named for the interaction that it checks. Random ones cover the rest."""

import pytest

import graphscale
from tests.support import graph, inferred, write

HEADER = """Prefix: : <http://example.org/>
Ontology:
ObjectProperty: r ObjectProperty: s ObjectProperty: t ObjectProperty: f DataProperty: d DataProperty: e
Class: A Class: B Class: C Class: D Class: G
"""

# The ontology, and all that is inferred.
ENTAILMENTS = {
    "top property as a filler's reach": (
        "Class: G EquivalentTo: owl:topObjectProperty some A  Individual: a Types: A  Individual: b Types: B",
        ":a a :G . :b a :G .",
    ),
    "a class below the top property's existential need not have named members": (
        "Class: B SubClassOf: r some A  Class: G EquivalentTo: owl:topObjectProperty some A  Individual: b Types: B",
        ":b a :G .",
    ),
    "chains in a cycle, on named individuals": (
        """ObjectProperty: t SubPropertyChain: r o t o s  SubPropertyChain: r o s
        Individual: a Facts: r b  Individual: b Facts: r c  Individual: c Facts: s x  Individual: x Facts: s y""",
        ":b :t :x . :a :t :y .",
    ),
    "a chain starts inside a detour through an unnamed individual": (
        """ObjectProperty: t SubPropertyChain: s o r o inverse r o s  Class: A SubClassOf: r some B
        Individual: a Facts: s b  Individual: b Types: A Facts: s c""",
        ":a :t :c .",
    ),
    "transitive and functional at once, on named individuals": (
        "ObjectProperty: t Characteristics: Transitive, Functional  Individual: a Facts: t b  Individual: b Facts: t c",
        ":a :t :c . :b owl:sameAs :c . :c owl:sameAs :b . :b :t :b . :c :t :b, :c .",
    ),
    "a key over a transitive property": (
        """ObjectProperty: t Characteristics: Transitive  Class: A HasKey: t
        Individual: a Types: A Facts: t x  Individual: x Facts: t y  Individual: b Types: A Facts: t y""",
        ":a :t :y . :b :t :x . :a owl:sameAs :b . :b owl:sameAs :a .",
    ),
    "a grandchild that qualifies late merges into the individual": (
        """ObjectProperty: r SubPropertyOf: s  Class: A SubClassOf: inverse s some B, C
        Class: B SubClassOf: r some D, s max 1 C  Class: D SubClassOf: C  Individual: a Types: A""",
        ":a a :C, :D .",
    ),
    "facets leave one value": (
        "Class: A SubClassOf: d some xsd:nonPositiveInteger  DataProperty: d Range: xsd:nonNegativeInteger "
        "Individual: a Types: A",
        ":a :d 0 .",
    ),
    "an unnamed value passes a wider test": (
        "Class: A SubClassOf: d some xsd:byte[> 20]  Class: G EquivalentTo: d some xsd:decimal[>= 18] "
        "Individual: a Types: A",
        ":a a :G .",
    ),
    "bounds compare values, within one value space": (
        """Class: G EquivalentTo: d some xsd:integer[>= 18]  Individual: a Facts: d "18.0"^^xsd:decimal
        Individual: b Facts: d 17  Individual: c Facts: d "18"^^xsd:double  Individual: x Facts: d "18" """,
        ":a a :G .",
    ),
    "times are ordered across zones": (
        """Class: G EquivalentTo: d some xsd:dateTime[< "2020-01-01T00:00:00Z"^^xsd:dateTime]
        Individual: a Facts: d "2020-01-01T00:30:00+01:00"^^xsd:dateTime
        Individual: b Facts: d "2019-12-31T23:30:00-01:00"^^xsd:dateTime
        Individual: c Facts: d "2019-12-31T23:30:00"^^xsd:dateTime""",
        ":a a :G .",
    ),
    "patterns, lengths and languages": (
        r"""Class: A EquivalentTo: d some xsd:string[pattern "\\w+@\\p{Ll}+"]
        Class: B EquivalentTo: d some xsd:string[minLength 6]  Class: C EquivalentTo: e some {"x"@en}
        Individual: a Facts: d "né@là"  Individual: b Facts: d "n é@là", e "x"@EN  Individual: c Facts: e "x" """,
        ":a a :A . :b a :B, :C .",
    ),
    "a value keeps its spelling under a super-property": (
        'DataProperty: d SubPropertyOf: e Characteristics: Functional  Individual: a Facts: d "01"^^xsd:int, d 1',
        ':a :e "01"^^xsd:int, 1 .',
    ),
    "a range outside the datatype map accepts its own literals": (
        'DataProperty: d Domain: A Range: xsd:date  Individual: a Facts: d "2020-01-01"^^xsd:date',
        ":a a :A .",
    ),
}

# The ontology, and the axiom that is blamed.
CLASHES = {
    "two values": ("DataProperty: d Characteristics: Functional  Individual: a Facts: d 1, d 2", "Functional: d"),
    "signed zeros": (
        'DataProperty: d Characteristics: Functional  Individual: a Facts: d "0"^^xsd:float, d "-0"^^xsd:float',
        "Functional: d",
    ),
    "range": (
        "DataProperty: e Range: xsd:string  DataProperty: d Range: xsd:string  Individual: a Facts: d 1",
        "d Range xsd:string",
    ),
    "too few values": ("Class: A SubClassOf: d min 3 xsd:boolean  Individual: a Types: A", "A SubClassOf d min 3"),
    "bottom property": ("Individual: a Types: owl:bottomObjectProperty some B", "bottomObjectProperty"),
    "cycle of a strict order": (
        "ObjectProperty: t Characteristics: Transitive, Irreflexive "
        "Individual: a Facts: t a2  Individual: a2 Facts: t a",
        "Irreflexive: t",
    ),
    "below an existential": (
        "Class: A SubClassOf: r some (B and C)  Class: B DisjointWith: C  Individual: a Types: A",
        "B DisjointWith C",
    ),
}

# The ontology, what is inferred all the same, and words from the gap's axiom, reason and kept parts.
GAPS = {
    "union": (
        "Class: A EquivalentTo: B or C  Individual: b Types: B",
        ":b a :A .",
        ("A EquivalentTo B or C", "union", "B SubClassOf A; C SubClassOf A"),
    ),
    "union inside an existential": (
        "Class: A SubClassOf: r some (B or C)  ObjectProperty: r Domain: G  Individual: a Types: A",
        ":a a :G .",
        ("r some (B or C)", "union", "A SubClassOf r some owl:Thing"),
    ),
    "universal on the left": (
        "Class: G EquivalentTo: r only B  Class: A SubClassOf: r only B  Individual: a Types: A",
        ":a a :G .",
        ("G EquivalentTo r only B", "universal", "G SubClassOf r only B"),
    ),
    "counting": ("Class: A SubClassOf: r exactly 2 B  Individual: a Types: A", "", ("exactly 2", "above 1", "min 2")),
    "cases over data values": (
        """Class: A SubClassOf: d some xsd:boolean  Class: B EquivalentTo: d value true SubClassOf: G
        Class: C EquivalentTo: d value false SubClassOf: G  Individual: a Types: A""",
        "",
        ("d value", "case analysis", "rest"),
    ),
    "unknown values may be equal": (
        'DataProperty: d Characteristics: Functional  Individual: a Facts: d "1"^^<urn:x>, d "01"^^<urn:x>',
        "",
        ("Functional: d", "outside OWL 2", "rest"),
    ),
    "a strict order with unnamed individuals": (
        "ObjectProperty: t Characteristics: Transitive, Irreflexive  Class: A SubClassOf: t some A  Individual: a",
        "",
        ("Irreflexive: t", "OWL 2 DL", "in the data"),
    ),
    "chains in a cycle, with unnamed individuals": (
        "ObjectProperty: t SubPropertyChain: r o t o s  Class: A SubClassOf: r some A  Individual: a",
        "",
        ("chains that imply t", "cycle", "in the data"),
    ),
}


def run(tmp_path, ontology):
    return inferred(write(tmp_path / "case.omn", HEADER + ontology), prover="horn")


@pytest.mark.parametrize("name", ENTAILMENTS)
def test_entailment(tmp_path, name):
    ontology, expected = ENTAILMENTS[name]
    found, report = run(tmp_path, ontology)
    assert found == graph(expected)
    assert (report["unhandled"], report["inferred"]) == ([], len(found))


@pytest.mark.parametrize("name", CLASHES)
def test_clash(tmp_path, name):
    ontology, axiom = CLASHES[name]
    with pytest.raises(graphscale.InconsistentError) as caught:
        run(tmp_path, ontology)
    clash = caught.value.report["clash"]
    assert axiom in clash["axiom"]
    assert clash["individuals"][0].startswith("<http://example.org/a")


@pytest.mark.parametrize("name", GAPS)
def test_gap(tmp_path, name):
    ontology, expected, (axiom, reason, kept) = GAPS[name]
    found, report = run(tmp_path, ontology)
    assert found == graph(expected)
    assert not report["complete"]
    gap = report["unhandled"][0]
    assert axiom in gap["axiom"] and reason in gap["reason"] and kept in "; ".join(gap["kept"])


def test_gaps_are_listed_in_one_order(tmp_path):
    unions = ["B or C", "B or D", "B or G", "C or D", "C or G", "D or G"]
    _, report = run(tmp_path, f"Class: A SubClassOf: {', '.join(reversed(unions))}  Individual: a Types: A")
    assert [gap["axiom"] for gap in report["unhandled"]] == [f"A SubClassOf {union}" for union in unions]
