"""The reference ontologies, with the built-in prover: nothing is wrong, and nearly all is proved."""

import pytest

from tests import corpus
from tests.services import shared

UNPROVED = {
    # An import that is absent, a broken list twice, and literals that are ill-typed.
    "corpus": {"real/primer", "w3c/New-Feature-Rational-002", "w3c/New-Feature-Rational-003", "real/time-geology"}
    # These use up the budget.
    | {"real/family", "w3c/WebOnt-description-logic-208"},
    "by-cases": set(),
    # Each has axioms outside OWL 2 DL.
    "published": {"generated/fibo-contracts", "publisher/fibo-companies", "generated/schema-org"},
}


@pytest.mark.slow
@pytest.mark.parametrize("suite", UNPROVED)
def test_no_case_is_wrong_and_few_are_unproved(suite):
    outcomes = corpus.check("--manifest", shared(suite, "manifest.tsv"), "--proved", "0", "--flags", "--prover builtin")
    assert {case: found for case, found in outcomes.items() if found[0].isupper()} == {}
    assert outcomes.keys() <= UNPROVED[suite]
    assert suite != "published" or all(outcome == "unproved" for outcome, _ in outcomes.values())
