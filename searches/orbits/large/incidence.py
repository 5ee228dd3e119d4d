"""A cell's codes with a given group, as the packings of a set system: the method of Kramer and Mesner.

Each word *claims* some subspaces, so that two words are too close exactly if they claim a common one.
- In constant dimension a word claims its subspaces of dimension k - d/2 + 1.
- In mixed dimension it claims its ball of radius (d - 1) // 2. Disjoint balls give an odd distance, so for an even d
  only dimensions of one parity are used: their distances are even.

The rows are the orbits of claimed subspaces. If a word of an orbit O claims m members of an orbit R, then each member
of R is claimed by |O| m / |R| words of O. The columns are the orbits O for which this is never more than 1.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from searches.orbits.large import _kernels
from searches.orbits.large.group import Steps
from searches.orbits.large.ladder import Ladder
from searches.orbits.large.tuning import LIMITS
from searches.solvers.cover import SetSystem
from workbench.algebra import lanes, matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.field import field
from workbench.algebra.jit import Array
from workbench.errors import LimitError
from workbench.parameters import CellKey


@lru_cache(maxsize=1024)
def word_dimensions(cell: CellKey) -> tuple[int, ...]:
    """Those that are searched. A word that claims too much is left out; in mixed dimension it would crowd out many."""
    if cell.k is not None:
        every = range(cell.k, cell.k + 1)
    else:
        every = range(cell.n + 1) if cell.d % 2 else range(cell.n // 2 % 2, cell.n + 1, 2)
    return tuple(k for k in every if claims_a_word(cell, k) <= LIMITS.claims)


def top_dimension(cell: CellKey) -> int:
    """The largest dimension of a word or of what it claims."""
    return cell.n if cell.k is None else cell.k


def _moves(cell: CellKey, k: int) -> list[tuple[int, int]]:
    """The claims of a word of dimension k, by how many dimensions of it they lose and how many they gain outside it."""
    radius = (cell.d - 1) // 2
    if cell.k is not None:
        return [(min(radius, k), 0)]
    losses = range(min(radius, k) + 1)
    return [(lost, gained) for lost in losses for gained in range(min(radius - lost, cell.n - k) + 1)]


def claims_a_word(cell: CellKey, k: int) -> int:
    """How many subspaces a word of dimension k claims."""
    q, n = cell.q, cell.n
    return sum(
        gaussian(q, k, lost) * gaussian(q, n - k, gained) * q ** (lost * gained) for lost, gained in _moves(cell, k)
    )


@lru_cache(maxsize=64)
def _shapes(cell: CellKey, k: int) -> tuple[Array, Array]:
    """Bases of what the span of the first k unit vectors claims, padded with zero rows, and their dimensions."""
    base, n = field(cell.q), cell.n
    shapes, heights = [], []
    for lost, gained in _moves(cell, k):
        kept, count = k - lost, cell.q ** (lost * gained)
        slopes = matrices.span(base, matrices.identity(lost * gained)).reshape(count, gained, lost)
        for inside in matrices.grassmannian(base, k, kept):
            off_pivots = np.setdiff1d(np.arange(k), matrices.pivots(inside))
            for outside in matrices.grassmannian(base, n - k, gained):
                batch = matrices.zeros(count, n, n)
                batch[:, :kept, :k], batch[:, kept : kept + gained, k:] = inside, outside
                batch[:, kept : kept + gained, off_pivots] = slopes
                shapes.append(batch)
                heights += [kept + gained] * count
    return matrices.dense(np.concatenate(shapes)[:, :, : top_dimension(cell)]), np.array(heights, np.int64)


@dataclass(frozen=True, eq=False)
class Incidence:
    """Column c of `system` is the ladder's orbit `orbits[c]`, of `lengths[c]` words. A row weighs its length."""

    cell: CellKey
    system: SetSystem
    orbits: Array
    lengths: Array
    dimensions: Array
    bases: Array  # Packed, and padded with zeros.

    @property
    def bound(self) -> int:
        """No packing has more words."""
        if self.cell.k is None or not len(self.system):
            return int(self.lengths.sum())
        return self.system.bound // claims_a_word(self.cell, self.cell.k)

    def representatives(self, columns: Array) -> list[Array]:
        """The reduced bases of a word of each of these columns, in one batch for each dimension."""
        base, batches = field(self.cell.q), []
        layout = lanes.layout(base, self.cell.n)
        assert layout is not None
        for k in np.unique(self.dimensions[columns]):
            packed = self.bases[columns[self.dimensions[columns] == k], :k]
            batches.append(matrices.echelons(base, lanes.unpack(packed, self.cell.n, layout))[0])
        return batches


def build_incidence(cell: CellKey, ladder: Ladder) -> Steps[Incidence]:
    """The set system of a ladder that reaches the cell's `top_dimension`."""
    tally, work = np.zeros(len(ladder.lengths), np.int64), LIMITS.work_a_step(cell.q)
    counts, claimed, total = np.zeros(len(tally), np.int64), [], 0
    for k in word_dimensions(cell):
        start, stop = ladder.starts[k : k + 2]
        while start < stop:
            some, rows = _kernels.claims(ladder.elements, ladder.rungs, *_shapes(cell, k), k, start, stop, tally, work)
            counts[start : start + len(some)] = some
            claimed.append(rows)
            start, total = start + len(some), total + len(rows)
            if total > LIMITS.incidences:
                raise LimitError(
                    f"the orbits of this group have more than {LIMITS.incidences:,} incidences; give a larger group"
                )
            yield
    orbits, rows = np.flatnonzero(counts), np.concatenate(claimed)
    is_row = np.zeros(len(tally), bool)
    is_row[rows] = True
    numbers = (np.cumsum(is_row) - 1).astype(np.int32)
    system = SetSystem(ladder.lengths[is_row], np.append(0, np.cumsum(counts[orbits])), numbers[rows])
    dimensions = np.searchsorted(ladder.starts, orbits, side="right") - 1
    return Incidence(cell, system, orbits, ladder.lengths[orbits], dimensions, ladder.rungs.bases[orbits])
