"""Local search for a rank-metric code, by Gibbs sampling on one row or column at a time.

The energy is the sum, over the words up to scalars, of how far their rank falls short of delta. With one line set
aside, only words whose other lines have rank below delta matter, and each of them gains a rank unless the line lies
in their span. A move picks a linear functional f on messages, counts for every x the words that would fall short
if f(u) x were added to the line of word u, and draws x by those counts. The words that a move can
affect are *critical*, and the entries of the line that it may change are its *window*.
"""

from __future__ import annotations

import math

import numpy as np

from searches.ferrers.systematic import information_dots
from workbench.algebra import matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.field import ADD, DIVIDE, MULTIPLY, SUBTRACT, Field
from workbench.algebra.jit import Array, inline, kernel, popcount, random_below, random_state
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
from workbench.rank.code import RankCode
from workbench.rank.diagram import Rows, conjugate_rows, dot_mask

MAX_WORDS = 1 << 21
_POOL = 1 << 20  # Vectors kept for the critical words of one line; words past that are left out of a move.
_WORK_A_STEP = 3_000_000  # Operations: some 10 ms.
_MOVES_A_LINE = 60  # Finding a line's critical words costs about as much as this many moves.
_CHOICES = 700  # A move redraws as many entries of a line as give at most this many vectors.
_TEMPERATURES = (0.15, 0.35)  # Each restart draws one from this range, since the best differs between diagrams.
_STEPS_A_RESTART = 10  # The n-th run lasts n times this.
_MESSAGE, _LINE, _FIRST, _END = range(4)  # The columns of the table of critical words.


@inline
def _gather(word: int, window: Array, lanes: Lanes) -> int:
    result = 0
    for i in range(len(window)):
        result |= entry(word, window[i], lanes) << lanes[0] * i
    return result


@kernel
def _critical_words(
    basis: Array, line: int, window: Array, delta: int, critical: Array, pool: Array, lanes: Lanes, tables: Array
) -> tuple[int, int]:
    """Returns (the energy, the number of words that a change of `line` inside `window` can affect).

    Each gets a row of `critical`: its message, its line modulo the other lines, and the run of `pool` that lists
    the vectors inside the window that the other lines span.
    """
    k, height = basis.shape
    q, outside = tables.shape[1], -1
    for j in window:
        outside &= ~((1 << lanes[0]) - 1 << lanes[0] * j)
    word, digits = np.empty(height, np.int64), np.empty(k, np.int64)
    pivots, places = np.empty(height, np.int64), np.empty(height, np.int64)
    energy = count = used = 0
    for top in range(k):
        digits[:] = 0
        for i in range(height):
            word[i] = basis[top, i]
        message, carry = 1 << lanes[0] * top, -1
        while carry < top:
            rank = 0
            for i in range(height - 1, -1, -1):
                vector = word[i] if i != line else 0
                for r in range(rank):
                    vector = clear(vector, pivots[r], places[r], lanes, tables)
                if vector:
                    leading = vector & outside if vector & outside else vector  # Pivots outside the window first.
                    pivots[rank], places[rank] = vector, first_lane(leading, lanes)
                    rank += 1
                    if rank == delta:
                        break
            if rank < delta:
                rest = word[line]
                for r in range(rank):
                    rest = clear(rest, pivots[r], places[r], lanes, tables)
                energy += delta - rank - (rest != 0)
                if not rest & outside and count < len(critical) and used + q ** len(window) <= len(pool):
                    size, pool[used] = 1, 0
                    for r in range(rank):
                        if not pivots[r] & outside:
                            size = fill_span(pool[used:], size, _gather(pivots[r], window, lanes), lanes, tables)
                    if size < q ** len(window):
                        critical[count, _MESSAGE], critical[count, _LINE] = message, _gather(rest, window, lanes)
                        critical[count, _FIRST], critical[count, _END] = used, used + size
                        count, used = count + 1, used + size
            carry = 0
            while carry < top:
                old = digits[carry]
                digits[carry] = old + 1 if old + 1 < q else 0
                change = np.int64(tables[SUBTRACT, digits[carry], old])
                message += digits[carry] - old << lanes[0] * carry
                for i in range(height):
                    word[i] = add_scaled(word[i], change, basis[carry, i], lanes, tables)
                if digits[carry]:
                    break
                carry += 1
    return energy, count


@inline
def _dot(a: int, b: int, k: int, lanes: Lanes, tables: Array) -> int:
    if lanes[0] == 1:
        return popcount(a & b) & 1
    total = 0
    for i in range(k):
        total = tables[ADD, total, tables[MULTIPLY, entry(a, i, lanes), entry(b, i, lanes)]]
    return total


@kernel
def _resample(
    basis: Array,
    line: int,
    window: Array,
    critical: Array,
    pool: Array,
    moves: int,
    chances: Array,
    state: Array,
    lanes: Lanes,
    tables: Array,
) -> int:
    """Make up to `moves` moves on one line, and stop early if none of its words falls short. Returns the work."""
    k, q = len(basis), tables.shape[1]
    choices, size = np.zeros(q ** len(window), np.int64), 1
    for i in range(len(window)):
        size = fill_span(choices, size, 1 << lanes[0] * i, lanes, tables)
    counts, values = np.zeros(1 << lanes[0] * len(window), np.int32), np.empty(len(critical), np.int64)
    work = 0
    for _ in range(moves):
        functional = 0
        for i in range(k):
            functional |= random_below(state, q) << lanes[0] * i
        untouched = 0
        for w in range(len(critical)):
            values[w] = _dot(functional, critical[w, _MESSAGE], k, lanes, tables)
            if values[w]:
                factor = np.int64(tables[DIVIDE, tables[SUBTRACT, 0, 1], values[w]])
                centre = scale(factor, critical[w, _LINE], lanes, tables)
                for i in range(critical[w, _FIRST], critical[w, _END]):
                    counts[add(centre, pool[i], lanes, tables)] += 1
                work += critical[w, _END] - critical[w, _FIRST]
            elif not untouched:
                for i in range(critical[w, _FIRST], critical[w, _END]):
                    untouched += pool[i] == critical[w, _LINE]
        least, total = counts[0], 0
        for x in choices:
            least = min(least, counts[x])
        for x in choices:
            total += chances[min(counts[x] - least, len(chances) - 1)]
        draw, chosen = random_below(state, total), 0
        for x in choices:
            if draw >= 0:
                draw, chosen = draw - chances[min(counts[x] - least, len(chances) - 1)], x
        solved = counts[chosen] + untouched == 0
        for x in choices:
            counts[x] = 0
        work += 4 * len(choices) + len(critical) * (2 if q == 2 else k)
        if chosen:
            for w in range(len(critical)):
                critical[w, _LINE] = add_scaled(critical[w, _LINE], values[w], chosen, lanes, tables)
            spread = 0
            for i in range(len(window)):
                spread |= entry(chosen, i, lanes) << lanes[0] * window[i]
            for i in range(k):
                basis[i, line] = add_scaled(basis[i, line], entry(functional, i, lanes), spread, lanes, tables)
        if solved:
            break
    return work


@kernel
def _transposed(basis: Array, width: int, lanes: Lanes) -> Array:
    result = np.zeros((len(basis), width), np.int64)
    for b in range(len(basis)):
        for i in range(basis.shape[1]):
            for j in range(width):
                result[b, j] |= entry(basis[b, i], j, lanes) << lanes[0] * i
    return result


@kernel
def _walk(
    basis: Array,
    lengths: Array,
    delta: int,
    widest: int,
    words: int,
    work: int,
    chances: Array,
    critical: Array,
    pool: Array,
    state: Array,
    lanes: Lanes,
    tables: Array,
) -> tuple[int, Array]:
    """Returns (the last energy, the basis). `lengths` are those of the rows, then of the columns."""
    height, energy = basis.shape[1], 1
    while work > 0 and energy:
        pick = random_below(state, len(lengths))
        line, lines = pick, basis
        if pick >= height:
            line, lines = pick - height, _transposed(basis, len(lengths) - height, lanes)
        order = np.arange(lengths[pick])
        for i in range(len(order)):
            other = i + random_below(state, len(order) - i)
            order[i], order[other] = order[other], order[i]
        window = order[:widest].copy()
        energy, count = _critical_words(lines, line, window, delta, critical, pool, lanes, tables)
        work -= words * lines.shape[1] * delta + 300
        if energy:
            work -= _resample(lines, line, window, critical[:count], pool, _MOVES_A_LINE, chances, state, lanes, tables)
            basis = lines if pick < height else _transposed(lines, height, lanes)
    return energy, basis


def is_in_reach(field: Field, rows: Rows, k: int) -> bool:
    return layout(field, max(k, len(rows), rows[0])) is not None and gaussian(field.q, k, 1) <= MAX_WORDS


class GibbsSearch:
    """Restarts at growing intervals, in turn from a random systematic code and from an algebraic subcode."""

    def __init__(
        self, field: Field, rows: Rows, delta: int, k: int, start: RankCode | None, random: np.random.Generator
    ) -> None:
        lanes, self.words = layout(field, max(k, len(rows), rows[0])), gaussian(field.q, k, 1)
        if lanes is None or not is_in_reach(field, rows, k):
            raise LimitError(
                f"the search by moves takes at most {MAX_WORDS:,} words up to scalars, and rows that fit in 62 bits"
            )
        self.field, self.rows, self.delta, self.k, self.start, self.random = field, rows, delta, k, start, random
        self.lanes: Lanes = lanes
        self._space = np.empty((min(self.words, _POOL), 4), np.int64), np.empty(_POOL, np.int64), random_state(random)
        self._restarts = self._left = 0

    def _restart(self) -> None:
        field, rows, random = self.field, self.rows, self.random
        self._restarts += 1
        basis = field.random(random, self.k, len(rows), rows[0]) * dot_mask(rows, len(rows), rows[0])
        information = information_dots(rows, self.delta, self._restarts)[2]
        if self.start is not None and self.start.dimension and self._restarts % 2 == 0:
            basis[: self.start.dimension] = self.start.mirrored[: self.k]
        elif information.sum() == self.k:
            basis[:, information] = matrices.identity(self.k)
        self._basis, self._left = pack(basis, self.lanes), _STEPS_A_RESTART * self._restarts
        temperature = random.uniform(*_TEMPERATURES)
        self._chances = np.array([int(2**20 * math.exp(-excess / temperature)) for excess in range(16)])

    def step(self) -> Array | None:
        """A slice of work. Returns a mirrored basis once it has one."""
        if not self._left:
            self._restart()
        self._left -= 1
        lengths = np.array(self.rows + conjugate_rows(self.rows))
        widest = max(1, int(math.log(_CHOICES, self.field.q) + 0.01))
        energy, self._basis = _walk(
            self._basis,
            lengths,
            self.delta,
            widest,
            self.words,
            _WORK_A_STEP,
            self._chances,
            *self._space,
            self.lanes,
            self.field.tables,
        )
        return None if energy else unpack(self._basis, self.rows[0], self.lanes)
