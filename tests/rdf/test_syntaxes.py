"""Every syntax, name and compression gives the result of its clean twin, and a fault is named with its place."""

import bz2
import gzip
import io
import json
import lzma
import sys
import tarfile

import pyarrow as pa
import pyoxigraph as ox
import pytest

from tests.support import EX, PETS, PREFIXES, RDF, graph, inferred, rdfxml, refusal, result, turtle, write

BODY = PETS + ' :tom :name "Tom", "Thomas"@en-gb ; :age 7 ; :owner [ :name "Zoë \\"Z\\"\\n<&>" ] .'
TWIN = graph(BODY + " :tom a :Animal .")
LINE = f"<{EX}a> <{EX}p> <{EX}b> .\n"
COMPRESS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zst": lambda data: pa.compress(data, "zstd", asbytes=True),
}


def spelt(extension):
    syntax = ox.RdfFormat.from_extension(extension)
    quads = list(ox.parse(PREFIXES + BODY, ox.RdfFormat.TURTLE))
    if syntax.supports_datasets and extension != "n3":
        quads = [ox.Quad(*q.triple, ox.NamedNode(f"{EX}g{n % 2}")) for n, q in enumerate(quads * 2)]
    return ox.serialize(quads, format=syntax, prefixes={"ex": EX})


@pytest.mark.parametrize("name", ["data.{}", "data", "data.owl", "data.nt", "data.ttl", "data.xml"])
@pytest.mark.parametrize("extension", ["nt", "nq", "ttl", "trig", "n3", "rdf", "jsonld"])
def test_the_content_decides_the_syntax(tmp_path, extension, name):
    assert result(write(tmp_path / name.format(extension), spelt(extension))) == TWIN


@pytest.mark.parametrize(
    "text",
    [
        f"Prefix(:=<{EX}>) Ontology(SubClassOf(:Cat :Animal) ClassAssertion(:Cat :tom))",
        f"#\nPrefix: : <{EX}>\nOntology:\nClass: Animal\nClass: Cat SubClassOf: Animal\nIndividual: tom Types: Cat",
        f"""<Ontology xmlns="http://www.w3.org/2002/07/owl#" xml:base="{EX}">
            <SubClassOf><Class IRI="Cat"/><Class IRI="Animal"/></SubClassOf>
            <ClassAssertion><Class IRI="Cat"/><NamedIndividual IRI="tom"/></ClassAssertion></Ontology>""",
    ],
    ids=["functional", "manchester", "owlxml"],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_owl_file_may_be_in_a_syntax_that_is_not_rdf(tmp_path, text, encoding):
    assert inferred(write(tmp_path / "pets.owl", text.encode(encoding)))[0] == graph(":tom a :Animal .")


@pytest.mark.parametrize("name", ["data", "data.nt"])
def test_turtle_without_prefixes_is_not_taken_for_broken_ntriples(tmp_path, name):
    text = LINE * 30 + f"<{EX}a> a <{EX}C> ;\n  <{EX}q> 1 .\n"
    assert result(write(tmp_path / name, text)) == graph(":a :p :b ; a :C ; :q 1 .")


@pytest.mark.parametrize("name", ["data.ttl.{}", "data.ttl"])
@pytest.mark.parametrize("kind", COMPRESS)
def test_compressed_in_several_members(tmp_path, kind, name):
    data = spelt("ttl")
    assert result(write(tmp_path / name.format(kind), COMPRESS[kind](data[:50]) + COMPRESS[kind](data[50:]))) == TWIN


@pytest.mark.parametrize("lost", [1, 20])
@pytest.mark.parametrize("kind", COMPRESS)
def test_a_compressed_file_that_is_cut_short(tmp_path, kind, lost):
    error = refusal(write(tmp_path / f"data.nt.{kind}", COMPRESS[kind](spelt("nt"))[:-lost]))
    assert "cut short" in error.reason and error.source.endswith(kind)


@pytest.mark.parametrize("extension", ["nt", "ttl", "trig", "rdf", "jsonld"])
@pytest.mark.parametrize("lost", [3, 11])
def test_a_document_that_is_cut_short(tmp_path, extension, lost):
    assert refusal(write(tmp_path / f"data.{extension}", spelt(extension)[:-lost])).line


def test_a_folder_gives_its_documents_and_nothing_else(tmp_path):
    turtle(tmp_path / "a.TTL", ":Cat rdfs:subClassOf :Animal .")
    write(tmp_path / "deep/er/b.nt.gz", gzip.compress(f"<{EX}tom> <{RDF}type> <{EX}Cat> .".encode()))
    write(tmp_path / "c.json", json.dumps({"@id": EX + "kit", "@type": EX + "Cat"}).encode("utf-16"))
    write(tmp_path / "d.xml", rdfxml(f'<ex:Cat rdf:about="{EX}leo"/>'))
    for name in ("README.md", ".hidden.ttl", ".git/x.ttl", "catalog-v001.xml", "package.json", "pom.xml"):
        write(tmp_path / name, "<not> RDF")
    (tmp_path / "deep/loop").symlink_to(tmp_path)
    assert inferred(tmp_path)[0] == graph(":tom a :Animal . :kit a :Animal . :leo a :Animal .")


@pytest.mark.parametrize("data", [spelt("nt"), spelt("rdf"), gzip.compress(spelt("ttl"))], ids=["nt", "rdf", "gz"])
def test_standard_input(monkeypatch, data):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert result("-") == TWIN


def test_a_label_names_one_blank_node_in_each_file(tmp_path):
    files = [write(tmp_path / name, f"_:x <{EX}p> <{EX}b> .\n_:x <{EX}q> <{EX}b> .") for name in ("a.nt", "b.ttl")]
    assert result(*files, files[0]) == graph("[] :p :b ; :q :b . [] :p :b ; :q :b .")


@pytest.mark.parametrize(
    ("name", "text", "line", "column"),
    [
        ("a.nt", LINE * 2 + f"<{EX}a> oops <{EX}b> .\n", 3, 24),
        ("a.nt", LINE + f"<{EX}a> <{EX}p> 1 .\n", 2, 47),
        ("a.nt", LINE + f'<{EX}a> <{EX}p> "1"<urn:type> .\n', 2, 50),
        ("a.nq", "# note\r\n\r\n" + f'<{EX}a> <{EX}p> "x" "g" .\r\n', 3, 51),
        ("a.ttl", PREFIXES + ":a :p :b .\n:a nope:p :b .", 5, 4),
        ("a.trig", PREFIXES + ":g {\n  :a :p ? }", 5, 9),
        ("a.n3", PREFIXES + ":a :p nope:b .", 4, 7),
        ("a.n3", PREFIXES + ":a :p :b .\n{ ?x a :Cat } => { ?x a :Animal } .", 5, 1),
        ("a.ttl", PREFIXES + ":a :p :b .\n:a :p <<( :a :p :b )>> .", 5, 1),
        ("a.rdf", rdfxml("<ex:Cat>\n  </ex:Dog>"), 3, 5),
        ("a.rdf", rdfxml("<ex:Cat>\n  </ex:Dog>", '\n\n<?xml version="1.0"?>'), 5, 5),
        ("a.rdf", rdfxml('<ex:Cat/>\n  <ex:Cat rdf:about="a b"/>'), 3, 3),
        ("a.rdf", rdfxml("<ex:Cat/>\n <nope:Cat/>"), 3, 2),
        ("a.jsonld", '{\n "@id": "urn:a",\n "urn:p": oops}', 3, 11),
        ("a.jsonld", '{"urn:q": "NaN",\n "urn:p": NaN}', 2, 11),
        ("a.ofn", "Ontology(\n  SubClassOf(<urn:a> nope:b))", 2, 22),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 9 else "",
)
def test_a_syntax_error_names_its_place(tmp_path, name, text, line, column):
    assert str(refusal(write(tmp_path / name, text))).startswith(f"{tmp_path / name}:{line}:{column}: ")


def test_json_that_is_not_valid_jsonld_names_its_place(tmp_path):
    error = refusal(write(tmp_path / "a.jsonld", '[{"@id": "urn:a", "urn:p": 1},\n\n {"@id": 5, "urn:p": 1},\n\n{}]'))
    assert error.line == 3 and "@id" in error.reason


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"<!DOCTYPE html>\n<html><body>Not found</body></html>", "HTML"),
        (b"PK\x03\x04....", "archive"),
        (gzip.compress(tarfile.TarInfo("a.ttl").tobuf()), "archive"),
        (b"PAR1....", "Parquet"),
        (b"version https://git-lfs.example/spec/v1\noid sha256:0\n", "Git LFS"),
    ],
    ids=["html", "zip", "tar", "parquet", "lfs"],
)
def test_a_file_that_is_not_rdf_is_called_what_it_is(tmp_path, data, cause):
    assert cause in refusal(write(tmp_path / "a.owl", data)).reason


@pytest.mark.parametrize("name", ["a.nt", "a.nq", "a"])
def test_skipping_invalid_lines(tmp_path, name):
    path = write(tmp_path / name, "".join(f'<{EX}a> <{EX}p> "{n}" .\n<{EX}a> <{EX}p> "open .\n' for n in range(8)))
    assert refusal(path).line == 2
    _, report = inferred(path, skip_invalid=True)
    assert (report["asserted"], report["skipped_lines"], report["complete"]) == (8, 8, False)
    assert [w.split(":")[1] for w in report["warnings"][:5]] == ["2", "4", "6", "8", "10"]
    assert "3 more" in report["warnings"][5]


def test_turtle_has_no_lines_to_skip(tmp_path):
    assert refusal(turtle(tmp_path / "a.ttl", ":a :p ."), skip_invalid=True).line == 4


def test_rdfxml_with_entities_cdata_and_comments(tmp_path):
    prolog = f"<!DOCTYPE rdf:RDF [<!-- <html> --><!ENTITY base \"{EX}\"> <!ENTITY ex '&base;'>]>"
    body = '<ex:Cat rdf:about="&ex;tom"><!-- c --><ex:name>a<![CDATA[<&]]>&#233;&ex;</ex:name></ex:Cat>'
    assert result(write(tmp_path / "a.rdf", rdfxml(body, prolog))) == graph(f':tom a :Cat ; :name "a<&é{EX}" .')


@pytest.mark.parametrize(
    ("dtd", "body"),
    [
        ('[<!ENTITY x SYSTEM "other.txt">]', "<ex:Cat><ex:name>&x;</ex:name></ex:Cat>"),
        ('[<!ENTITY x SYSTEM "other.txt">]', '<ex:Cat ex:name="&x;"/>'),
        ('SYSTEM "other.dtd"', '<ex:Cat rdf:about="&x;tom"/>'),
        ('SYSTEM "other.dtd" [<!ENTITY y "&x;">]', '<ex:Cat rdf:about="&y;tom"/>'),
        ('[<!ENTITY % other SYSTEM "other.dtd"> %other;]', '<ex:Cat rdf:about="&x;tom"/>'),
    ],
)
def test_external_entities_are_refused(tmp_path, dtd, body):
    write(tmp_path / "other.txt", "text")
    write(tmp_path / "other.dtd", f'<!ENTITY x "{EX}">')
    assert "external entity" in refusal(write(tmp_path / "a.rdf", rdfxml(body, f"<!DOCTYPE r {dtd}>"))).reason


def test_an_external_dtd_that_is_not_needed_does_no_harm(tmp_path):
    text = rdfxml('<ex:Cat rdf:about="&ex;a&amp;b"/>', f'<!DOCTYPE r SYSTEM "none.dtd" [<!ENTITY ex "{EX}">]>')
    assert result(write(tmp_path / "a.rdf", text)) == graph(f"<{EX}a&b> a :Cat .")


def test_entity_expansion_is_limited(tmp_path):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    text = rdfxml("<ex:Cat><ex:p>&e9;</ex:p></ex:Cat>", f'<!DOCTYPE r [<!ENTITY e0 "{"x" * 999}">{entities}]>')
    assert "entities expand" in refusal(write(tmp_path / "a.rdf", text)).reason


@pytest.mark.parametrize("name", ["a.nt", "a.ttl"])
def test_line_length_is_limited(tmp_path, name):
    error = refusal(write(tmp_path / name, LINE + f'<{EX}a> <{EX}p> "{"x" * (17 << 20)}" .\n'))
    assert "16 MB" in error.reason and error.line == 2


@pytest.mark.parametrize("depth", [201, 100_000])
def test_nesting_of_json_is_limited(tmp_path, depth):
    assert "nested" in refusal(write(tmp_path / "a.jsonld", '{"urn:p":' * depth + "1" + "}" * depth)).reason


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.ttl", PREFIXES + ":a :p " + "[ :p " * 2000 + ":b" + " ]" * 2000 + " ."),
        ("a.rdf", rdfxml("<rdf:Description><ex:p>" * 2001 + "</ex:p></rdf:Description>" * 2001)),
    ],
    ids=["turtle", "rdfxml"],
)
def test_deeply_nested_data_is_read(tmp_path, name, text):
    assert inferred(write(tmp_path / name, text))[1]["asserted"] == 2001


def test_jsonld_with_a_context_in_another_file(tmp_path):
    write(tmp_path / "my context.jsonld", json.dumps({"@context": {"@vocab": EX}}))
    document = {"@context": ["my%20context.jsonld", {"ex": EX}], "@id": "ex:tom", "name": "Tom"}
    assert result(write(tmp_path / "a.jsonld", json.dumps(document))) == graph(':tom :name "Tom" .')


@pytest.mark.parametrize(("context", "cause"), [("a.jsonld", "itself"), ("no", "not a file"), ("//[", "valid IRI")])
def test_a_jsonld_context_that_cannot_be_used(tmp_path, context, cause):
    assert cause in refusal(write(tmp_path / "a.jsonld", json.dumps({"@context": context}))).reason


def test_quotes_and_sql_stay_text(tmp_path):
    name, text = f"<{EX}x');DROP%20TABLE%20terms;-->", '"\'); DROP TABLE terms; -- {x} %s $1 \\\\"'
    body = f":p rdfs:subPropertyOf {name} . :a :p {text} . [ owl:onProperty :p ; owl:hasValue {text} ] "
    path = turtle(tmp_path / 'it\'s "a"; -- *{x}.ttl', body + "rdfs:subClassOf <urn:it's> .")
    assert inferred(path)[0] == graph(f":a {name} {text} ; a <urn:it's> .")


def test_nesting_of_xml_is_limited(tmp_path):
    text = rdfxml("<rdf:Description><ex:p>" * 5001 + "</ex:p></rdf:Description>" * 5001)
    assert "nested more than" in refusal(write(tmp_path / "a.rdf", text)).reason


def test_nesting_of_entities_is_limited(tmp_path):
    entities = "".join(f'<!ENTITY e{n + 1} "&e{n};">' for n in range(1001))
    text = rdfxml('<ex:Cat ex:p="&e1001;"/>', f'<!DOCTYPE r [<!ENTITY e0 "x">{entities}]>')
    assert "by other entities" in refusal(write(tmp_path / "a.rdf", text)).reason


def test_deeply_nested_triple_terms(tmp_path):
    error = refusal(turtle(tmp_path / "a.ttl", ":a :p " + "<<( :a :p " * 100_000 + ":b" + " )>>" * 100_000 + " ."))
    assert "triple terms" in error.reason and error.line == 4


def test_deeply_nested_triple_terms_in_lines(tmp_path):
    start = f"<{EX}a> <{EX}p> "
    error = refusal(write(tmp_path / "a.nt", f"{LINE}{start}{f'<<( {start}' * 100_000}<{EX}b>{' )>>' * 100_000} .\n"))
    assert "triple terms" in error.reason and error.line == 2
