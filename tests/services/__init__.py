"""The real servers and programs that tests drive. Each module is a pytest plugin, so its fixtures are everywhere."""

import os
from pathlib import Path

import pytest

pytest.register_assert_rewrite(f"{__name__}.servers")  # other plugins import it before pytest does

SHARED = Path(__file__).resolve().parents[3] / "shared"
THOROUGH = bool(os.environ.get("GRAPHSCALE_THOROUGH"))  # run all cases where CI has time for a sample
thorough = pytest.mark.skipif(not THOROUGH, reason="runs with GRAPHSCALE_THOROUGH=1")


def need(present, what):
    """Skip the test without this service, except in CI, where its absence is a failure."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def shared(*parts):
    """A path in the reference data beside the checkout. Without that data the test is skipped."""
    if not SHARED.is_dir():
        pytest.skip("needs ../shared, with the corpus and the benchmark data")
    return SHARED.joinpath(*parts)
