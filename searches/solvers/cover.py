"""Disjoint sets that cover as much weight as possible, and all of it if they can: exact cover, on bit sets.

The elements are *rows*, and the sets are *columns*. A column weighs as much as its rows. A *prefix* is some disjoint
columns, and its *survivors* are the columns that miss them all.

The search walks over prefixes: it drops a column at random, and adds those that leave the most survivors, since the
chance of a good completion grows with a high power of their number. Once they are few it *finishes* the prefix by
Knuth's Algorithm X, in which a row may stay uncovered as long as the record can still be beaten. So when only an exact
cover would beat the record, that is all it looks for.

A finish skips the branches that have fewer survivors than is usual at their weight. That of the empty prefix skips
none, so if it ends, it proves that the record is the most.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.algebra.jit import Array, inline, kernel, lowest_bit, popcount, random_below, random_state, scramble
from workbench.caching import cached_property

_WORK_A_STEP = 60_000_000  # Operations on words of bit sets.
_NODE_WORK = 150  # What a node of a finish costs beside its bit sets.
_ENTRY_WORK = 8  # What it costs to handle one row of one column.
_FINISH_WORK = 1_000_000  # A finish is broken off after this much, and then fewer survivors count as few...
_CUT, _RISE = 0.8, 1.0005  # ...by the first factor. After any other finish, more do, by the second.
_ON_REPEAT = 1.05  # A walk that comes back to a prefix has little room, so both limits rise by this factor...
_MOST_FINISH_WORK = 500_000_000  # ...up to this.
_FIRST_FEW, _MOST_FEW = 1024, 4096  # How many survivors count as few, at the start and at most.
_USUAL_MEMORY = 64  # The usual number of survivors is a running mean over about this many nodes.
_SPARSE = 16  # Live columns are read one by one if they are this many times fewer than the words of the bit sets.
_SHORTLIST = 96  # When a column is to be added, the survivors are counted exactly for this many at least...
_SHORTLIST_WORDS = 10_000  # ...and for as many as have bit sets of this many words in all.
_BAN = 8  # Finishes for which a dropped column stays out.
_REMEMBERED = 1 << 16  # Finished prefixes, by their hashes, so that few are finished twice.

_DEPTH, _BEST_LENGTH, _RECORD, _FINISHES, _PROVED, _HAS_REPEATED = range(6)  # The walk's counters.
_FEW, _WORK = range(2)  # Its limits: on the survivors of a prefix that is finished, and on the work of that.


@dataclass(frozen=True, eq=False)
class SetSystem:
    """Column c holds the rows `rows[starts[c]:starts[c + 1]]`: at least one, and none twice. Weights are positive."""

    row_weights: Array
    starts: Array
    rows: Array

    def __len__(self) -> int:
        return len(self.starts) - 1

    def column(self, column: int) -> Array:
        return self.rows[self.starts[column] : self.starts[column + 1]]

    @cached_property
    def weights(self) -> Array:
        """Those of the columns."""
        return np.add.reduceat(self.row_weights[self.rows], self.starts[:-1]) if len(self) else np.zeros(0, np.int64)

    @cached_property
    def granule(self) -> int:
        """Every packing weighs a multiple of this."""
        return max(1, int(np.gcd.reduce(self.weights)))

    @cached_property
    def bound(self) -> int:
        """No packing weighs more."""
        coverable = int(self.row_weights[np.bincount(self.rows, minlength=len(self.row_weights)) > 0].sum())
        return coverable - coverable % self.granule

    @cached_property
    def bits(self) -> Array:
        """For each row, the bit set of its columns."""
        return _restrict(self.row_weights, self.starts, self.rows, np.arange(len(self)), False).bits


class _Part(NamedTuple):
    """Some columns of a set system, numbered anew."""

    row_weights: Array
    starts: Array
    rows: Array
    weights: Array
    bits: Array


class _Walk(NamedTuple):
    counters: Array
    prefix: Array
    blocked: Array  # For each column of the prefix, the bit set of those that meet it.
    best: Array
    banned_until: Array
    finished: Array
    limits: Array
    random: Array


@kernel
def _restrict(row_weights: Array, starts: Array, rows: Array, columns: Array, drop_rows: bool) -> _Part:
    """The system of these columns; with `drop_rows`, on only the rows that they hold."""
    new_starts = np.zeros(len(columns) + 1, np.int64)
    for i in range(len(columns)):
        new_starts[i + 1] = new_starts[i] + starts[columns[i] + 1] - starts[columns[i]]
    new_rows, weights = np.empty(new_starts[-1], np.int32), np.zeros(len(columns), np.int64)
    numbers, kept, height = np.full(len(row_weights), -1, np.int32), row_weights.copy(), 0
    for i in range(len(columns)):
        for j in range(new_starts[i + 1] - new_starts[i]):
            row = rows[starts[columns[i]] + j]
            if numbers[row] < 0:
                numbers[row] = height if drop_rows else row
                kept[numbers[row]] = row_weights[row]
                height += 1
            new_rows[new_starts[i] + j] = numbers[row]
            weights[i] += row_weights[row]
    bits = np.zeros((height if drop_rows else len(row_weights), (len(columns) + 63) // 64), np.int64)
    for i in range(len(columns)):
        for j in range(new_starts[i], new_starts[i + 1]):
            bits[new_rows[j], i >> 6] |= 1 << (i & 63)
    return _Part(kept[: len(bits)], new_starts, new_rows, weights, bits)


@inline
def _meeting(part: _Part, column: int, result: Array) -> None:
    """Write the bit set of the columns that meet this one."""
    for w in range(len(result)):
        result[w] = 0
    for j in range(part.starts[column], part.starts[column + 1]):
        bits = part.bits[part.rows[j]]
        for w in range(len(result)):
            result[w] |= bits[w]


@inline
def _count(bits: Array) -> int:
    total = 0
    for w in range(len(bits)):
        total += popcount(bits[w])
    return total


@kernel
def _survivors(blocked: Array, columns: int) -> Array:
    alive = np.full(blocked.shape[1], -1, np.int64)
    if columns & 63:
        alive[-1] = (1 << (columns & 63)) - 1
    for i in range(len(blocked)):
        for w in range(len(alive)):
            alive[w] &= ~blocked[i, w]
    survivors, found = np.empty(_count(alive), np.int64), 0
    for w in range(len(alive)):
        word = alive[w]
        while word:
            survivors[found] = 64 * w + lowest_bit(word)
            found += 1
            word &= word - 1
    return survivors


@inline
def _shortlist_length(part: _Part) -> int:
    return min(len(part.weights), max(_SHORTLIST, _SHORTLIST_WORDS // max(1, part.bits.shape[1])))


@kernel
def _gentlest(part: _Part, columns: Array, walk: _Walk) -> int:
    """The one of `columns`, whose system is `part`, that leaves the most survivors for its weight.

    Each of several classes sends one to a shortlist, by the sum of its rows' degrees, which is quick to find.
    """
    degrees = np.empty(len(part.bits), np.int64)
    for row in range(len(degrees)):
        degrees[row] = _count(part.bits[row])
    length = _shortlist_length(part)
    shortlist, losses, met = np.empty(length, np.int64), np.empty(length), np.empty(part.bits.shape[1], np.int64)
    total_loss = total_weight = 0.0
    for place in range(length):
        least, shortlist[place] = np.inf, place
        for column in range(place, len(columns) if length < len(columns) else 0, length):
            degree = 0
            for j in range(part.starts[column], part.starts[column + 1]):
                degree += degrees[part.rows[j]]
            if degree < least * part.weights[column] and walk.banned_until[columns[column]] <= walk.counters[_FINISHES]:
                least, shortlist[place] = degree / part.weights[column], column
        _meeting(part, shortlist[place], met)
        losses[place] = math.log((len(columns) + 1) / (len(columns) + 1 - _count(met)))
        total_loss += losses[place]
        total_weight += part.weights[shortlist[place]]
    top, choice, first = -np.inf, random_below(walk.random, len(columns)), random_below(walk.random, length)
    for turn in range(length):
        place = (first + turn) % length
        merit = part.weights[shortlist[place]] * total_loss / total_weight - losses[place]
        if merit > top and walk.banned_until[columns[shortlist[place]]] <= walk.counters[_FINISHES]:
            top, choice = merit, shortlist[place]
    return columns[choice]


@inline
def _scarcest_row(by_word: Array, row_weights: Array, alive: Array, degrees: Array, needed: int) -> tuple[int, int]:
    """The row in the fewest live columns, of those in any, and their weight. No row is sought if that is too little."""
    for row in range(len(degrees)):
        degrees[row] = 0
    for w in range(len(alive)):
        word, bits = alive[w], by_word[w]
        if word:
            for row in range(len(degrees)):
                degrees[row] += popcount(bits[row] & word)
    coverable, least = 0, 1 << 62
    for row in range(len(degrees)):
        coverable += row_weights[row] if degrees[row] else 0
    if coverable >= needed:
        for row in range(len(degrees)):
            least = min(least, degrees[row] << 32 | row if degrees[row] else 1 << 62)
    return least & 0xFFFFFFFF, coverable


@inline
def _rows_held(by_column: Array, alive: Array) -> int:
    """How many rows the live columns hold. `by_column[v, c]` is word v of the bit set of the rows of column c."""
    total = 0
    for v in range(len(by_column)):
        held = 0
        for w in range(len(alive)):
            word = alive[w]
            while word:
                held |= by_column[v, np.uint64(64 * w + lowest_bit(word))]
                word &= word - 1
        total += popcount(held)
    return total


@kernel
def _finish(part: _Part, needed: int, granule: int, most_work: int, may_skip: bool) -> tuple[Array, int, int]:
    """The heaviest packing found of at least the `needed` weight, its weight (-1 for none), and the work done.

    The search was complete if that is less than `most_work`, unless it `may_skip` branches.
    """
    (height, width), count = part.bits.shape, len(part.weights)
    by_word, meets = np.empty((width, height), np.int64), np.empty((count, width), np.int64)
    by_column, heaviest, heaviest_row = np.zeros(((height + 63) // 64, count), np.int64), 1, 1
    for row in range(height):
        heaviest_row = max(heaviest_row, part.row_weights[row])
        for w in range(width):
            by_word[w, row] = part.bits[row, w]
    for column in range(count):
        _meeting(part, column, meets[column])
        heaviest = max(heaviest, part.weights[column])
        for row in part.rows[part.starts[column] : part.starts[column + 1]]:
            by_column[row >> 6, column] |= 1 << (row & 63)
    levels = min(height, count) + 1
    alive, options = np.zeros((levels, width), np.int64), np.zeros((levels, width), np.int64)
    chosen, weight, degrees = np.zeros(levels, np.int64), np.zeros(levels, np.int64), np.empty(height, np.int64)
    without_row = np.zeros(levels, np.int64)  # The most that a level can reach if its row stays uncovered.
    usual, seen = np.zeros(levels), np.zeros(levels, np.int64)  # By the weight, in units of the heaviest column.
    for column in range(count):
        alive[0, column >> 6] |= 1 << (column & 63)
    best, record, level, work, is_new = chosen[:0].copy(), -1, 0, 0, True
    while level >= 0 and work < most_work:
        if is_new:
            work += _NODE_WORK
            if weight[level] >= needed:
                best, record, needed = chosen[:level].copy(), weight[level], weight[level] + granule
            live, missing = _count(alive[level]), needed - weight[level]
            stage = int(weight[level] / heaviest + 0.5)
            seen[stage] = min(seen[stage] + 1, _USUAL_MEMORY)
            usual[stage] += (live - usual[stage]) / seen[stage]
            is_hopeless = live * heaviest < missing or (may_skip and live + 1 < usual[stage])
            if not is_hopeless and live * len(by_column) * _SPARSE <= height * width:
                is_hopeless = _rows_held(by_column, alive[level]) * heaviest_row < missing
            if is_hopeless:
                level, is_new = level - 1, False
                continue
            work += height * width // 2
            row, coverable = _scarcest_row(by_word, part.row_weights, alive[level], degrees, missing)
            if coverable < missing:
                level, is_new = level - 1, False
                continue
            without_row[level] = weight[level] + coverable - part.row_weights[row]
            for w in range(width):
                options[level, w] = alive[level, w] & part.bits[row, w]
                alive[level, w] &= ~part.bits[row, w]
        w = 0
        while w < width and not options[level, w]:
            w += 1
        if w < width:
            column = chosen[level] = 64 * w + lowest_bit(options[level, w])
            options[level, w] &= options[level, w] - 1
            for w in range(width):
                alive[level + 1, w] = alive[level, w] & ~meets[column, w]
            weight[level + 1] = weight[level] + part.weights[column]
            level, is_new = level + 1, True
        elif without_row[level] >= needed:
            is_new = True
        else:
            level, is_new = level - 1, False
    return best, record, work


@kernel
def _finish_prefix(whole: _Part, part: _Part, survivors: Array, walk: _Walk, granule: int) -> int:
    """Finish the walk's prefix unless that was done before, and keep a new record. Returns the work done."""
    counters, limits, depth = walk.counters, walk.limits, walk.counters[_DEPTH]
    weight, name = 0, np.uint64(0)
    for column in walk.prefix[:depth]:
        weight += whole.weights[column]
        name += scramble(np.uint64(column + 1))
    slot = name % np.uint64(_REMEMBERED)
    if depth and walk.finished[slot] == name:
        limits[_FEW] = min(_MOST_FEW, limits[_FEW] * _ON_REPEAT)
        limits[_WORK] = min(_MOST_FINISH_WORK, limits[_WORK] * _ON_REPEAT)
        counters[_HAS_REPEATED] = True
        return 0
    walk.finished[slot] = name
    most_work = int(limits[_WORK])
    rest, gained, work = _finish(part, counters[_RECORD] + granule - weight, granule, most_work, depth > 0)
    if gained >= 0:
        for i in range(depth + len(rest)):
            walk.best[i] = walk.prefix[i] if i < depth else survivors[rest[i - depth]]
        counters[_RECORD], counters[_BEST_LENGTH] = weight + gained, depth + len(rest)
    counters[_PROVED] = depth == 0 and work < most_work
    if work < most_work:
        limits[_FEW], limits[_WORK] = min(_MOST_FEW, limits[_FEW] * _RISE), max(_FINISH_WORK, limits[_WORK] / _RISE)
    else:
        limits[_FEW] = max(1.0, _CUT * len(survivors))
    return work + len(part.rows) * part.bits.shape[1]


@kernel
def _advance(whole: _Part, walk: _Walk, granule: int, bound: int, work: int) -> None:
    counters, is_dropping = walk.counters, False
    while work > 0 and counters[_RECORD] < bound and not counters[_PROVED]:
        depth = counters[_DEPTH]
        survivors = _survivors(walk.blocked[:depth], len(whole.weights))
        work -= (depth + _ENTRY_WORK) * walk.blocked.shape[1] + _ENTRY_WORK * len(survivors) + _NODE_WORK
        is_few = len(survivors) <= walk.limits[_FEW]
        if not (is_few and is_dropping and depth):
            part = _restrict(whole.row_weights, whole.starts, whole.rows, survivors, True)
            work -= 2 * _ENTRY_WORK * len(part.rows) + len(whole.row_weights) + part.bits.size
            if not is_few:
                if counters[_HAS_REPEATED]:
                    walk.prefix[depth] = survivors[random_below(walk.random, len(survivors))]
                else:
                    walk.prefix[depth] = _gentlest(part, survivors, walk)
                    work -= _shortlist_length(part) * (_NODE_WORK + _ENTRY_WORK * part.bits.shape[1])
                _meeting(whole, walk.prefix[depth], walk.blocked[depth])
                counters[_DEPTH], counters[_HAS_REPEATED], is_dropping = depth + 1, False, False
                continue
            work -= _finish_prefix(whole, part, survivors, walk, granule)
            counters[_FINISHES] += 1
        if depth:
            place = random_below(walk.random, depth)
            walk.banned_until[walk.prefix[place]] = counters[_FINISHES] + _BAN
            walk.prefix[place] = walk.prefix[depth - 1]
            for w in range(walk.blocked.shape[1]):
                walk.blocked[place, w] = walk.blocked[depth - 1, w]
            counters[_DEPTH], is_dropping = depth - 1, True


class CoverSearch:
    """A search that can be continued. `best` lists the heaviest packing that it has met.

    `start` is a packing to begin the walk at. The search holds up to two bit sets of the columns for each row.
    """

    def __init__(self, system: SetSystem, random: np.random.Generator, start: Array | None = None) -> None:
        self._system, height = system, len(system.row_weights)
        self._whole = _Part(system.row_weights, system.starts, system.rows, system.weights, system.bits)
        self._walk = _Walk(
            counters=np.zeros(6, np.int64),
            prefix=np.zeros(height, np.int64),
            blocked=np.zeros(system.bits.shape, np.int64),
            best=np.zeros(height, np.int64),
            banned_until=np.zeros(len(system), np.int64),
            finished=np.zeros(_REMEMBERED, np.uint64),
            limits=np.array([_FIRST_FEW, _FINISH_WORK], float),
            random=random_state(random),
        )
        if start is not None:
            self._walk.best[: len(start)] = self._walk.prefix[: len(start)] = start
            self._walk.counters[[_DEPTH, _BEST_LENGTH, _RECORD]] = len(start), len(start), system.weights[start].sum()
            for place, column in enumerate(start):
                self._walk.blocked[place] = np.bitwise_or.reduce(system.bits[system.column(column)])

    def step(self) -> None:
        _advance(self._whole, self._walk, self._system.granule, self._system.bound, _WORK_A_STEP)

    @property
    def best(self) -> Array:
        return np.sort(self._walk.best[: self._walk.counters[_BEST_LENGTH]])

    @property
    def weight(self) -> int:
        return int(self._walk.counters[_RECORD])

    @property
    def proved(self) -> bool:
        """Whether no packing is heavier: `best` meets the bound, or the empty prefix was finished."""
        return self.weight >= self._system.bound or bool(self._walk.counters[_PROVED])
