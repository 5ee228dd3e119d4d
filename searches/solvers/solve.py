"""Solves one packing problem with all the time that there is: by several solvers in turn, or by CP-SAT."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from searches.solvers.cover import CoverSearch, can_cover
from searches.solvers.cpsat import solve_packing
from searches.solvers.exact import heaviest_independent_set
from searches.solvers.solver import WORK_A_STEP, Solver
from searches.solvers.systems import Graph, System
from searches.solvers.tabu import TabuSearch
from workbench.algebra.jit import Array
from workbench.errors import InputError
from workbench.runs.budget import Budget

_MOST_FOR_BRANCHING = 1000  # Columns. The search hardly ever finishes on more.
_MOST_CPSAT_ENTRIES = 2 * 10**6  # Its constraints are made in Python.


class _Restarting(Solver):
    """A solver that begins anew in each run, with the best packing so far as the one to beat."""

    def __init__(self, system: System, random: np.random.Generator, start: Array | None = None) -> None:
        super().__init__(system, random)
        self._best, self._random = np.zeros(0, np.int64) if start is None else start, random

    @property
    def best(self) -> Array:
        return self._best

    def _keep(self, columns: list[int], progress: Callable[[], None]) -> None:
        if self.system.weights[columns].sum() > self.weight:
            self._best = np.sort(columns)
        progress()


class BranchAndBound(_Restarting):
    _bound = math.inf

    @property
    def proved(self) -> bool:
        return self.weight >= self._bound

    def run(self, budget: Budget, progress: Callable[[], None]) -> None:
        weights, start = self.system.weights.tolist(), self._best.tolist()
        found, self._bound = heaviest_independent_set(
            weights, self.system.matrix(), budget, start, lambda columns: self._keep(columns, progress)
        )
        self._keep(found, progress)


class CpSat(_Restarting):
    """Its own claim that a packing is optimal is not taken as a proof."""

    def run(self, budget: Budget, progress: Callable[[], None]) -> None:
        system, seed = self.system, int(self._random.integers(2**31))
        if len(system.neighbours if isinstance(system, Graph) else system.rows) > _MOST_CPSAT_ENTRIES:
            raise InputError("this group has too many orbits for CP-SAT; use the tabu solver")
        found = solve_packing(
            system.weights.tolist(), system.cliques(), budget, seed, lambda columns: self._keep(columns, progress)
        )
        self._keep(found, progress)


class Packing(NamedTuple):
    """Some columns, and whether it is proved that no packing is heavier."""

    columns: Array
    proved: bool


def solve_by_cpsat(
    system: System,
    budget: Budget,
    random: np.random.Generator,
    enough: float,
    progress: Callable[[Array], None],
    start: Array,
) -> Packing:
    """As `solve`. Only a cancelled budget stops CP-SAT, so that is what `enough` does."""
    solver = CpSat(system, random, start)

    def look() -> None:
        progress(solver.best)
        if solver.weight >= enough:
            budget.cancel()

    solver.run(budget, look)
    return Packing(solver.best, False)


def solve(
    system: System,
    budget: Budget,
    random: np.random.Generator,
    enough: float = math.inf,
    progress: Callable[[Array], None] = lambda best: None,
    start: Array | None = None,
) -> Packing:
    """Search until the budget ends or a packing weighs `enough`. `progress` is often shown the best one.

    The solvers that suit the system take turns of doubling length. Each but the first starts from the best so far.
    """
    tabu = TabuSearch(system, random, start)
    tabu.advance(WORK_A_STEP / 10)  # Enough for a packing, even if the budget is spent.
    best, steps = tabu.best, 1
    others: list[type[Solver]] = []
    if can_cover(system):
        others.append(CoverSearch)
    if len(system) <= _MOST_FOR_BRANCHING:
        others.append(BranchAndBound)

    def take_turn(solver: Solver) -> None:
        def look() -> None:
            nonlocal best
            if solver.weight > system.weights[best].sum():
                best = solver.best
            progress(best)
            if solver.weight >= enough:
                part.steps = 0

        with budget.turn(steps) as part:
            solver.run(part, look)

    while True:
        for kind in (None, *others):
            solver = tabu if kind is None else kind(system, random, best)
            take_turn(solver)
            if solver.proved:
                return Packing(solver.best, True)
        if budget.expired or system.weights[best].sum() >= enough:
            return Packing(best, False)
        steps *= 2
