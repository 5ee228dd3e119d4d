"""Tabu search for a heavy packing.

A move puts one column in, and evicts those that conflict with it; they are *tabu*, and may not return for a few moves.
A column's *gain* is its weight less that of the columns that it would evict. A *kick* is a move at random.

Where a column conflicts with a good part of the others, a move costs least as a pass over bit sets. Otherwise it visits
each of them.
"""

from __future__ import annotations

import math

import numpy as np

from searches.solvers import _walk
from searches.solvers.solver import Walk
from searches.solvers.systems import Graph, System
from workbench.algebra.jit import Array, random_state

_HEAVIEST = 256  # Weights are scaled down to this for the gains.
_MOST_UNITED = 8192  # For so few columns, the union of each one's rows is made beforehand.
_MOST_BITS = 1 << 30


def _words_for(columns: int) -> int:
    """The length of a bit set, in 64-bit words. It is a whole number of vector registers."""
    return (columns + 255) // 256 * 4


def _move_work(system: System) -> tuple[int, bool]:
    """That of one move, and whether it is by bit sets."""
    count, words = max(1, len(system)), _words_for(len(system))
    if isinstance(system, Graph):
        sets, a_column, visits = count, 1, len(system.neighbours) // count
    else:
        sets, a_column = int(np.count_nonzero(system.degrees)), len(system.rows) // count
        visits = int(system.degrees @ system.degrees) // count
    by_bits, by_lists = (
        100 + words * (8 + a_column * (count > _MOST_UNITED)) // 3,
        100 + 2 * words + 2 * visits + 20 * a_column,
    )
    return (by_bits, True) if by_bits < by_lists and sets * count <= _MOST_BITS else (by_lists, False)


def _neighbourhoods(system: System, by_bits: bool) -> _walk.Neighbourhoods:
    count, words = len(system), _words_for(len(system))
    no_bits, no_lists = np.zeros((0, words), np.int64), (np.zeros(0, np.int64), np.zeros(0, np.uint32))
    own = np.arange(count + 1), np.arange(count, dtype=np.int32)
    if isinstance(system, Graph):
        if not by_bits:
            return _walk.Neighbourhoods(*own, no_bits, system.starts, system.neighbours)
        bits = np.zeros((count, words), np.int64)
        _walk.set_bits(system.starts, system.neighbours.view(np.int32), bits, True)
        return _walk.Neighbourhoods(*own, bits, *no_lists)
    if not by_bits:
        return _walk.Neighbourhoods(system.starts, system.rows, no_bits, *system.transposed)
    rows = (np.cumsum(system.degrees > 0, dtype=np.int32) - 1)[system.rows]  # Without those that no column holds.
    bits = np.zeros((np.count_nonzero(system.degrees), words), np.int64)
    _walk.set_bits(system.starts, rows, bits, False)
    if count <= _MOST_UNITED:
        return _walk.Neighbourhoods(*own, _walk.united(system.starts, rows, bits), *no_lists)
    return _walk.Neighbourhoods(system.starts, rows, bits, *no_lists)


class TabuSearch(Walk):
    """It first takes the columns of `start`, of which later ones evict earlier ones if they conflict.

    It kicks about every `kick` moves. `move_work` is the work of one move, and `first_work` what making it took.
    """

    def __init__(
        self, system: System, random: np.random.Generator, start: Array | None = None, kick: int = 200
    ) -> None:
        super().__init__(system, random)
        self.move_work, by_bits = _move_work(system)
        self._near, self._random = _neighbourhoods(system, by_bits), random
        self.first_work = 3 * (len(self._near.sets) + len(self._near.members) + self._near.bits.size)
        self.restart(start, kick)

    def restart(self, start: Array | None, kick: int) -> None:
        """Forget the walk so far, and begin another."""
        weights, words = self.system.weights.astype(np.int64), _words_for(len(self.system))
        scaled = (-(-weights * _HEAVIEST // weights.max(initial=_HEAVIEST))).astype(np.int16)
        inside, best, met = np.zeros((3, words), np.int64)
        self._kick = kick
        self._state = _walk.State(
            weights=weights,
            scaled=scaled,
            gains=np.append(scaled, np.full(64 * words - len(scaled), -2 * _walk.BARRED, np.int16)),
            inside=inside,
            best=best,
            counters=np.zeros(4, np.int64),
            due=np.full(_walk.RING, -1, np.int32),
            following=np.full(len(weights), _walk.FREE, np.int32),
            met=met,
            met_blocks=met.view(np.uint32),
            visited=np.zeros(len(weights), np.int32),
            evicted=np.empty(len(weights), np.int32),
            random=random_state(self._random),
        )
        if start is not None:
            _walk.walk(self._near, self._state, start.astype(np.int64), 0, kick)

    def advance(self, work: float) -> None:
        if len(self.system):
            _walk.walk(self._near, self._state, np.zeros(0, np.int64), math.ceil(work / self.move_work), self._kick)

    @property
    def best(self) -> Array:
        return np.flatnonzero(np.unpackbits(self._state.best.view(np.uint8), bitorder="little"))

    @property
    def weight(self) -> int:
        return int(self._state.counters[_walk.RECORD])
