"""Orbit problems from a list of all the cell's subspaces."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from searches.orbits.classify.covers import ByCovers, covers_a_word
from searches.orbits.classify.lattice import InLattice
from searches.orbits.classify.partition import Partition, Partitions
from searches.orbits.classify.space import subspace_count
from searches.orbits.problem import Near, OrbitProblem, Working
from workbench.algebra.jit import Array
from workbench.groups.group import Group
from workbench.parameters import CellKey
from workbench.runs.budget import Budget

_WORK_A_SUBSPACE, _WORK_A_COVER, _WORK_A_RANKING, _WORK_A_PROBLEM = 15, 17, 25, 400_000


class Conflicts(Protocol):
    """Those of one cell. Each method raises `OutOfTime` if the budget's time ends first."""

    partitions: Partitions

    def count(self, code: Array, among: Array) -> Working[Array]:
        """For each subspace in `among`, a count of its conflicts with a code; 0 only if there is none."""

    def problem(self, group: Group, orbits: Partition, among: Array) -> Working[OrbitProblem]:
        """That of the group's orbits with these ascending numbers."""


def listed_work(cell: CellKey, order: int) -> int:
    """About what a group of this order takes, once the list is made."""
    a_word = _WORK_A_COVER * (2 * cell.n if cell.k is None else covers_a_word(cell))
    return _WORK_A_PROBLEM + subspace_count(cell) * (3 * _WORK_A_SUBSPACE + a_word // order)


class Listed:
    """Lists the subspaces at once, which `can_list` must allow. With `fitting`, only those that it marks are used."""

    def __init__(self, cell: CellKey, deadline: Budget, fitting: Array | None = None) -> None:
        self.conflicts: Conflicts = InLattice(cell, deadline) if cell.k is None else ByCovers(cell, deadline)
        self.space = self.conflicts.partitions.space
        self._barred = np.zeros(0, np.int64) if fitting is None else np.flatnonzero(~fitting)

    def problem(self, group: Group, near: Near | None = None) -> Working[OrbitProblem]:
        orbits = self.conflicts.partitions.of(group)
        yield _WORK_A_PROBLEM + _WORK_A_SUBSPACE * self.space.size * len(group.rows)
        is_usable = np.ones(len(orbits.leaders), bool)
        is_usable[orbits.index[self._barred]] = False
        among = np.flatnonzero(is_usable)
        if near and near.others < len(among):
            words = self.space.numbers(near.words)
            conflicts = yield from self.conflicts.count(words, orbits.leaders[among])
            yield _WORK_A_RANKING * len(among)
            among = among[near.nearest(conflicts, np.isin(among, orbits.index[words], kind="table"))]
        return (yield from self.conflicts.problem(group, orbits, among))
