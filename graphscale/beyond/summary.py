"""A slice with one vertex for each colour, however large the data is. At first, an individual's colour is its star.

A model of it is a model of the data in which all individuals of a colour choose alike. Proofs need another slice, of
just what every member is sure to have. Where the two leave a doubt, the colours are refined.
"""

from collections import defaultdict
from collections.abc import Collection
from itertools import count

from graphscale.abstraction.grouping import NODES
from graphscale.beyond.originals import differences, mentioned
from graphscale.beyond.slices import Slice, Vertex
from graphscale.engine.table import Table
from graphscale.ontology.datatypes.values import value_of
from graphscale.rdf.ids import LITERALS, UNNAMED
from graphscale.refine.edges import EDGES
from graphscale.refine.facts import Facts
from graphscale.refine.state import State
from graphscale.rules.clauses import LITERAL
from graphscale.rules.roles import Role

COLOURS = Table("colours", "x, colour")
MEMBERS = f"SELECT colour AS original, x, 0 AS part FROM {COLOURS}"

_MOST_COLOURS = 30_000
_MOST_LINKS = 1_500_000
_MOST_SINGLED_OUT = 3_000
_MOST_LEAVES = 20_000
_ARCS = f"(SELECT s AS x, r AS role, o AS y FROM {EDGES} UNION ALL SELECT o, r + 1, s FROM {EDGES}) arcs"


class Summary:
    def __init__(self, state: State, facts: Facts, counted: Collection[Role]) -> None:
        self._state, self._facts, self._counted, self._engine = state, facts, counted, state.graph.engine
        self.data = Slice()
        self.first: dict[int, int] = {}  # a member of each colour
        self._sizes: dict[int, int] = {}
        self._sure: dict[int, list[tuple[Role, int]]] = {}  # the colours to which every member has an edge

    def refine(self, doubtful: Collection[int], radius: int) -> bool:
        """Tell apart the members of these colours, and of those near them. Returns False if there are too many."""
        state, engine = self._state, self._engine
        literals = {state.graph.ids(state.prover.literals.spell(value_of(term))) for term in state.clauses.literals}
        engine.put("hubs", "x", ((x,) for x in mentioned(state).ids() | literals))
        marks = "SELECT x, x AS mark FROM hubs"
        if self._sizes:
            marks = f"SELECT x, min(mark) AS mark FROM ({marks} UNION ALL {self._marks(doubtful, radius)}) m GROUP BY x"
        old = f"LEFT JOIN {COLOURS} USING (x)" if self._sizes else ""
        engine.table(
            "marked",
            f"""SELECT x, star, {"coalesce(colour, 0)" if old else 0} AS old, coalesce(mark, 0) AS mark
                FROM {NODES} {old} LEFT JOIN ({marks}) marks USING (x)""",
        )
        kinds = "SELECT min(x), star, old, mark, count(*) FROM marked GROUP BY star, old, mark"
        rows = sorted(engine.rows(f"{kinds} LIMIT {_MOST_COLOURS}"))
        if len(rows) == _MOST_COLOURS:
            return False
        engine.put("palette", "colour, star, old, mark", ((n, *row[1:4]) for n, row in enumerate(rows, 1)))
        engine.table(COLOURS, "SELECT x, colour FROM marked JOIN palette USING (star, old, mark)")
        engine.drop("marked")
        self._put_vertices(rows)
        return self._put_links()

    def _marks(self, doubtful: Collection[int], radius: int) -> str:
        """Few individuals get a colour each. Many get one for each way in which their neighbours are coloured."""
        near = set(doubtful)
        for _ in range(radius):
            near.update([y for x, _, y, _ in self.data.links if x in near])
        few = sum(self._sizes[colour] for colour in near) <= _MOST_SINGLED_OUT
        self._engine.put("doubtful", "colour", ((colour,) for colour in near))
        members = f"SELECT x, x AS mark FROM {COLOURS} SEMI JOIN doubtful USING (colour)"
        return (
            members
            if few
            else f"""
            SELECT x, CAST(sum(hash(role, colour, least(n, 4)) % 1000000007) AS BIGINT) AS mark FROM (
                SELECT x, role, colour, count(*) AS n FROM {_ARCS} SEMI JOIN ({members}) m USING (x)
                JOIN (SELECT x AS y, colour FROM {COLOURS}) c USING (y) GROUP BY x, role, colour) a
            ANTI JOIN hubs USING (x) GROUP BY x"""
        )

    def _put_vertices(self, rows: list[tuple[int, ...]]) -> None:
        state, data = self._state, Slice(has_all_edges=not self._facts.idle_roles)
        text = state.graph.texts(x for x, *_, size in rows if x >= LITERALS and size == 1)
        self.data, self.first, self._sizes = data, {}, {}
        for colour, (x, star, _, _, size) in enumerate(rows, 1):
            self.first[colour], self._sizes[colour] = x, size
            data.vertices[colour] = Vertex(
                state.abstraction.stars[star].signature.classes,
                colour if size > 1 else None,
                value_of(text[x]) if x in text else None,
                x < 0,
                not UNNAMED <= x < LITERALS,
            )
        colour_of = {x: colour for colour, x in self.first.items()}
        nominals, names = mentioned(state)
        data.nominals = {atom: colour_of[x] for atom, x in nominals.items() if x in colour_of}
        data.names = {term: colour_of[x] for term, x in names.items()}
        if pairs := differences(state, self._facts):
            data.different = sorted(
                self._engine.rows(f"""
                    SELECT DISTINCT a.colour, b.colour FROM ({pairs}) p
                    JOIN {COLOURS} a ON p.x = a.x JOIN {COLOURS} b ON p.y = b.x""")
            )

    def _put_links(self) -> bool:
        engine, data, sizes = self._engine, self.data, self._sizes
        engine.table(
            "fans",
            f"""SELECT arcs.x, a.colour AS source, role, b.colour AS target, count(*) AS n
                FROM {_ARCS} JOIN {COLOURS} a ON arcs.x = a.x JOIN {COLOURS} b ON y = b.x GROUP BY 1, 2, 3, 4""",
        )
        rows = engine.rows(
            f"SELECT source, role, target, max(n), count(*) FROM fans GROUP BY 1, 2, 3 LIMIT {_MOST_LINKS}"
        )
        if len(rows) == _MOST_LINKS:
            return False
        rows.sort()
        direct = {(x, role, y) for x, role, y, _, having in rows if sizes[y] == 1 and having == sizes[x]}
        data.edges = sorted(direct)
        self._sure = defaultdict(list)
        for x, role, y, most, having in rows:
            if (x, role, y) not in direct and (y, role ^ 1, x) not in direct:
                data.links.append((x, role, y, most))
            if having == sizes[x]:
                self._sure[x].append((role, y))
        present = engine.rows(
            "SELECT source, role, count(*) FROM (SELECT DISTINCT x, source, role FROM fans) f GROUP BY 1, 2"
        )
        partly_direct = {end for x, role, y in direct for end in ((x, role), (y, role ^ 1))}
        data.sure = {(x, role) for x, role, having in present if having == sizes[x]} - partly_direct
        subs = self._state.clauses.roles.subs
        used = {role for _, role, _ in present}
        if counted := [(role, role) for role in self._counted if not used.isdisjoint(subs(role))]:
            arcs = self._state.edges.below("counted_roles", counted)
            degrees = engine.rows(f"""
                SELECT colour, tag, max(n) FROM (
                    SELECT x, tag, count(*) AS n
                    FROM (SELECT DISTINCT x, tag, y FROM {arcs} JOIN counted_roles USING (role)) d GROUP BY x, tag) n
                JOIN {COLOURS} USING (x) GROUP BY colour, tag""")
            data.degrees = {(x, role): most for x, role, most in degrees}
        engine.drop("fans")
        return True

    def certain(self, colours: Collection[int], depth: int) -> Slice:
        """Any one member of each of these colours, with the neighbours that it is sure to have, to some depth."""
        given, sizes = self.data, self._sizes
        data = Slice(nominals=given.nominals, names=given.names)
        leaves, todo = count(-1, -1), list[tuple[int, int, int, tuple[Role, int] | None]]()

        def put(number: int, colour: int, level: int, back: tuple[Role, int] | None = None) -> None:
            if number not in data.vertices:
                vertex, is_one = given.vertices[colour], sizes[colour] == 1
                data.vertices[number] = vertex if is_one else Vertex(vertex.classes, None, None, False, number > 0)
                todo.append((number, colour, level, back))

        for colour in sorted({*colours, *given.nominals.values(), *given.names.values()}):
            put(colour, colour, 0 if colour in colours else depth)
        for number, colour, level, back in todo:
            is_inner = level < depth and len(data.vertices) < _MOST_LEAVES
            for role, target in self._sure.get(colour, ()) if LITERAL not in given.vertices[colour].classes else ():
                if sizes[target] == 1 and (is_inner or sizes[colour] > 1 or target in data.vertices):
                    put(target, target, level + 1)
                    data.edges.append((number, role, target))
                elif is_inner and (role, target) != back:
                    put(leaf := next(leaves), target, level + 1, (role ^ 1, colour))
                    data.edges.append((number, role, leaf))
        single = {number for number in data.vertices if sizes.get(number) == 1}
        data.different = [pair for pair in given.different if single.issuperset(pair)]
        return data
