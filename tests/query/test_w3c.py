"""The W3C's tests, run by the check that comes with them."""

import re
import subprocess
import sys

import pytest

from tests.services import shared

pytestmark = pytest.mark.slow

# They ask for what holds of any class or property: that it is below itself, above owl:Nothing, or has owl:Thing.
TAUTOLOGIES = {"paper-sparqldl-Q1", "paper-sparqldl-Q4", "rdfs05", "rdfs11", "sparqldl-02", "sparqldl-11"}
# They ask for the members or subclasses of a class expression that the query spells out.
CLASS_EXPRESSIONS = {"paper-sparqldl-Q3", *(f"parent{n}" for n in (3, 6, 7, 10)), *(f"simple{n}" for n in (2, 4, 6, 7))}


def check(kind):
    return subprocess.run([sys.executable, shared("sparql", "check"), "--kind", kind], capture_output=True, text=True)


@pytest.mark.parametrize("kind", ["syntax", "evaluation"])
def test_all_that_is_not_disputed_is_right(kind):
    run = check(kind)
    assert run.returncode == 0 and "Left aside: 0 skipped" in run.stdout, run.stdout + run.stderr


def test_entailment_lacks_only_tautologies_and_class_expressions():
    run = check("entailment")
    failed = dict(re.findall(r"(?m)^\w+ +sparql11/entailment/(\S+): (.*)", run.stdout))
    assert failed.keys() == TAUTOLOGIES | CLASS_EXPRESSIONS, run.stdout + run.stderr
    assert all(reason.startswith("missing rows") and "extra rows" not in reason for reason in failed.values())
