"""Packing problems: choose *columns* of the most weight, no two of which conflict.

In a set system two columns conflict if they hold a common *row*. In a graph they conflict if they are neighbours.
Either way the columns that conflict with one are the union of a few sets, and that is all that a tabu search needs.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from workbench.algebra.jit import Array, kernel
from workbench.caching import cached_property


@kernel
def _transpose(height: int, starts: Array, rows: Array) -> tuple[Array, Array]:
    row_starts, columns = np.zeros(height + 2, np.int64), np.empty(len(rows), np.uint32)
    for row in rows:
        row_starts[row + 2] += 1
    for row in range(height):
        row_starts[row + 2] += row_starts[row + 1]
    for column in range(len(starts) - 1):
        for row in rows[starts[column] : starts[column + 1]]:
            columns[row_starts[row + 1]] = column
            row_starts[row + 1] += 1
    return row_starts[:-1], columns


def _as_matrix(starts: Array, entries: Array, width: int) -> Array:
    matrix = np.zeros((len(starts) - 1, width), bool)
    matrix[np.repeat(np.arange(len(matrix)), np.diff(starts)), entries] = True
    return matrix


@dataclass(frozen=True, eq=False)
class SetSystem:
    """Column c holds the rows `rows[starts[c]:starts[c + 1]]`: at least one, and none twice. Weights are positive.

    If `claims` is not 0, each column's rows weigh that many times as much as the column.
    """

    weights: Array
    row_weights: Array
    starts: Array
    rows: Array
    claims: int = 0

    def __len__(self) -> int:
        return len(self.weights)

    def column(self, column: int) -> Array:
        return self.rows[self.starts[column] : self.starts[column + 1]]

    def of_columns(self, columns: Array) -> SetSystem:
        """The system of only these columns, which must be in ascending order."""
        lengths, is_kept = np.diff(self.starts), np.zeros(len(self), bool)
        is_kept[columns] = True
        starts, rows = np.append(0, np.cumsum(lengths[columns])), self.rows[np.repeat(is_kept, lengths)]
        return SetSystem(self.weights[columns], self.row_weights, starts, rows, self.claims)

    def rows_shared_with(self, columns: Array) -> Array:
        """For each column, how many of its rows these hold."""
        is_taken = np.zeros(len(self.row_weights), bool)
        is_taken[self.of_columns(np.sort(columns)).rows] = True
        return np.add.reduceat(is_taken[self.rows], self.starts[:-1], dtype=np.int32)

    @cached_property
    def degrees(self) -> Array:
        """For each row, the number of its columns."""
        return np.bincount(self.rows, minlength=len(self.row_weights))

    @cached_property
    def granule(self) -> int:
        """Every packing weighs a multiple of this."""
        return max(1, int(np.gcd.reduce(self.weights)))

    @cached_property
    def bound(self) -> int:
        """No packing weighs more."""
        total = int(self.weights.sum())
        if self.claims:
            total = min(total, int(self.row_weights[self.degrees > 0].sum()) // self.claims)
        return total - total % self.granule

    @cached_property
    def transposed(self) -> tuple[Array, Array]:
        """Row r lies in the columns `columns[starts[r]:starts[r + 1]]`."""
        return _transpose(len(self.row_weights), self.starts, self.rows)

    def cliques(self) -> list[Array]:
        """Sets of columns, of each of which a packing has at most one. They hold every conflict."""
        starts, columns = self.transposed
        return [clique for clique in np.split(columns, starts[1:-1]) if len(clique) > 1]

    def matrix(self) -> Array:
        """Whether each two columns conflict."""
        matrix = np.zeros((len(self),) * 2, bool)
        for clique in self.cliques():
            matrix[np.ix_(clique, clique)] = True
        return matrix & ~np.eye(len(self), dtype=bool)


@dataclass(frozen=True, eq=False)
class Graph:
    """The neighbours of column c are `neighbours[starts[c]:starts[c + 1]]`. Weights are positive."""

    weights: Array
    starts: Array
    neighbours: Array

    @staticmethod
    def from_matrix(weights: Array, matrix: Array) -> Graph:
        rows, columns = np.nonzero(matrix & ~np.eye(len(matrix), dtype=bool))
        starts = np.searchsorted(rows, np.arange(len(matrix) + 1))
        return Graph(weights.astype(np.int64), starts, columns.astype(np.uint32))

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def bound(self) -> int:
        return int(self.weights.sum())

    def cliques(self) -> Array:
        """Each edge once, as a row of its two ends."""
        ends = np.column_stack([np.repeat(np.arange(len(self)), np.diff(self.starts)), self.neighbours])
        return ends[ends[:, 0] < ends[:, 1]]

    def matrix(self) -> Array:
        return _as_matrix(self.starts, self.neighbours, len(self))


System = SetSystem | Graph
