"""A walk in a number of steps that is the logarithm of its depth, for an engine on which each step has its price.

With all rows up to some depth found, the *front* holds those of the last L levels, and a *stride* is exactly L hops.
One stride from the front gives the next L levels. The old and the new front together are 2L levels, and two strides
are 2L hops. Where paths branch, the longer strides would far outnumber the answer, and the walk keeps its pace.
"""

from collections.abc import Mapping, Sequence
from itertools import count

from graphscale.engine.base import Engine, hop

_PLAIN_HOPS = 2  # most walks end within these, and need no strides
_GROWTH = 4  # how many times as many strides as hops, or as rows found, are worth having


def walk(engine: Engine, name: str, seed: str, hops: str, ends: Mapping[str, str], carried: Sequence[str]) -> int:
    """As `Engine.walk`."""
    starts, columns = ", ".join(ends), ", ".join([*carried, *ends])
    found = engine.table("front", f"SELECT DISTINCT * FROM ({seed}) seed")
    engine.table(name, "SELECT * FROM front")
    strides, given = hops, engine.value(f"SELECT count(*) FROM {hops}")
    longer = None  # at most how many strides of twice the length there are
    for turn in count(1):
        further = f"SELECT DISTINCT * FROM ({hop('front', strides, ends, carried)}) f"
        new = engine.table("new_front", f"SELECT {columns} FROM ({further}) f ANTI JOIN {name} USING ({columns})")
        if not new:
            break
        found += new
        engine.insert(name, "SELECT * FROM new_front")
        if turn > _PLAIN_HOPS and longer is None:
            turned = ", ".join(f"{end} AS {start}" for start, end in ends.items())
            arriving, leaving = (
                f"SELECT {starts}, count(*) AS n FROM (SELECT {side} FROM {strides}) s GROUP BY {starts}"
                for side in (turned, starts)
            )
            longer = engine.value(f"SELECT sum(a.n * b.n) FROM ({arriving}) a JOIN ({leaving}) b USING ({starts})")
        if longer is not None and longer <= _GROWTH * max(given, found):
            both = ", ".join([*(f"a.{start}" for start in ends), *(f"b.{end}" for end in ends.values())])
            meet = " AND ".join(f"a.{end} = b.{start}" for start, end in ends.items())
            engine.table("strides", f"SELECT DISTINCT {both} FROM {strides} a JOIN {strides} b ON {meet}")
            engine.insert("front", "SELECT * FROM new_front")
            strides, longer = "strides", None
        else:
            engine.table("front", "SELECT * FROM new_front")
    engine.drop("front", "new_front", "strides")
    return found
