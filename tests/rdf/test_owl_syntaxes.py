"""OWL/XML, functional and Manchester syntax give the graph of their Turtle twin, or an error at the right place."""

import csv
import gzip
import random
import re
from contextlib import suppress
from xml.etree import ElementTree

import pyoxigraph as ox
import pytest

from graphscale.errors import InputError
from graphscale.rdf.owl import parse_owl
from graphscale.rdf.owl.descriptions import parse_class_expression
from graphscale.rdf.owl.tree import Fault
from graphscale.rdf.vocabulary import OWL, RDF, STANDARD_PREFIXES, SWRL, XSD
from tests.support import ROOT

CORPUS = ROOT.parent / "shared" / "corpus"
NS = "http://example.org/"
SYNTAXES = ("functional", "manchester", "owlxml")
# The samples' names, by kind: in OWL/XML, in Manchester syntax and in RDF.
NAMES = {
    "ABC": ("Class", "Class", "owl:Class"),
    "pqr": ("ObjectProperty", "ObjectProperty", "owl:ObjectProperty"),
    "def": ("DataProperty", "DataProperty", "owl:DatatypeProperty"),
    "mn": ("AnnotationProperty", "AnnotationProperty", "owl:AnnotationProperty"),
    "abc": ("NamedIndividual", "Individual", "owl:NamedIndividual"),
    "T": ("Datatype", "Datatype", "rdfs:Datatype"),
}
KINDS = {name: kinds for names, kinds in NAMES.items() for name in names}

# Each sample is in functional syntax, Manchester syntax and Turtle. OWL/XML is spelt from the first, in which
# <name> marks an IRI that is no entity.
EXPRESSIONS = """
ObjectIntersectionOf(:B :C) | B and C | a owl:Class; owl:intersectionOf (:B :C)
ObjectUnionOf(:A ObjectIntersectionOf(:B :C)) | A or B that C
    | a owl:Class; owl:unionOf (:A [a owl:Class; owl:intersectionOf (:B :C)])
ObjectIntersectionOf(ObjectComplementOf(:B) :C) | not B and (C)
    | a owl:Class; owl:intersectionOf ([a owl:Class; owl:complementOf :B] :C)
ObjectOneOf(:a :b) | {a, b} | a owl:Class; owl:oneOf (:a :b)
ObjectUnionOf(ObjectSomeValuesFrom(:p :B) :C) | p some B or C
    | a owl:Class; owl:unionOf ([ON :p; owl:someValuesFrom :B] :C)
ObjectAllValuesFrom(ObjectInverseOf(:p) :B) | inverse (p) only B | ON [owl:inverseOf :p]; owl:allValuesFrom :B
ObjectHasValue(:p :a) | p value a | ON :p; owl:hasValue :a
ObjectHasSelf(:p) | p Self | ON :p; owl:hasSelf true
ObjectHasSelf(:p) | p some Self | ON :p; owl:hasSelf true
ObjectMinCardinality(2 :p) | p min 2 | ON :p; owl:minCardinality TWO
ObjectMaxCardinality(2 :p) | p max 2 owl:Thing | ON :p; owl:maxCardinality TWO
ObjectExactCardinality(2 :p) | p exactly 2 | ON :p; owl:cardinality TWO
ObjectMinCardinality(2 :p :B) | p min 2 B | ON :p; owl:minQualifiedCardinality TWO; owl:onClass :B
ObjectMaxCardinality(2 :p :B) | p max 2 B | ON :p; owl:maxQualifiedCardinality TWO; owl:onClass :B
ObjectExactCardinality(2 :p :B) | p exactly 2 B | ON :p; owl:qualifiedCardinality TWO; owl:onClass :B
DataSomeValuesFrom(:d :T) | d some T | ON :d; owl:someValuesFrom :T
DataAllValuesFrom(:d xsd:integer) | d only integer | ON :d; owl:allValuesFrom xsd:integer
DataHasValue(:d "-INF"^^xsd:float) | d value -INFf | ON :d; owl:hasValue "-INF"^^xsd:float
DataHasValue(:d "1.5"^^xsd:float) | d value 1.5f | ON :d; owl:hasValue "1.5"^^xsd:float
DataMinCardinality(2 :d) | d min 2 | ON :d; owl:minCardinality TWO
DataMaxCardinality(2 :d :T) | d max 2 T | ON :d; owl:maxQualifiedCardinality TWO; owl:onDataRange :T
DataExactCardinality(2 :d :T) | d exactly 2 T | ON :d; owl:qualifiedCardinality TWO; owl:onDataRange :T
"""
DATA_RANGES = """
DataIntersectionOf(xsd:int xsd:byte) | xsd:int and xsd:byte | owl:intersectionOf (xsd:int xsd:byte)
DataUnionOf(xsd:int xsd:string) | xsd:int or string | owl:unionOf (xsd:int xsd:string)
DataComplementOf(xsd:int) | not xsd:int | owl:datatypeComplementOf xsd:int
DataOneOf("-1"^^xsd:integer "2.5"^^xsd:decimal "true"^^xsd:boolean "x" "y"@en-GB) | {-1, 2.5, true, "x", "y"@en-GB}
    | owl:oneOf (-1 2.5 true "x" "y"@en-gb)
DatatypeRestriction(xsd:int xsd:maxExclusive "5"^^xsd:integer xsd:minInclusive "1"^^xsd:integer) | xsd:int[<5,>=1]
    | owl:onDatatype xsd:int; owl:withRestrictions ([xsd:maxExclusive 5] [xsd:minInclusive 1])
"""
AXIOMS = """
EquivalentClasses(:A :B) | Class: A EquivalentTo: B | :A owl:equivalentClass :B
EquivalentClasses(:A :B :C) | EquivalentClasses: A, B, C | :A owl:equivalentClass :B . :B owl:equivalentClass :C
SubClassOf(ObjectHasSelf(:p) :A) | Class: p Self SubClassOf: A | [ON :p; owl:hasSelf true] rdfs:subClassOf :A
DisjointClasses(:A :B) | Class: A DisjointWith: B | :A owl:disjointWith :B
DisjointClasses(:A :B :C) | DisjointClasses: A, B, C | [a owl:AllDisjointClasses; owl:members (:A :B :C)]
DisjointUnion(:A :B :C) | Class: A DisjointUnionOf: B, C | :A owl:disjointUnionOf (:B :C)
HasKey(:A (:p) (:d :e)) | Class: A HasKey: p d, e | :A owl:hasKey (:p :d :e)
SubObjectPropertyOf(:p :q) | ObjectProperty: p SubPropertyOf: q | :p rdfs:subPropertyOf :q
SubObjectPropertyOf(ObjectPropertyChain(:q ObjectInverseOf(:r)) :p) | ObjectProperty: p SubPropertyChain: q o inverse r
    | :p owl:propertyChainAxiom (:q [owl:inverseOf :r])
EquivalentObjectProperties(:p :q) | ObjectProperty: p EquivalentTo: q | :p owl:equivalentProperty :q
DisjointObjectProperties(:p :q) | ObjectProperty: p DisjointWith: q | :p owl:propertyDisjointWith :q
DisjointObjectProperties(:p :q :r) | DisjointProperties: p, q, r | [a owl:AllDisjointProperties; owl:members (:p :q :r)]
InverseObjectProperties(:p :q) | ObjectProperty: p InverseOf: q | :p owl:inverseOf :q
InverseObjectProperties(ObjectInverseOf(:p) :q) | ObjectProperty: inverse p InverseOf: q
    | :q owl:inverseOf [owl:inverseOf :p]
ObjectPropertyDomain(:p :A) ObjectPropertyRange(:p :B) | ObjectProperty: p Domain: A Range: B
    | :p rdfs:domain :A; rdfs:range :B
SubDataPropertyOf(:d :e) | DataProperty: d SubPropertyOf: e | :d rdfs:subPropertyOf :e
EquivalentDataProperties(:d :e) | EquivalentProperties: d, e | :d owl:equivalentProperty :e
DisjointDataProperties(:d :e) | DataProperty: d DisjointWith: e | :d owl:propertyDisjointWith :e
DataPropertyDomain(:d :A) DataPropertyRange(:d :T) | DataProperty: d Domain: A Range: T
    | :d rdfs:domain :A; rdfs:range :T
FunctionalDataProperty(:d) | DataProperty: d Characteristics: Functional | :d a owl:FunctionalProperty
SameIndividual(:a :b :c) | SameIndividual: a, b, c | :a owl:sameAs :b . :b owl:sameAs :c
DifferentIndividuals(:a :b) | Individual: a DifferentFrom: b | :a owl:differentFrom :b
DifferentIndividuals(:a :b :c) | DifferentIndividuals: a, b, c | [a owl:AllDifferent; owl:members (:a :b :c)]
ClassAssertion(:A :a) ClassAssertion(:B :a) | Class: A Individuals: a Individual: a Types: B | :a a :A, :B
ObjectPropertyAssertion(:p :a _:b0) ClassAssertion(:A _:b0) | Individual: a Facts: p _:b0 Individual: _:b0 Types: A
    | :a :p [a :A]
ObjectPropertyAssertion(ObjectInverseOf(:p) :a :b) | Individual: a Facts: inverse p b | :b :p :a
DataPropertyAssertion(:d :a "é#(") | Individual: a Facts: d "é#(" | :a :d "é#("
NegativeObjectPropertyAssertion(:p :a :b) | Individual: a Facts: not p b
    | [a owl:NegativePropertyAssertion; owl:sourceIndividual :a; owl:assertionProperty :p; owl:targetIndividual :b]
NegativeDataPropertyAssertion(:d :a "x") | Individual: a Facts: not d "x"
    | [a owl:NegativePropertyAssertion; owl:sourceIndividual :a; owl:assertionProperty :d; owl:targetValue "x"]
Declaration(Class(:A)) AnnotationAssertion(:m <A> <z>) | Class: A Annotations: m z | :A :m :z
SubAnnotationPropertyOf(:m :n) | AnnotationProperty: m SubPropertyOf: n | :m rdfs:subPropertyOf :n
AnnotationPropertyDomain(:m <y>) AnnotationPropertyRange(:m <z>) | AnnotationProperty: m Domain: y Range: z
    | :m rdfs:domain :y; rdfs:range :z
Import(<z>) Annotation(:m "x") | Import: <z> Annotations: m "x" | :o owl:imports :z; :m "x"
SubClassOf(Annotation(Annotation(:n "y") :m "x") :A :B) SubClassOf(:A :C)
    | Class: A SubClassOf: Annotations: Annotations: n "y" m "x" B, C
    | :A rdfs:subClassOf :B, :C . _:x a owl:Axiom; :m "x";
    owl:annotatedSource :A; owl:annotatedProperty rdfs:subClassOf; owl:annotatedTarget :B .
    [a owl:Annotation; :n "y"; owl:annotatedSource _:x; owl:annotatedProperty :m; owl:annotatedTarget "x"]
DisjointClasses(Annotation(:m "x") :A :B :C) | DisjointClasses: Annotations: m "x" A, B, C
    | [a owl:AllDisjointClasses; owl:members (:A :B :C); :m "x"]
DLSafeRule(Body(ClassAtom(:A Variable(:x)) DataPropertyAtom(:d :a "1")) Head(ObjectPropertyAtom(:p :a :b)))
    | Rule: A(?:x), d(a, "1") -> p(a, b)
    | :x a swrl:Variable . [a swrl:Imp; swrl:body ([a swrl:ClassAtom; swrl:classPredicate :A; swrl:argument1 :x]
    [a swrl:DatavaluedPropertyAtom; swrl:propertyPredicate :d; swrl:argument1 :a; swrl:argument2 "1"]);
    swrl:head ([a swrl:IndividualPropertyAtom; swrl:propertyPredicate :p; swrl:argument1 :a; swrl:argument2 :b])]
DLSafeRule(Body(BuiltInAtom(<z> "1" "2") DataRangeAtom(:T "1")) Head(SameIndividualAtom(:a :b)))
    | Rule: :z("1", "2"), T("1") -> SameAs(a, b)
    | [a swrl:Imp; swrl:body ([a swrl:BuiltinAtom; swrl:builtin :z; swrl:arguments ("1" "2")]
    [a swrl:DataRangeAtom; swrl:dataRange :T; swrl:argument1 "1"]);
    swrl:head ([a swrl:SameIndividualAtom; swrl:argument1 :a; swrl:argument2 :b])]
"""


def rows(table):
    return [line.split(" | ") for line in table.replace("\n    ", " ").strip().splitlines()]


SAMPLES = [
    *(
        (f"SubClassOf(:A {f})", f"Class: A SubClassOf: {m}", f":A rdfs:subClassOf [{t}]")
        for f, m, t in rows(EXPRESSIONS)
    ),
    *(
        (
            f"DatatypeDefinition(:T {f})",
            f"Datatype: T EquivalentTo: {m}",
            f":T owl:equivalentClass [a rdfs:Datatype; {t}]",
        )
        for f, m, t in rows(DATA_RANGES)
    ),
    *(
        (f"{word}ObjectProperty(:p)", f"ObjectProperty: p Characteristics: {word}", f":p a owl:{word}Property")
        for word in (
            "Functional",
            "InverseFunctional",
            "Reflexive",
            "Irreflexive",
            "Symmetric",
            "Asymmetric",
            "Transitive",
        )
    ),
    *rows(AXIOMS),
]


def as_xml(functional):
    """Knows just enough of both syntaxes for the samples."""
    xml, stack = "", []
    for token in re.findall(r'"[^"]*"[^\s)]*|\w*\(|\)|[^\s()]+', functional):
        if token.endswith("("):
            stack.append(token[:-1])
            xml += f"<{token[:-1]}>" if token[:-1] else ""
        elif token == ")":
            xml += f"</{name}>" if (name := stack.pop()) else ""
        elif token.isdigit():
            xml = f'{xml[:-1]} cardinality="{token}">'
        elif token[0] == '"':
            _, text, suffix = token.split('"')
            suffix = re.sub("@(.*)", r'xml:lang="\1"', re.sub(r"\^\^xsd:(.*)", r'datatypeIRI="&xsd;\1"', suffix))
            xml += f"<Literal {suffix}>{text}</Literal>"
        elif token[0] == "_":
            xml += f'<AnonymousIndividual nodeID="{token[2:]}"/>'
        elif stack[-1] in ("Class", "Variable", "BuiltInAtom"):
            xml = f'{xml[:-1]} IRI="{token.strip(":<>")}">'
        elif token[0] == "<":
            xml += token[1:-1] if stack[-1] == "Import" else f"<IRI>{token[1:-1]}</IRI>"
        else:
            xml += f'<{KINDS.get(token[1:], ["Datatype"])[0]} abbreviatedIRI="{token}"/>'
    facet = r'<Datatype abbreviatedIRI="xsd:(m..(?:In|Ex)clusive)"/>(.*?</Literal>)'
    return re.sub(facet, r'<FacetRestriction facet="&xsd;\1">\2</FacetRestriction>', xml)


def document(syntax, body):
    """The body starts on line 2."""
    return {
        "functional": f"Prefix(:=<{NS}>) Ontology(:o <v> # a comment\n{body})",
        "manchester": f"Prefix: : <{NS}> Ontology: <o> <v> # a comment\n{body}",
        "owlxml": f'<?xml version="1.0" encoding="UTF-16"?><!DOCTYPE Ontology [<!ENTITY xsd "{XSD.iri}">]>'
        f'<Ontology xmlns="{OWL.iri}" ontologyIRI="o" versionIRI="v"><Prefix name="" IRI="{NS}"/>\n{body}</Ontology>',
    }[syntax]


def canonical(text, form=ox.RdfFormat.N_TRIPLES):
    dataset = ox.Dataset(ox.parse(text, form))
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return set(map(str, dataset))


def twin(turtle):
    prefixes = "".join(
        f"PREFIX {name}: <{iri}>\n" for name, iri in {**STANDARD_PREFIXES, "swrl": SWRL.iri, "": NS}.items()
    )
    turtle = turtle.replace("ON ", "a owl:Restriction; owl:onProperty ").replace("TWO", '"2"^^xsd:nonNegativeInteger')
    return canonical(f"{prefixes}:o a owl:Ontology; owl:versionIRI :v . {turtle} .", ox.RdfFormat.TURTLE)


def read(syntax, body):
    return parse_owl(document(syntax, body), syntax, "sample", NS)[0]


def refusal(text, syntax):
    with pytest.raises(InputError) as caught:
        parse_owl(text, syntax, "sample", NS)
    return caught.value


@pytest.mark.parametrize("syntax", SYNTAXES)
@pytest.mark.parametrize(("functional", "manchester", "turtle"), SAMPLES, ids=[sample[1] for sample in SAMPLES])
def test_sample_gives_the_graph_of_its_twin(syntax, functional, manchester, turtle):
    # Only Manchester syntax needs the declarations written, and they may come after the use.
    used = {name: KINDS[name] for name in re.findall(r"[ (]:(\w)\b", functional) if name in KINDS}
    manchester += "".join(f" {kinds[1]}: {name}" for name, kinds in used.items())
    turtle += "".join(f" . :{name} a {kinds[2]}" for name, kinds in used.items())
    body = {"functional": functional, "manchester": manchester, "owlxml": as_xml(functional)}[syntax]
    assert canonical(read(syntax, body)) == twin(turtle)


@pytest.mark.parametrize("syntax", SYNTAXES)
def test_prefixes_are_returned(syntax):
    assert parse_owl(document(syntax, ""), syntax, "sample", NS)[1] == {"": NS}


@pytest.mark.parametrize(
    ("expression", "declared"),
    [
        ("x some xsd:int", {OWL.DatatypeProperty}),
        ("x some (not {1})", {OWL.DatatypeProperty}),
        ('x value "a"', {OWL.DatatypeProperty}),
        ("x some A", {OWL.ObjectProperty}),
        ("x value a", {OWL.ObjectProperty}),
        ("x min 1", set()),
        ("x some Imported", set()),
    ],
)
def test_undeclared_manchester_property_is_typed_only_by_evidence(expression, declared):
    triples = read("manchester", f"Class: A SubClassOf: {expression}")
    assert set(re.findall(f"<{NS}(?:x|Imported)> {RDF.type} (.*) ", triples)) == declared


@pytest.mark.parametrize(
    ("syntax", "written", "term"),
    [
        ("functional", r'"a\"b\\c\d"', r'"a\"b\\c\\d"'),
        ("functional", '"a\r\nb"', r'"a\nb"'),
        ("functional", '"a@b@en"^^rdf:PlainLiteral', '"a@b"@en'),
        ("functional", '"a@"^^rdf:PlainLiteral', '"a"'),
        ("owlxml", "<Literal> a &amp; <![CDATA[<b>]]>\r\n</Literal>", r'" a & <b>\n"'),
        ("owlxml", f'<Literal datatypeIRI="{RDF.iri}PlainLiteral">a@b.org</Literal>', '"a@b.org"'),
        ("owlxml", "<Literal/>", '""'),
    ],
)
def test_literal(syntax, written, term):
    body = f'<Annotation><AnnotationProperty IRI="m"/>{written}</Annotation>' if syntax == "owlxml" else ""
    assert f"<{NS}m> {term} .\n" in read(syntax, body or f"Annotation(:m {written})")


@pytest.mark.parametrize(
    ("base", "reference", "iri"),
    [
        ("http://zoo/v1", "#Cat", "http://zoo/v1#Cat"),
        ("http://zoo/v1", "Cat", "http://zoo/Cat"),
        ("http://zoo/v1", "/Cat", "http://zoo/v1/Cat"),
        ("http://zoo/v1#", "Cat", "http://zoo/v1#Cat"),
        ("urn:zoo", "#Cat", "urn:zoo#Cat"),
    ],
)
def test_relative_iri_as_protege_writes_it(base, reference, iri):
    text = f'\n<Ontology xml:base="{base}" ontologyIRI="{base}"><Declaration><Class IRI="{reference}"/></Declaration>'
    assert f"<{iri}> {RDF.type} {OWL.Class}" in parse_owl(text + "</Ontology>", "owlxml", "sample", NS)[0]


# The fault is at the ‸.
FAULTS = """
functional | ‸SubclassOf(:A :B) | did you mean SubClassOf
functional | ‸SubClassOf(:A) | lacks a class expression
functional | SubClassOf(:A :B ‸:C) | too many
functional | SubClassOf(:A ‸"é") | expected a class expression
functional | SubClassOf(:é ‸zoo:B) | 'zoo:'
functional | SubClassOf(:A ‸<a b>) | no blanks
functional | SubClassOf(:A ‸<a%b>) | not a valid IRI
functional | Annotation(:m ‸"x) | never closed
functional | Annotation(:m ‸"x"@a-) | language tag
functional | ‸ObjectUnionOf(:A :B) | expected an axiom
functional | ) ‸SubClassOf(:A :B | nothing after
manchester | Class: A ‸Domain: B | section of this Class frame
manchester | Class: A SubClassOf: B ‸C | found 'C'
manchester | Class: A SubClassOf: (B or C‸ | expected ')'
manchester | Class: A SubClassOf: p min ‸B | whole number
manchester | Class: A SubClassOf: ‸'house cat' | label
manchester | ObjectProperty: p Range: ‸xsd:int | is a datatype
manchester | Class: A SubClassOf: d some ‸A DataProperty: d | is a class
manchester | DataProperty: d Characteristics: ‸Transitive | expected Functional,
owlxml | <!--é-->‸<Subclass/> | no construct Subclass
owlxml | <Declaration>‸<Class/></Declaration> | needs the attribute IRI
owlxml | <Declaration>‸<Class IRI="A" iri="B"/></Declaration> | attribute iri
owlxml | <Declaration> ‸A</Declaration> | cannot hold the text
owlxml | <SubClassOf><Class IRI="A"/>‸<Datatype IRI="T"/></SubClassOf> | expected a class expression
owlxml | <Literal>a‸<b/></Literal> | cannot hold the element
owlxml | <Declaration></‸Class> | mismatched tag
owlxml | <Import>‸&zoo;</Import> | undefined entity
"""


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(("syntax", "body", "reason"), rows(FAULTS))
def test_fault_is_named_and_placed(syntax, body, reason, newline):
    error = refusal(document(syntax, body.replace("‸", "")).replace("\n", newline), syntax)
    assert reason in error.reason
    assert (error.source, error.line, error.column) == ("sample", 2, body.index("‸") + 1)


@pytest.mark.parametrize("syntax", ["functional", "owlxml"])
def test_document_cut_short_is_refused(syntax):
    text = document(syntax, as_xml("SubClassOf(:A :B)") if syntax == "owlxml" else "SubClassOf(:A :B)")
    for length in range(len(text)):
        refusal(text[:length], syntax)


def test_external_entities_are_not_read(tmp_path):
    (tmp_path / "other").write_text("urn:other")
    uri = (tmp_path / "other").as_uri()
    for dtd in (f'[<!ENTITY e SYSTEM "{uri}">]', f'SYSTEM "{uri}"', f'[<!ENTITY % p SYSTEM "{uri}"> %p;]'):
        assert (
            "not read"
            in refusal(f"<!DOCTYPE Ontology {dtd}><Ontology><Import>&e;</Import></Ontology>", "owlxml").reason
        )


@pytest.mark.parametrize("use", ["<Import>&e9;</Import>", '<Class IRI="&e9;"/>'])
def test_entity_expansion_is_bounded(use):
    dtd = f'<!ENTITY e0 "{"a" * 100}">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    assert "entities" in refusal(f"<!DOCTYPE Ontology [{dtd}]><Ontology>{use}</Ontology>", "owlxml").reason


@pytest.mark.parametrize("syntax", SYNTAXES)
def test_nesting_is_bounded(syntax):
    def nested(depth):
        functional = f"SubClassOf(:A {'ObjectComplementOf(' * depth}:B{')' * depth})"
        manchester = f"Class: A SubClassOf: {'not ' * depth}B"
        return {"functional": functional, "manchester": manchester, "owlxml": as_xml(functional)}[syntax]

    assert read(syntax, nested(195)).count(OWL.complementOf) == 195
    assert "nested" in refusal(document(syntax, nested(2000)), syntax).reason


@pytest.mark.parametrize("syntax", SYNTAXES)
def test_damaged_sample_gives_valid_triples_or_an_input_error(syntax):
    chance = random.Random(0)
    bodies = [{"functional": f, "manchester": m, "owlxml": as_xml(f)}[syntax] for f, m, _ in SAMPLES]
    pieces = [re.findall(r"<[^<>]*>|[\w:]+|.", body) for body in bodies]
    for _ in range(2000):
        body = list(chance.choice(pieces))
        at = chance.randrange(len(body))
        body[at : at + chance.randrange(3)] = chance.choices(chance.choice(pieces), k=chance.randrange(3))
        with suppress(InputError):
            canonical(read(syntax, "".join(body)))


def test_class_expression_alone():
    def resolve(name, at):
        if name not in ("age", "'house cat'"):
            raise Fault(f"{name} is unknown", at)
        return ("<urn:age>", ["DataProperty"]) if name == "age" else ("<urn:Cat>", ["Class"])

    cat, restriction = parse_class_expression("'house cat' and age min 1", resolve).arguments
    assert (cat.term, restriction.kind) == ("<urn:Cat>", "DataMinCardinality")
    with pytest.raises(Fault) as caught:
        parse_class_expression("not Dog", resolve)
    assert caught.value.at == 4


@pytest.mark.skipif(not CORPUS.is_dir(), reason="the corpus in ../shared is absent")
def test_corpus_keeps_every_assertion():
    with (CORPUS / "manifest.tsv").open(encoding="utf-8") as manifest:
        cases = [case for case in csv.DictReader(manifest, delimiter="\t") if case["syntax"] in SYNTAXES]
    assert cases
    for case in cases:
        data = (CORPUS / case["inputs"]).read_bytes()
        text = (gzip.decompress(data) if case["inputs"].endswith(".gz") else data).decode("utf-8-sig")
        triples = list(ox.parse(parse_owl(text, case["syntax"], case["case"], NS)[0], ox.RdfFormat.N_TRIPLES))
        if case["syntax"] == "owlxml":
            written = len(ElementTree.fromstring(text).findall("{*}ObjectPropertyAssertion"))
        else:
            written = len(re.findall(r"\bObjectPropertyAssertion\b", text))
        properties = {t.subject for t in triples if str(t.object) == OWL.ObjectProperty}
        assert sum(t.predicate in properties for t in triples) == written, case["case"]
        assert sum(str(t.object) == OWL.NamedIndividual for t in triples) == int(case["individuals"]), case["case"]
