"""The skeleton search as a method of `best`."""

from __future__ import annotations

from searches.best.method import Context, Method
from searches.skeleton.search import SkeletonSearch, skeleton_task, whole_grassmannians
from workbench.runs.budget import Budget
from workbench.runs.search import Candidate

_NAME = "multilevel"


class _Multilevel:
    def __init__(self, context: Context) -> None:
        self._context, self._wanted = context, skeleton_task(context.cell)
        self._search: SkeletonSearch | None = None
        self._bound: int | None = None
        self._settled = False

    @property
    def spent(self) -> bool:
        return self._settled or (self._bound is not None and self._bound <= self._context.leader.size)

    @property
    def least_turn(self) -> float:
        return 0.0 if self._search is None else 2 * self._search.building_seconds

    def _take(self, candidate: Candidate) -> None:
        self._context.offer(candidate.subspace_code, _NAME)
        self._bound, self._settled = candidate.bound, candidate.final

    def run(self, turn: Budget) -> None:
        if whole := whole_grassmannians(self._wanted):
            self._take(whole)
            return
        self._search = self._search or SkeletonSearch(self._wanted, self._context.task, self._context.seed)
        turn.save = self._take
        self._take(self._search.run(turn))
        self._settled |= self._search.settled


METHOD = Method(_NAME, _Multilevel, applies=lambda cell: True, constructs=True)
