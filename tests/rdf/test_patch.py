"""The reader of RDF Patch."""

import gzip

import pytest
import rdflib

from graphscale.rdf import patch
from tests.support import write

A, B = ("<a:s>", "<a:p>", "<a:o>", ""), ("<a:s>", "<a:p>", "<a:other>", "")
ADD_A, ADD_B = "A <a:s> <a:p> <a:o> .\n", "A <a:s> <a:p> <a:other> .\n"
XSD = "http://www.w3.org/2001/XMLSchema#"


def read(text):
    return list(patch.read(text.encode(errors="surrogateescape").splitlines(keepends=True), "in"))


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("_:b1", "_:b1"),
        ("<_:b1>", "_:b1"),
        ("01", f'"01"^^<{XSD}integer>'),
        ("1.5", f'"1.5"^^<{XSD}decimal>'),
        ("true", f'"true"^^<{XSD}boolean>'),
        (f'"x"^^<{XSD}string>', '"x"'),
        (r"'a . # \u00e9'@EN", '"a . # é"@en'),
        ("<a:b#c.>", "<a:b#c.>"),
    ],
)
def test_terms(written, meant):
    [transaction] = read(f"TX .\nA <a:s> <a:p> {written} <a:g>. # remark\nTC .")
    assert (transaction.added, transaction.fault) == ({("<a:s>", "<a:p>", meant, "<a:g>")}, None)


def test_transactions():
    text = f"H id <uuid:1> .\n{ADD_A}TX .\n{ADD_B}TA .\nTX .\n{ADD_A}D{ADD_A[1:]}D{ADD_B[1:]}{ADD_B}PA 'x' <a:> .\nTC ."
    loose, marked = read(text)
    assert (loose.line, loose.added, loose.fault) == (2, {A}, None)
    assert (marked.line, marked.added, marked.removed, marked.prefixes) == (6, {B}, {A}, {"x": "a:"})


def test_a_transaction_comes_before_the_next_line_is_read():
    lines = iter([b"TX .\n", ADD_A.encode(), b"TC .\n", b"TX .\n"])
    assert next(patch.read(lines, "in")).added == {A}
    assert list(lines) == [b"TX .\n"]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("A <a:s> <a:p> .", "takes 3 or 4 terms"),
        ("A <a:s> <a:p> <a:o>", "and then a dot"),
        ("A <a:s> <a:p> ex:o .", "ex:o is not a term"),
        ("A <a:s> <a:p> <o> .", "<o> is not a term"),
        ('A <a:s> <a:p> "caf\udce9" .', "is not a term"),
        ('A "s" <a:p> <a:o> .', "only an object can be a literal"),
        ("A <a:s> _:p <a:o> .", "must be an IRI"),
        ("A <a:s> <a:p> <<( <a:s> <a:p> <a:o> )>> .", "triple term"),
        ("<a:s> <a:p> <a:o> .", "a row starts with"),
    ],
)
def test_a_bad_row_spoils_its_transaction_alone(row, reason):
    bad, good = read(f"TX .\n{ADD_A}{row}\n{ADD_A}TC .\nTX .\n{ADD_B}TC .\n")
    assert (bad.fault.line, reason in bad.fault.reason) == (3, True), bad.fault
    assert (good.added, good.fault) == ({B}, None)


def test_no_cut_gives_a_transaction():
    text = f'TX .\n{ADD_A}A <a:s> <a:p> "a . b" .\nTC .'
    assert all(each.fault for end in range(len(text)) for each in read(text[:end]))
    assert "ends within" in read(text[:-6])[0].fault.reason


@pytest.mark.parametrize(("text", "line"), [(f"TX .\n{ADD_A}TX .\n", 3), (f"{ADD_A}TC .\n", 2)])
def test_bounds_that_do_not_match(text, line):
    assert read(text)[0].fault.line == line


@pytest.mark.parametrize(
    "saved",
    [lambda text: gzip.compress(text.encode()), lambda text: text.replace("\n", "\r\n").encode("utf-16")],
    ids=["gzip", "utf-16"],
)
def test_files(saved, tmp_path):
    path = write(tmp_path / "in.rdfp", saved(f"TX .\n{ADD_A}TC .\n"))
    assert [(each.added, each.fault) for each in patch.read(patch.lines_of(path), "in")] == [({A}, None)]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.skipif(rdflib.__version__ < "7.1", reason="rdflib has RDF Patch from 7.1 on")
def test_rdflib_writes_and_reads_the_same(tmp_path):
    old = rdflib.Dataset().parse(data="<a:s> <a:p> <a:o> .", format="nquads")
    new = rdflib.Dataset().parse(data='<a:s> <a:p> "x\\ny" <a:g> .', format="nquads")
    [transaction] = read(old.serialize(format="patch", target=new, header_id="uuid:1", header_prev="uuid:0"))
    assert (transaction.removed, transaction.added) == ({A}, {("<a:s>", "<a:p>", '"x\\ny"', "<a:g>")})
    with (tmp_path / "out").open("wb") as file:
        patch.write(file, [(False, A[:3]), (True, ("_:b", "<a:p>", '"x"'))])
    old.parse(data=(tmp_path / "out").read_text(), format="patch")
    assert [quad[:3] for quad in old.quads()] == [(rdflib.BNode("b"), rdflib.URIRef("a:p"), rdflib.Literal("x"))]
