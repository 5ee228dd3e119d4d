"""The kernels of `cover`, which explains the words."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from workbench.algebra.jit import Array, inline, kernel, lowest_bit, popcount, random_below, random_state, scramble

# Work is counted here in operations on words of bit sets.
_NODE_WORK = 150  # What a node of a finish costs beside its bit sets.
_ENTRY_WORK = 8  # What it costs to handle one row of one column.
_FINISH_WORK = 4_000_000  # A finish is broken off after this much, and then fewer survivors count as few...
_CUT, _RISE = 0.8, 1.0005  # ...by the first factor. After any other finish, more do, by the second.
_ON_REPEAT = 1.05  # A walk that comes back to a prefix has little room, so both limits rise by this factor...
_MOST_FINISH_WORK = 500_000_000  # ...up to this.
_FIRST_FEW, _MOST_FEW = 1024, 4096  # How many survivors count as few, at the start and at most.
_USUAL_MEMORY = 64  # The usual number of survivors is a running mean over about this many nodes.
_MARGIN = 0.4  # A branch is skipped unless it passes that by this many times its square root...
_TOO_FEW_TO_TELL = 8  # ...or the usual number is less than this.
_SHORTLIST = 96  # When a column is to be added, the survivors are counted exactly for this many at least...
_SHORTLIST_WORDS = 2_000  # ...and for as many as have bit sets of this many words in all.
_BAN = 8  # Finishes for which a dropped column stays out.
_REMEMBERED = 1 << 16  # Finished prefixes, by their hashes, so that few are finished twice.

_DEPTH, _BEST_LENGTH, _RECORD, _FINISHES, _PROVED, _HAS_REPEATED = range(6)  # The walk's counters.
_FEW, _WORK = range(2)  # Its limits: on the survivors of a prefix that is finished, and on the work of that.
_START, _STOP, _WEIGHT, _ROW, _NEXT, _WITHOUT_ROW = range(6)  # A level's; the last is the most it could weigh so.
_BYTES, _MOST_IN_A_BYTE = 0x0101010101010101, 127  # The top byte holds the sign.


class Part(NamedTuple):
    """Some columns of a set system, numbered anew."""

    row_weights: Array
    starts: Array
    rows: Array
    weights: Array
    bits: Array


class State(NamedTuple):
    counters: Array
    prefix: Array
    blocked: Array  # For each column of the prefix, the bit set of those that meet it.
    best: Array
    banned_until: Array
    finished: Array
    limits: Array
    random: Array


class _Lists(NamedTuple):
    """The stack of a finish. Each level has a list of its live columns, each as the bit set of its rows."""

    masks: Array  # [v, i] is word v of the bit set at place i. The lists follow each other.
    levels: Array
    taken: Array  # The bit set of the rows of the branch that is being tried.
    shared: Array
    degrees: Array
    usual: Array  # The mean number of live columns at each *stage*: the weight, in units of the heaviest column.
    seen: Array
    best: Array  # The bit sets of the record's columns.


@kernel
def restrict(row_weights: Array, starts: Array, rows: Array, columns: Array) -> Part:
    """The system of these columns, on only the rows that they hold."""
    new_starts = np.zeros(len(columns) + 1, np.int64)
    for i in range(len(columns)):
        new_starts[i + 1] = new_starts[i] + starts[columns[i] + 1] - starts[columns[i]]
    new_rows, weights = np.empty(new_starts[-1], np.int32), np.zeros(len(columns), np.int64)
    numbers, kept, height = np.full(len(row_weights), -1, np.int32), row_weights.copy(), 0
    for i in range(len(columns)):
        for j in range(new_starts[i + 1] - new_starts[i]):
            row = rows[starts[columns[i]] + j]
            if numbers[row] < 0:
                numbers[row] = height
                kept[numbers[row]] = row_weights[row]
                height += 1
            new_rows[new_starts[i] + j] = numbers[row]
            weights[i] += row_weights[row]
    bits = np.zeros((height, (len(columns) + 63) // 64), np.int64)
    for i in range(len(columns)):
        for j in range(new_starts[i], new_starts[i + 1]):
            bits[new_rows[j], i >> 6] |= 1 << (i & 63)
    return Part(kept[: len(bits)], new_starts, new_rows, weights, bits)


@inline
def _meeting(part: Part, column: int, result: Array) -> None:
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
def _shortlist_length(part: Part) -> int:
    return min(len(part.weights), max(_SHORTLIST, _SHORTLIST_WORDS // max(1, part.bits.shape[1])))


@kernel
def _gentlest(part: Part, columns: Array, walk: State) -> int:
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
def _count_missing(lists: _Lists, start: int, stop: int) -> int:
    """How many columns of a list miss the rows `lists.taken`. Those get a zero in `lists.shared`."""
    shared, last, total = lists.shared, len(lists.masks) - 1, 0
    for v in range(last):
        masks, taken, kept = lists.masks[v, start:stop], lists.taken[v], -1 if v else 0
        for i in range(len(masks)):
            shared[i] = shared[i] & kept | masks[i] & taken
    masks, taken, kept = lists.masks[last, start:stop], lists.taken[last], -1 if last else 0
    for i in range(len(masks)):
        shared[i] = shared[i] & kept | masks[i] & taken
        total += shared[i] == 0
    return total


@inline
def _copy_missing(lists: _Lists, start: int, stop: int, target: int) -> int:
    """Make a list at `target` of the columns just counted. Returns how many rows they hold."""
    held = 0
    for v in range(len(lists.masks)):
        masks, new_masks, found, rows = lists.masks[v, start:stop], lists.masks[v, target:], np.uint64(0), 0
        for i in range(len(masks)):
            new_masks[found] = masks[i]
            found += np.uint64(lists.shared[i] == 0)
        for i in range(np.int64(found)):
            rows |= new_masks[i]
        held += popcount(rows)
    return held


@inline
def _scarcest_row(lists: _Lists, row_weights: Array, start: int, stop: int) -> tuple[int, int]:
    """The row in the fewest columns of a list, of those in any, and the weight of all those.

    Eight rows are counted at once, each in a byte.
    """
    degrees, coverable, least = lists.degrees, 0, 1 << 62
    for first in range(start, stop, _MOST_IN_A_BYTE):
        for v in range(len(lists.masks)):
            masks, kept = lists.masks[v, first : min(stop, first + _MOST_IN_A_BYTE)], -1 if first > start else 0
            for bit in range(0, 8, 4):
                a = b = c = d = 0
                for i in range(len(masks)):
                    mask = masks[i] >> bit
                    a, b = a + (mask & _BYTES), b + (mask >> 1 & _BYTES)
                    c, d = c + (mask >> 2 & _BYTES), d + (mask >> 3 & _BYTES)
                for byte in range(8):
                    four = degrees[64 * v + 8 * byte + bit :]
                    for j, counts in enumerate((a, b, c, d)):
                        four[j] = (four[j] & kept) + (counts >> 8 * byte & 255)
    for row in range(len(row_weights) if stop > start else 0):
        coverable += row_weights[row] if degrees[row] else 0
        least = min(least, degrees[row] << 32 | row if degrees[row] else 1 << 62)
    return least & 0xFFFFFFFF, coverable


@inline
def _weigh(lists: _Lists, row_weights: Array) -> int:
    """The weight of the rows `lists.taken`."""
    total = 0
    for v in range(len(lists.taken)):
        rows = lists.taken[v]
        while rows:
            total += row_weights[np.uint64(64 * v + lowest_bit(rows))]
            rows &= rows - 1
    return total


@inline
def _is_unusual(lists: _Lists, stage: int, live: int) -> bool:
    """Whether a branch has notably many live columns for its stage, or is too near its end to tell."""
    lists.seen[stage] = min(lists.seen[stage] + 1, _USUAL_MEMORY)
    usual = lists.usual[stage] = lists.usual[stage] + (live - lists.usual[stage]) / lists.seen[stage]
    return usual < _TOO_FEW_TO_TELL or lists.seen[stage] == 1 or live >= usual + _MARGIN * math.sqrt(usual)


@inline
def _branch(
    lists: _Lists, row_weights: Array, heaviest: int, needed: int, granule: int, most_work: int, may_skip: bool
) -> tuple[int, int, int]:
    """Algorithm X on the list of level 0. Returns the record (-1 for none), its length in `lists.best`, and the work.

    A level branches on the columns that hold its scarcest row, and then goes on without that row.
    """
    masks, taken, levels, words = lists.masks, lists.taken, lists.levels, len(lists.masks)
    heaviest_row = 1
    for row in range(len(row_weights)):
        heaviest_row = max(heaviest_row, row_weights[row])
    record, length, depth, work, is_new = -1, 0, 0, 0, True
    if needed <= 0:
        record, needed = 0, granule
    while depth >= 0 and work < most_work:
        start, stop, weight = levels[depth, _START], levels[depth, _STOP], levels[depth, _WEIGHT]
        if is_new:
            work += _NODE_WORK + words * (_NODE_WORK + 4 * (stop - start))
            row, coverable = _scarcest_row(lists, row_weights, start, stop)
            if weight + coverable < needed:
                depth, is_new = depth - 1, False
                continue
            levels[depth, _ROW], levels[depth, _NEXT] = row, start
            levels[depth, _WITHOUT_ROW], is_new = weight + coverable - row_weights[row], False
        row, place = levels[depth, _ROW], levels[depth, _NEXT]
        while place < stop and not masks[row >> 6, np.uint64(place)] >> (row & 63) & 1:
            place += 1
        if place == stop:
            if levels[depth, _WITHOUT_ROW] < needed:
                depth -= 1
                continue
            for v in range(words):
                taken[v] = 1 << (row & 63) if v == row >> 6 else 0
            levels[depth, _STOP], is_new = start + _count_missing(lists, start, stop), True
            _copy_missing(lists, start, stop, start)
            continue
        levels[depth, _NEXT] = place + 1
        for v in range(words):
            taken[v] = masks[v, place]
        weight += _weigh(lists, row_weights)
        if weight >= needed:
            record, length, needed = weight, depth + 1, weight + granule
            for level in range(length):
                for v in range(words):
                    lists.best[level, v] = masks[v, levels[level, _NEXT] - 1]
        live = _count_missing(lists, start, stop)
        work += _NODE_WORK // 2 + words * (stop - start) // 2
        is_worth_it = not may_skip or _is_unusual(lists, int(weight / heaviest + 0.5), live)
        if is_worth_it and weight + live * heaviest >= needed:
            work += words * (stop - start)
            if weight + _copy_missing(lists, start, stop, stop) * heaviest_row >= needed:
                depth, is_new = depth + 1, True
                levels[depth, _START], levels[depth, _STOP], levels[depth, _WEIGHT] = stop, stop + live, weight
    return record, length, work


@kernel
def _finish(part: Part, needed: int, granule: int, most_work: int, may_skip: bool) -> tuple[Array, int, int]:
    """The heaviest packing found of at least the `needed` weight, its weight (-1 for none), and the work done.

    The search was complete if that is less than `most_work`, unless it `may_skip` branches.
    """
    height, count, heaviest, shortest = len(part.row_weights), len(part.weights), 1, len(part.row_weights) + 1
    for column in range(count):
        heaviest = max(heaviest, part.weights[column])
        shortest = min(shortest, part.starts[column + 1] - part.starts[column])
    words, depths = max(1, (height + 63) // 64), min(height // shortest, count) + 2
    lists = _Lists(
        np.empty((words, count * depths + 1), np.int64),
        np.zeros((depths, 6), np.int64),
        np.empty(words, np.int64),
        np.zeros(count, np.int64),
        np.zeros(64 * words, np.int64),
        np.zeros(depths, np.float64),
        np.zeros(depths, np.int64),
        np.empty((depths, words), np.int64),
    )
    own = np.zeros((count, words), np.int64)
    for column in range(count):
        for j in range(part.starts[column], part.starts[column + 1]):
            own[column, part.rows[j] >> 6] |= 1 << (part.rows[j] & 63)
        for v in range(words):
            lists.masks[v, column] = own[column, v]
    lists.levels[0, _STOP] = count
    record, length, work = _branch(lists, part.row_weights, heaviest, needed, granule, most_work, may_skip)
    best = np.empty(length, np.int64)
    for level in range(length):
        for column in range(count):
            difference = 0
            for v in range(words):
                difference |= own[column, v] ^ lists.best[level, v]
            if not difference:
                best[level] = column
    return best, record, work


@kernel
def _finish_prefix(whole: Part, part: Part, survivors: Array, walk: State, granule: int) -> int:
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
    return work + _ENTRY_WORK * len(part.rows)


@kernel
def advance(whole: Part, walk: State, granule: int, bound: int, work: int) -> None:
    counters, is_dropping = walk.counters, False
    while work > 0 and counters[_RECORD] < bound and not counters[_PROVED]:
        depth = counters[_DEPTH]
        survivors = _survivors(walk.blocked[:depth], len(whole.weights))
        work -= (depth + _ENTRY_WORK) * walk.blocked.shape[1] + _ENTRY_WORK * len(survivors) + _NODE_WORK
        is_few = len(survivors) <= walk.limits[_FEW]
        if not (is_few and is_dropping and depth):
            part = restrict(whole.row_weights, whole.starts, whole.rows, survivors)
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


def first_state(whole: Part, start: Array, random: np.random.Generator) -> State:
    """That of a walk which begins at a packing."""
    prefix = np.zeros(len(whole.row_weights), np.int64)
    prefix[: len(start)] = start
    counters, blocked = np.zeros(6, np.int64), np.zeros(whole.bits.shape, np.int64)
    counters[[_DEPTH, _BEST_LENGTH, _RECORD]] = len(start), len(start), whole.weights[start].sum()
    for place, column in enumerate(start):
        blocked[place] = np.bitwise_or.reduce(whole.bits[whole.rows[whole.starts[column] : whole.starts[column + 1]]])
    return State(
        counters=counters,
        prefix=prefix,
        blocked=blocked,
        best=prefix.copy(),
        banned_until=np.zeros(len(whole.weights), np.int64),
        finished=np.zeros(_REMEMBERED, np.uint64),
        limits=np.array([_FIRST_FEW, _FINISH_WORK], float),
        random=random_state(random),
    )


def outcome(walk: State) -> tuple[Array, bool]:
    """The best packing, and whether the empty prefix was finished."""
    return np.sort(walk.best[: walk.counters[_BEST_LENGTH]]), bool(walk.counters[_PROVED])
