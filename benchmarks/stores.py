"""Finished stores of LUBM and UOBM, for the suites that put questions to one."""

import shutil
import subprocess
from functools import cache
from pathlib import Path

import pyoxigraph as ox

from benchmarks import data
from benchmarks.contenders import SCRIPT
from benchmarks.suites import lubm, uobm


@cache
def embedded(case: str) -> Path:
    """Made anew for each benchmark run, so that it is this version's. For UOBM it is the Horn result."""
    inputs = [*uobm.inputs(case), "--prover", "horn"] if case.startswith("uobm") else lubm.inputs(case)
    path = data.BUILD / "data" / f"{case}.graphscale"
    subprocess.run([SCRIPT, "materialize", *inputs, "--store", path, "--replace", "--quiet"], check=True)
    return path


def oxigraph(case: str) -> Path:
    """pyoxigraph's own, loaded with the exported triples and optimised."""

    def write(path: Path) -> None:
        shutil.rmtree(path, ignore_errors=True)
        exported = path.with_suffix(".nt")
        subprocess.run([SCRIPT, "export", "--store", embedded(case), "-o", exported], check=True)
        store = ox.Store(path)
        store.bulk_load(path=exported)
        store.optimize()
        exported.unlink()

    return data.cached(f"{case}.oxigraph", write)
