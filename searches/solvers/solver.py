"""What every solver of a packing problem offers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from searches.solvers.systems import System
from workbench.algebra.jit import Array
from workbench.runs.budget import Budget

WORK_A_STEP = 10_000_000  # Work is counted in about nanoseconds, so that the clock never steers a search in steps.


class Solver(ABC):
    """A search that can be continued. It is made of a system, a random generator, and a packing to start from."""

    def __init__(self, system: System, random: np.random.Generator, start: Array | None = None) -> None:
        self.system = system

    @property
    @abstractmethod
    def best(self) -> Array:
        """The columns of the heaviest packing that it has met, in ascending order."""

    @property
    def weight(self) -> int:
        return int(self.system.weights[self.best].sum())

    @property
    def proved(self) -> bool:
        """Whether no packing is heavier."""
        return self.weight >= self.system.bound

    @abstractmethod
    def run(self, budget: Budget, progress: Callable[[], None]) -> None:
        """Search until the budget ends or `best` is proved. `progress` is called often, and may end the budget."""


class Walk(Solver):
    """A solver that can do any small amount of work."""

    @abstractmethod
    def advance(self, work: float) -> None: ...

    def run(self, budget: Budget, progress: Callable[[], None]) -> None:
        while not self.proved and budget.step():
            self.advance(WORK_A_STEP)
            progress()
