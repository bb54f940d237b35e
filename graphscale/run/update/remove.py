"""Takes the triples of documents out of a finished result."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from graphscale.options import Options
from graphscale.rdf.documents import Document
from graphscale.rdf.reader import Reader
from graphscale.rdf.terms import Quad, Triple, is_blank
from graphscale.run.job import announce, workspace
from graphscale.run.reasoning import Services
from graphscale.run.update.editor import Editor
from graphscale.run.without import alike, statements
from graphscale.store.edits import Edit
from graphscale.store.graph import Graph
from graphscale.store.inputs import gather
from graphscale.store.loading import warnings_of
from graphscale.store.result import Result


def remove(result: Result, inputs: Iterable[Any], options: Options, services: Services) -> Result:
    """The result without the inputs' triples. If this fails, the result and its store are as they were."""
    with workspace() as scratch:
        reader = Reader(result.graph.ids, options.skip_invalid, options.allow_network)
        documents = [Document(replace(source, scope="")) for source in gather(inputs, Path(scratch))]
        stated = [statements(document, reader) for document in documents]
        with closing(Editor(result, options, services)) as editor:
            editor.apply(lambda graph: Edit(removed=set(chain(*(_as_held(graph, quads) for quads in stated)))))
    editor.result.report["warnings"] += chain.from_iterable(map(warnings_of, documents))
    announce(editor.result.report)
    return editor.result


def _as_held(graph: Graph, quads: set[Quad]) -> set[Quad]:
    """A blank node is the store's own if that has its label, as in an export. Any other is known by its structure."""
    blanks = {term for quad in quads for term in (quad[0], quad[2]) if is_blank(term)}
    if blanks:
        blanks.difference_update(graph.texts(map(graph.ids, blanks)).values())
    found, described = set(), defaultdict[str, set[Triple]](set)
    for quad in quads:
        if quad[0] in blanks or quad[2] in blanks:
            described[quad[3]].add(quad[:3])
        else:
            found.add(quad)
    for name, triples in described.items():
        held, absent, _ = alike(graph, triples)
        found.update((*triple, name) for triple in chain(held, absent))
    return found
