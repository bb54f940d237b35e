"""Paths between individuals in the data that run through unnamed ones.

Unnamed individuals form trees, so such a path goes down from a centre or a nominal and comes up to the same
centre or to a nominal. For each context, this finds the paths that stay at or below it, as pairs of states.

       q -R-> p    R(x,y)    y: p ⇝ p'    S(y,x)    p' -S-> q'             x: q ⇝ p    x: p ⇝ q'
 Dive  -------------------------------------------------------     Join  -----------------------
                             x: q ⇝ q'                                           x: q ⇝ q'

A path that starts or ends at a nominal needs only one half of Dive.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from graphscale.abstraction.stars import Shortcut
from graphscale.prover.contexts import Context, Successor
from graphscale.rules.clauses import Atom
from graphscale.rules.path_automaton import PathAutomaton
from graphscale.rules.roles import Role, inverses

_Port = tuple[Atom | None, int]  # a nominal or the context itself, in a state


def shortcuts(centres: list[Context], automaton: PathAutomaton) -> list[set[Shortcut]]:
    paths: dict[Context, set[Shortcut]] = {}
    above: dict[Context, dict[Context, None]] = defaultdict(dict)
    unvisited = list(centres)
    while unvisited:
        if (x := unvisited.pop()) not in paths:
            paths[x] = set()
            for y in x.successors:
                assert y.context
                above[y.context][x] = None
                unvisited.append(y.context)
    todo = dict.fromkeys(x for x in paths if not (x.is_alias or x.values))
    while todo:
        x, _ = todo.popitem()
        found = {path for y in x.successors for path in _through(x, y, paths, automaton)}
        # A centre's own edges are in the data, where its paths are joined too.
        if not x.is_centre:
            found.update(Shortcut(None, q, None, p) for role in x.loops for q, p in automaton.steps.get(role, ()))
            found = _joined(found)
        if len(found) > len(paths[x]):
            paths[x] = found
            todo.update(above[x])
    return [paths[centre] for centre in centres]


def _through(
    x: Context, y: Successor, paths: dict[Context, set[Shortcut]], automaton: PathAutomaton
) -> Iterator[Shortcut]:
    assert y.context
    if y.context.values or (y.context.is_alias and x.is_centre):
        return
    down, up = _steps(y.roles, automaton), _steps(inverses(y.roles), automaton)
    if y.context.is_alias:
        nominal = min(y.context.nominals)
        yield from (Shortcut(None, q, nominal, p) for q, p in down)
        yield from (Shortcut(nominal, q, None, p) for q, p in up)
        return
    entries, exits = defaultdict(list), defaultdict(list)
    for q, p in down:
        entries[p].append(q)
    for p, q in up:
        exits[p].append(q)
    turns = (Shortcut(None, p, None, p) for p in entries)
    for start, before, end, after in (*turns, *paths[y.context]):
        for q in entries.get(before, ()) if start is None else (before,):
            for p in exits.get(after, ()) if end is None else (after,):
                yield Shortcut(start, q, end, p)


def _steps(roles: Iterable[Role], automaton: PathAutomaton) -> set[tuple[int, int]]:
    return {step for role in roles for step in automaton.steps.get(role, ())}


def _joined(paths: set[Shortcut]) -> set[Shortcut]:
    """Close under Join, at the context itself only: paths meet at a nominal in the data."""
    onward: dict[_Port, set[_Port]] = defaultdict(set)
    for start, before, end, after in paths:
        onward[start, before].add((end, after))
    closed = set[Shortcut]()
    for origin, first in onward.items():
        reached, todo = set(first), list(first)
        while todo:
            port = todo.pop()
            if port[0] is None and port in onward:
                todo += onward[port] - reached
                reached |= onward[port]
        closed.update(Shortcut(*origin, *port) for port in reached)
    return closed
