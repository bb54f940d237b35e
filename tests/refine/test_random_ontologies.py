"""The product on random Horn ontologies. GRAPHSCALE_SEEDS=0:3000 tries more of them."""

import pytest

from graphscale.rules import families
from tests.reference import checks
from tests.reference.generator import generate

pytestmark = pytest.mark.parametrize("seed", checks.seeds("GRAPHSCALE_SEEDS", "0:80"))


@pytest.fixture(autouse=True)
def as_if_wide(monkeypatch, seed):
    if seed % 2:
        monkeypatch.setattr(families, "RANGES_A_FAMILY", 0)


def expect_no_faults(check, seed, folder):
    axioms = generate(seed)
    try:
        faults = check(axioms, folder, seed)
    except Exception as error:
        error.add_note(checks.failure(check, seed, {}, axioms))
        raise
    if faults:
        pytest.fail(checks.failure(check, seed, faults, axioms), pytrace=False)


def test_agrees_with_the_chase(seed, tmp_path):
    expect_no_faults(checks.against_chase, seed, tmp_path)


def test_names_order_and_files_do_not_matter(seed, tmp_path):
    expect_no_faults(checks.against_disguise, seed, tmp_path)
