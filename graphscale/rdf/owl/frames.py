"""A Manchester document, to a tree. What the OWL API adds to the W3C's grammar is read too."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial

from graphscale.rdf.owl.descriptions import Descriptions, is_literal, is_name
from graphscale.rdf.owl.grammar import CHARACTERISTICS
from graphscale.rdf.owl.spelling import Iris
from graphscale.rdf.owl.tokens import Tokens
from graphscale.rdf.owl.tree import ENTITIES, Fault, Node

_FRAMES = {f"{kind.removeprefix('Named')}:": kind for kind in ENTITIES}
# For each frame, the sections that list one axiom an item: the axiom, and the grammar's letter for the item.
_SECTIONS = {
    "Class": {
        "SubClassOf:": ("SubClassOf", "C"),
        "SuperClassOf:": ("SubClassOf", "C"),
        "EquivalentTo:": ("EquivalentClasses", "C"),
        "DisjointWith:": ("DisjointClasses", "C"),
        "Individuals:": ("ClassAssertion", "I"),
    },
    "Datatype": {"EquivalentTo:": ("DatatypeDefinition", "D")},
    "ObjectProperty": {
        "Domain:": ("ObjectPropertyDomain", "C"),
        "Range:": ("ObjectPropertyRange", "C"),
        "SubPropertyOf:": ("SubObjectPropertyOf", "O"),
        "SuperPropertyOf:": ("SubObjectPropertyOf", "O"),
        "EquivalentTo:": ("EquivalentObjectProperties", "O"),
        "DisjointWith:": ("DisjointObjectProperties", "O"),
        "InverseOf:": ("InverseObjectProperties", "O"),
        "SubPropertyChain:": ("SubObjectPropertyOf", "H"),
    },
    "DataProperty": {
        "Domain:": ("DataPropertyDomain", "C"),
        "Range:": ("DataPropertyRange", "D"),
        "SubPropertyOf:": ("SubDataPropertyOf", "P"),
        "SuperPropertyOf:": ("SubDataPropertyOf", "P"),
        "EquivalentTo:": ("EquivalentDataProperties", "P"),
        "DisjointWith:": ("DisjointDataProperties", "P"),
    },
    "AnnotationProperty": {
        "Domain:": ("AnnotationPropertyDomain", "R"),
        "Range:": ("AnnotationPropertyRange", "R"),
        "SubPropertyOf:": ("SubAnnotationPropertyOf", "A"),
    },
    "NamedIndividual": {
        "Types:": ("ClassAssertion", "C"),
        "SameAs:": ("SameIndividual", "I"),
        "DifferentFrom:": ("DifferentIndividuals", "I"),
    },
}
_ITEM_FIRST = {"SuperClassOf:", "SuperPropertyOf:", "SubPropertyChain:", "Types:"}
_GROUPS = {"EquivalentClasses:": "C", "DisjointClasses:": "C", "SameIndividual:": "I", "DifferentIndividuals:": "I"}
_EQUALITY_ATOMS = {"SameAs": "SameIndividualAtom", "DifferentFrom": "DifferentIndividualsAtom"}
_EQUALITY_ATOMS |= {"sameAs": "SameIndividualAtom", "differentFrom": "DifferentIndividualsAtom"}
_BUILT_INS = "http://www.w3.org/2003/11/swrlb#"


def read_manchester(text: str, iris: Iris) -> Node:
    return _Reader(Tokens(text), iris).document()


class _Reader:
    def __init__(self, tokens: Tokens, iris: Iris) -> None:
        self._tokens, self._iris = tokens, iris
        self._kinds: dict[str, set[str]] = defaultdict(set)
        self._read = read = Descriptions(tokens, self._resolve)
        self._items: dict[str, Callable[[], Node]] = {
            "C": read.expression,
            "D": read.data_range,
            "O": read.object_property,
            "P": partial(read.entity, "DataProperty"),
            "A": partial(read.entity, "AnnotationProperty"),
            "R": partial(read.entity, "IRI"),
            "I": read.individual,
            "H": lambda: Node("ObjectPropertyChain", tokens.next.at, read.several(read.object_property, "o")),
        }

    def document(self) -> Node:
        tokens, parts = self._tokens, list[Node]()
        while tokens.accept("Prefix:"):
            at, name, iri_at = tokens.next.at, tokens.prefix_name(), tokens.next.at
            self._iris.declare(name, self._iris.expand(tokens.full_iri(), iri_at), at)
        self._find_declarations()
        if tokens.accept("Ontology:"):
            while len(parts) < 2 and is_name(tokens.next):
                parts.append(self._read.entity("IRI"))
        elif tokens.next.text not in _FRAMES:
            tokens.fail("'Prefix:' or 'Ontology:'")
        while tokens.next.text in ("Import:", "Annotations:"):
            parts += self._annotations() or [Node("Import", tokens.take().at, [self._read.entity("IRI")])]
        frame = ""
        while tokens.next.kind != "end":
            word = tokens.next.text
            parts += self._frame() if word in _FRAMES else [self._lone_axiom(frame)]
            frame = word if word in _FRAMES else ""
        return Node("Ontology", 0, parts)

    def _resolve(self, name: str, at: int) -> tuple[str, Collection[str]]:
        if name.startswith("'"):
            raise Fault(f"{name} is a label, but a file must name its entities by IRI", at)
        term = self._iris.expand(name, at)
        return term, self._kinds.get(term, ())

    def _find_declarations(self) -> None:
        """A name may be used before its frame."""
        tokens = self._tokens.all
        for index, token in enumerate(tokens):
            if token.text in _FRAMES and is_name(name := tokens[index + 1]):
                after = tokens[index + 2]
                if after.kind == "end" or after.text.endswith(":"):  # else the frame is about an expression
                    with suppress(Fault):  # raised again in its turn, so that the first fault is the one shown
                        self._kinds[self._resolve(name.text, name.at)[0]].add(_FRAMES[token.text])

    def _annotations(self) -> list[Node]:
        tokens, read, notes = self._tokens, self._read, list[Node]()
        if tokens.accept("Annotations:"):
            read.descend()
            while not notes or tokens.accept(","):
                inner, property = self._annotations(), read.entity("AnnotationProperty")
                value = read.literal() if is_literal(tokens.next) else read.individual("IRI")
                notes.append(Node("Annotation", property.at, [*inner, property, value]))
            read.ascend()
        return notes

    def _annotated_items(self) -> Iterator[list[Node]]:
        """The annotations of each item of a section. The caller reads the item."""
        self._tokens.take()
        yield self._annotations()
        while self._tokens.accept(","):
            yield self._annotations()

    def _frame(self) -> Iterator[Node]:
        tokens, kind = self._tokens, _FRAMES[self._tokens.take().text]
        notes = self._annotations()
        letter = {"Class": "C", "ObjectProperty": "O", "NamedIndividual": "I"}.get(kind)
        subject = self._items[letter]() if letter else self._read.entity(kind)
        if subject.kind == kind or notes:
            self._kinds[subject.term].add(kind)
            yield Node("Declaration", subject.at, [*notes, subject])
        while True:
            word, at = tokens.next.text, tokens.next.at
            if word in _SECTIONS[kind]:
                axiom, letter = _SECTIONS[kind][word]
                for notes in self._annotated_items():
                    item = self._items[letter]()
                    yield Node(axiom, item.at, [*notes, *((item, subject) if word in _ITEM_FIRST else (subject, item))])
            elif word == "Annotations:":
                about = subject._replace(kind="IRI") if subject.kind == kind else subject
                for note in self._annotations():
                    *notes, property, value = note.arguments
                    yield Node("AnnotationAssertion", note.at, [*notes, property, about, value])
            elif word == "Characteristics:" and kind in ("ObjectProperty", "DataProperty"):
                for notes in self._annotated_items():
                    if tokens.next.text + kind not in CHARACTERISTICS:
                        tokens.fail(" or ".join(name.removesuffix(kind) for name in CHARACTERISTICS if kind in name))
                    yield Node(tokens.take().text + kind, at, [*notes, subject])
            elif word == "Facts:" and kind == "NamedIndividual":
                for notes in self._annotated_items():
                    sign = "Negative" if tokens.accept("not") else ""
                    family, property, value = self._read.with_value(self._read.any_property())
                    yield Node(f"{sign}{family}PropertyAssertion", property.at, [*notes, property, subject, value])
            elif kind == "Class" and tokens.accept("DisjointUnionOf:"):
                yield Node("DisjointUnion", at, [*self._annotations(), subject, *self._read.several(self._items["C"])])
            elif kind == "Class" and tokens.accept("HasKey:"):
                parts = [*self._annotations(), subject, self._read.any_property()]
                while tokens.accept(",") or is_name(tokens.next) or tokens.next.text == "inverse":
                    parts.append(self._read.any_property())
                yield Node("HasKey", at, parts)
            else:
                return

    def _lone_axiom(self, frame: str) -> Node:
        """An axiom outside the frames. `frame` is the one before it, for the message."""
        tokens, read = self._tokens, self._read
        _, word, at = tokens.next
        if word not in (*_GROUPS, "EquivalentProperties:", "DisjointProperties:", "Rule:"):
            tokens.fail(f"a section of this {frame[:-1]} frame or a new frame" if frame else "a frame such as 'Class:'")
        tokens.take()
        notes = self._annotations()
        if word in _GROUPS:
            return Node(word[:-1], at, [*notes, *read.several(self._items[_GROUPS[word]])])
        if word == "Rule:":
            body = [] if tokens.next.text == "->" else read.several(self._atom)
            tokens.expect("->")
            head = read.several(self._atom) if is_name(tokens.next) or tokens.next.text in ("(", "inverse") else []
            return Node("DLSafeRule", at, [*notes, Node("Body", at, body), Node("Head", at, head)])
        members = read.several(read.any_property)
        family = "Data" if any(member.kind == "DataProperty" for member in members) else "Object"
        return Node(word.replace("Properties:", f"{family}Properties"), at, [*notes, *members])

    def _atom(self) -> Node:
        tokens, read, first = self._tokens, self._read, self._tokens.next
        if first.text in _EQUALITY_ATOMS:
            return Node(_EQUALITY_ATOMS[tokens.take().text], first.at, self._atom_arguments())
        if first.text == "inverse":
            return Node("ObjectPropertyAtom", first.at, [read.object_property(), *self._atom_arguments()])
        if not is_name(first) or tokens.peek(1).text != "(":
            data = bool(read.looks_like_data())
            return Node(
                "DataRangeAtom" if data else "ClassAtom", first.at, [read.expression(data), *self._atom_arguments()]
            )
        tokens.take()
        arguments = self._atom_arguments()
        bare = first.kind == "word" and ":" not in first.text
        term, kinds = ("", ()) if bare and "" not in self._iris.prefixes else read.lookup(first)
        if bare and not kinds and (len(arguments) > 1 or not term):  # Protégé writes built-ins without a prefix
            term = self._iris.resolve(_BUILT_INS + first.text, first.at)
        if term.startswith(_BUILT_INS, 1) or len(arguments) > 2:
            kind = "BuiltInAtom"
        elif len(arguments) == 1:
            kind = "DataRangeAtom" if "Datatype" in kinds or arguments[0].kind == "Literal" else "ClassAtom"
        else:
            data = "DataProperty" in kinds or arguments[1].kind == "Literal"
            kind = "BuiltInAtom" if arguments[0].kind == "Literal" else f"{'Data' if data else 'Object'}PropertyAtom"
        return Node(kind, first.at, [Node("Unknown", first.at, (), term), *arguments])

    def _atom_arguments(self) -> list[Node]:
        self._tokens.expect("(")
        arguments = self._read.several(self._atom_argument)
        self._tokens.expect(")")
        return arguments

    def _atom_argument(self) -> Node:
        tokens = self._tokens
        if not tokens.accept("?"):
            return self._read.literal() if is_literal(tokens.next) else self._read.individual()
        if tokens.next.kind not in ("word", "iri"):
            tokens.fail("the name of a variable")
        _, name, at = tokens.take()
        return Node("Variable", at, (), self._iris.expand(name if ":" in name else f"<urn:swrl:var#{name}>", at))
