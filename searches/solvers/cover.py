"""Disjoint sets that cover as much weight as possible, and all of it if they can: exact cover, on bit sets.

It is for a set system whose columns weigh in proportion to their rows. A *prefix* is some disjoint columns, and its
*survivors* are the columns that miss them all.

The search walks over prefixes: it drops a column at random, and adds those that leave the most survivors, since the
chance of a good completion grows with a high power of their number. Once they are few it *finishes* the prefix by
Knuth's Algorithm X, in which a row may stay uncovered as long as the record can still be beaten. So when only an exact
cover would beat the record, that is all it looks for.

A finish follows only the branches that have more survivors than is usual at their weight. That of the empty prefix
follows all, so if it ends, it proves that the record is the most.
"""

from __future__ import annotations

import numpy as np

from searches.solvers import _cover
from searches.solvers.solver import Walk
from searches.solvers.systems import SetSystem, System
from workbench.algebra.jit import Array

_OPERATIONS_A_WORK = 6
_MOST_ROWS = 400  # With more rows and more columns, a packing is too long for this search to compete.
_MOST_BITS = 1 << 29  # It holds up to two bit sets of the columns for each row.


def can_cover(system: System) -> bool:
    if not isinstance(system, SetSystem) or not system.claims:
        return False
    height = int(np.count_nonzero(system.degrees))
    return min(height, len(system)) <= _MOST_ROWS and height * len(system) <= _MOST_BITS


class CoverSearch(Walk):
    def __init__(self, system: System, random: np.random.Generator, start: Array | None = None) -> None:
        assert isinstance(system, SetSystem) and system.claims
        super().__init__(system, random)
        row_weights = system.row_weights.astype(np.int64)
        self._whole = _cover.restrict(row_weights, system.starts, system.rows, np.arange(len(system)))
        self._granule, self._bound = system.granule * system.claims, system.bound * system.claims
        self._state = _cover.first_state(self._whole, np.zeros(0, np.int64) if start is None else start, random)

    def advance(self, work: float) -> None:
        _cover.advance(self._whole, self._state, self._granule, self._bound, int(work * _OPERATIONS_A_WORK))

    @property
    def best(self) -> Array:
        return _cover.outcome(self._state)[0]

    @property
    def proved(self) -> bool:
        return super().proved or _cover.outcome(self._state)[1]
