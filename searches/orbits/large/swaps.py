"""Tabu search for a heavy packing of a set system, whose columns may have any weights.

A move puts one column in, and throws out those that meet it; they may not return for a few moves. The columns that
meet are found from the rows each time. As a graph for `solvers.tabu` they would take memory for every pair.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from searches.solvers.cover import SetSystem
from workbench.algebra.jit import Array, inline, kernel, random_below, random_state

_BARRED = 1 << 60  # Taken off the gain of a column that is in the packing or tabu.
_SHORTEST_TABU, _TABU_SPREAD = 3, 10  # Moves for which a column stays out: the first, plus up to the second.
_WORK_A_STEP = 8_000_000  # Columns visited.
_SCANS_A_VISIT = 4  # Looking at a column's gain is this much cheaper than changing it.

_MOVE, _WEIGHT, _RECORD, _WAITING, _VISIT = range(5)  # The walk's counters.


class _System(NamedTuple):
    weights: Array
    starts: Array
    rows: Array
    row_starts: Array
    columns: Array  # Those of each row in turn.


class _Walk(NamedTuple):
    counters: Array
    owners: Array  # For each row, the column of the packing that holds it, or -1.
    best_owners: Array
    gains: Array  # A column's weight, less that of the packing's columns that it meets.
    visited: Array  # When a column was last met, so that one which shares several rows counts once.
    waiting: Array  # Each tabu column, and the move that frees it.
    random: Array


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


@inline
def _place(system: _System, walk: _Walk, column: int, is_in: bool) -> int:
    """Put a column in the packing or take it out. Returns the work done."""
    change, work, gains, visited = system.weights[column] * (1 if is_in else -1), 0, walk.gains, walk.visited
    walk.counters[_WEIGHT] += change
    walk.counters[_VISIT] += 1
    visit = walk.counters[_VISIT]
    for row in system.rows[system.starts[column] : system.starts[column + 1]]:
        walk.owners[row] = column if is_in else -1
        for other in system.columns[system.row_starts[row] : system.row_starts[row + 1]]:
            gains[other] -= change * (visited[other] != visit)
            visited[other] = visit
        work += system.row_starts[row + 1] - system.row_starts[row] + 1
    return work


@inline
def _best_move(walk: _Walk) -> int:
    """A column of greatest gain: the first after a random place."""
    gains, top = walk.gains, walk.gains[0]
    for column in range(len(gains)):
        top = max(top, gains[column])
    column = random_below(walk.random, len(gains))
    while gains[column] != top:
        column = column + 1 if column + 1 < len(gains) else 0
    return column


@kernel
def _advance(system: _System, walk: _Walk, forced: Array, kick: int, work: int) -> int:
    """Make the `forced` moves, then the best ones, with a random one every `kick` or so. Returns how many it forced."""
    counters, waiting, done = walk.counters, walk.waiting, 0
    while work > 0:
        counters[_MOVE] += 1
        for place in range(counters[_WAITING] - 1, -1, -1):
            if waiting[place, 1] <= counters[_MOVE]:
                walk.gains[waiting[place, 0]] += _BARRED
                last = counters[_WAITING] = counters[_WAITING] - 1
                waiting[place, 0], waiting[place, 1] = waiting[last, 0], waiting[last, 1]
        if done < len(forced):
            column, done = forced[done], done + 1
        else:
            column = _best_move(walk) if random_below(walk.random, kick) else random_below(walk.random, len(walk.gains))
            work -= 100 + len(walk.gains) // _SCANS_A_VISIT
        if walk.gains[column] < -_BARRED // 2:
            continue
        for row in system.rows[system.starts[column] : system.starts[column + 1]]:
            if walk.owners[row] >= 0:
                waiting[counters[_WAITING], 0] = walk.owners[row]
                wait = _SHORTEST_TABU + random_below(walk.random, _TABU_SPREAD)
                waiting[counters[_WAITING], 1] = counters[_MOVE] + wait
                counters[_WAITING] += 1
                work -= _place(system, walk, walk.owners[row], False)
        work -= _place(system, walk, column, True)
        walk.gains[column] -= _BARRED
        if counters[_WEIGHT] > counters[_RECORD]:
            counters[_RECORD] = counters[_WEIGHT]
            for row in range(len(walk.owners)):
                walk.best_owners[row] = walk.owners[row]
    return done


class SwapSearch:
    """A walk that can be continued. `best` lists the heaviest packing that it has met.

    It first takes the columns of the packing `start`, and makes a random move every `kick` or so after that.
    """

    def __init__(self, system: SetSystem, weights: Array, random: np.random.Generator, start: Array, kick: int) -> None:
        height, weights = len(system.row_weights), weights.astype(np.int64)
        self._system = _System(weights, system.starts, system.rows, *_transpose(height, system.starts, system.rows))
        self._forced, self._kick = start.astype(np.int64), kick
        most_waiting = (_SHORTEST_TABU + _TABU_SPREAD) * int(np.diff(system.starts).max(initial=0))
        self._walk = _Walk(
            counters=np.zeros(5, np.int64),
            owners=np.full(height, -1, np.int32),
            best_owners=np.full(height, -1, np.int32),
            gains=weights.copy(),
            visited=np.zeros(len(system), np.int64),
            waiting=np.zeros((most_waiting, 2), np.int64),
            random=random_state(random),
        )

    def step(self) -> None:
        if len(self._system.weights):
            self._forced = self._forced[_advance(self._system, self._walk, self._forced, self._kick, _WORK_A_STEP) :]

    @property
    def best(self) -> Array:
        owners = self._walk.best_owners
        return np.unique(owners[owners >= 0]).astype(np.int64)

    @property
    def weight(self) -> int:
        return int(self._walk.counters[_RECORD])
