"""Long random histories, step by step and without a store, so that a seed costs little."""

from contextlib import closing

import pytest

from graphscale.engine.sqlite import SQLiteEngine
from graphscale.errors import InconsistentError
from graphscale.run.update.steps import Stepper
from graphscale.run.update.theory import Anew
from graphscale.store.edits import Edit, resolve
from graphscale.store.lookup import Tables
from tests.reference import checks
from tests.run.update.histories import History, outcome, spelt


@pytest.mark.parametrize("seed", checks.seeds("GRAPHSCALE_STEP_SEEDS", "0:19"))
def test_each_step_equals_a_fresh_run(seed):
    history = History(seed)
    with closing(SQLiteEngine()) as engine:
        result, stepper, full_runs = history.run(history.triples, engine), None, 0
        if not result or history.by_cases:
            pytest.skip("a step needs a consistent start, and no reasoning by cases")
        for _ in range(12):
            if not stepper:
                stepper = Stepper(tables := Tables(engine))
            added, removed = history.next()
            triples = history.triples - removed | added
            expected, before = history.fresh(triples), spelt(result)
            edit = Edit({(*each, "") for each in added}, {(*each, "") for each in removed})
            try:
                tables.allow(100_000)
                result, changes, difference = stepper.step(result, resolve(result.graph, edit, tables))
            except InconsistentError:
                assert expected is None
                continue
            except Anew:
                if (full_runs := full_runs + 1) == 3:  # they show nothing here
                    break
                if expected:
                    result, stepper, history.triples = history.run(triples, engine), None, triples
                continue
            tables.apply(changes.settle(engine))
            tables.take_as_written()
            history.triples = triples
            assert outcome(result) == expected, (added, removed)
            for rows, written in ((difference.gone, before - expected[0]), (difference.came, expected[0] - before)):
                assert rows == {tuple(map(result.graph.ids, triple)) for triple in written}
