"""A slice: data that is small enough to reason about by cases, and that stands for some or all of the real data."""

from dataclasses import dataclass, field
from typing import NamedTuple

from graphscale.ontology.datatypes.values import Value
from graphscale.rules.clauses import Atom, Atoms
from graphscale.rules.roles import Role

Edge = tuple[int, Role, int]

TYPE, SAME_AS = -1, -2


class Fact(NamedTuple):
    """Between vertices. The predicate is a role, `SAME_AS`, or `TYPE` with an atom for the object."""

    subject: int
    predicate: int
    object: int | Value


class Vertex(NamedTuple):
    """One individual or literal, or many that are treated alike.

    Where a family has many members, its vertices are copied together, with the edges between them.
    """

    classes: Atoms  # all that the loop has derived
    family: int | None = None
    value: Value | None = None  # of a single literal
    is_named: bool = True  # by an IRI, so that keys bind it
    is_given: bool = True  # in the input, so that facts are derived for it and rules bind it


@dataclass
class Slice:
    vertices: dict[int, Vertex] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)  # which all members have
    idle_edges: list[Edge] = field(default_factory=list)  # likewise, of roles that no clause reads
    different: list[tuple[int, int]] = field(default_factory=list)
    nominals: dict[Atom, int] = field(default_factory=dict)
    names: dict[str, int] = field(default_factory=dict)  # the individuals that axioms name
    has_all_edges: bool = True
    shows_pairs: bool = False  # each family has a single twin, so that facts between two copies can be seen

    # Edges that only some members have. A slice with such links gives models, and no proofs.
    links: list[tuple[int, Role, int, int]] = field(default_factory=list)  # each way, with the most that one has
    degrees: dict[tuple[int, Role], int] = field(default_factory=dict)  # the most neighbours along a counted role
    sure: set[tuple[int, Role]] = field(default_factory=set)  # every member has a link of this role
