"""The whole corpus, with the default prover."""

import pytest

from graphscale.prover.reasoners.panel import installed
from tests import corpus


@pytest.mark.slow
def test_no_case_is_wrong_and_few_are_open():
    outcomes = corpus.check()
    assert {case: found for case, found in outcomes.items() if found[0] != "open"} == {}
    if "hermit" in installed():
        assert len(outcomes) <= 5, outcomes
