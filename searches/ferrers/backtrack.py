"""Looks for a code in a template by backtracking, one basis word after another.

The template's directions are brought to echelon form, so that each first moves one word. A word is accepted when its
sum with every combination of the earlier ones has full distance.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from searches.ferrers.templates import Template
from workbench.algebra import matrices
from workbench.algebra.field import SUBTRACT, Field
from workbench.algebra.jit import Array, inline, kernel, lowest_bit, random_below
from workbench.algebra.lanes import Lanes, add_scaled, clear, first_lane, layout, pack, unpack
from workbench.errors import LimitError

_MOST_CANDIDATES = 1 << 12  # For one word, above the same earlier words.
_BYTE_STARTS = 0x0101010101010101


@inline
def _is_low_binary(matrix: int, delta: int) -> bool:
    """For a binary matrix with a row in each byte: whether delta - 1 pivots clear it."""
    for _ in range(delta - 1):
        if matrix:
            place = lowest_bit(matrix)
            matrix ^= (matrix >> (place & 7) & _BYTE_STARTS) * (matrix >> (place & 56) & 255)
    return matrix == 0


@inline
def _is_low(word: Array, delta: int, pivots: Array, lanes: Lanes, tables: Array) -> bool:
    rank = 0
    for i in range(len(word)):
        row = word[i]
        for r in range(rank):
            row = clear(row, pivots[r], first_lane(pivots[r], lanes), lanes, tables)
        pivots[rank] = row
        rank += row != 0
        if rank == delta:
            return False
    return True


@inline
def _count_up(digits: Array, length: int, tables: Array) -> tuple[int, int]:
    """The next step of a Gray code on `length` digits: (which digit changes, by how much). At its end, digit `length`.

    `digits[0]` is an ordinary counter, and `digits[1]` holds the Gray code's own digits.
    """
    q, place = tables.shape[1], 0
    while place < length and digits[0, place] == q - 1:
        digits[0, place] = 0
        place += 1
    digits[0, place] += 1
    old = digits[1, place]
    digits[1, place] = old + 1 if old + 1 < q else 0
    return place, np.int64(tables[SUBTRACT, digits[1, place], old])  # type: ignore[return-value]


@inline
def _tested(
    basis: Array, top: int, delta: int, in_bytes: bool, scratch: Array, digits: Array, lanes: Lanes, tables: Array
) -> int:
    """How many sums of word `top` and earlier words were tested until one had too low a rank; negated if none had."""
    if in_bytes:
        matrix = basis[top, 0]
        for count in range(1, (1 << top) + 1):
            if _is_low_binary(matrix, delta):
                return count
            matrix ^= basis[lowest_bit(count), 0]
        return -(1 << top)
    word, count, place = scratch[0, : basis.shape[1]], 0, -1
    for i in range(len(word)):
        word[i] = basis[top, i]
    for i in range(top + 1):
        digits[0, i] = digits[1, i] = 0
    while place < top:
        count += 4 * len(word)
        if _is_low(word, delta, scratch[1], lanes, tables):
            return count
        place, change = _count_up(digits, top, tables)
        for i in range(len(word)):
            word[i] = add_scaled(word[i], change, basis[place, i], lanes, tables)
    return -count


@inline
def _move(basis: Array, first: int, factor: int, direction: Array, lanes: Lanes, tables: Array) -> None:
    for j in range(first, len(basis)):
        for i in range(basis.shape[1]):
            basis[j, i] = add_scaled(basis[j, i], factor, direction[j, i], lanes, tables)


@kernel
def _backtrack(
    basis: Array,
    directions: Array,
    starts: Array,
    delta: int,
    in_bytes: bool,
    most_work: int,
    state: Array,
    lanes: Lanes,
    tables: Array,
) -> tuple[int, int, int, bool]:
    """Moves `basis`. Returns (the most words accepted at once, the most work on a next one, all the work, whether no
    candidate was left out).

    Directions starts[j] up to starts[j + 1] first move word j, and take it through its candidates by a Gray code.
    """
    k, q = len(basis), tables.shape[1]
    counters, tries = np.zeros((k, 2, len(directions) + 1), np.int64), np.zeros(k + 1, np.int64)
    scratch, digits = np.zeros((2, 65), np.int64), np.zeros((2, k + 1), np.int64)
    j, reached, longest, work, is_complete = 0, 0, 0, 0, True
    while 0 <= j < k and work < most_work:
        count = starts[j + 1] - starts[j]
        if tries[j] == 0:
            counters[j, :, : count + 1] = 0
            for d in range(starts[j], starts[j + 1]):
                _move(basis, j, random_below(state, q), directions[d], lanes, tables)
            work += count * basis.shape[1]
        else:
            place, change = _count_up(counters[j], count, tables)
            if place == count or tries[j] == _MOST_CANDIDATES:
                is_complete &= place == count
                tries[j] = 0
                j -= 1
                continue
            _move(basis, j, change, directions[starts[j] + place], lanes, tables)
        tries[j] += 1
        tested = _tested(basis, j, delta, in_bytes, scratch, digits, lanes, tables)
        work += abs(tested) + 4 * basis.shape[1]
        if j == reached:
            reached, longest = (j + 1, 0) if tested < 0 else (j, max(longest, tested))
        j += tested < 0
    return reached, longest, work, is_complete and j < 0


class Attempt(NamedTuple):
    """`reached` words were accepted at once, and the best next one passed this `share` of its tests.

    The template `is_empty` of codes if every candidate was tried.
    """

    basis: Array | None
    reached: int
    work: int
    is_empty: bool
    share: float = 0


def row_layout(field: Field, width: int) -> Lanes:
    if (lanes := layout(field, width)) is None:
        raise LimitError("backtracking takes rows that fit in 62 bits")
    return lanes


class Backtracking:
    """A template, ready to be searched again and again. *Work* is counted in ranks of small binary matrices."""

    def __init__(self, template: Template, delta: int) -> None:
        dots, k = template.dots, len(template.base)
        self._field, self._delta, self._shape = dots.field, delta, dots.mask.shape
        self._lanes = row_layout(dots.field, dots.rows[0])
        self._in_bytes = dots.field.q == 2 and max(self._shape) <= 8
        reduced = matrices.echelon(dots.field, matrices.flatten(template.directions))
        self._starts = np.searchsorted(matrices.pivots(reduced) // dots.count, np.arange(k + 1))
        self._base = self._packed(dots.matrices(template.base))
        self._directions = self._packed(dots.matrices(reduced.reshape(len(reduced), k, dots.count)))

    def _packed(self, batch: Array) -> Array:
        rows = pack(batch, self._lanes)
        return pack(rows, (8, 2, 0, 0))[..., None].copy() if self._in_bytes else rows

    def run(self, most_work: int, state: Array) -> Attempt:
        basis, (height, width) = self._base.copy(), self._shape
        reached, longest, work, is_empty = _backtrack(
            basis,
            self._directions,
            self._starts,
            self._delta,
            self._in_bytes,
            most_work,
            state,
            self._lanes,
            self._field.tables,
        )
        if reached < len(basis):
            tests = longest if self._in_bytes else longest // (4 * height)
            return Attempt(None, reached, work, is_empty, max(0, tests - 1) / self._field.q**reached)
        rows = unpack(basis[:, 0], height, (8, 2, 0, 0)).astype(np.int64) if self._in_bytes else basis
        return Attempt(unpack(rows, width, self._lanes), reached, work, False)
