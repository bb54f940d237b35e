"""Spark in this process."""

import shutil

import pytest

from tests.services import need


@pytest.fixture(scope="session")
def spark_session():
    """One session for all tests. Give it to `graphscale.materialize` as `engine`."""
    need(shutil.which("java"), "Java 17, for Spark")
    from graphscale.engine.spark import start_session

    with pytest.MonkeyPatch.context() as patch:
        # Small cases are all planning and no data, which the quick compiler alone serves best.
        options = "--driver-java-options '-XX:TieredStopAtLevel=1 -XX:+UseParallelGC -XX:ReservedCodeCacheSize=512m'"
        patch.setenv("PYSPARK_SUBMIT_ARGS", f"--driver-memory 2g {options} pyspark-shell")
        session = start_session("local[2]")
    yield session
    session.stop()
