"""Bounds the reasoning by cases: in steps, so that every machine gets as far, or in the user's seconds."""

import math
import time

from graphscale.refine.loop import log

STEPS = 2_000_000  # a step is about as much work as writing one clause
_STEPS_A_LOOK = 20_000


class OutOfBudget(Exception):
    pass


class Budget:
    def __init__(self, seconds: float | None = None, steps: float | None = None, whole: "Budget | None" = None) -> None:
        self.spent, self._whole = 0, whole
        self._steps = (math.inf if seconds else STEPS) if steps is None else steps
        self._deadline = time.monotonic() + (math.inf if seconds is None else seconds)
        self._next_look = 0

    def share(self, part: float) -> "Budget":
        """A part of what is left. What it spends is spent here too."""
        return Budget(part * (self._deadline - time.monotonic()), part * (self._steps - self.spent), self)

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0)

    def foresee(self, steps: int) -> None:
        """Run out at once if so many steps would."""
        self.spend(int(self._steps) - self.spent + 1 if self.spent + steps > self._steps else 0)

    def spend(self, steps: int) -> None:
        if self._whole:
            self._whole.spend(steps)
        self.spent += steps
        if self.spent > self._steps or time.monotonic() > self._deadline:
            raise OutOfBudget
        if not self._whole and self.spent >= self._next_look:
            self._next_look = self.spent + _STEPS_A_LOOK
            limit = f" of at most {self._steps:,}" if self._steps < math.inf else f", {self.seconds_left:.0f} s left"
            log.info("reasoning by cases: %s steps%s", f"{self.spent:,}", limit, extra={"passing": True})
