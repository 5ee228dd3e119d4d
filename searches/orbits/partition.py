"""The orbits of a group on the subspaces of a space.

They are found a generator at a time. One that normalises the group of those before it permutes their orbits, so it
need only be applied to one member of each. With the smaller group's orbits at hand, a larger group costs little.
"""

from __future__ import annotations

import threading
from typing import NamedTuple

import numpy as np

from searches.orbits.groups import Generators
from searches.orbits.space import Space
from searches.orbits.tuning import SHIFTS
from workbench.algebra.jit import Array, inline, kernel
from workbench.runs.budget import Budget


class Partition(NamedTuple):
    """Subspace x lies in orbit `index[x]`. An orbit's *leader* is its least member, and the leaders ascend."""

    index: Array  # type: ignore[assignment]
    leaders: Array
    sizes: Array

    def members(self, leaders: Array) -> Array:
        """All the subspaces in the orbits of these."""
        chosen = np.zeros(len(self.leaders), bool)
        chosen[self.index[leaders]] = True
        return np.flatnonzero(chosen[self.index])


@inline
def _root(parents: Array, orbit: int) -> int:
    while parents[orbit] != orbit:
        parents[orbit] = parents[parents[orbit]]
        orbit = parents[orbit]
    return orbit


@kernel
def _united(index: Array, leaders: Array, sizes: Array, moved: Array, images: Array) -> tuple[Array, Array, Array]:
    """The partition after the orbit of each `moved` subspace is united with that of its image."""
    parents = np.arange(len(leaders)).astype(np.int32)
    for i in range(len(moved)):
        a, b = _root(parents, index[moved[i]]), _root(parents, index[images[i]])
        parents[max(a, b)] = min(a, b)
    renumbered, new_leaders, new_sizes, count = np.empty_like(parents), np.empty_like(leaders), np.zeros_like(sizes), 0
    for orbit in range(len(leaders)):
        if parents[orbit] == orbit:
            renumbered[orbit], new_leaders[count] = count, leaders[orbit]
            count += 1
        else:
            renumbered[orbit] = renumbered[parents[orbit]]
        new_sizes[renumbered[orbit]] += sizes[orbit]
    new_index = np.empty_like(index)
    for x in range(len(index)):
        new_index[x] = renumbered[np.uint32(index[x])]
    return new_index, new_leaders[:count].copy(), new_sizes[:count].copy()


class Partitions:
    """Finds partitions of one space, on any thread, and keeps those that were used last."""

    def __init__(self, space: Space) -> None:
        self.space, numbers = space, np.arange(space.size, dtype=np.int32)
        self.singletons = Partition(numbers, numbers, np.ones_like(numbers))
        self._kept: dict[bytes, Partition] = {}
        self._lock = threading.Lock()
        self._most_kept = min(SHIFTS.partitions_kept, max(1, SHIFTS.partition_entries_kept // space.size))

    def of(self, generators: Generators, budget: Budget) -> Partition:
        rows = generators.rows
        done, found = self._longest_kept(rows)
        for step in budget.chunks(len(rows) - done, 1):
            last = done + step.start
            moved = found.leaders if generators.normalising[last] else self.singletons.leaders
            found = Partition(*_united(*found, moved, self.space.images(moved, rows[last], budget)))
            self._keep(rows[: last + 1], found)
        return found

    def _longest_kept(self, rows: Array) -> tuple[int, Partition]:
        """How many of the first generators have a partition at hand, and that partition."""
        for count in range(len(rows), 0, -1):
            if found := self._kept.get(rows[:count].tobytes()):
                self._keep(rows[:count], found)
                return count, found
        return 0, self.singletons

    def _keep(self, rows: Array, partition: Partition) -> None:
        with self._lock:
            self._kept.pop(key := rows.tobytes(), None)
            self._kept[key] = partition
            if len(self._kept) > self._most_kept:
                del self._kept[next(iter(self._kept))]
