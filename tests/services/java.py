"""Java, with the reasoners that owlready2 ships."""

import pytest

from graphscale.prover.reasoners.panel import installed
from tests.services import need


@pytest.fixture(scope="session")
def java():
    need("hermit" in installed(), "Java and owlready2")
