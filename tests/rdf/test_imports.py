"""Where `owl:imports` is looked for, and that the network is used only when allowed."""

import gzip
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.support import EX, PREFIXES, cli, graph, inferred, refusal, result, turtle, write

BASE = "urn:pets:base"
AXIOM = ":Cat rdfs:subClassOf :Animal ."
ANIMAL = graph(":tom a :Animal .")


def importer(folder, *iris):
    imports = ", ".join(f"<{iri}>" for iri in iris)
    return turtle(folder / "data.ttl", f"<urn:pets:data> a owl:Ontology ; owl:imports {imports} . :tom a :Cat .")


def catalog(folder, entries):
    write(
        folder / "catalog-v001.xml", f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entries}</catalog>'
    )


def resolved(*inputs, **options):
    triples, report = inferred(*inputs, **options)
    assert report["complete"] and not report["warnings"]
    return triples


@pytest.fixture
def server(monkeypatch):
    """Serves `pages` at `url`, and notes the paths in `asked`."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            page = server.pages.get(self.path)
            self.send_response(404 if page is None else 200)
            self.end_headers()
            self.wfile.write((page or "").encode())

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.pages, server.asked = f"http://127.0.0.1:{server.server_port}", {}, []
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize("place", ["input", "beside"])
@pytest.mark.parametrize(
    "header", [f"<{BASE}> a owl:Ontology .", f"<{BASE}#> a owl:Ontology .", f"<urn:x> owl:versionIRI <{BASE}> ."]
)
def test_by_ontology_or_version_iri(tmp_path, header, place):
    base = turtle(tmp_path / ("else/where.ttl" if place == "input" else "any name.owl"), header + AXIOM)
    turtle(tmp_path / "other.ttl", "<urn:other> a owl:Ontology . :Cat rdfs:subClassOf :Wrong .")
    write(tmp_path / "bad.ttl", "not RDF")
    assert resolved(importer(tmp_path, BASE), *[base] * (place == "input")) == ANIMAL


@pytest.mark.parametrize(
    "entries",
    [
        f'<uri name="{BASE}" uri="my%20lib/base"/>',
        f'<group xml:base="my lib/"><uri name="duplicate:{BASE}" uri="base"/></group>',
        '<rewriteURI uriStartString="urn:pets:" rewritePrefix="my lib/"/>',
    ],
)
def test_a_catalog_comes_before_the_files_beside(tmp_path, entries):
    catalog(tmp_path, entries)
    write(tmp_path / "my lib/base", gzip.compress((PREFIXES + AXIOM).encode()))
    turtle(tmp_path / "base.ttl", f"<{BASE}> a owl:Ontology . :Cat rdfs:subClassOf :Wrong .")
    assert resolved(importer(tmp_path, BASE)) == ANIMAL


def test_the_inputs_come_before_a_catalog(tmp_path):
    catalog(tmp_path, f'<uri name="{BASE}" uri="old.ttl"/>')
    turtle(tmp_path / "old.ttl", ":Cat rdfs:subClassOf :Wrong .")
    assert (
        resolved(importer(tmp_path, BASE), turtle(tmp_path / "new.ttl", f"<{BASE}> a owl:Ontology . {AXIOM}")) == ANIMAL
    )


def test_a_broken_catalog_is_named(tmp_path):
    catalog(tmp_path, "\n<uri>")
    error = refusal(importer(tmp_path, BASE))
    assert error.source.endswith("catalog-v001.xml") and error.line == 2


def test_a_cycle_is_read_once(tmp_path):
    turtle(tmp_path / "base.ttl", f"<{BASE}> a owl:Ontology ; owl:imports <lib/top.ttl> .")
    turtle(tmp_path / "lib/top.ttl", f"[] owl:imports <urn:pets:data>, <{BASE}>, <../data.ttl>, <> . {AXIOM}")
    triples, report = inferred(importer(tmp_path, BASE))
    assert (triples, report["asserted"], report["complete"]) == (ANIMAL, 10, True)


def test_an_unresolved_import_is_a_warning_and_a_gap(tmp_path):
    _, report = inferred(importer(tmp_path, BASE, "http://www.w3.org/2002/07/owl"))
    assert not report["complete"] and [gap["axiom"] for gap in report["unhandled"]] == [f"Import: <{BASE}>"]
    assert BASE in report["warnings"][0] and "data.ttl" in report["warnings"][0]


@pytest.mark.parametrize("option", ["-o", "--report"])
def test_an_imported_file_is_not_overwritten(tmp_path, capsys, option):
    base = turtle(tmp_path / "base.ttl", f"<{BASE}> a owl:Ontology . {AXIOM}")
    before = base.read_bytes()
    assert cli(capsys, importer(tmp_path, BASE), option, base).status == 1
    assert base.read_bytes() == before


def test_nothing_is_fetched_without_the_flag(tmp_path, server):
    _, report = inferred(importer(tmp_path, f"{server.url}/base"))
    assert "--allow-network" in report["warnings"][0]
    assert "--allow-network" in refusal(write(tmp_path / "a.jsonld", json.dumps({"@context": server.url}))).reason
    assert server.asked == []


def test_imports_are_fetched_with_the_flag(tmp_path, server):
    server.pages = {"/caf%C3%A9": PREFIXES + "<> owl:imports <top> .", "/top": PREFIXES + AXIOM}
    assert resolved(importer(tmp_path, f"{server.url}/café"), allow_network=True) == ANIMAL


def test_a_catalog_may_point_to_the_network(tmp_path, server):
    server.pages = {"/base": PREFIXES + AXIOM}
    catalog(tmp_path, f'<uri name="{BASE}" uri="{server.url}/base"/>')
    assert not inferred(importer(tmp_path, BASE))[1]["complete"] and server.asked == []
    assert resolved(importer(tmp_path, BASE), allow_network=True) == ANIMAL


def test_what_is_on_disk_is_not_fetched(tmp_path, server):
    turtle(tmp_path / "base.ttl", f"<{server.url}/base> a owl:Ontology . {AXIOM}")
    assert resolved(importer(tmp_path, f"{server.url}/base"), allow_network=True) == ANIMAL
    assert server.asked == []


@pytest.mark.parametrize(("page", "cause"), [(None, "Not Found"), ("<html>moved</html>", "HTML")])
def test_a_failed_fetch_is_a_warning_and_is_not_repeated(tmp_path, server, page, cause):
    server.pages = {"/a": page, "/b": PREFIXES + AXIOM}
    triples, report = inferred(importer(tmp_path, f"{server.url}/a", f"{server.url}/b"), allow_network=True)
    assert triples == ANIMAL and not report["complete"] and cause in report["warnings"][0]
    assert server.asked == ["/a", "/b"]


def test_a_fetched_document_cannot_name_a_local_file(tmp_path, server):
    local = turtle(tmp_path / "lib/local.ttl", AXIOM)
    server.pages = {"/base": PREFIXES + f"<> owl:imports <{local.as_uri()}> ."}
    triples, report = inferred(importer(tmp_path, f"{server.url}/base"), allow_network=True)
    assert triples == set() and not report["complete"]


def test_a_jsonld_context_is_fetched_with_the_flag(tmp_path, server):
    server.pages = {"/context": json.dumps({"@context": {"@vocab": EX}})}
    path = write(
        tmp_path / "a.jsonld", json.dumps({"@context": f"{server.url}/context", "@id": EX + "tom", "name": "T"})
    )
    assert result(path, allow_network=True) == graph(':tom :name "T" .')
