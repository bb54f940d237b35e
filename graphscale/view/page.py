"""Puts a scene, the scripts and the styles together as one HTML file that can load nothing else."""

import base64
import hashlib
import html
import json
from contextlib import closing
from importlib.resources import files
from string import Template
from typing import Any

from graphscale.options import Options
from graphscale.rdf import destination
from graphscale.report import Report
from graphscale.run.job import start_engine, workspace
from graphscale.store.locate import locate
from graphscale.view.scene import scene

_SCRIPTS = ("model.js", "graph.js", "stars.js", "details.js", "search.js", "main.js")


def write_page(options: Options, output: str) -> Report:
    """Write the page for the store in `options`. Returns the store's report."""
    result = locate(options.store or "", options).open()
    with closing(result.graph.engine), closing(start_engine(options)) as scratch, workspace():
        destination.check(output, result.graph.files)
        page = _render(scene(result, scratch))
    with destination.create(output) as file:
        file.write(page.encode())
    return result.report


def _render(shown: dict[str, Any]) -> str:
    style, library, script = _asset("page.css"), _asset("vendor/d3.min.js"), "\n".join(map(_asset, _SCRIPTS))
    policy = (
        f"default-src 'none'; script-src {_hash(library)} {_hash(script)}; style-src {_hash(style)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    # Without a "<", no text can end the element or open a comment in it.
    data = json.dumps(shown, separators=(",", ":")).replace("<", "\\u003c")
    licence = html.escape(_asset("vendor/LICENSE.txt"), quote=False)
    return Template(_asset("page.html")).substitute(
        policy=policy, style=style, library=library, script=script, scene=data, licence=licence
    )


def _asset(name: str) -> str:
    return files("graphscale.view").joinpath("assets", *name.split("/")).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
