"""Parquet with three columns of terms is an input, whoever wrote it."""

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import graphscale
from tests.support import EX, PETS, graph, inferred, refusal, result, turtle, write

A, P = f"<{EX}a>", f"<{EX}p>"


def table(path, objects, kind="string", **more):
    columns = {"object": objects, "predicate": [P] * len(objects), "subject": [A] * len(objects)}
    pq.write_table(pa.table({name: pa.array(cells).cast(kind) for name, cells in columns.items()} | more), path, 2)
    return path


@pytest.mark.parametrize("name", ["out.parquet", "out.parquet.gz"])
def test_our_output_reads_back(tmp_path, name):
    path = turtle(tmp_path / "in.ttl", rf'{PETS} [] a :Cat ; :says "é\n\"😀"@en, "01"^^xsd:integer .')
    with graphscale.materialize(path) as kb:
        kb.export(tmp_path / name)
    assert result(tmp_path / name) == result(path)


@pytest.mark.parametrize("kind", [pa.large_string(), pa.dictionary(pa.int32(), pa.string())], ids=str)
def test_other_kinds_of_text_and_other_columns(tmp_path, kind):
    path = table(tmp_path / "a.parquet", [' "x"@EN ', "_:b", A], kind, year=[1, 2, 3])
    assert result(path) == graph(':a :p "x"@en, [], :a .')


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        (None, "it has no object"),
        ("Tom", "its object 'Tom' is not one N-Triples term"),
        (f"{A} .\n{A} {P} {P}", "is not one N-Triples term"),
        (f"{A} {A}", "is not one N-Triples term"),
        (r'"\q"', "escape"),
    ],
)
def test_a_bad_row_is_named_or_passed_over(tmp_path, cell, reason):
    path = table(tmp_path / "a.parquet", [A, A, cell, '"x"'])
    error = str(refusal(path))
    assert error.startswith(f"{path}: row 3: ") and reason in error
    _, report = inferred(path, skip_invalid=True)
    assert (report["asserted"], report["complete"]) == (2, False)


def test_other_tables_are_refused_or_in_a_folder_passed_over(tmp_path):
    pq.write_table(pa.table({"subject": [A], "price": [1]}), tmp_path / "prices.parquet")
    assert "text column named predicate" in refusal(tmp_path / "prices.parquet").reason
    path = table(tmp_path / "a.parquet", [A])
    assert result(tmp_path) == graph(":a :p :a .")
    write(path, path.read_bytes()[:-9])
    assert "cut short" in refusal(tmp_path).reason
