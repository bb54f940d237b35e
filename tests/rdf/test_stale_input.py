"""An earlier output is never taken for an import, or for a folder's data."""

import os

import pytest

from tests.support import EX, cli, result, turtle, write

ONTOLOGY = ":onto a owl:Ontology . :A rdfs:subClassOf :B ."
IMPORTING = ":data a owl:Ontology ; owl:imports :onto . "


@pytest.fixture(params=["attributes", "no attributes"])
def file_system(request, monkeypatch):
    if request.param == "no attributes":
        monkeypatch.delattr(os, "setxattr", raising=False)
        monkeypatch.delattr(os, "getxattr", raising=False)


@pytest.mark.parametrize("output", ["out.nt", "out.owl", "onto.ttl.gz"])
@pytest.mark.parametrize("header", [IMPORTING, ""])
def test_an_output_is_not_an_import(tmp_path, capsys, file_system, header, output):
    ontology, data = (
        turtle(tmp_path / "ont" / "onto.ttl", ONTOLOGY),
        turtle(tmp_path / "data.ttl", header + ":x a :A ."),
    )
    assert cli(capsys, ontology, data, "-o", tmp_path / output).status == 0
    run = cli(capsys, turtle(data, IMPORTING + ":y a :A ."))
    assert f"<{EX}x>" not in run.out and "incomplete" in run.err and f"{output} names it, but is an earlier" in run.err
    assert cli(capsys, data, "-o", tmp_path / output).status == 0


def test_nor_is_one_that_came_through_standard_output(tmp_path, capsys):
    data = turtle(tmp_path / "data.ttl", "[] owl:imports :onto . :x a :A .")
    write(tmp_path / "out.nt", cli(capsys, turtle(tmp_path / "ont" / "onto.ttl", ONTOLOGY), data).out)
    run = cli(capsys, turtle(data, IMPORTING + ":y a :A ."))
    assert f"<{EX}x>" not in run.out and "incomplete" in run.err


def test_the_file_that_serves_an_import_is_named(tmp_path, capsys):
    ontology, data = turtle(tmp_path / "zoo.ttl", ONTOLOGY), turtle(tmp_path / "data.ttl", IMPORTING + ":x a :A .")
    for inputs in ([data], [data], [data, ontology]):
        run = cli(capsys, *inputs, "-o", tmp_path / "onto.nt")
        assert run.err.count(f"the import <{EX}onto> is read from {ontology}\n") == 1 and "warning" not in run.err
    assert cli(capsys, data, "--quiet").err == ""


@pytest.mark.parametrize("output", ["all.nt", "results/all.ttl"])
def test_a_run_into_its_input_folder_can_be_repeated(tmp_path, capsys, file_system, output):
    ontology = turtle(tmp_path / "in" / "onto.ttl", ONTOLOGY)
    (tmp_path / "results").mkdir()
    for name in "xyz":
        data = turtle(tmp_path / "in" / "data.ttl", f":{name} a :A .")
        run = cli(capsys, tmp_path, "-o", tmp_path / output)
        assert run.status == 0 and ("is an earlier output, and is not read" in run.err) == (name != "x")
        assert result(tmp_path / output) == result(ontology, data) == result(tmp_path)


def test_a_file_of_the_user_s_in_that_folder_is_not_overwritten(tmp_path, capsys, file_system):
    turtle(tmp_path / "onto.ttl", ONTOLOGY)
    assert cli(capsys, tmp_path, "-o", tmp_path / "all.nt").status == 0
    with (tmp_path / "all.nt").open("a") as file:
        file.write("<urn:my> <urn:own> <urn:fact> .\n")
    for name in ("onto.ttl", "all.nt"):
        assert "is also an input" in cli(capsys, tmp_path, "-o", tmp_path / name).err


def test_a_folder_of_outputs_is_an_input(tmp_path, capsys, file_system):
    data = turtle(tmp_path / "data.ttl", ONTOLOGY + ":x a :A .")
    (tmp_path / "stage").mkdir()
    cli(capsys, data, "-o", tmp_path / "stage" / "out.nt")
    assert result(tmp_path / "stage") == result(data)
