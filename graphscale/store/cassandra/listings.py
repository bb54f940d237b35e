"""The tables for plain CQL: `facts` by subject and `instances` by class, as text. graphscale never reads them.

The engine only brings together what a partition needs, with as little text as will do. Arrow spells the lists.
"""

from dataclasses import dataclass
from functools import partial
from itertools import compress, repeat
from typing import Any
from uuid import UUID

import numpy as np
import pyarrow as pa
from cassandra.murmur3 import murmur3
from numpy.typing import NDArray

from graphscale.rdf.arrays import strings, to_arrow, to_numpy
from graphscale.rdf.ids import LITERALS
from graphscale.rdf.vocabulary import RDF
from graphscale.store.cassandra.connection import Connection
from graphscale.store.cassandra.schema import KEY_CHARACTERS
from graphscale.store.cassandra.values import bigint, bigints, text_lists
from graphscale.store.graph import TERMS, TRIPLES
from graphscale.store.result import INDIVIDUALS, STAR_CLASSES, STAR_SIZES, VOCABULARY, Result

_FACTS_A_BUCKET = 20_000
_CHARACTERS_A_PART = 250_000
_CHARACTERS_A_FACT = 150  # unless its predicate or its object is long
_LONG = 300
_MEMBERS_A_PAGE = 5000
# A `place` is a bucket and a part as one number, which engines sort faster than two.
_PLACES = pa.schema([*((name, pa.int64()) for name in ("s", "part", "parts", "place")), ("subject", pa.string())])
_ASSERTED, _INFERRED, _SUBJECT = range(3)


@dataclass(frozen=True)
class Listings:
    connection: Connection
    generation: UUID

    def write_facts(self, result: Result) -> int:
        """One row for each subject, or several partitions for one with very many facts. Returns how many buckets."""
        engine = result.graph.engine
        inferred = engine.table("listed_facts", " UNION ALL ".join(f"({step})" for step, _, _ in result.steps(True)))
        buckets = 1 + (result.graph.size + inferred) // _FACTS_A_BUCKET
        facts = f"""(SELECT s, p, o, {_ASSERTED} AS kind FROM {TRIPLES}
            UNION ALL SELECT s, p, o, {_INFERRED} FROM listed_facts) f"""
        predicates = result.graph.texts(p for (p,) in engine.rows(f"SELECT DISTINCT p FROM {TRIPLES}"))
        predicates |= dict(
            engine.rows(
                f"SELECT id, text FROM {VOCABULARY} SEMI JOIN (SELECT DISTINCT p FROM listed_facts) f ON id = p"
            )
        )
        usual = max([_CHARACTERS_A_FACT, *map(len, predicates.values())])
        engine.table("long_terms", f"SELECT id AS o, length(text) AS n FROM {TERMS} WHERE length(text) > {_LONG}")
        size = f"sum({usual} + coalesce(n, 0))"
        engine.table(
            "hubs",
            f"""SELECT s AS id, 1 + CAST(floor({size} / {_CHARACTERS_A_PART}) AS BIGINT) AS parts
                FROM {facts} LEFT JOIN long_terms USING (o) GROUP BY s HAVING {size} >= {_CHARACTERS_A_PART}""",
        )
        engine.transform(
            "places",
            f"""SELECT id, CAST(coalesce(parts, 1) AS BIGINT) AS parts, left(text, {KEY_CHARACTERS}) AS subject
                FROM {TERMS} LEFT JOIN hubs USING (id) WHERE id < {LITERALS}""",
            partial(_places, buckets),
            _PLACES,
        )
        placed = f"""SELECT place + abs(o % parts) * {2 * buckets} AS place, s, kind, p, o FROM {facts}
            JOIN (SELECT s, parts, place FROM places WHERE part = 0) firsts USING (s)"""
        # An inferred class or property may be in no triple, and so in no dictionary but the vocabulary.
        engine.table("stated_names", f"SELECT id FROM {TERMS} SEMI JOIN {VOCABULARY} USING (id)")
        engine.table("unstated", f"SELECT id, text FROM {VOCABULARY} ANTI JOIN stated_names USING (id)")
        terms = f"(SELECT id, text FROM {TERMS} UNION ALL SELECT id, text FROM unstated) t"
        ids = np.array(sorted(predicates), np.int64)
        spelt = strings([f"{predicates[p]} " for p in ids.tolist()])
        engine.each_group(
            f"""SELECT place, s, kind, p, text FROM ({placed}) f JOIN {terms} ON o = id
                UNION ALL SELECT place, s, {_SUBJECT}, parts, subject FROM places""",
            ["place"],
            partial(self._put_facts, buckets, ids, spelt),
        )
        engine.drop("listed_facts", "long_terms", "hubs", "places", "stated_names", "unstated")
        return buckets

    def write_instances(self, result: Result) -> None:
        engine = result.graph.engine
        sizes = f"SELECT class, sum(members) AS n FROM {STAR_SIZES} JOIN {STAR_CLASSES} USING (star) GROUP BY class"
        classes = sorted(engine.rows(f"SELECT id, text, n FROM ({sizes}) c JOIN {VOCABULARY} ON id = class"))
        pages = np.array([1 + members // _MEMBERS_A_PAGE for _, _, members in classes], np.int64)
        firsts = np.cumsum(pages) - pages  # the pages of all classes are numbered through
        ids = [id for id, _, _ in classes]
        engine.put("paged", "class, pages, first_page", zip(ids, pages.tolist(), firsts.tolist(), strict=True))
        engine.table(
            "star_pages", f"SELECT star, class, pages, first_page FROM {STAR_CLASSES} JOIN paged USING (class)"
        )
        stated = f"SELECT s AS x, o AS class FROM {TRIPLES} WHERE p = {result.graph.ids(RDF.type)}"
        # A member that is stated comes a second time, without its text. That spares the engine a join.
        engine.each_group(
            f"""SELECT first_page + abs(x % pages) AS page, x, text
                FROM {INDIVIDUALS} JOIN {TERMS} ON x = id JOIN star_pages USING (star)
                UNION ALL SELECT first_page + abs(x % pages), x, NULL FROM ({stated}) s JOIN paged USING (class)""",
            ["page"],
            partial(self._put_members, ids, [text[:KEY_CHARACTERS] for _, text, _ in classes], pages, firsts),
        )
        engine.drop("paged", "star_pages")

    def _put_facts(self, buckets: int, ids: NDArray[np.int64], predicates: pa.Array, group: pa.Table) -> None:
        part, bucket = divmod(group["place"][0].as_py(), 2 * buckets)
        s, kind, p = (to_numpy(group[name].combine_chunks()) for name in ("s", "kind", "p"))
        texts = group["text"].combine_chunks()
        named = np.flatnonzero(kind == _SUBJECT)
        named = named[np.argsort(s[named])]
        facts = np.flatnonzero(kind != _SUBJECT)
        numbers = 2 * np.searchsorted(s[named], s[facts]) + kind[facts]  # of the lists
        facts = facts[np.argsort(numbers)]
        sizes = np.bincount(numbers, minlength=2 * len(named))
        pieces = [predicates.take(to_arrow(np.searchsorted(ids, p[facts]))), texts.take(to_arrow(facts))]
        lists = text_lists(pieces, np.concatenate([[0], np.cumsum(sizes)]))
        key = map(repeat, (self.generation.bytes, bigint(bucket - buckets), bigint(part)))
        subjects = texts.take(to_arrow(named)).view(pa.binary()).to_pylist()
        rows = zip(*key, subjects, bigints(s[named]), bigints(p[named]), lists[::2], lists[1::2], strict=False)
        is_subject = (sizes[::2] + sizes[1::2] > 0) | (p[named] > 1)
        self.connection.write(
            """INSERT INTO {keyspace}.facts (generation, bucket, part, subject, id, parts, asserted, inferred)
               VALUES (?, ?, ?, ?, ?, ?, ?, ?)""",
            compress(rows, is_subject.tolist()),
        )

    def _put_members(
        self, ids: list[int], classes: list[str], pages: NDArray[Any], firsts: NDArray[Any], group: pa.Table
    ) -> None:
        page = group["page"][0].as_py()
        n = int(np.searchsorted(firsts, page, side="right")) - 1
        x, texts = to_numpy(group["x"].combine_chunks()), group["text"].combine_chunks()
        is_member = to_numpy(texts.is_valid())
        is_stated = np.isin(x, x[~is_member])
        asserted, inferred = np.flatnonzero(is_member & is_stated), np.flatnonzero(~is_stated)
        members = texts.take(to_arrow(np.concatenate([asserted, inferred])))
        lists = text_lists([members], np.array([0, len(asserted), len(members)]))
        numbers = bigints(np.array([page - firsts[n], ids[n], pages[n]]))
        self.connection.write(
            """INSERT INTO {keyspace}.instances (generation, class, page, id, pages, asserted, inferred)
               VALUES (?, ?, ?, ?, ?, ?, ?)""",
            [(self.generation.bytes, classes[n].encode(), *numbers, *lists)],
        )


def _places(buckets: int, batch: pa.RecordBatch) -> pa.Table:
    """A row for each part. A bucket is `token(subject) % buckets`, which a reader can have Cassandra work out."""
    tokens = np.fromiter(map(murmur3, batch["subject"].view(pa.binary()).to_pylist()), np.int64, len(batch))
    parts = to_numpy(batch["parts"])
    rows = np.repeat(np.arange(len(batch)), parts)
    part = np.arange(len(rows)) - (np.cumsum(parts) - parts)[rows]
    place = np.fmod(tokens, buckets)[rows] + buckets + part * 2 * buckets
    numbers = map(to_arrow, (to_numpy(batch["id"])[rows], part, parts[rows], place))
    return pa.Table.from_arrays([*numbers, batch["subject"].take(to_arrow(rows))], schema=_PLACES)
