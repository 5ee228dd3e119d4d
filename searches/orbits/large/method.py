"""Orbit packing under large groups as a method of `best`."""

from __future__ import annotations

from typing import Any

from searches.best.method import Context, Method
from searches.orbits.large.explorer import Explorer
from searches.orbits.large.packing import Packing
from searches.orbits.large.search import has_choices, obstacle, start_explorer
from searches.orbits.large.state import merge_states
from searches.orbits.large.tuning import SCHEDULE
from workbench.algebra.counting import gaussian
from workbench.parameters import CellKey
from workbench.runs.budget import Budget

_FEWEST_SUBSPACES = 500_000  # A smaller space is quickly listed, and then any group can be tried on it.
_FAR_BEHIND = 0.85  # Of the best code. The first groups are the likeliest, so later ones seldom close such a gap...
_PART_WHEN_BEHIND = 0.2  # ...and the method uses only this part of its turns.


def _is_large(cell: CellKey) -> bool:
    dimensions = range(cell.n + 1) if cell.k is None else [cell.k]
    return has_choices(cell) and sum(gaussian(cell.q, cell.n, k) for k in dimensions) >= _FEWEST_SUBSPACES


class _LargeOrbits:
    least_turn = 0.0

    def __init__(self, context: Context) -> None:
        self._context, self._first_state = context, context.state
        self._explorer: Explorer | None = None

    @property
    def spent(self) -> bool:
        return self._explorer is not None and self._explorer.spent

    def state(self) -> Any:
        """What has been tried, as JSON."""
        return self._first_state if self._explorer is None else self._explorer.state()

    def run(self, turn: Budget) -> None:
        context = self._context
        if self._explorer is None:
            self._explorer = start_explorer(context.cell, context.task, context.seed, self._first_state)
        if 0 < self._explorer.size < _FAR_BEHIND * context.leader.size:
            turn = turn.share(_PART_WHEN_BEHIND)
        self._explorer.run(turn, context.leader.enough, self._offer)

    def _offer(self, packing: Packing) -> None:
        if packing.size > self._context.leader.size or packing.size <= SCHEDULE.traced_for_show:
            self._context.offer(packing.code(self._context.cell.d), packing.method)


# Where it leads, it leads by far and gains by long searches. Elsewhere the scheduler soon cuts its share.
METHOD = Method("large orbits", _LargeOrbits, _is_large, obstacle, share=8, merge=merge_states)
