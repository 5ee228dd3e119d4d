"""The engines that look for a rank-metric code of one dimension.

To add one, write an `Engine` (see `questions`), give it a `Kind`, and say in `probe.plan` when it gets a turn.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

from searches.ferrers import walsh
from searches.ferrers.backtrack import Backtracking
from searches.ferrers.cpsat import CpSatEngine
from searches.ferrers.dives import DiveSearch
from searches.ferrers.gibbs import GibbsSearch
from searches.ferrers.invariant.race import Race
from searches.ferrers.questions import Answer, Engine, Question, Refutation
from searches.ferrers.symmetric import SymmetricSearch
from searches.ferrers.xor import XorEngine
from workbench.algebra.jit import Array, random_state
from workbench.enumeration.run import Crew, Enumeration, prefers_conjugate, width_for
from workbench.rank.code import FOUND
from workbench.runs.budget import Budget

_STEPS_A_CHECKPOINT = 100  # For each thread of an enumeration. It is also saved at the end of every turn.
_RANKS_A_STEP = 1_000_000


class LocalEngine:
    """A local search: `step` does a slice of work, and returns a mirrored basis once it has one."""

    spent = False

    def __init__(self, question: Question, step: Callable[[], Array | None], how: str) -> None:
        self._question, self._step, self._how = question, step, how

    def run(self, budget: Budget) -> Answer:
        while budget.step():
            if (basis := self._step()) is not None:
                return self._question.code(basis, self._how)
        return None


def moves(question: Question) -> Engine:
    """Changes one line at a time: weighing all moves at once where that is in reach, and else a sample of them."""
    wanted, k = question.wanted, question.dimension
    problem, random = (question.field, wanted.rows, wanted.delta, k), question.random.spawn(1)[0]
    if question.prescription:
        search = walsh.WalshSearch(*problem, question.prescription.subcode, random, keeps_start=True)
        return LocalEngine(question, search.step, "local search, as prescribed")
    kind = walsh.WalshSearch if walsh.is_in_reach(wanted.q, wanted.rows, k) else GibbsSearch
    start = question.start if question.start.dimension < k else None
    return LocalEngine(question, kind(*problem, start, random).step, "local search")


def dives(question: Question) -> Engine:
    wanted = question.wanted
    search = DiveSearch(question.field, wanted.rows, wanted.delta, question.dimension, question.random.spawn(1)[0])
    return LocalEngine(question, search.step, "local search, dot by dot")


def symmetric(question: Question) -> Engine:
    wanted = question.wanted
    search = SymmetricSearch(question.field, wanted.rows, wanted.delta, question.dimension, question.random.spawn(1)[0])
    return LocalEngine(question, search.step, "local search under a symmetry")


def race(question: Question) -> Engine:
    wanted = question.wanted
    search = Race(question.field, wanted.rows, wanted.delta, question.dimension, question.random.spawn(1)[0])
    return LocalEngine(question, search.step, "backtracking under a small group")


class BacktrackingEngine:
    """Backtracks in the templates of a prescription, for a step each."""

    spent = False

    def __init__(self, question: Question) -> None:
        assert question.prescription is not None
        self._question, self._prescription = question, question.prescription
        self._state = random_state(question.random.spawn(1)[0])
        self._search: Backtracking | None = None

    def run(self, budget: Budget) -> Answer:
        while not self.spent and budget.step():
            if self._search is None or not self._prescription.is_settled:
                template = self._prescription.draw()
                self._search = Backtracking(template, self._question.wanted.delta) if template else None
            attempt = self._search.run(_RANKS_A_STEP, self._state) if self._search else None
            if attempt and attempt.basis is not None:
                return self._question.code(attempt.basis, "backtracking, as prescribed")
            self.spent = self._prescription.is_settled and (attempt is None or attempt.is_empty)
        return None


class ExhaustiveEngine:
    """The complete enumeration: the only engine that refutes. Alone, it spreads its parts over the task's cores."""

    spent = False

    def __init__(self, question: Question) -> None:
        wanted, task = question.wanted, question.budget
        conjugate = prefers_conjugate(wanted.diagram, wanted.delta) != wanted.conjugate
        self._search = Enumeration(question.field, wanted.diagram, wanted.delta, question.dimension, conjugate)
        self._task, self._threads = task, task.jobs if wanted.runs_alone else 1
        if task.state:
            self._search.resume(task.state)
        # A budget in steps promises the same answer on any number of cores, so they must not change the order.
        width = width_for(self._threads if task.steps is None else 1)
        self._work = self._search.advance(Crew(task.map if self._threads > 1 else map, width, *task.member))

    def run(self, budget: Budget) -> Answer:
        search, unsaved = self._search, 0
        for steps in self._work:
            unsaved += steps
            is_over = not budget.step(steps) and not search.found and not search.exhausted
            if is_over or unsaved >= _STEPS_A_CHECKPOINT * self._threads:
                self._task.save_state(search.state())
                unsaved = 0
            if is_over:
                return None
        if search.found:
            return dataclasses.replace(search.found, origin=f"{FOUND} exhaustive search")
        self._task.save_state(search.state())  # The replay is still to come, and may be interrupted.
        return Refutation(search.record())


@dataclass(frozen=True)
class Kind:
    """How an engine is made, the value of `--engine` that it answers to, and its name for the user."""

    make: Callable[[Question], Engine]
    option: str
    name: str


MOVES = Kind(moves, "local", "local search")
DIVES = Kind(dives, "local", "dives")
SYMMETRIC = Kind(symmetric, "local", "search under cyclic groups")
RACE = Kind(race, "groups", "the race of small groups")
BACKTRACKING = Kind(BacktrackingEngine, "local", "backtracking")
EXHAUSTIVE = Kind(ExhaustiveEngine, "exhaustive", "the enumeration")
CPSAT = Kind(CpSatEngine, "cpsat", "CP-SAT")
SAT = Kind(XorEngine, "sat", "CryptoMiniSat")
