"""A document's content as chunks of UTF-8, whatever its compression and encoding."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import chain, islice
from typing import IO, Any

import pyarrow as pa

from graphscale.errors import InputError
from graphscale.rdf.sources import PARQUET, Source
from graphscale.rdf.storage import reason_of

CHUNK = 4 << 20
LONGEST_LINE = 16 << 20

# UTF-32 comes first, because its little-endian mark starts like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")


def content(source: Source, size: int | None = None) -> Iterator[bytes]:
    """In chunks of about this size, or the usual one."""
    chunks = _decompressed(source, size or CHUNK)
    head = next(chunks, b"")
    mark, encoding = _encoding(head, source)
    chunks = chain([head[len(mark) :]], chunks)
    return chunks if encoding == "utf-8" else _transcoded(chunks, encoding, source)


def _decompressed(source: Source, size: int) -> Iterator[bytes]:
    import lzma
    import zlib

    try:
        with ExitStack() as stack:
            file = stack.enter_context(source.open())
            stream = stack.enter_context(_decompressor(file, source))
            while chunk := stream.read(_to_line_end(file, size) if stream is file else size):
                yield chunk
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        is_unread = isinstance(error, OSError) and (error.strerror or "AWS Error" in str(error))
        raise InputError(source.name, reason_of(error) if is_unread else f"damaged or cut short: {error}") from None


def _to_line_end(file: IO[bytes], size: int) -> int:
    """The size of a chunk that ends with a line, which saves `whole_lines` a copy."""
    start = file.tell()
    file.seek(start + size)
    rest = file.readline(1 << 16)
    file.seek(start)
    return size + len(rest)


def _decompressor(file: IO[bytes], source: Source) -> Any:
    magic = file.read(10)
    file.seek(0)
    if magic.startswith(b"\x1f\x8b"):
        import gzip

        return gzip.open(file)
    if re.match(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", magic):
        return pa.CompressedInputStream(source.open_for_arrow(), "zstd")
    if re.match(rb"BZh\d(1AY&SY|\x17rE8P)", magic):
        import bz2

        return bz2.open(file)
    if magic.startswith(b"\xfd7zXZ\x00"):
        import lzma

        return lzma.open(file)
    return file


def _encoding(head: bytes, source: Source) -> tuple[bytes, str]:
    """The byte-order mark, and the encoding that the document marks or declares. Nothing else is guessed."""
    if head.startswith(b"PK\x03\x04") or head[257:263] in (b"ustar\0", b"ustar "):
        raise InputError(source.name, "this is an archive; unpack it and give the folder")
    if head.startswith(PARQUET):
        return b"", "utf-8"  # which leaves it as it is
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return mark, encoding
    # Every syntax starts with an ASCII character, whose zero bytes give the wide encodings away.
    zeros = bytes(byte == 0 for byte in head[:4])
    wide = {b"\0\1\1\1": "utf-32-le", b"\1\1\1\0": "utf-32-be", b"\0\1\0\1": "utf-16-le", b"\1\0\1\0": "utf-16-be"}
    if zeros in wide:
        return b"", wide[zeros]
    if not (declared := _XML_ENCODING.match(head)):
        return b"", "utf-8"
    try:
        name = codecs.lookup(declared[1].decode()).name
        b"<".decode(name, "ignore")
    except (LookupError, ValueError):
        raise InputError(source.name, f"unknown encoding {declared[1].decode()}", 1, declared.start(1) + 1) from None
    # A declaration that reads as ASCII is not in the wide encoding that it names.
    return b"", "utf-8" if name.startswith("utf") else name


def _transcoded(chunks: Iterable[bytes], encoding: str, source: Source) -> Iterator[bytes]:
    return (text.encode() for text in decoded(chunks, source, encoding))


def decoded(chunks: Iterable[bytes], source: Source, encoding: str = "utf-8") -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)()
    line, column = 1, 0
    try:
        for chunk in chunks:
            text = decoder.decode(chunk)
            line += text.count("\n")
            column = len(text) - text.rfind("\n") - 1 + (0 if "\n" in text else column)
            yield text
        yield decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(encoding, "replace")
        reason = f"byte 0x{error.object[error.start]:02X} is not valid {encoding.upper()}; save the file as UTF-8"
        column = len(before) - before.rfind("\n") + (0 if "\n" in before else column)
        raise InputError(source.name, reason, line + before.count("\n"), column) from None


def short_lines(chunks: Iterable[bytes], source: Source) -> Iterator[bytes]:
    """The content, refused at a line so long that it would have to be held whole, and no parser would take it."""
    length = 0
    for number, chunk in enumerate(chunks):
        first = re.match(rb"[^\r\n]*+", chunk).end()  # type: ignore[union-attr]
        if length + first > LONGEST_LINE:
            line = 1 + sum(earlier.count(b"\n") for earlier in islice(content(source), number))
            raise InputError(source.name, f"this line is longer than {LONGEST_LINE >> 20} MB", line, 1)
        last = chunk.rfind(b"\n")
        length = length + first if first == len(chunk) else len(chunk) - 1 - max(last, chunk.rfind(b"\r", last + 1))
        yield chunk


def unix_lines(chunks: Iterable[bytes], head: bytes) -> Iterator[bytes]:
    r"""The content with LF for the line end of its first line, so that long literals are the same on any system.

    >>> b"".join(unix_lines([b"a\r\nb\r", b"\nc\rd"], b"a\r\nb\r"))
    b'a\nb\nc\rd'
    """
    first = re.search(rb"\r?\n", head) or re.search(rb"\r", head)
    if not first or first[0] == b"\n":
        yield from chunks
        return
    held = b""
    for chunk in chunks:
        chunk = held + chunk
        held = b"\r" if chunk.endswith(b"\r") else b""
        yield chunk.removesuffix(held).replace(first[0], b"\n")
    yield held


def whole_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    r"""The same content in blocks that each end with a line feed.

    >>> list(whole_lines([b"a\nb", b"c\nd"]))
    [b'a\n', b'bc\n', b'd\n']
    """
    rest = b""
    for chunk in chunks:
        if cut := chunk.rfind(b"\n") + 1:
            yield b"".join((rest, memoryview(chunk)[:cut])) if rest else chunk[:cut]
            rest = chunk[cut:]
        elif cut := chunk.rfind(b"\r", 0, -1) + 1:
            yield (rest + chunk[:cut]).replace(b"\r", b"\n")
            rest = chunk[cut:]
        else:
            rest += chunk
    if rest:
        yield rest + b"\n"


class ChunkFile(io.RawIOBase):
    """Chunks as a file. A read never spans two, so whoever yields them knows how far the reader has come."""

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks = filter(None, chunks)
        self._current = io.BytesIO()

    def read(self, size: int = -1) -> bytes:
        if not (data := self._current.read(size)):
            self._current = io.BytesIO(next(self._chunks, b""))
            data = self._current.read(size)
        return data
