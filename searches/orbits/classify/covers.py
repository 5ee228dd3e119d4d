"""Conflicts in constant dimension, in a list of the subspaces.

Two words of dimension k conflict exactly when they share a subspace of dimension t = k - d/2 + 1. A word *covers* its
t-subspaces, and the rows are the orbits of those.

A duality takes t-subspaces to another dimension. The rows are then the orbits of the group's collineations, and an
orbit of words covers what its leader and the leader's image under one duality do.
"""

from __future__ import annotations

import numpy as np

from searches.orbits.classify.partition import Partition, Partitions
from searches.orbits.classify.space import INCIDENCES_A_CHUNK, space
from searches.orbits.problem import MAX_INCIDENCES, OrbitProblem, SetProblem, Working
from searches.solvers.systems import SetSystem
from workbench.algebra.counting import gaussian
from workbench.algebra.field import field
from workbench.algebra.jit import Array, kernel
from workbench.errors import LimitError
from workbench.groups.group import Group
from workbench.parameters import CellKey
from workbench.runs.budget import Budget

_WORK_A_COVER = 15  # Finding a t-subspace by its hash.


@kernel
def _rows_of_good_orbits(
    covers: Array, rows: Array, sizes: Array, row_sizes: Array, halves: int
) -> tuple[Array, Array]:
    """For each orbit, the number of rows that it covers, or 0 if it covers a t-subspace twice; and all those rows.

    If the leader of s words covers c members of a row of r, each of the r is covered c s / r times. With a duality,
    `covers` has two `halves`, and each stands for half of the words.
    """
    lengths, kept, total = np.zeros(len(covers), np.int64), np.empty(covers.size + 1, np.int32), np.uint64(0)
    times = np.zeros(len(row_sizes), np.int64)
    for i in range(len(covers)):
        end, once = total, True
        for j in range(covers.shape[1]):
            kept[end] = row = np.uint32(rows[covers[i, j]])
            end += np.uint64(times[row] == 0)
            times[row] += 1
        for place in range(total, end):
            row = np.uint32(kept[place])
            once &= times[row] * sizes[i] == halves * row_sizes[row]
            times[row] = 0
        if once:
            lengths[i], total = end - total, end
    return lengths, kept[:total]


def _covered_dimension(cell: CellKey) -> int:
    assert cell.k is not None
    return max(0, cell.k - (cell.d + 1) // 2 + 1)


def covers_a_word(cell: CellKey) -> int:
    assert cell.k is not None
    return gaussian(cell.q, cell.k, _covered_dimension(cell))


class ByCovers:
    """The `Conflicts` of a cell of constant dimension."""

    def __init__(self, cell: CellKey, deadline: Budget) -> None:
        assert cell.k is not None
        base, t = field(cell.q), _covered_dimension(cell)
        self._cell, self._deadline = cell, deadline
        self._words, self._lower = space(base, cell.n, cell.k, deadline), space(base, cell.n, t, deadline)
        self.partitions, self._rows = Partitions(self._words, deadline), Partitions(self._lower, deadline)
        self._patterns = space(base, cell.k, t, deadline).members[0]  # Which points of a word make up each t-subspace.
        self._words_a_chunk = INCIDENCES_A_CHUNK // (self._patterns.size + len(self._patterns))
        self._work_a_word = len(self._patterns) * _WORK_A_COVER + self._patterns.size // 2

    def _covers(self, words: Array) -> Array:
        return self._lower.find(self._words.members[0][words], self._patterns)

    def count(self, code: Array, among: Array) -> Working[Array]:
        covered = np.bincount(self._covers(code).ravel(), minlength=self._lower.size)
        counts = np.empty(len(among), np.int64)
        yield len(code) * self._work_a_word
        for chunk in self._deadline.chunks(len(among), self._words_a_chunk):
            counts[chunk] = covered[self._covers(among[chunk])].sum(axis=1)
            yield len(among[chunk]) * self._work_a_word
        return counts

    def problem(self, group: Group, orbits: Partition, among: Array) -> Working[OrbitProblem]:
        rows, halves = self._rows.of(group.collineations), 1 + group.has_duality
        leaders, sizes = orbits.leaders[among], orbits.sizes[among].astype(np.int64)
        lengths, covered, total = np.empty(len(among), np.int64), [np.zeros(0, np.int32)], 0
        for chunk in self._deadline.chunks(len(among), self._words_a_chunk):
            covers = self._covers(leaders[chunk])
            if group.has_duality:
                images = self._words.images(leaders[chunk], group.rows[-1], self._deadline)
                covers = np.hstack([covers, self._covers(images)])
            lengths[chunk], found = _rows_of_good_orbits(covers, rows.index, sizes[chunk], rows.sizes, halves)
            covered.append(found)
            if (total := total + len(found)) > MAX_INCIDENCES:
                raise LimitError(
                    f"this group's orbits have more than {MAX_INCIDENCES:,} incidences; give a larger group"
                )
            yield halves * len(covers) * self._work_a_word
        good = lengths > 0
        starts, row_weights = np.append(0, np.cumsum(lengths[good])), rows.sizes.astype(np.int64)
        sets = SetSystem(sizes[good], row_weights, starts, np.concatenate(covered), len(self._patterns))
        return SetProblem(self._cell, group, orbits, among[good], sets.weights, len(among) == len(orbits.leaders), sets)
