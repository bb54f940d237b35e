"""The tables for plain CQL: `facts` by subject and `instances` by class, as text. graphscale never reads them.

Joins would carry each fact's text through the engine. Here facts travel as ids, and a share gets each text once:

1. Facts, stars and terms go to the share of their subject, whose text says in which partition they belong.
2. Facts go on to the share of that partition, and ask the shares of their predicates and objects for the texts.
   Members go, with their text, to the share of their page, which writes it.
3. The texts arrive, and the partitions of facts are written.
"""

from collections.abc import Iterator
from itertools import islice, pairwise, repeat
from uuid import UUID

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from cassandra.murmur3 import murmur3

from graphscale.engine.exchange import Numbers, bundles, of_kind, records, records_with_texts
from graphscale.rdf.arrays import strings, to_arrow, to_numpy
from graphscale.rdf.vocabulary import RDF
from graphscale.store.cassandra.connection import Connection, Partition
from graphscale.store.cassandra.schema import KEY_CHARACTERS
from graphscale.store.cassandra.values import bigint, bigints, text_lists
from graphscale.store.graph import TERMS, TRIPLES
from graphscale.store.result import INDIVIDUALS, STAR_CLASSES, STAR_SIZES, VOCABULARY, Result

_FACTS_A_BUCKET = 20_000
_CHARACTERS_A_PART = 250_000
_CHARACTERS_A_SHARE = 48_000_000
_CHARACTERS_A_FACT = 150  # unless its predicate or its object is long
_LONG = 300
_MEMBERS_A_PAGE = 5000
_BLANK, _NOTHING = strings([" ", ""])

# The kinds of record. The lowest bit of a fact's `size` or `place`, and of a member's `page`, says if it is inferred.
_TERM = 0  # id, with its text
_INDIVIDUAL = 1  # x, star
_FACT = 2  # s, p, o, size
_PLACED = 3  # s, p, o, place: a bucket and a part as one number
_SUBJECT = 4  # s, place, parts, with its key; once for each part
_MEMBER = 5  # page, with its text; the pages of all classes are numbered through
_REQUEST = 6  # id, the share that asks


class Listings:
    """It is sent to the executors."""

    def __init__(self, connection: Connection, generation: UUID, result: Result) -> None:
        graph, engine = result.graph, result.graph.engine
        self._connection, self._generation, self._type = connection, generation, graph.ids(RDF.type)
        self.buckets = 1 + (graph.size + result.report["inferred"]) // _FACTS_A_BUCKET
        self._shares = 1
        sizes = f"SELECT class, sum(members) AS n FROM {STAR_SIZES} JOIN {STAR_CLASSES} USING (star) GROUP BY class"
        classes = sorted(engine.rows(f"SELECT id, text, n FROM ({sizes}) c JOIN {VOCABULARY} ON id = class"))
        only = None if graph.provenance.only is None else set(graph.provenance.only)
        self._classes = np.array([id for id, _, _ in classes], np.int64)
        self._keys = [text[:KEY_CHARACTERS] for _, text, _ in classes]
        self._sizes = np.array([_CHARACTERS_A_FACT + len(text) * (len(text) > _LONG) for _, text, _ in classes], int)
        self._is_written = np.array([only is None or text in only or RDF.type in only for _, text, _ in classes], bool)
        self._pages = np.array([1 + members // _MEMBERS_A_PAGE for _, _, members in classes], np.int64)
        self._first_pages = self._pages.cumsum() - self._pages
        rows = sorted(engine.rows(f"SELECT star, class FROM {STAR_CLASSES} SEMI JOIN {STAR_SIZES} USING (star)"))
        self._stars, of_stars = np.array(rows, np.int64).reshape(-1, 2).T
        self._star_classes = _positions(self._classes, of_stars)

    def write(self, result: Result) -> None:
        engine, terms = result.graph.engine, f"SELECT id, text FROM {TERMS} UNION ALL SELECT id, text FROM {VOCABULARY}"
        facts = [f"SELECT s, p, o, 0 AS inferred FROM {TRIPLES}"]
        facts += (f"SELECT s, p, o, 1 FROM ({step}) d" for step, _, _ in islice(result.steps(True), 1, None))
        size, joins = str(_CHARACTERS_A_FACT), ""
        long = f"SELECT id, length(text) AS n FROM ({terms}) t WHERE length(text) > {_LONG}"
        if engine.table("long_terms", long):
            engine.table("long_terms", "SELECT DISTINCT id, n FROM long_terms")
            size += " + coalesce(a.n, 0) + coalesce(b.n, 0)"
            joins = "LEFT JOIN long_terms a ON a.id = p LEFT JOIN long_terms b ON b.id = o"
        characters = self.buckets * _FACTS_A_BUCKET * _CHARACTERS_A_FACT + engine.value("SELECT sum(n) FROM long_terms")
        self._shares = 1 + characters // _CHARACTERS_A_SHARE
        engine.exchange(
            f"""SELECT s, p, o, CAST(2 * ({size}) + inferred AS BIGINT) AS kind, '' AS text
                FROM ({" UNION ALL ".join(facts)}) f {joins}
                UNION ALL SELECT x, star, 0, {_INDIVIDUAL}, '' FROM {INDIVIDUALS}
                UNION ALL SELECT id, 0, 0, {_TERM}, text FROM ({terms}) t""",
            self._deal,
            [self._place, self._answer, self._put_facts],
        )
        engine.drop("long_terms")

    def _deal(self, batch: pa.RecordBatch) -> Iterator[pa.RecordBatch]:
        s, p, o, kind = (to_numpy(column) for column in batch.columns[:4])
        shares = s % self._shares
        rows = np.flatnonzero(kind == _TERM)
        yield from bundles(_TERM, shares[rows], s[rows], texts=batch["text"].take(to_arrow(rows)))
        rows = np.flatnonzero(kind == _INDIVIDUAL)
        yield from bundles(_INDIVIDUAL, shares[rows], s[rows], p[rows])
        rows = np.flatnonzero(kind >= _FACT)
        yield from bundles(_FACT, shares[rows], s[rows], p[rows], o[rows], kind[rows])

    def _place(self, share: pa.Table) -> Iterator[pa.RecordBatch]:
        yield from of_kind(share, _TERM)
        ids, texts = _dictionary(share)
        s, p, o, size = records(share, _FACT, 4)
        subject = _positions(ids, s)

        x, star = records(share, _INDIVIDUAL, 2)
        first = self._stars.searchsorted(star)
        rows, number = _counted_out(self._stars.searchsorted(star, "right") - first)
        member, cls = _positions(ids, x)[rows], self._star_classes[first[rows] + number]
        typed = np.flatnonzero((p == self._type) & (size & 1 == 0))
        typed = typed[np.isin(o[typed], self._classes)]
        stated = self._classes.searchsorted(o[typed]) * len(ids) + subject[typed]
        is_inferred = ~np.isin(cls * len(ids) + member, stated, kind="sort")
        page = self._first_pages[cls] + ids[member] // self._shares % self._pages[cls]
        yield from bundles(_MEMBER, page % self._shares, 2 * page + is_inferred, texts=texts.take(to_arrow(member)))

        member, cls = (column[is_inferred & self._is_written[cls]] for column in (member, cls))
        subject, p = np.append(subject, member), np.append(p, np.full(len(cls), self._type))
        o, size = np.append(o, self._classes[cls]), np.append(size, 2 * self._sizes[cls] + 1)
        characters = np.bincount(subject, size >> 1, len(ids)).astype(np.int64)
        parts, named = -(-characters // _CHARACTERS_A_PART), np.flatnonzero(characters)
        keys = pc.utf8_slice_codeunits(texts.take(to_arrow(named)), 0, KEY_CHARACTERS)
        # A bucket is `token(subject) % buckets`, which a reader can have Cassandra work out. It may be negative.
        tokens = np.fromiter(map(murmur3, keys.view(pa.binary()).to_pylist()), np.int64, len(keys))
        home = np.zeros_like(ids)
        home[named] = np.fmod(tokens, self.buckets) + self.buckets
        rows, part = _counted_out(parts[named])
        place, keys, rows = home[named[rows]] + 2 * self.buckets * part, keys.take(to_arrow(rows)), named[rows]
        yield from bundles(_SUBJECT, self._share_of(place), ids[rows], place, parts[rows], texts=keys)
        place = home[subject] + 2 * self.buckets * ((p ^ o) % parts[subject])
        targets = self._share_of(place)
        yield from bundles(_PLACED, targets, ids[subject], p, o, 2 * place + (size & 1))
        for terms in (p, o):
            encoded = pc.dictionary_encode(to_arrow(terms))
            pairs = pc.unique(to_arrow(to_numpy(encoded.indices).astype(np.int64) * self._shares + targets))
            wanted, asking = np.divmod(to_numpy(pairs), self._shares)
            wanted = to_numpy(encoded.dictionary)[wanted]
            yield from bundles(_REQUEST, wanted % self._shares, wanted, asking)

    def _share_of(self, place: Numbers) -> Numbers:
        part, bucket = np.divmod(place, 2 * self.buckets)
        shares: Numbers = (part + bucket) % self._shares
        return shares

    def _answer(self, share: pa.Table) -> Iterator[pa.RecordBatch]:
        yield from (*of_kind(share, _SUBJECT), *of_kind(share, _PLACED))
        ids, texts = _dictionary(share)
        wanted, asking = records(share, _REQUEST, 2)
        pairs = pc.unique(to_arrow(_positions(ids, wanted) * self._shares + asking))
        rows, asking = np.divmod(to_numpy(pairs), self._shares)
        yield from bundles(_TERM, asking, ids[rows], texts=texts.take(to_arrow(rows)))
        self._connection.write(
            """INSERT INTO {keyspace}.instances (generation, class, page, id, pages, asserted, inferred)
               VALUES (?, ?, ?, ?, ?, ?, ?)""",
            self._members(share),
        )

    def _members(self, share: pa.Table) -> Iterator[Partition]:
        (pages,), texts = records_with_texts(share, _MEMBER, 1)
        order = pages.argsort()
        pages = pages[order]
        for page in np.unique(pages >> 1).tolist():
            n, bounds = int(self._first_pages.searchsorted(page, "right")) - 1, pages.searchsorted(2 * page + np.r_[:3])
            lists = text_lists([texts.take(to_arrow(order[bounds[0] : bounds[2]]))], bounds - bounds[0])
            numbers = bigints(np.array([page - self._first_pages[n], self._classes[n], self._pages[n]]))
            yield [(self._generation.bytes, self._keys[n].encode(), *numbers, *lists)]

    def _put_facts(self, share: pa.Table) -> Iterator[pa.RecordBatch]:
        self._connection.write(
            """INSERT INTO {keyspace}.facts (generation, bucket, part, subject, id, parts, asserted, inferred)
               VALUES (?, ?, ?, ?, ?, ?, ?, ?)""",
            self._facts(share),
        )
        return iter(())

    def _facts(self, share: pa.Table) -> Iterator[Partition]:
        ids, texts = _dictionary(share)
        spaced = pc.binary_join_element_wise(texts, _NOTHING, _BLANK)
        (subjects, places, parts), keys = records_with_texts(share, _SUBJECT, 3)
        s, p, o, place = records(share, _PLACED, 4)
        distinct = np.unique(subjects)
        rows = places * len(distinct) + _positions(distinct, subjects)
        order = rows.argsort()
        lists = 2 * _positions(rows[order], (place >> 1) * len(distinct) + _positions(distinct, s)) + (place & 1)
        bounds = np.append(0, np.bincount(lists, minlength=2 * len(rows)).cumsum())
        listed = lists.argsort()
        p, o = (_positions(ids, terms)[listed] for terms in (p, o))
        for start, end in pairwise([*np.flatnonzero(np.diff(places[order], prepend=-1)).tolist(), len(order)]):
            here, within = order[start:end], bounds[2 * start : 2 * end + 1]
            facts = slice(within[0], within[-1])
            spelt = text_lists([spaced.take(to_arrow(p[facts])), texts.take(to_arrow(o[facts]))], within - within[0])
            part, bucket = divmod(int(places[here[0]]), 2 * self.buckets)
            key = map(repeat, (self._generation.bytes, bigint(bucket - self.buckets), bigint(part)))
            names = keys.take(to_arrow(here)).view(pa.binary()).to_pylist()
            numbers = bigints(subjects[here]), bigints(parts[here])
            yield zip(*key, names, *numbers, spelt[::2], spelt[1::2], strict=False)


def _dictionary(share: pa.Table) -> tuple[Numbers, pa.Array]:
    """The share's terms, each once."""
    (ids,), texts = records_with_texts(share, _TERM, 1)
    ids, rows = np.unique(ids, return_index=True)
    return ids, texts.take(to_arrow(rows))


def _positions(distinct: Numbers, wanted: Numbers) -> Numbers:
    found = pc.index_in(to_arrow(wanted), to_arrow(distinct))
    assert not found.null_count, "a triple has a term without a text"
    return to_numpy(found).astype(np.int64)


def _counted_out(counts: Numbers) -> tuple[Numbers, Numbers]:
    """Each position as often as its count says, and beside it 0, 1, and so on.

    >>> _counted_out(np.array([2, 0, 1]))
    (array([0, 0, 2]), array([0, 1, 0]))
    """
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) - (counts.cumsum() - counts)[rows]
