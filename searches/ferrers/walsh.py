"""Local search for a binary rank-metric code that weighs every move on a line at once.

A move is that of `gibbs`: it adds f(u) x to one row of each word u, for a functional f and a vector x. Let bad(u, x) be
the weight of word u if it would fall short with x added, and 0 otherwise. The move changes the energy by the sum of
bad(u, x) - bad(u, 0) over the u with f(u) = 1, which a Walsh-Hadamard transform in u gives for all f together.

The best move is made unless it raises the energy. Where none helps, the words that fall short get more weight, which
drives the search out of the minimum. A matrix is one machine word, with a row in each byte.
"""

from __future__ import annotations

import numpy as np

from searches.ferrers.systematic import information_dots
from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.jit import Array, inline, kernel, lowest_bit, popcount, random_below, random_state
from workbench.errors import LimitError
from workbench.rank.code import RankCode
from workbench.rank.diagram import Rows, conjugate_rows, dot_mask

MAX_DIMENSION, MAX_SIDE = 16, 8
_BYTE_STARTS = 0x0101010101010101
_WORK_A_STEP = 40_000_000  # Entries of the table, over all the passes: some 10 ms.
_WORK_A_WORD, _WORK_A_MOVE = 100, 2000  # Beside the table.
_LEAST_WEIGHT, _MOST_WEIGHT, _RAISE = 8, 64, 2
_STALLS_A_RAISE = 10  # Lines that offered no gain.
_RAISES_A_DECAY = 10  # Then every raised weight falls by 1.
_STEPS_A_RESTART = 5  # The n-th run lasts n times this.
_IS_TRANSPOSED, _STALLS = range(2)  # The walk's counters.


@inline
def _transposed(matrix: int) -> int:
    swap = (matrix ^ matrix >> 7) & 0x00AA00AA00AA00AA
    matrix ^= swap ^ swap << 7
    swap = (matrix ^ matrix >> 14) & 0x0000CCCC0000CCCC
    matrix ^= swap ^ swap << 14
    swap = (matrix ^ matrix >> 28) & 0x00000000F0F0F0F0
    return matrix ^ swap ^ swap << 28


@kernel
def _fill(table: Array, words: Array, weights: Array, short: Array, line: int, length: int, delta: int) -> int:
    """Write bad(u, x) at u 2^length + x. Lists the words that fall short now in `short`, and returns their number."""
    span, count = np.zeros(256, np.int64), 0
    table[:] = 0
    for u in range(1, len(words)):
        rest = others = words[u] & ~(255 << 8 * line)
        for _ in range(delta - 1):
            place = lowest_bit(rest) & 63
            rest ^= (rest >> (place & 7) & _BYTE_STARTS) * (rest >> (place & 56) & 255)
        if rest:
            continue
        span[0], size = words[u] >> 8 * line & 255, 1
        while others:
            place = lowest_bit(others)
            pivot = others >> (place & 56) & 255
            others ^= (others >> (place & 7) & _BYTE_STARTS) * pivot
            for i in range(size):
                span[size + i] = span[i] ^ pivot
            size *= 2
        for i in range(size):
            if span[i] >> length == 0:
                table[(u << length) + span[i]] = weights[u]
        if size < 1 << delta - 1 or table[u << length]:
            short[count] = u
            count += 1
    return count


@kernel
def _transform(table: Array, stride: int) -> None:
    """The Walsh-Hadamard transform of runs of `stride` entries, two levels a pass."""
    while 4 * stride <= len(table):
        step = np.uint64(stride)
        for start in range(0, len(table), 4 * stride):
            for i in range(np.uint64(start), np.uint64(start + stride)):
                j = i + step
                k = j + step
                m = k + step
                a, b, c, d = table[i], table[j], table[k], table[m]
                table[i], table[j], table[k], table[m] = a + b + c + d, a - b + c - d, a + b - c - d, a - b - c + d
        stride *= 4
    if stride < len(table):
        low, high = table[:stride], table[stride:]
        for i in range(stride):
            low[i], high[i] = low[i] + high[i], low[i] - high[i]


@kernel
def _best_move(table: Array, length: int, fixed: int, state: Array) -> tuple[int, int, int]:
    """(the least change of the energy, its f, its x), from the transformed table. Ties fall at random.

    f vanishes on the first `fixed` basis words. The sums wrap round in 16 bits, which can only mislead a move.
    """
    size, best, best_f, ties = 1 << length, 1 << 20, 0, 0
    totals = table[:size].copy()
    totals[0] += 1 << 13  # x = 0 is no move.
    for f in range(1 << fixed, len(table) >> length, 1 << fixed):
        least, start = np.int16(32767), np.uint64(f << length)
        for x in range(np.uint64(size)):
            least = min(least, np.int16(totals[x] - table[start + np.uint64(x)]))
        change = least + table[start]
        if change <= best:
            ties = 1 if change < best else ties + 1
            if ties == 1 or random_below(state, ties) == 0:
                best, best_f = change, f
    best_x, row = random_below(state, size), table[best_f << length :]
    while np.int16(totals[best_x] - row[best_x]) + row[0] != best:
        best_x = (best_x + 1) % size
    return (best - table[0]) // 2, best_f, best_x


@kernel
def _add_line_to_others(words: Array, line: int, lengths: Array, state: Array) -> None:
    """A random operation that keeps the diagram and every rank, after which the other lines offer other moves."""
    others = 0
    for i in range(MAX_SIDE):
        if i != line and lengths[i] >= lengths[line]:
            others |= random_below(state, 2) << 8 * i
    for u in range(len(words)):
        words[u] ^= (words[u] >> 8 * line & 255) * others


@kernel
def _walk(
    words: Array, weights: Array, sides: Array, counters: Array, delta: int, fixed: int, table: Array, state: Array
) -> bool:
    """Move for one step, or until no word falls short. `sides` has the lengths of the rows and of the columns."""
    short, work, k = np.empty(len(words), np.int64), 0, lowest_bit(len(words))
    while work < _WORK_A_STEP:
        if random_below(state, 2):
            counters[_IS_TRANSPOSED] ^= 1
            for u in range(len(words)):
                words[u] = _transposed(words[u])
        lengths = sides[counters[_IS_TRANSPOSED]]
        line = random_below(state, np.count_nonzero(lengths))
        if not fixed:
            _add_line_to_others(words, line, lengths, state)
        used = table[: len(words) << lengths[line]]
        count = _fill(used, words, weights, short, line, lengths[line], delta)
        if not count:
            return True
        _transform(used, 1 << lengths[line])
        change, f, x = _best_move(used, lengths[line], fixed, state)
        work += len(used) * (k // 2 + 2) + len(words) * _WORK_A_WORD + _WORK_A_MOVE
        for u in range(len(words) if change <= 0 else 0):
            words[u] ^= x << 8 * line & -(popcount(u & f) & 1)
        counters[_STALLS] += change >= 0
        if change >= 0 and counters[_STALLS] % _STALLS_A_RAISE == 0:
            for u in short[:count]:
                weights[u] = min(weights[u] + _RAISE, _MOST_WEIGHT)
            for u in range(0 if counters[_STALLS] % (_STALLS_A_RAISE * _RAISES_A_DECAY) else len(words)):
                weights[u] -= weights[u] > _LEAST_WEIGHT
    return False


def is_in_reach(q: int, rows: Rows, k: int) -> bool:
    return q == 2 and k <= MAX_DIMENSION and max(len(rows), rows[0]) <= MAX_SIDE


class WalshSearch:
    """Restarts at growing intervals, in turn from a random systematic code and from `start`, a smaller code.

    With `keeps_start` it always starts there, and leaves those words as they are.
    """

    def __init__(
        self,
        field: Field,
        rows: Rows,
        delta: int,
        k: int,
        start: RankCode | None,
        random: np.random.Generator,
        keeps_start: bool = False,
    ) -> None:
        if not is_in_reach(field.q, rows, k):
            raise LimitError(f"this search takes binary codes of dimension {MAX_DIMENSION} in a box of side {MAX_SIDE}")
        self.field, self.rows, self.delta, self.k, self.start, self.random = field, rows, delta, k, start, random
        self._fixed = start.dimension if start is not None and keeps_start else 0
        self._sides = np.array([(*side, *[0] * MAX_SIDE)[:MAX_SIDE] for side in (rows, conjugate_rows(rows))])
        self._table, self._state = np.empty(1 << k + max(len(rows), rows[0]), np.int16), random_state(random)
        self._restarts = self._left = 0

    def _restart(self) -> None:
        field, rows, random = self.field, self.rows, self.random
        self._restarts += 1
        basis = field.random(random, self.k, MAX_SIDE, MAX_SIDE) * dot_mask(rows, MAX_SIDE, MAX_SIDE)
        used, information = basis[:, : len(rows), : rows[0]], information_dots(rows, self.delta, self._restarts)[2]
        if self.start is not None and self.start.dimension and (self._fixed or self._restarts % 2 == 0):
            used[: self.start.dimension] = self.start.mirrored[: self.k]
        elif information.sum() == self.k:
            used[:, information] = matrices.identity(self.k)
        self._words = np.packbits(matrices.span(field, matrices.flatten(basis)), 1, "little").view("<i8").ravel()
        self._weights = np.full(len(self._words), _LEAST_WEIGHT, np.int16)
        self._counters, self._left = np.zeros(2, np.int64), _STEPS_A_RESTART * self._restarts

    def step(self) -> Array | None:
        """A slice of work. Returns a mirrored basis once it has one."""
        if not self._left:
            self._restart()
        self._left -= 1
        arrays = self._words, self._weights, self._sides, self._counters
        if not _walk(*arrays, self.delta, self._fixed, self._table, self._state):
            return None
        octets = self._words[1 << np.arange(self.k)].view(np.uint8).reshape(self.k, MAX_SIDE, 1)
        basis = np.unpackbits(octets, 2, bitorder="little")
        basis = basis.transpose(0, 2, 1) if self._counters[_IS_TRANSPOSED] else basis
        return matrices.dense(basis[:, : len(self.rows), : self.rows[0]])
