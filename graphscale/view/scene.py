"""Gathers what the page shows, as plain data. Individuals, classes and stars refer to each other by position."""

from collections import defaultdict
from typing import Any

from graphscale.engine import Engine
from graphscale.rdf.terms import Names, is_blank, is_reported, split_iri
from graphscale.rdf.vocabulary import RDF
from graphscale.refine.state import State
from graphscale.store.graph import TRIPLES, Graph
from graphscale.store.labels import LabelledNames, labels
from graphscale.store.result import STAR_CLASSES, VOCABULARY, Result
from graphscale.view import sample
from graphscale.view.replay import Snapshot, replay
from graphscale.view.wording import Wording

MOST_LINKS = 4000
MOST_STARS = 300  # in a round, beside those of the sample
_LONGEST_LABEL = 200


class _Positions(dict[Any, int]):
    """Numbers keys in the order in which they are first asked for."""

    def __missing__(self, key: Any) -> int:
        self[key] = position = len(self)
        return position


def scene(result: Result, scratch: Engine) -> dict[str, Any]:
    graph, name = result.graph, _names(result.graph)
    sample.choose(graph.engine, graph.ids(RDF.type))
    found = graph.texts(x for (x,) in graph.engine.rows("SELECT x FROM sample"))
    terms = {x: found[x] for x in sorted(found, key=found.__getitem__)}
    state, snapshots = replay(graph, scratch, terms)
    classes, numbers, wording = _Positions(), _Positions(), Wording(state, name)
    individuals = _individuals(graph, terms, name, classes)
    rounds = [_round(snapshot, state, wording, list(terms), numbers) for snapshot in snapshots]
    stars = [
        {
            "classes": [classes[term] for term in wording.classes(star.signature.classes)],
            "title": list(map(name, wording.most_specific(star.signature.classes))),
            "leaves": wording.leaves(star),
            "conditions": wording.conditions(star),
        }
        for star in map(state.abstraction.stars.__getitem__, numbers)
    ]
    return {
        "report": {key: result.report[key] for key in ("asserted", "inferred", "individuals", "complete", "prover")},
        "individuals": individuals,
        **_links(graph, list(terms), name),
        "classes": [{"name": name(term), "iri": term[1:-1]} for term in classes],
        "stars": stars,
        "rounds": rounds,
    }


def _names(graph: Graph) -> LabelledNames:
    """Prefixes take room, so they are shown only if classes or properties share a local name."""
    terms = [term for (term,) in graph.engine.rows(f"SELECT text FROM {VOCABULARY}") if is_reported(term)]
    name = LabelledNames(graph, prefixed=len({split_iri(term)[1] for term in terms}) < len(terms))
    name.look_up(terms)
    return name


def _individuals(graph: Graph, terms: dict[int, str], name: LabelledNames, classes: _Positions) -> list[dict[str, Any]]:
    """Their classes are those of the stored result, whichever prover made it."""
    memberships = graph.engine.rows(f"""
        SELECT x, text, s IS NOT NULL FROM sample JOIN {STAR_CLASSES} USING (star) JOIN {VOCABULARY} ON class = id
        LEFT JOIN (SELECT s, o FROM {TRIPLES} WHERE p = {graph.ids(RDF.type)}) t ON s = x AND o = class
        ORDER BY text""")
    found = defaultdict(list)
    for x, term, asserted in memberships:
        found[x, asserted].append(classes[term])
    label = labels(graph, terms.values())
    return [
        {
            "name": label.get(term, "")[:_LONGEST_LABEL] or (term if is_blank(term) else name.plain(term)),
            "iri": term if is_blank(term) else term[1:-1],
            "asserted": found[x, True],
            "inferred": found[x, False],
        }
        for x, term in terms.items()
    ]


def _links(graph: Graph, order: list[int], name: Names) -> dict[str, Any]:
    links = sample.LINKS.format(is_a=graph.ids(RDF.type), among="sample")
    # If there are too many, each subject keeps its first few.
    turn = "row_number() OVER (PARTITION BY s ORDER BY o, p)"
    rows = graph.engine.rows(f"SELECT s, p, o FROM ({links}) l ORDER BY {turn}, s LIMIT {MOST_LINKS}")
    position = {x: n for n, x in enumerate(order)}
    terms, properties = graph.texts({p for _, p, _ in rows}), _Positions()
    return {
        "links": sorted((position[s], properties[p], position[o]) for s, p, o in rows),
        "properties": [name(terms[p]) for p in properties],
        "allLinks": graph.engine.value(f"SELECT count(*) FROM ({links}) l"),
    }


def _shown(snapshot: Snapshot) -> list[int]:
    """The largest stars and those of the sample, by size."""
    by_size = sorted(snapshot.members, key=lambda star: (-snapshot.members[star], star))
    sampled = set(snapshot.star_of.values())
    return [star for rank, star in enumerate(by_size) if rank < MOST_STARS or star in sampled]


def _round(snapshot: Snapshot, state: State, wording: Wording, order: list[int], stars: _Positions) -> dict[str, Any]:
    graph, name = state.graph, wording.name
    origins, links = defaultdict(list), defaultdict(list)
    for star, before, count in sorted(snapshot.flows, key=lambda flow: (-flow[2], flow)):
        origins[star].append((stars.get(before), count))
    properties = graph.texts({p for _, p, _ in snapshot.links})
    for star, p, incoming in snapshot.links:
        links[star].append((name(properties[p]), incoming))
    groups = [
        {
            "star": stars[star],
            "members": snapshot.members[star],
            "origins": origins[star],
            "links": links[star],
            "asserted": [
                snapshot.asserted.get((star, graph.ids(term)), 0)
                for term in wording.classes(state.abstraction.stars[star].signature.classes)
            ],
        }
        for star in _shown(snapshot)
    ]
    return {
        "number": snapshot.round,
        "allStars": len(snapshot.members),
        "moved": sum(count for star, before, count in snapshot.flows if star != before),
        "starOf": [stars.get(snapshot.star_of.get(x)) for x in order],
        "groups": groups,
    }
