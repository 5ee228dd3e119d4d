"""The orbits of a group on the subspaces of a space.

They are found a generator at a time. One that normalises the group of those before it permutes their orbits, so it
need only be applied to one member of each. With the smaller group's orbits at hand, a larger group costs little.
"""

from __future__ import annotations

import threading
from dataclasses import dataclass

import numpy as np

from searches.orbits.classify.space import Space
from workbench.algebra.jit import Array, inline, kernel
from workbench.groups.group import Group
from workbench.runs.budget import Budget

_MOST_KEPT, _MOST_ENTRIES_KEPT = 256, 1 << 25


@dataclass(frozen=True, eq=False)
class Partition:
    """Subspace x lies in orbit `index[x]`. An orbit's *leader* is its least member, and the leaders ascend."""

    space: Space
    index: Array
    leaders: Array
    sizes: Array

    def identify(self, bases: Array) -> Array:
        return self.index[self.space.numbers([bases])]

    def representatives(self, orbits: Array) -> list[Array]:
        return self.space.words(self.leaders[orbits])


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

    def __init__(self, space: Space, deadline: Budget) -> None:
        self.space, self._deadline, numbers = space, deadline, np.arange(space.size, dtype=np.int32)
        self.singletons = Partition(space, numbers, numbers, np.ones_like(numbers))
        self._kept: dict[bytes, Partition] = {}
        self._lock = threading.Lock()
        self._most_kept = min(_MOST_KEPT, max(1, _MOST_ENTRIES_KEPT // space.size))

    def of(self, group: Group) -> Partition:
        rows = group.rows
        done, found = self._longest_kept(rows)
        for step in self._deadline.chunks(len(rows) - done, 1):
            last = done + step.start
            moved = found.leaders if group.normalising[last] else self.singletons.leaders
            images = self.space.images(moved, rows[last], self._deadline)
            found = Partition(self.space, *_united(found.index, found.leaders, found.sizes, moved, images))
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
