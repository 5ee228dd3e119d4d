"""Makes a method of `best` from a function that builds a code.

The function is called with a short budget first. If it needs most of that, it is called again with twice as much, and
another seed. Otherwise it is *complete*, and its further turns go to the searches for the codes that it builds on. It
is called again whenever one of those improves.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

from searches.best.method import Context, Method, allowance, no_cells, no_obstacle
from workbench import clock
from workbench.codes.code import SubspaceCode
from workbench.errors import OutOfTime
from workbench.parameters import CellKey
from workbench.runs.budget import Budget

Build = Callable[[CellKey, Budget, int], SubspaceCode]
_GRACE = 0.5  # Seconds past the deadline for building on a code that was improved just before it.


class _Rebuilder:
    def __init__(
        self, name: str, build: Build, builds_on: Callable[[CellKey], list[CellKey]], context: Context
    ) -> None:
        self._name, self._build, self._context = name, build, context
        self._inputs = [context.related(cell) for cell in builds_on(context.cell)]
        self._calls, self._complete, self._quickest = 0, False, math.inf
        self._built_on: list[int] = []
        self.least_turn = 0.0

    @property
    def _is_current(self) -> bool:
        return self._complete and self._built_on == [each.leader.size for each in self._inputs]

    @property
    def spent(self) -> bool:
        return self._is_current and all(each.spent for each in self._inputs)

    def _call(self, turn: Budget) -> None:
        context, given, started = self._context, allowance(turn), clock.now()
        found = [each.leader.code for each in self._inputs if each.leader.code is not None]
        self._built_on = [each.leader.size for each in self._inputs]
        turn.known = (*turn.known, *found)
        turn.save = lambda candidate: context.offer(candidate.subspace_code, self._name)
        try:
            context.offer(self._build(context.cell, turn, context.seed + self._calls), self._name)
            self._complete = allowance(turn) > given / 2
        except OutOfTime:
            self._complete = False
        self._calls += 1
        self._quickest = min(self._quickest, clock.now() - started)
        self.least_turn = max(self.least_turn, 2 * (given - allowance(turn)))

    def run(self, turn: Budget) -> None:
        searching = [each for each in self._inputs if not each.spent] if self._calls else []
        if searching:
            seconds = allowance(turn) - self.least_turn / 2 if self._complete else allowance(turn) / 2
            for each in searching:
                each.run_round(max(0.0, seconds) / len(searching))
        in_time = not self._calls or self._quickest <= self._context.task.remaining + _GRACE
        if not self._is_current and in_time:
            self._call(turn)


def construction(
    name: str,
    build: Build,
    *,
    applies: Callable[[CellKey], bool],
    obstacle: Callable[[CellKey], str | None] = no_obstacle,
    needs: Callable[[CellKey], list[CellKey]] = no_cells,
    builds_on: Callable[[CellKey], list[CellKey]] = no_cells,
) -> Method:
    """`build(cell, budget, seed)` returns a code for a cell with k <= n/2; the other arguments are those of `Method`.

    It finds the codes of `needs` and `builds_on`, if there are any yet, by `searches.needs.known_codes`.
    """
    return Method(
        name, partial(_Rebuilder, name, build, builds_on), applies, obstacle, needs, builds_on, constructs=True
    )
