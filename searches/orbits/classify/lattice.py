"""Conflicts in mixed dimension.

Call two subspaces *adjacent* if one is a hyperplane of the other. The subspace distance is the distance in this graph,
the Hasse diagram of the lattice. Every symmetry keeps the diagram, so the distance of two orbits is that in its
quotient, where orbits are adjacent if members are. For small d the conflicts are found by a walk of d - 1 steps there.
For large d, where a walk would reach most subspaces, common points are counted instead.
"""

from __future__ import annotations

import threading
import weakref
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from searches.orbits.classify.partition import Partition, Partitions
from searches.orbits.classify.space import INCIDENCES_A_CHUNK, Space, space
from searches.orbits.problem import MAX_INCIDENCES, OrbitProblem, Working
from searches.solvers.systems import Graph, System
from workbench.algebra.counting import gaussian
from workbench.algebra.field import field
from workbench.algebra.jit import Array, inline, kernel, popcount, scramble
from workbench.errors import LimitError
from workbench.groups.group import Group
from workbench.parameters import CellKey
from workbench.runs.budget import Budget

_MAX_GRAPH_WORK = 4 * 10**9  # A few seconds.
_WORK_A_CHUNK = 1 << 26
_WORDS_IN_CACHE = 2048
_WORK_AN_ADJACENCY = 5  # Copying it to the quotient, and refining the colours along it.
_REFINEMENTS = 2


class Diagram(NamedTuple):
    """What is adjacent to x is in `adjacent[starts[x]:starts[x + 1]]`; in a quotient, once for each of the leader's."""

    starts: Array
    adjacent: Array


@kernel
def _enter_hyperplanes(first: int, hyperplanes: Array, ends: Array, adjacent: Array) -> None:
    for i in range(len(hyperplanes)):
        for hyperplane in hyperplanes[i]:
            adjacent[ends[first + i]], adjacent[ends[hyperplane]] = hyperplane, first + i
            ends[first + i] += 1
            ends[hyperplane] += 1


def _hasse_diagram(everything: Space, budget: Budget) -> Diagram:
    q, n = everything.field.q, everything.n
    degrees = np.array([gaussian(q, k, 1) + gaussian(q, n - k, 1) for k in range(n + 1)])
    starts = np.concatenate([[0], np.cumsum(degrees[everything.dimension])])
    ends, adjacent = starts.copy(), np.empty(starts[-1], np.uint32)
    for k in range(1, n + 1):
        members, patterns = everything.members[k], Space(everything.field, k, (k - 1,), budget).members[0]
        for chunk in budget.chunks(len(members), INCIDENCES_A_CHUNK // (patterns.size + 1)):
            first = int(everything.starts[k]) + chunk.start
            _enter_hyperplanes(first, everything.find(members[chunk], patterns), ends, adjacent)
    return Diagram(starts, adjacent)


_diagrams: weakref.WeakKeyDictionary[Space, Diagram] = weakref.WeakKeyDictionary()
_drawing = threading.Lock()


@kernel
def _quotient(starts: Array, adjacent: Array, index: Array, leaders: Array) -> tuple[Array, Array]:
    new_starts = np.zeros(len(leaders) + 1, np.int64)
    for orbit in range(len(leaders)):
        new_starts[orbit + 1] = new_starts[orbit] + starts[leaders[orbit] + 1] - starts[leaders[orbit]]
    new_adjacent = np.empty(new_starts[-1], np.uint32)
    for orbit in range(len(leaders)):
        source, target = adjacent[starts[leaders[orbit]] :], new_adjacent[new_starts[orbit] : new_starts[orbit + 1]]
        for j in range(len(target)):
            target[j] = index[source[j]]
    return new_starts, new_adjacent


@inline
def _ball(centre: int, radius: int, starts: Array, adjacent: Array, seen: Array, ball: Array) -> int:
    """Fill `ball` with the centre and all within the radius, and return their number. No centre may come twice."""
    ball[0], seen[centre], done, size = centre, centre, 0, np.uint64(1)
    for _ in range(radius):
        first, done = done, np.int64(size)  # type: ignore[assignment]
        for i in range(first, done):
            for j in range(np.uint64(starts[ball[i]]), np.uint64(starts[ball[i] + 1])):
                ball[size] = other = adjacent[j]
                size += np.uint64(seen[other] != centre)
                seen[other] = centre
    return np.int64(size)  # type: ignore[return-value]


@kernel
def _count_by_walks(code: Array, radius: int, starts: Array, adjacent: Array, counts: Array) -> None:
    seen, ball = np.full(len(counts), -1, np.int32), np.empty(len(counts) + 1, np.uint32)
    for word in code:
        for i in range(_ball(word, radius, starts, adjacent, seen, ball)):
            counts[ball[i]] += 1


@kernel
def _join_by_walks(
    orbits: Array, radius: int, diagram: Diagram, first: int, last: int, starts: Array, neighbours: Array
) -> bool:
    """List the neighbours among `orbits` of those from `first` to `last`. False if there is no room."""
    seen, ball = np.full(len(diagram.starts), -1, np.int32), np.empty(len(diagram.starts), np.uint32)
    vertex_of, count = np.full(len(diagram.starts), -1, np.int32), np.uint64(starts[first])
    for vertex in range(len(orbits)):
        vertex_of[orbits[vertex]] = vertex
    for vertex in range(first, last):
        if np.int64(count) + len(orbits) > len(neighbours):
            return False
        for i in range(1, _ball(orbits[vertex], radius, diagram.starts, diagram.adjacent, seen, ball)):
            neighbours[count] = other = vertex_of[ball[i]]
            count += np.uint64(other >= 0)
        starts[vertex + 1] = count
    return True


@kernel
def _mark_conflicts(bits: Array, dimension: int, others: Array, dimensions: Array, least: Array, marks: Array) -> None:
    """marks[j] = 1 if a word conflicts with word j of `others`, whose columns are bit sets of points; else 0."""
    marks[:] = 0
    for w in range(len(bits)):
        row, word = others[w], bits[w]
        for j in range(len(marks) if word else 0):
            marks[j] += np.int32(popcount(word & row[j]))
    for j in range(len(marks)):
        marks[j] = marks[j] >= least[dimension + dimensions[j]]


@kernel
def _count_by_points(code: Array, code_dimensions: Array, others: Array, dimensions: Array, least: Array) -> Array:
    counts, marks = np.zeros(len(dimensions), np.int32), np.empty(len(dimensions), np.int32)
    for i in range(len(code)):
        _mark_conflicts(code[i], code_dimensions[i], others, dimensions, least, marks)
        for j in range(len(marks)):
            counts[j] += marks[j]
    return counts


@kernel
def _join_by_points(
    leaders: Array,
    leader_dimensions: Array,
    words: Array,
    dimensions: Array,
    owners: Array,
    least: Array,
    first: int,
    last: int,
    starts: Array,
    neighbours: Array,
) -> bool:
    """List the neighbours of the orbits from `first` to `last`: the `owners`, which ascend, of the words that conflict
    with their leaders. False if there is no room.
    """
    marks, count = np.empty(len(owners), np.int32), starts[first]
    for i in range(first, last):
        if count + len(leaders) > len(neighbours):
            return False
        _mark_conflicts(leaders[i], leader_dimensions[i], words, dimensions, least, marks)
        latest = -1
        for j in range(len(marks)):
            if marks[j] and owners[j] != latest and owners[j] != i:
                neighbours[count] = latest = owners[j]
                count += 1
        starts[i + 1] = count
    return True


@kernel
def _good_orbits(bits: Array, dimensions: Array, index: Array, leaders: Array, among: Array, least: Array) -> Array:
    """For each orbit, whether it is in `among` and its leader conflicts with no other member."""
    good, width = np.zeros(len(leaders), np.bool_), bits.shape[1]
    leader_bits, leader_dimensions = np.empty((len(leaders), width), np.int64), np.empty(len(leaders), np.uint8)
    for orbit in among:
        good[orbit], leader_dimensions[orbit] = True, dimensions[leaders[orbit]]
        for w in range(width):
            leader_bits[orbit, w] = bits[leaders[orbit], w]
    for x in range(len(index)):
        orbit, shared = np.uint32(index[x]), 0
        if good[orbit]:
            for w in range(width):
                shared += popcount(bits[x, w] & leader_bits[orbit, w])
            if shared >= least[dimensions[x] + leader_dimensions[orbit]] and x != leaders[orbit]:
                good[orbit] = False
    return good


@kernel
def _refined(diagram: Diagram, sizes: Array, levels: Array, good: Array) -> int:
    """Each orbit colours itself by the colours of the adjacent ones, a few times over. Returns a hash of the last."""
    colours, total = np.empty(len(sizes), np.uint64), np.uint64(0)
    for orbit in range(len(sizes)):
        colours[orbit] = scramble(np.uint64(sizes[orbit] << 16 | levels[orbit] << 1 | good[orbit]))
    for _ in range(_REFINEMENTS):
        before = colours.copy()
        for orbit in range(len(sizes)):
            colour = scramble(before[orbit])
            for other in diagram.adjacent[diagram.starts[orbit] : diagram.starts[orbit + 1]]:
                colour += before[other] + np.uint64(other == orbit)
            colours[orbit] = scramble(colour)
            total += colours[orbit]
    return total  # type: ignore[return-value]


@kernel
def _words_and_covers(diagram: Diagram, sizes: Array, levels: Array, good: Array, level: int, steps: int) -> Array:
    """The number of good words of a level, and that of the subspaces which lie `steps` levels below one of them."""
    depth, found = np.full(len(sizes), -1, np.int8), np.zeros(2, np.int64)
    for orbit in range(len(sizes)):
        if good[orbit] and levels[orbit] == level:
            depth[orbit] = 0
            found[0] += sizes[orbit]
    for step in range(steps + 1):
        for orbit in range(len(sizes)):
            if depth[orbit] == step and step == steps:
                found[1] += sizes[orbit]
            elif depth[orbit] == step:
                for other in diagram.adjacent[diagram.starts[orbit] : diagram.starts[orbit + 1]]:
                    if levels[other] < levels[orbit]:
                        depth[other] = step + 1
    return found


def _ball_sizes(q: int, n: int, radius: int) -> Array:
    """For each dimension k, how many subspaces lie within the radius: down i steps, then up j."""
    moves = [(i, j) for i in range(radius + 1) for j in range(radius + 1 - i)]
    return np.array(
        [
            sum(q ** (i * j) * gaussian(q, k, i) * gaussian(q, n - k, j) for i, j in moves if i <= k and j <= n - k)
            for k in range(n + 1)
        ]
    )


class InLattice:
    """The `Conflicts` of a cell of mixed dimension."""

    def __init__(self, cell: CellKey, deadline: Budget) -> None:
        self.cell, self.deadline, self.space = cell, deadline, space(field(cell.q), cell.n, None, deadline)
        self.partitions = Partitions(self.space, deadline)
        with _drawing:
            if self.space not in _diagrams:
                _diagrams[self.space] = _hasse_diagram(self.space, deadline)
            self.diagram = _diagrams[self.space]
        # By the sum of two dimensions, the least number of common points that makes a conflict.
        meets = (max(0, (total - cell.d) // 2 + 1) for total in range(2 * cell.n + 1))
        self.least = np.array([min(gaussian(cell.q, meet, 1), 2**30) for meet in meets], np.int32)
        self.radius = min(cell.d - 1, cell.n)
        self.ball_sizes = _ball_sizes(cell.q, cell.n, self.radius)
        self._walked_from = int(_ball_sizes(cell.q, cell.n, self.radius - 1)[cell.n // 2])

    def walk_work(self, orbits: int) -> int:
        """That of one walk among so many orbits."""
        return min(self._walked_from, orbits) * len(self.diagram.adjacent) // self.space.size + 1

    def points_work(self, words: int) -> int:
        """That of comparing one word with so many."""
        return words * (self.space.bits.shape[1] + 2) // 3 + 1

    def count(self, code: Array, among: Array) -> Working[Array]:
        if (work := self.walk_work(self.space.size)) < self.points_work(len(among)):
            code, counts = np.unique(code).astype(np.int64), np.zeros(self.space.size, np.int32)
            for chunk in self.deadline.chunks(len(code), _WORK_A_CHUNK // work):
                _count_by_walks(code[chunk], self.radius, *self.diagram, counts)
                yield len(code[chunk]) * work
            return counts[among]
        bits, dimension, counts = self.space.bits, self.space.dimension, np.empty(len(among), np.int32)
        words = bits[code], dimension[code]
        for chunk in self.deadline.chunks(len(among), _WORDS_IN_CACHE):
            counts[chunk] = _count_by_points(*words, bits[among[chunk]].T.copy(), dimension[among[chunk]], self.least)
            yield len(code) * self.points_work(len(among[chunk]))
        return counts

    def problem(self, group: Group, orbits: Partition, among: Array) -> Working[OrbitProblem]:
        diagram, bits = self.diagram, self.space.bits
        if len(orbits.leaders) < self.space.size:
            diagram = Diagram(*_quotient(*diagram, orbits.index, orbits.leaders))
        good = _good_orbits(bits, self.space.dimension, orbits.index, orbits.leaders, among, self.least)
        yield bits.size + _WORK_AN_ADJACENCY * len(diagram.adjacent)
        weights, is_complete = orbits.sizes[good].astype(np.int64), len(among) == len(good)
        return _GraphProblem(self.cell, group, orbits, np.flatnonzero(good), weights, is_complete, self, diagram, good)


@dataclass(eq=False)
class _GraphProblem(OrbitProblem):
    """`diagram` is the quotient by the group, and `good` marks its orbits that are columns."""

    numbering: Partition
    lattice: InLattice
    diagram: Diagram
    good: Array

    @property
    def _levels(self) -> Array:
        """For each orbit, its dimension or its codimension, whichever is less."""
        dimensions = self.lattice.space.dimension[self.numbering.leaders]
        return np.minimum(dimensions, self.cell.n - dimensions)

    def bound(self) -> int:
        """Words of one dimension are 2 delta apart, so no two have a common subspace delta - 1 levels below them."""
        (q, n, d, _), levels = self.cell, self._levels
        total, steps = 0, (d + 1) // 2 - 1
        for level in range(n // 2 + 1):
            words, covers = _words_and_covers(self.diagram, self.numbering.sizes, levels, self.good, level, steps)
            is_middle = 2 * level == n  # Such a word has subspaces of a lower level above it too.
            if level <= steps:
                total += min(words, 1 if is_middle else 2)
            else:
                total += min(words, covers // (gaussian(q, level, steps) * (2 if is_middle and steps else 1)))
        return int(total)

    def fingerprint(self) -> int:
        return int(_refined(self.diagram, self.numbering.sizes, self._levels, self.good))

    def _by_points(self) -> tuple[Array, ...]:
        bits, dimension, index = self.lattice.space.bits, self.lattice.space.dimension, self.numbering.index
        words = np.flatnonzero(self.good[index])
        words = words[np.argsort(index[words], kind="stable")]
        owners, leaders = (np.cumsum(self.good) - 1)[index[words]], self.numbering.leaders[self.orbits]
        return bits[leaders], dimension[leaders], bits[words].T.copy(), dimension[words], owners, self.lattice.least

    def system(self) -> Working[System]:
        lattice, count = self.lattice, len(self.orbits)
        by_walks, by_points = lattice.walk_work(len(self.good)), lattice.points_work(int(self.weights.sum()))
        too_many = LimitError("the orbits of this group have too many conflicts; give a larger group")
        if count * (work := min(by_walks, by_points)) > _MAX_GRAPH_WORK:
            raise too_many
        walking = self.orbits, lattice.radius, self.diagram
        join, problem = (_join_by_walks, walking) if by_walks < by_points else (_join_by_points, self._by_points())
        most_edges = int(np.minimum(lattice.ball_sizes, count)[self._levels[self.good]].sum())
        starts, neighbours = np.zeros(count + 1, np.int64), np.empty(min(MAX_INCIDENCES, most_edges) + count, np.uint32)
        for chunk in lattice.deadline.chunks(count, _WORK_A_CHUNK // work):
            if not join(*problem, chunk.start, chunk.stop, starts, neighbours):
                raise too_many
            yield work * (chunk.stop - chunk.start)
        return Graph(self.weights, starts, neighbours[: starts[-1]])
