"""Orbit packing: prescribe a group, keep the orbits that are codes, and look for a heavy set of them without conflicts.

This is the method of Kramer and Mesner, with tabu search as its solver. What decides the size is the group, so the
search keeps a pool of groups and codes, from which lanes of trials draw. Each lane works a short shift on the pool as
it was when the shift began, and then hands in its news.

With a budget in seconds there is a lane for each thread, and news is taken as it comes. With one in steps the number
of lanes is fixed and their news is taken in turn, so that the threads cannot change the result.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import numpy as np

from searches.orbits.arena import Arena
from searches.orbits.pool import News, Packing, Pool
from searches.orbits.quotient import WORK_A_STEP
from searches.orbits.state import from_state, to_state, warn_unusable
from searches.orbits.trials import Lane
from searches.orbits.tuning import SHIFTS
from workbench.runs.budget import Budget


class _Shift(NamedTuple):
    """It is planned when the lane's last one ends, so it is the same wherever a run is interrupted."""

    lane: Lane
    pool: Pool
    steps: int


class Packer:
    """Packs orbits in an arena. `pool` is what it has learnt, and starts as that of a saved `state`."""

    def __init__(self, arena: Arena, state: Any = None) -> None:
        self.arena, self.pool = arena, from_state(arena.cell, state)
        self._waiting: deque[_Shift] = deque()
        self._steps = 0
        # No other saved code is ever handed on as it is: a walk from it counts its words anew.
        if not all(arena.is_sound(each) for each in self.pool.codes if each.size == self.pool.record):
            warn_unusable()
            self.pool = Pool()

    def state(self) -> Any:
        return to_state(self.arena.cell, self.pool)

    def admit(self, packing: Packing) -> None:
        """Put a code in the pool, unless one of its size is there: most often that is the same, with its lineage."""
        if all(each.size != packing.size for each in self.pool.codes):
            self.pool = self.pool.with_news(News(codes=[packing]))

    def _plan(self, lane: Lane) -> None:
        """The first shifts are short, since the pool changes fastest then."""
        steps = min(SHIFTS.longest, 1 + self._steps // SHIFTS.steps_before_a_longer)
        self._steps += steps
        self._waiting.append(_Shift(lane, self.pool, steps))

    def run(
        self,
        budget: Budget,
        random: np.random.Generator,
        enough: int,
        improved: Callable[[Packing], None],
        after_shift: Callable[[], None] = lambda: None,
    ) -> None:
        """Make trials until the budget ends or a code has `enough` words. A later call takes them up where they are."""
        in_turn = budget.steps is not None
        width = SHIFTS.lanes_in_turn if in_turn else budget.jobs
        for each in random.spawn(max(0, width - len(self._waiting))):
            self._plan(Lane(self.arena, each))
        running: dict[Future[tuple[News, int]], _Shift] = {}
        with ThreadPoolExecutor(budget.jobs) as threads:
            try:
                while True:
                    while self._waiting and not budget.expired and self.pool.record < max(1, enough):
                        shift = self._waiting.popleft()
                        budget.step(shift.steps)
                        running[threads.submit(shift.lane.shift, shift.pool, shift.steps * WORK_A_STEP, enough)] = shift
                    if not running:
                        return
                    ended = next(iter(running if in_turn else wait(running, return_when=FIRST_COMPLETED).done))
                    (news, work), shift, record = ended.result(), running.pop(ended), self.pool.record
                    budget.step(max(0, math.floor(work / WORK_A_STEP + 0.5) - shift.steps))
                    self.pool = self.pool.with_news(news)
                    self._plan(shift.lane)
                    if self.pool.record > record:
                        improved(self.pool.codes[0])
                    after_shift()
            except BaseException:
                if running:
                    budget.cancel()
                raise
