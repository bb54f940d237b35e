"""Work on all cores. NumPy and Arrow release the interpreter's lock."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

WORKERS = min(os.cpu_count() or 1, 8)
_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


def in_parallel(work: Callable[[_Task], _Result], tasks: Iterable[_Task]) -> Iterator[_Result]:
    """Like `map`, with a bounded number of tasks under way."""
    pending = deque[Future[_Result]]()
    with ThreadPoolExecutor(WORKERS) as pool:
        for task in tasks:
            pending.append(pool.submit(work, task))
            if len(pending) > 2 * WORKERS + 2:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
