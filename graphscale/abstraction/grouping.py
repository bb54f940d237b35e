"""Groups individuals by signature, and refines the groups as they learn more."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from graphscale.abstraction.stars import Conclusions, Signature, Star
from graphscale.engine import Engine
from graphscale.engine.table import Table
from graphscale.rules.clauses import Atom, Atoms
from graphscale.rules.roles import Role

NODES = Table("nodes", "x, star")  # each individual (one for each equality group) and each literal that matters
NEWS = Table("news", "x, feature")  # what they have learnt since the last refinement
CHANGED = Table("changed", "x, star, move")  # those that the last refinement moved
TOUCHED = Table("touched", "x")  # those that a resumed loop has moved

# A set of features travels as bits of 64-bit words, without the sign bit.
_WORD = 64
_MOST_COLUMNS = 4  # beyond that, an individual lists just the words that it needs
_BIT = "CAST(1 AS BIGINT) << CAST(feature & 63 AS INT)"


class Feature(NamedTuple):
    signature: Signature
    new_neighbour: bool  # the individual has an edge along which it has not yet told anything


class Move(NamedTuple):
    """Individuals that went from one star to another together."""

    first: int  # the least id among them, which also names the move
    old: Star
    new: Star
    members: int
    new_neighbour: bool


class Abstraction:
    def __init__(
        self, engine: Engine, prove: Callable[[Sequence[Signature]], list[Conclusions]], resumed: bool
    ) -> None:
        self.stars = {0: Star()}  # by number; an individual that is not in `nodes` has the first
        self.members = Counter[int]()
        self.features: dict[int, Feature] = {}
        self.has_news = False
        self.engine, self._prove = engine, prove
        self._feature_numbers: dict[Feature, int] = {}
        self._star_numbers = {Star(): 0}
        self._proved: dict[Signature, int] = {}
        self._told: dict[int, Signature] = {}  # the signature from which each star was first proved
        self._numbers = count(1)
        self._resumed = resumed
        table = TOUCHED if resumed else NODES
        engine.put(table, table.columns, [])

    def restore(self, signatures: dict[int, Signature]) -> None:
        """Take over the stars of an earlier loop."""
        for (number, signature), conclusions in zip(
            signatures.items(), self._prove(list(signatures.values())), strict=True
        ):
            self.stars[number] = star = Star(signature, conclusions)
            self._star_numbers[star] = self._proved[signature] = number
            self._told[number] = signature
        self._numbers = count(max(self.stars) + 1)

    def inhabited(self) -> Iterator[tuple[int, Star]]:
        return ((number, self.stars[number]) for number, members in self.members.items() if members > 0)

    def put_stars(self, name: str, columns: str, atoms: set[Atom] | Atoms) -> set[Atom]:
        """Keep a table of each inhabited star with those of the atoms that it has. Returns the atoms in it."""
        rows = [(number, atom) for number, star in self.inhabited() for atom in star.signature.classes & atoms]
        self.engine.put(name, columns, rows)
        return {atom for _, atom in rows}

    def feature(self, classes: Iterable[Atom] = (), roles: Iterable[Role] = (), new_neighbour: bool = False) -> int:
        """The number by which a step tells an individual this. It is valid until the next refinement."""
        feature = Feature(Signature(frozenset(classes), frozenset(roles)), new_neighbour)
        if feature not in self._feature_numbers:
            word, bit = divmod(len(self.features), _WORD - 1)
            self._feature_numbers[feature] = word * _WORD + bit
            self.features[word * _WORD + bit] = feature
        return self._feature_numbers[feature]

    def tell(self, select: str) -> None:
        """Add the rows (x, feature) of a step to the news."""
        select = f"SELECT x, CAST(feature AS BIGINT) AS feature FROM ({select}) told"
        if self.has_news:
            self.engine.insert(NEWS, select)
        else:
            self.has_news = self.engine.table(NEWS, select) > 0

    def classify(self, signatures: Sequence[Signature]) -> list[int]:
        """The star of each signature. Only those not seen before are proved."""
        unseen = [signature for signature in dict.fromkeys(signatures) if signature not in self._proved]
        for signature, conclusions in zip(unseen, self._prove(unseen), strict=True):
            star = Star(Signature(conclusions.classes, signature.roles), conclusions)
            if (number := self._star_numbers.get(star)) is None:
                self._star_numbers[star] = number = next(self._numbers)
                self.stars[number], self._told[number] = star, signature
            self._proved[signature] = self._proved[star.signature] = number
        return [self._proved[signature] for signature in signatures]

    def revise(self) -> None:
        """Prove the stars again, now that more is known of the nominals, and wake the members of those that change."""
        self._proved.clear()
        numbers = [number for number, _ in self.inhabited()]
        now = self.classify([self._told[number] for number in numbers])
        if stale := [(old,) for old, new in zip(numbers, now, strict=True) if new != old]:
            self.engine.put("stale", "star", stale)
            self.tell(f"SELECT x, {self.feature()} AS feature FROM {NODES} SEMI JOIN stale USING (star)")

    def refine(self, news: str = NEWS) -> list[Move]:
        """Give each individual with news the star of its new signature."""
        engine = self.engine
        select, bits = self._bits(news)
        engine.table(
            "learnt", f"SELECT x, coalesce(star, 0) AS old, {bits} FROM ({select}) b LEFT JOIN {NODES} USING (x)"
        )
        engine.table(
            "kinds", f"SELECT min(x) AS move, old, count(*) AS members, {bits} FROM learnt GROUP BY old, {bits}"
        )
        kinds = sorted(engine.rows("SELECT * FROM kinds"))
        features = [self._decode(kind[3:]) for kind in kinds]
        signatures = [
            self.stars[kind[1]].signature.extended([feature.signature for feature in some])
            for kind, some in zip(kinds, features, strict=True)
        ]
        moves, numbers = [], []
        for (move, old, members, *_), learnt, new in zip(kinds, features, self.classify(signatures), strict=True):
            new_neighbour = any(feature.new_neighbour for feature in learnt)
            if new != old or new_neighbour:
                moves.append(Move(move, self.stars[old], self.stars[new], members, new_neighbour))
                numbers.append((move, new))
                self.members[new] += members
                self.members[old] -= members if old else 0
        self.features, self._feature_numbers, self.has_news = {}, {}, False
        if moves:
            engine.put("moves", "move, star", numbers)
            engine.table(
                CHANGED, f"SELECT x, star, move FROM learnt JOIN kinds USING (old, {bits}) JOIN moves USING (move)"
            )
            engine.delete(NODES, ["x"], f"SELECT x FROM {CHANGED}")
            engine.insert(NODES, f"SELECT x, star FROM {CHANGED}")
            if self._resumed:
                engine.insert(TOUCHED, f"SELECT x FROM {CHANGED}")
        engine.drop("learnt", NEWS)
        return moves

    def absorb(self, renamed: str) -> None:
        """Remove each `x` of the table, and pass what is known of it to its `representative`."""
        engine = self.engine
        lost = engine.rows(f"SELECT star, count(*) FROM {NODES} SEMI JOIN {renamed} USING (x) GROUP BY star")
        self.members.subtract(dict(lost))
        heritage = (
            (star, self.feature(classes, roles, True))
            for star, _ in lost
            for classes, roles in [self.stars[star].signature]
        )
        engine.put("heritage", "star, feature", heritage)
        self.tell(
            f"SELECT representative AS x, feature FROM {renamed} JOIN {NODES} USING (x) JOIN heritage USING (star)"
        )
        engine.delete(NODES, ["x"], f"SELECT x FROM {renamed}")

    def _bits(self, news: str) -> tuple[str, str]:
        """A step that gathers each individual's features, and the columns that hold them."""
        words = range(max(self.features, default=0) // _WORD + 1)
        if len(words) == 1:
            return f"SELECT x, bit_or({_BIT}) AS w0 FROM {news} GROUP BY x", "w0"
        if len(words) <= _MOST_COLUMNS:
            columns = (f"bit_or(CASE WHEN feature >> 6 = {word} THEN {_BIT} ELSE 0 END) AS w{word}" for word in words)
            return f"SELECT x, {', '.join(columns)} FROM {news} GROUP BY x", ", ".join(f"w{word}" for word in words)
        by_word = f"SELECT x, feature >> 6 AS word, bit_or({_BIT}) AS bits FROM {news} GROUP BY x, feature >> 6"
        listed = self.engine.joined("concat(word, ':', bits)")
        return f"SELECT x, {listed} AS words FROM ({by_word}) w GROUP BY x", "words"

    def _decode(self, columns: tuple[Any, ...]) -> list[Feature]:
        features = []
        listed = isinstance(columns[0], str)
        for word, bits in (map(int, part.split(":")) for part in columns[0].split()) if listed else enumerate(columns):
            while bits:
                features.append(self.features[word * _WORD + (bit := bits.bit_length() - 1)])
                bits ^= 1 << bit
        return features
