"""How inferred facts are told from the user's own. A fact and its mark are always written in one transaction."""

from dataclasses import dataclass, field
from typing import Any

from graphscale.store.neo4j.naming import MARK

# A relationship or a node that we made has the property MARK. These are properties of any node.
LABELS = f"{MARK}_labels"  # the list of the labels that we added
COPY = f"{MARK}_copy_"  # before a key: what we set it to. Once the two differ, the property is the user's
MORE = f"{MARK}_more_"  # before a key: inferred values, where the property itself is the user's

RESOURCE, URI = "Resource", "uri"  # the label and the key that give a node an IRI, as in neosemantics

Link = tuple[str, str, str]  # the start, the type and the end
STALE = object()  # in place of a value whose mark no longer fits


@dataclass
class Inferred:
    """Facts in Neo4j's terms. A node is its element id."""

    labels: dict[str, set[str]] = field(default_factory=dict)  # by node
    links: dict[Link, str] = field(default_factory=dict)  # each with its element id, if it has one yet
    values: dict[tuple[str, str], Any] = field(default_factory=dict)  # by node and key


@dataclass
class Found:
    """What earlier runs have left."""

    inferred: Inferred = field(default_factory=Inferred)
    made: set[str] = field(default_factory=set)  # the nodes
    bare: set[str] = field(default_factory=set)  # those of them about which the user has said nothing
    missing_labels: dict[str, set[str]] = field(default_factory=dict)  # marked, but since removed by someone
    repeated_links: list[str] = field(default_factory=list)

    def take(self, node: str, labels: list[str], properties: dict[str, Any]) -> list[str]:
        """Note what is ours on a node, and remove it from the properties. Returns the user's labels."""
        marks = {key: properties.pop(key) for key in list(properties) if key.startswith(MARK)}
        if marks.get(MARK):
            self.made.add(node)
        for mark, value in marks.items():
            if mark.startswith(MORE):
                key = mark.removeprefix(MORE)
                self.inferred.values[node, key] = value if key in properties else STALE
            elif mark.startswith(COPY):
                key = mark.removeprefix(COPY)
                is_ours = properties.get(key) == value or repr(properties.get(key)) == repr(value)  # NaN is not NaN
                self.inferred.values[node, key] = properties.pop(key) if is_ours else STALE
        if not (marked := set(marks.get(LABELS, ()))):
            return labels
        self.inferred.labels[node] = marked
        if missing := marked.difference(labels):
            self.missing_labels[node] = missing
        return [label for label in labels if label not in marked]
