"""Conflicts in constant dimension, after Kramer and Mesner.

Two words of dimension k conflict exactly when they share a subspace of dimension t = k - d/2 + 1. A word *covers* its
t-subspaces, and the *rows* are the orbits of those. So two orbits of words conflict if they cover a row in common.

A duality takes t-subspaces to another dimension. The rows are then the orbits of the group's collineations, and an
orbit of words covers what its leader and the leader's image under one duality do.
"""

from __future__ import annotations

import numpy as np

from searches.orbits.dense import BitGraph
from searches.orbits.groups import Generators
from searches.orbits.partition import Partitions
from searches.orbits.quotient import MAX_BITS, MAX_EDGES, WORK_A_CHUNK
from searches.orbits.space import INCIDENCES_A_CHUNK, space
from searches.solvers.tabu import Graph
from workbench.algebra.field import field
from workbench.algebra.jit import Array, kernel, scramble
from workbench.parameters import CellKey
from workbench.runs.budget import Budget

_WORK_A_COVER = 15  # Finding a t-subspace by its hash.
_REFINEMENTS = 2


@kernel
def _good_covers(covers: Array, rows: Array, sizes: Array, row_sizes: Array, halves: int) -> tuple[Array, Array]:
    """Which orbits cover no t-subspace twice, and the rows that those cover.

    If the leader of s words covers c members of a row of r, each of the r is covered c s / r times. With a duality,
    `covers` has two `halves`, and each stands for half of the words.
    """
    good, kept, count = np.empty(len(covers), np.bool_), np.empty_like(covers), 0
    times = np.zeros(len(row_sizes), np.int64)
    for i in range(len(covers)):
        for j in range(covers.shape[1]):
            kept[count, j] = rows[covers[i, j]]
            times[kept[count, j]] += 1
        once = True
        for j in range(covers.shape[1]):
            once &= times[kept[count, j]] * sizes[i] == halves * row_sizes[kept[count, j]]
        for j in range(covers.shape[1]):
            times[kept[count, j]] = 0
        good[i] = once
        count += once
    return good, kept[:count]


@kernel
def _loads(covers: Array, rows: int) -> tuple[Array, int, int]:
    """How often each row is covered; how many items `_join` meets; and the most neighbours that it can find."""
    loads, work, edges = np.zeros(rows, np.int64), 0, 0
    for row in covers.ravel():
        loads[row] += 1
    for i in range(len(covers)):
        met = 0
        for j in range(covers.shape[1]):
            met += loads[covers[i, j]]
        work, edges = work + met, edges + min(met, len(covers))
    return loads, work, edges


@kernel
def _items_by_row(covers: Array, loads: Array) -> tuple[Array, Array]:
    starts, items = np.zeros(len(loads) + 1, np.int64), np.empty(covers.size, np.uint32)
    for row in range(len(loads)):
        starts[row + 1] = starts[row] + loads[row]
    ends = starts.copy()
    for i in range(len(covers)):
        for j in range(covers.shape[1]):
            items[ends[covers[i, j]]] = i
            ends[covers[i, j]] += 1
    return starts, items


@kernel
def _join(
    covers: Array, row_starts: Array, row_items: Array, first: int, last: int, starts: Array, neighbours: Array
) -> None:
    """List the neighbours of the items from `first` to `last`: those that cover a row with them."""
    seen, count = np.full(len(covers), -1, np.int32), np.uint64(starts[first])
    for i in range(first, last):
        seen[i] = i
        for row in covers[i]:
            for other in row_items[row_starts[row] : row_starts[row + 1]]:
                neighbours[count] = other
                count += np.uint64(seen[other] != i)
                seen[other] = i
        starts[i + 1] = count


@kernel
def _refined(covers: Array, weights: Array, row_sizes: Array) -> int:
    """Items and rows take turns to colour themselves by the colours that they meet. Returns a hash of the last."""
    colours, row_colours, total = weights.astype(np.uint64), row_sizes.astype(np.uint64), np.uint64(0)
    for _ in range(_REFINEMENTS):
        for i in range(len(covers)):
            for j in range(covers.shape[1]):
                row_colours[covers[i, j]] += scramble(colours[i])
        for row in range(len(row_colours)):
            row_colours[row] = scramble(row_colours[row])
            total += row_colours[row]
        for i in range(len(covers)):
            for j in range(covers.shape[1]):
                colours[i] += row_colours[covers[i, j]]
            total += scramble(colours[i])
    return total  # type: ignore[return-value]


class _Matrix:
    """The Kramer-Mesner matrix, as the rows that each good orbit covers."""

    def __init__(self, leaders: Array, weights: Array, covers: Array, row_sizes: Array, a_word: int, work: int) -> None:
        self.leaders, self.weights, self.work = leaders, weights, work
        self._covers, self._row_sizes, self._covers_a_word = covers, row_sizes, a_word
        self._loads, self.graph_work, self.most_edges = _loads(covers, len(row_sizes))
        self.bit_graph_work = 2 * covers.size + len(row_sizes) * len(leaders) // 64

    def bound(self) -> int:
        return min(int(self.weights.sum()), int(self._row_sizes[self._loads > 0].sum()) // self._covers_a_word)

    def fingerprint(self) -> int:
        return int(_refined(self._covers, self.weights, self._row_sizes))

    def bit_graph(self, budget: Budget) -> BitGraph | None:
        covered = self._loads > 0
        if int(covered.sum()) * len(self.leaders) > MAX_BITS:
            return None
        renumbered = (np.cumsum(covered) - 1).astype(np.int32)
        return BitGraph.of_cliques(self.weights, renumbered[self._covers], int(covered.sum()))

    def graph(self, budget: Budget) -> Graph | None:
        if self.most_edges > MAX_EDGES:
            return None
        count, rows = len(self.leaders), _items_by_row(self._covers, self._loads)
        starts, neighbours = np.zeros(count + 1, np.int64), np.empty(self.most_edges + 1, np.uint32)
        for chunk in budget.chunks(count, WORK_A_CHUNK * count // (self.graph_work + 1)):
            _join(self._covers, *rows, chunk.start, chunk.stop, starts, neighbours)
        return Graph(self.weights, starts, neighbours[: starts[-1]])


class ByCovers:
    """The `Conflicts` of a cell of constant dimension."""

    def __init__(self, cell: CellKey, budget: Budget) -> None:
        assert cell.k is not None
        base, t = field(cell.q), max(0, cell.k - (cell.d + 1) // 2 + 1)
        self.space, self._lower = space(base, cell.n, cell.k, budget), space(base, cell.n, t, budget)
        self.partitions, self._rows = Partitions(self.space), Partitions(self._lower)
        self._patterns = space(base, cell.k, t, budget).members[0]  # Which points of a word make up each t-subspace.
        self._words_a_chunk = INCIDENCES_A_CHUNK // (self._patterns.size + len(self._patterns))

    def _covers(self, words: Array) -> Array:
        return self._lower.find(self.space.members[0][words], self._patterns)

    def count(self, code: Array, budget: Budget, among: Array | None = None) -> Array:
        among = self.partitions.singletons.leaders if among is None else among
        covered = np.bincount(self._covers(code).ravel(), minlength=self._lower.size)
        counts = np.empty(len(among), np.int64)
        for chunk in budget.chunks(len(among), self._words_a_chunk):
            counts[chunk] = covered[self._covers(among[chunk])].sum(axis=1)
        return counts

    def count_work(self, words: int, among: int) -> int:
        return (words + among) * (len(self._patterns) * _WORK_A_COVER + self._patterns.size // 2)

    def quotient(self, generators: Generators, among: Array, budget: Budget) -> _Matrix:
        orbits, rows = self.partitions.of(generators, budget), self._rows.of(generators.collineations, budget)
        leaders, sizes, halves = orbits.leaders[among], orbits.sizes[among], 1 + generators.has_duality
        good, covered = np.empty(len(among), bool), [np.zeros((0, halves * len(self._patterns)), np.int32)]
        for chunk in budget.chunks(len(among), self._words_a_chunk):
            covers = self._covers(leaders[chunk])
            if generators.has_duality:
                covers = np.hstack(
                    [covers, self._covers(self.space.images(leaders[chunk], generators.rows[-1], budget))]
                )
            good[chunk], covers = _good_covers(covers, rows.index, sizes[chunk], rows.sizes, halves)
            covered.append(covers)
        work = halves * self.count_work(0, len(among))
        return _Matrix(leaders[good], sizes[good], np.concatenate(covered), rows.sizes, len(self._patterns), work)
