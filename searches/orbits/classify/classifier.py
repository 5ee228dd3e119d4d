"""Makes a group's `OrbitProblem` in whichever way costs less."""

from __future__ import annotations

import math

from searches.orbits.classify import claims
from searches.orbits.classify.listed import Listed, listed_work
from searches.orbits.classify.space import can_list, listing_seconds, subspace_count
from searches.orbits.problem import Near, OrbitProblem, Working
from workbench.algebra.jit import Array
from workbench.caching import cached_property
from workbench.groups.group import Group
from workbench.parameters import CellKey
from workbench.runs.budget import Budget

_QUICKLY_LISTED = 50_000  # Subspaces. With more, the ladder is quicker for all but the smallest groups.
_GROUPS_A_LISTING = 4  # A longer list must repay its making within so many groups.


def always_lists(cell: CellKey) -> bool:
    """Whether every group is classified in the list: it is short, or the ladder would miss some words."""
    if not can_list(cell):
        return False
    count = subspace_count(cell)
    return count < _QUICKLY_LISTED or claims.obstacle(cell) is not None or claims.word_count(cell) < count


class Classifier:
    """For one cell. `deadline` is the budget whose time bounds the work in a list; no steps are taken from it.

    With `fitting`, only the listed subspaces that it marks may be words. `words` is the number that may.
    """

    def __init__(self, cell: CellKey, deadline: Budget, fitting: Array | None = None) -> None:
        self.cell, self.deadline, self._fitting = cell, deadline, fitting
        self._always_lists, self._can_list = always_lists(cell) or fitting is not None, can_list(cell)
        self.words = subspace_count(cell) if self._can_list else claims.word_count(cell)
        if fitting is not None:
            self.words = int(fitting.sum())

    @cached_property
    def _listed(self) -> Listed:
        return Listed(self.cell, self.deadline, self._fitting)

    def _work_in_the_list(self, order: int) -> float:
        if not self._can_list:
            return math.inf
        listing = 0 if self._always_lists else listing_seconds(self.cell) * 1e9 / _GROUPS_A_LISTING
        return listing + listed_work(self.cell, order)

    def _work_by_the_ladder(self, order: int) -> float:
        return math.inf if self._always_lists else claims.ladder_work(self.cell, order)

    def work(self, order: int) -> float:
        """About what a group of this order takes; infinite if it is out of reach."""
        return min(self._work_in_the_list(order), self._work_by_the_ladder(order))

    def problem(self, group: Group, near: Near | None = None) -> Working[OrbitProblem]:
        """Raises `LimitError` if the group is out of reach."""
        if self._always_lists or self._work_in_the_list(group.order) < self._work_by_the_ladder(group.order):
            return self._listed.problem(group, near)
        return claims.problem(self.cell, group, near)
