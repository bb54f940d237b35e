"""The product, and the chase that judges it, against HermiT. GRAPHSCALE_HERMIT_SEEDS=0:300 tries more."""

import pytest

from tests.reference import checks, oracle
from tests.reference.bounds import bounds
from tests.reference.generator import generate

UNAVAILABLE = oracle.why_unavailable()
SAMPLE = checks.seeds("GRAPHSCALE_HERMIT_SEEDS", "0:10")

pytestmark = [pytest.mark.slow, pytest.mark.skipif(UNAVAILABLE is not None, reason=str(UNAVAILABLE))]


def expect_no_faults(check, seed, folder):
    axioms = generate(seed)
    faults = check(axioms, folder, seed)
    if faults:
        pytest.fail(checks.failure(check, seed, faults, axioms), pytrace=False)
    return faults is not None


def test_the_oracle_answers(tmp_path):
    """Otherwise a broken oracle would only make the other tests skip."""
    axioms = [("sub", "A", ("data_value", "u", ("lit", "01", "int"))), ("type", "a", "A")]
    assert oracle.ask(axioms, tmp_path) == {("a", "type", "A"), ("a", "u", 1)}


@pytest.mark.parametrize("check", [checks.against_hermit, checks.chase_against_hermit], ids=["product", "chase"])
@pytest.mark.parametrize("seed", SAMPLE)
def test_agrees_with_hermit(check, seed, tmp_path):
    if not expect_no_faults(check, seed, tmp_path):
        pytest.skip("HermiT throws, and Pellet does not settle it")


def test_product_agrees_where_the_chase_leaves_a_gap(tmp_path):
    """About one seed in 150 has facts that the chase can neither derive nor refute."""
    undecided = [seed for seed in checks.seeds("GRAPHSCALE_SEEDS", "0:500") if not bounds(generate(seed)).exact]
    if not sum(expect_no_faults(checks.against_hermit, seed, tmp_path) for seed in undecided):
        pytest.skip("none of these seeds has a gap that HermiT or Pellet can close")
