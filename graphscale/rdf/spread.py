"""One large Turtle or RDF/XML document, read on all cores."""

from collections.abc import Iterator
from contextlib import closing

from graphscale.rdf import flat_turtle, parsers, passages
from graphscale.rdf.lines import Batch, Block, has_triple_term, split
from graphscale.rdf.parallel import in_parallel
from graphscale.rdf.parsers import Parsed, Scope
from graphscale.rdf.passages import Miscut
from graphscale.rdf.sources import Source


def batches(chunks: Iterator[bytes], source: Source, is_xml: bool, prefixes: dict[str, str]) -> Iterator[Batch]:
    """In the document's order. They end in `Miscut` at the first sign of trouble."""

    def batched(parsed: Parsed | None) -> list[Batch] | None:
        if not parsed or any(map(has_triple_term, parsed.blocks)):
            return None
        return [split(Block(data, not is_xml, checked=True), source.base, source.scope) for data in parsed.blocks]

    def work(text: bytes) -> tuple[bytes, Scope, Scope, list[Batch] | None]:
        assumed = scope
        if not is_xml and (batch := flat_turtle.split(text, assumed.prefixes, source.scope)):
            return text, assumed, assumed, [batch]
        parsed = pool.parse(text, source, assumed, is_xml)
        return text, assumed, parsed.scope if parsed else assumed, batched(parsed)

    with closing(parsers.Parsers()) as pool:
        texts = passages.of_rdfxml(chunks) if is_xml else passages.of_turtle(chunks)
        first = parsers.parse(next(texts), source, Scope(source.base, {}), is_xml)
        scope = first.scope
        yield from _or_miscut(batched(first))
        for text, assumed, left, found in in_parallel(work, texts):
            if assumed != scope:  # a passage that was still being parsed has declared more
                _, _, left, found = work(text)
            scope = left
            yield from _or_miscut(found)
    prefixes.update(scope.prefixes)


def _or_miscut(found: list[Batch] | None) -> list[Batch]:
    if found is None:
        raise Miscut
    return found
