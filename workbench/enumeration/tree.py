"""The search tree: a code of dimension k is a linear functional on GF(q)^k for each dot, chosen dot by dot.

Dots are taken from the bottom row up, and from left to right. Deleting t rows leaves distance delta - t, so for
each space H of column combinations of codimension delta - 1 - t, the functionals (row i) . h, for i >= t and h in
H, must span all k dimensions. That is a *condition*; those with t = 0 say exactly that the distance is delta. In an
echelon basis of H each dot completes at most one of a condition's functionals, so counting tells when every one
that is left must be independent of the earlier ones. Nothing else is ever pruned.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.field import SUBTRACT, Field
from workbench.algebra.jit import Array, inline, kernel, random_below
from workbench.algebra.lanes import (
    Lanes,
    add,
    add_scaled,
    clear,
    entry,
    fill_span,
    first_lane,
    layout,
    pack,
    scale,
    unpack,
)
from workbench.errors import LimitError
from workbench.rank.diagram import Rows

MAX_FUNCTIONALS = 1 << 21
MAX_CONDITIONS = 100_000
WORK_A_STEP = 10_000_000  # Operations of the kernels: some 10 ms.
WORK_A_NODE = 200  # Beside its conditions.
PAUSED, EXHAUSTED, FOUND = range(3)


class Plan(NamedTuple):
    """Which conditions each dot touches. An *entry* is one condition at one dot; entry 0 is any at the start."""

    first: Array  # The entries of a dot are first[dot] up to first[dot + 1].
    previous: Array  # For each entry, that of the same condition at the last dot that touched it.
    remaining: Array  # For each entry, how many functionals its condition can still get, this one included.
    coefficients: Array  # For each entry, the combination of the row's dots that it completes.
    row_start: Array  # For each dot, the first dot of its row.
    shifts: Array  # shifts[dot, other] if a row or column operation adds `other` to `dot` and changes no earlier dot.


class Memory(NamedTuple):
    """Work space for one thread."""

    quotients: Array  # For each entry, the map of functionals modulo those that its condition has.
    missing: Array  # For each entry, how many dimensions its condition lacks.
    options: Array  # For each dot, the functionals that it may take.
    halves: Array  # Four tables for `_candidates`.
    normalised: Array  # For each dot, how many functionals each option stands for.


class Branch(NamedTuple):
    """A node's `children`, packed, until the memory is used again. `work` is what the search spends on that node."""

    children: Array
    work: int
    work_from_the_root: int


@inline
def _image(functional: int, quotient: Array, lanes: Lanes, tables: Array) -> int:
    total = 0
    for i in range(len(quotient)):
        total = add_scaled(total, entry(functional, i, lanes), quotient[i], lanes, tables)
    return total


@inline
def _earlier_part(coefficients: Array, chosen: Array, start: int, dot: int, lanes: Lanes, tables: Array) -> int:
    """What the row's earlier dots contribute to the functional that `dot` completes."""
    total = 0
    for j in range(start, dot):
        total = add_scaled(total, np.int64(coefficients[j - start]), chosen[j], lanes, tables)
    return total


@kernel
def _assign(dot: int, chosen: Array, plan: Plan, quotients: Array, missing: Array, lanes: Lanes, tables: Array) -> int:
    """Update the conditions that `dot` touches. Returns the work.

    After entry e, a condition lacks missing[e] dimensions, and quotients[e] maps functionals modulo those it has.
    """
    first, previous, coefficients, row_start = plan.first, plan.previous, plan.coefficients, plan.row_start
    work = 0
    for e in range(first[dot], first[dot + 1]):
        missing[e] = missing[previous[e]]
        if missing[e]:
            old = quotients[previous[e]]
            earlier = _earlier_part(coefficients[e], chosen, row_start[dot], dot, lanes, tables)
            new = _image(add(earlier, chosen[dot], lanes, tables), old, lanes, tables)
            missing[e] -= new != 0
            lane = first_lane(new, lanes) if new else 0
            for i in range(len(old) if missing[e] else 0):
                quotients[e, i] = clear(old[i], new, lane, lanes, tables) if new else old[i]
            work += 3 * len(old)
    return work


@kernel
def _candidates(
    dot: int,
    chosen: Array,
    free: Array,
    plan: Plan,
    quotients: Array,
    missing: Array,
    out: Array,
    halves: Array,
    lanes: Lanes,
    tables: Array,
) -> tuple[int, int]:
    """Put in `out` the functionals that `dot` may take. Returns (how many, the work).

    They are the combinations of the coordinates `free`, and the first coordinate that no dot has used yet.
    """
    first, previous, coefficients, row_start = plan.first, plan.previous, plan.coefficients, plan.row_start
    k, half, used = quotients.shape[1], len(free) // 2, 0
    for j in range(dot):
        while used < k and chosen[j] >> lanes[0] * used:
            used += 1
    # A candidate is a low half and a high half, so that a table for each gives its image with one comparison.
    low, high, low_image, high_image = halves[0], halves[1], halves[2], halves[3]
    low[0] = high[0] = 0
    lows = highs = 1
    for i in range(len(free)):
        if i < half:
            lows = fill_span(low, lows, 1 << lanes[0] * free[i], lanes, tables)
        else:
            highs = fill_span(high, highs, 1 << lanes[0] * free[i], lanes, tables)
    count = 0
    for b in range(highs):
        for a in range(lows):
            out[count + a] = b << 20 | a
        count += lows
    work = count
    for e in range(first[dot], first[dot + 1]):
        if not count:
            break
        if missing[previous[e]] < plan.remaining[e]:
            continue
        quotient = quotients[previous[e]]
        earlier = _earlier_part(coefficients[e], chosen, row_start[dot], dot, lanes, tables)
        kept = 0
        if count * k < lows + highs:
            for c in out[:count]:
                out[kept] = c
                kept += (
                    _image(add(earlier, low[c & 0xFFFFF] | high[c >> 20], lanes, tables), quotient, lanes, tables) != 0
                )
        else:
            low_image[0], high_image[0] = _image(earlier, quotient, lanes, tables), 0
            a = b = 1
            for i in range(len(free)):
                if i < half:
                    a = fill_span(low_image, a, quotient[free[i]], lanes, tables)
                else:
                    b = fill_span(
                        high_image,
                        b,
                        scale(np.int64(tables[SUBTRACT, 0, 1]), quotient[free[i]], lanes, tables),
                        lanes,
                        tables,
                    )
            for c in out[:count]:
                out[kept] = c
                kept += low_image[c & 0xFFFFF] != high_image[c >> 20]
        work += count + min(count * k, lows + highs) + k
        count = kept
    for i in range(count):
        out[i] = low[out[i] & 0xFFFFF] | high[out[i] >> 20]
    if used < k:  # A new coordinate is independent of everything, so it passes every condition.
        out[count] = 1 << lanes[0] * used
        count += 1
    return count, work


@kernel
def _free_coordinates(
    dot: int, chosen: Array, shifts: Array, k: int, normalise: bool, lanes: Lanes, tables: Array
) -> tuple[Array, int]:
    """The coordinates in use; if `normalise`, less those that adding the dots `shifts` can clear. And how many
    those are.
    """
    pivots, cleared, rank = np.zeros(k, np.int64), np.zeros(k, np.bool_), 0
    for j in range(dot if normalise else 0):
        functional = chosen[j] if shifts[j] else 0
        for r in range(rank):
            functional = clear(functional, pivots[r], first_lane(pivots[r], lanes), lanes, tables)
        if functional:
            pivots[rank], cleared[first_lane(functional, lanes)] = functional, True
            rank += 1
    used = 0
    for j in range(dot):
        used |= chosen[j]
    free, count = np.empty(k, np.int64), 0
    for i in range(k):
        if used >> lanes[0] * i and not cleared[i]:
            free[count] = i
            count += 1
    return free[:count], rank


@kernel
def _descend(
    chosen: Array,
    start: int,
    floor: int,
    path: Array,
    most_work: int,
    counting: bool,
    state: Array,
    plan: Plan,
    memory: Memory,
    lanes: Lanes,
    tables: Array,
) -> tuple[int, int, int]:
    """Depth-first search below the first `start` dots of `chosen`, from the position `path`, which it advances.

    It keeps below the node that the path reaches at depth `floor`. Returns (status, nodes, codes counted). With a
    nonzero random state the children are shuffled and cut to a few: that only looks for a code, and proves nothing.
    """
    quotients, missing, options, halves, normalised = memory
    dots, k, q = len(chosen), quotients.shape[1], tables.shape[1]
    for dot in range(start):
        _assign(dot, chosen, plan, quotients, missing, lanes, tables)
    counts, copies = np.zeros(dots + 1, np.int64), np.ones(dots + 1, np.int64)
    dot, entering, work, nodes, codes = start, True, 0, 0, 0
    while entering or dot >= floor:
        if dot == dots:
            if not counting:
                return FOUND, nodes, codes
            codes += copies[dot]
        elif entering:
            if work > most_work and path[dot] < 0:
                return PAUSED, nodes, codes
            free, cleared = _free_coordinates(dot, chosen, plan.shifts[dot], k, True, lanes, tables)
            counts[dot], spent = _candidates(
                dot, chosen, free, plan, quotients, missing, options[dot], halves, lanes, tables
            )
            copies[dot + 1] = q**cleared
            if path[dot] < 0:
                work, nodes, path[dot] = work + spent + WORK_A_NODE, nodes + 1, 0
            if state[0]:
                for i in range(min(counts[dot], 4)):
                    other = i + random_below(state, counts[dot] - i)
                    options[dot, i], options[dot, other] = options[dot, other], options[dot, i]
                counts[dot] = min(counts[dot], 4) if counts[dot] > 16 else counts[dot]
            normalised[dot] = copies[dot + 1]
        entering = dot < dots and path[dot] < counts[dot]
        if entering:
            chosen[dot] = options[dot, path[dot]]
            fresh = chosen[dot] >> lanes[0] * _rank(chosen, dot, lanes)
            copies[dot + 1] = copies[dot] * (1 if fresh else normalised[dot])
            work += _assign(dot, chosen, plan, quotients, missing, lanes, tables)
            dot += 1
        else:
            path[dot] = -1
            dot -= 1
            if dot >= floor:
                path[dot] += 1
    return EXHAUSTED, nodes, codes


@inline
def _rank(chosen: Array, dot: int, lanes: Lanes) -> int:
    """How many coordinates the dots before `dot` use. Coordinates come into use one by one."""
    used, rank = 0, 0
    for j in range(dot):
        used |= chosen[j]
    while used >> lanes[0] * rank:
        rank += 1
    return rank


def _widths(rows: Rows, delta: int) -> list[tuple[int, int, int]]:
    return [(t, rows[t], max(0, rows[t] - (delta - 1 - t))) for t in range(min(delta, len(rows)))]


def obstacle(field: Field, rows: Rows, delta: int, k: int) -> str | None:
    """The limit that the tree would pass, if any."""
    if layout(field, k) is None or field.q**k > MAX_FUNCTIONALS or field.q**k * sum(rows) > 1 << 26:
        return f"the enumeration takes at most {MAX_FUNCTIONALS:,} codewords, and here there are {field.q}^{k}"
    count = sum(gaussian(field.q, width, size) for _, width, size in _widths(rows, delta))
    if count > MAX_CONDITIONS or count * sum(rows) * k > 1 << 26:
        return (
            f"the enumeration takes at most {MAX_CONDITIONS:,} conditions on a small diagram, and "
            f"here there are {count:,}"
        )
    return None


class Tree:
    """The tree for codes of dimension k. A node is a (dots assigned, k) array of functionals."""

    def __init__(self, field: Field, rows: Rows, delta: int, k: int) -> None:
        self.field, self.rows, self.delta, self.k = field, rows, delta, k
        n, lanes = rows[0], layout(field, k)
        self.dots = [(i, c) for i in range(len(rows) - 1, -1, -1) for c in range(n - rows[i], n)]
        if reason := obstacle(field, rows, delta, k):
            raise LimitError(reason)
        assert lanes is not None
        self.lanes: Lanes = lanes
        self.possible = delta <= len(rows)
        self._plan = self._make_plan(_widths(rows, delta))

    def _make_plan(self, widths: list[tuple[int, int, int]]) -> Plan:
        n = self.rows[0]
        families = []
        for t, width, size in widths:
            # Row c of a condition's matrix is the vector of H that ends in column c, or zero.
            spaces = matrices.grassmannian(self.field, width, size)
            ending = matrices.zeros(len(spaces), n, n)
            ending[np.arange(len(spaces))[:, None], n - 1 - matrices.pivots(spaces), n - width :] = spaces[:, :, ::-1]
            left = ending.diagonal(0, 1, 2) @ np.bincount([c for i, c in self.dots if i >= t], minlength=n)
            self.possible &= bool(np.min(left) >= self.k)
            families.append((t, ending, left, np.zeros(len(spaces), np.int64)))
        first, previous, remaining, coefficients = (
            [1],
            [np.zeros(1, np.int64)],
            [np.zeros(1, np.int64)],
            [matrices.zeros(1, n)],
        )
        for i, c in self.dots:
            end = first[-1]
            for t, ending, left, last in reversed(families):
                touched = np.flatnonzero(ending[:, c, c] * (i >= t))
                previous.append(last[touched])
                remaining.append(left[touched])
                coefficients.append(np.roll(ending[touched, c], self.rows[i] - n, axis=1))
                last[touched], left[touched] = end + np.arange(len(touched)), left[touched] - 1
                end += len(touched)
            first.append(end)
        row_start = np.array([j - (c - n + self.rows[i]) for j, (i, c) in enumerate(self.dots)])
        shifts = np.array([[self._shifts(source, target) for source in self.dots] for target in self.dots])
        return Plan(
            np.array(first),
            np.concatenate(previous),
            np.concatenate(remaining),
            np.concatenate(coefficients),
            row_start,
            shifts,
        )

    def _shifts(self, source: tuple[int, int], target: tuple[int, int]) -> bool:
        """Whether a row or column operation adds dot `source` to dot `target` and changes no earlier dot."""
        (i, c), n = source, self.rows[0]
        by_column = i == target[0] and c < target[1] and (i + 1 == len(self.rows) or c < n - self.rows[i + 1])
        return by_column or (i > target[0] and c == target[1] == n - self.rows[i])

    def memory(self) -> Memory:
        entries, q, k = len(self._plan.previous), self.field.q, self.k
        quotients, missing = np.empty((entries, k), np.int64), np.empty(entries, np.int64)
        quotients[0], missing[0] = pack(matrices.identity(k), self.lanes), k
        options, halves = np.empty((len(self.dots), q**k + 2), np.int64), np.empty((4, q ** ((k + 1) // 2)), np.int64)
        return Memory(quotients, missing, options, halves, np.empty(len(self.dots), np.int64))

    def packed(self, node: Array) -> Array:
        """A functional for every dot, each in one word; zero where nothing is assigned."""
        return np.concatenate([pack(node, self.lanes), np.zeros(len(self.dots) - len(node), np.int64)])

    def branch(self, chosen: Array, dot: int, memory: Memory, normalise: bool = True) -> Branch:
        """The children of the packed node that ends before `dot`; with `normalise`, those that `descend` visits."""
        quotients, missing, options, halves, _ = memory
        common = (self.lanes, self.field.tables)
        works = [_assign(earlier, chosen, self._plan, quotients, missing, *common) for earlier in range(dot)]
        free, _ = _free_coordinates(dot, chosen, self._plan.shifts[dot], self.k, normalise, *common)
        count, work = _candidates(dot, chosen, free, self._plan, quotients, missing, options[dot], halves, *common)
        return Branch(options[dot, :count], work + sum(works[-1:]) + WORK_A_NODE, work + sum(works))

    def children(self, node: Array, memory: Memory) -> Array:
        """Every functional that the next dot may take."""
        return unpack(self.branch(self.packed(node), len(node), memory, False).children, self.k, self.lanes)

    def new_path(self) -> Array:
        return np.full(len(self.dots) + 1, -1, np.int64)

    def descend(
        self,
        node: Array,
        path: Array,
        work: int,
        memory: Memory,
        state: Array | None = None,
        counting: bool = False,
        fixed: int = 0,
    ) -> tuple[int, int, int, Array]:
        """Search below a node for a while, keeping the path's first `fixed` choices there.

        Returns (status, nodes, codes counted, the functionals last tried).
        """
        chosen, state = self.packed(node), np.zeros(1, np.uint64) if state is None else state
        start = len(node)
        status, nodes, codes = _descend(
            chosen, start, start + fixed, path, work, counting, state, self._plan, memory, self.lanes, self.field.tables
        )
        return status, nodes, codes, unpack(chosen, self.k, self.lanes)

    def basis(self, node: Array) -> Array:
        """A node's basis matrices, dots at the top right, zero where nothing is assigned."""
        basis = matrices.zeros(self.k, len(self.rows), self.rows[0])
        for (i, c), functional in zip(self.dots, node, strict=False):
            basis[:, i, c] = functional
        return basis
