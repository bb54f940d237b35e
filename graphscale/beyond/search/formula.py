"""A propositional formula that grows, and the SAT solver that holds it."""

from collections.abc import Hashable, Iterable

from pysat.solvers import Solver

from graphscale.beyond.budget import Budget

Literal = int
TRUE, FALSE = 1, -1

_CONFLICTS_A_CALL = 2000
_STEPS_A_CONFLICT = 12
_PROPAGATIONS_A_STEP = 25


class Formula:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.variables = self.clauses = 1
        self._solver = Solver(name="minisat22")
        self._solver.add_clause([TRUE])
        self._add, self._charged = self._solver.add_clause, 0
        self._switches: dict[Hashable, Literal] = {}

    def variable(self) -> Literal:
        self.variables += 1
        return self.variables

    def switch(self, name: Hashable) -> Literal:
        """The one variable of that name."""
        return self._switches.get(name) or self._switches.setdefault(name, self.variable())

    def add(self, *literals: Literal) -> None:
        if TRUE not in literals:
            self._add(literals)
            self.clauses += 1

    def favour(self, literal: Literal) -> None:
        """Have the solver try this first."""
        self._solver.set_phases([literal])

    def solve(self, assumptions: Iterable[Literal]) -> set[Literal] | None:
        """The true variables of an assignment, or None if there is none. Then `core` says which assumptions fail."""
        assumptions, found = list(assumptions), None
        while found is None:
            self._solver.conf_budget(_CONFLICTS_A_CALL)
            found = self._solver.solve_limited(assumptions)
            self.charge(len(assumptions) // _PROPAGATIONS_A_STEP)
        return {literal for literal in self._solver.get_model() if literal > 0} if found else None

    def core(self) -> list[Literal]:
        return list(self._solver.get_core() or ())

    def is_forced(self, literal: Literal) -> bool:
        """Whether unit propagation alone refutes the opposite."""
        return not self._solver.propagate([-literal])[0]

    def charge(self, steps: int = 0) -> None:
        """Spend these steps, and those of the solver since the last time."""
        work = self._solver.accum_stats()
        done = self.clauses + work["conflicts"] * _STEPS_A_CONFLICT + work["propagations"] // _PROPAGATIONS_A_STEP
        steps, self._charged = steps + done - self._charged, done
        self.budget.spend(steps + 1)
