"""Batches of triples to an RDF syntax or to Parquet."""

import re
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import IO, Any

import pyarrow as pa
import pyoxigraph as ox

from graphscale.errors import GraphscaleError
from graphscale.rdf.arrays import concatenated
from graphscale.rdf.vocabulary import STANDARD_PREFIXES

INFERRED_GRAPH = "<urn:graphscale:inferred>"
WITH_GRAPHS = ("nquads", "trig", "jsonld")
_FORMATS = {
    "turtle": ox.RdfFormat.TURTLE,
    "trig": ox.RdfFormat.TRIG,
    "jsonld": ox.RdfFormat.JSON_LD,
}
PARQUET_SCHEMA = pa.schema(
    [("subject", pa.string()), ("predicate", pa.string()), ("object", pa.string()), ("inferred", pa.bool_())]
)


def write(
    syntax: str, suffix: str, prefixes: dict[str, str], target: IO[bytes], batches: Iterable[pa.RecordBatch]
) -> None:
    with compressed(target, suffix) as file:
        if syntax == "parquet":
            write_parquet(file, batches)
        elif syntax in ("ntriples", "nquads"):
            write_lines(file, batches)
        else:
            write_document(file, batches, syntax, prefixes)


def compressed(file: IO[bytes], suffix: str) -> AbstractContextManager[Any]:
    """A stream that compresses as the extension says. Closing it leaves the file open."""
    if suffix == ".gz":
        import gzip

        return gzip.GzipFile("", "wb", 3, file)
    if suffix == ".bz2":
        import bz2

        return bz2.open(file, "wb")
    if suffix == ".xz":
        import lzma

        return lzma.open(file, "wb", preset=1)
    if suffix == ".zst":
        return pa.CompressedOutputStream(_KeptOpen(file), "zstd")  # type: ignore[no-any-return]
    return nullcontext(file)


class _KeptOpen:
    closed = False

    def __init__(self, file: IO[bytes]) -> None:
        self.write, self.flush = file.write, file.flush

    def close(self) -> None:
        self.closed = True


def write_lines(file: IO[bytes], batches: Iterable[pa.RecordBatch]) -> None:
    """Each batch has one column of finished lines."""
    for batch in batches:
        file.write(concatenated(batch[0]))


def write_document(file: IO[bytes], batches: Iterable[pa.RecordBatch], syntax: str, prefixes: dict[str, str]) -> None:
    """Each batch has one column of N-Quads lines."""

    def quads() -> Iterator[ox.Quad]:
        for batch in batches:
            yield from ox.parse(bytes(concatenated(batch[0])), ox.RdfFormat.N_QUADS, lenient=True)

    usable = {name: iri for name, iri in (STANDARD_PREFIXES | prefixes).items() if _is_turtle_prefix(name, iri)}
    try:
        if syntax == "rdfxml":
            from graphscale.rdf.rdfxml_writer import write_rdfxml

            write_rdfxml(file, ((str(s), str(p), str(o)) for s, p, o, _ in quads()), usable)
        else:
            ox.serialize(quads(), file, _FORMATS[syntax], prefixes=usable)
    except MemoryError as error:
        if "buffer" not in str(error):
            raise
        name = _FORMATS.get(syntax, ox.RdfFormat.RDF_XML).name
        raise GraphscaleError(f"a term longer than 16 MB cannot be written as {name}; write N-Triples") from None


def _is_turtle_prefix(name: str, iri: str) -> bool:
    """XML and JSON-LD allow prefixes that Turtle does not."""
    try:
        ox.NamedNode(iri)
    except ValueError:
        return False
    return bool(re.fullmatch(r"([A-Za-z]([\w.-]*[\w-])?)?", name, re.ASCII))


def write_parquet(file: IO[bytes], batches: Iterable[pa.RecordBatch]) -> None:
    import pyarrow.parquet as pq

    with pq.ParquetWriter(_KeptOpen(file), PARQUET_SCHEMA, compression="zstd") as writer:
        for batch in batches:
            writer.write_batch(batch.rename_columns(PARQUET_SCHEMA.names).cast(PARQUET_SCHEMA))
