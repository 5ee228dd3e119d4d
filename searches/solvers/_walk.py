"""The kernels of `tabu`.

Gains have 16 bits, so that up to 32 go through one instruction. They only choose the move: an overflow can cost a good
move, but cannot put two conflicting columns in the packing.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from workbench.algebra.jit import Array, inline, kernel, lowest_bit, random_below

BARRED = 1 << 14  # Taken off the gain of a column that is in the packing or tabu.
RING = 16  # Tabu columns wait in a ring of lists, by the move that frees them. It is longer than any wait.
FREE = -2  # In `following`, for a column that is on no list.
WEIGHT, RECORD, MOVE, VISIT = range(4)  # The counters.
_SHORTEST_TABU, _TABU_SPREAD = 2, 12  # Moves for which an evicted column stays out: the first, plus up to the second.
_DRIFT = 16  # One in so many packings as heavy as the best replaces it, so that a restart begins somewhere new.
_LANES = 32
_GAINS = ir.VectorType(ir.IntType(16), _LANES)


class Neighbourhoods(NamedTuple):
    """Column c conflicts with the other members of the sets `sets[starts[c]:starts[c + 1]]`.

    Those are the bit sets `bits`, if there are any, and otherwise lists in `members`.
    """

    starts: Array
    sets: Array
    bits: Array
    set_starts: Array
    members: Array


class State(NamedTuple):
    weights: Array
    scaled: Array  # The weights that the gains are made of.
    gains: Array
    inside: Array  # The packing, as a bit set...
    best: Array  # ...and the heaviest so far.
    counters: Array
    due: Array  # The first column of each list in the ring...
    following: Array  # ...and the one after each.
    met: Array  # Room for a bit set...
    met_blocks: Array  # ...and the same memory, 32 bits at a time.
    visited: Array  # When each column was last met in a list, so that one in several sets counts once.
    evicted: Array
    random: Array


@inline
def _unite(target: Array, bits: Array) -> None:
    for w in range(len(target)):
        target[w] |= bits[w]


@kernel
def set_bits(starts: Array, entries: Array, bits: Array, by_rows: bool) -> None:
    """Enter a sparse matrix in the bit sets, row by row or else transposed."""
    for i in range(len(starts) - 1):
        for j in entries[starts[i] : starts[i + 1]]:
            one, other = (i, np.int64(j)) if by_rows else (np.int64(j), i)
            bits[one, other >> 6] |= 1 << (other & 63)


@kernel
def united(starts: Array, sets: Array, bits: Array) -> Array:
    """For each column, the union of its bit sets."""
    unions = np.zeros((len(starts) - 1, bits.shape[1]), np.int64)
    for column in range(len(unions)):
        for j in range(starts[column], starts[column + 1]):
            _unite(unions[column], bits[sets[j]])
    return unions


def _block(context: Any, builder: Any, array_type: Any, array: Any, block: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _GAINS.as_pointer()), [block])


def _in_every_lane(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_GAINS(None), builder.trunc(value, _GAINS.element), ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), _LANES)(None))


@intrinsic
def _add_where(typing: Any, gain: Any, block: Any, bits: Any, amount: Any) -> Any:
    """Add the amount to those of a block of gains whose bits are set."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        place = _block(context, builder, gain, *arguments[:2])
        chosen = builder.bitcast(builder.trunc(arguments[2], ir.IntType(_LANES)), ir.VectorType(ir.IntType(1), _LANES))
        change = builder.select(chosen, _in_every_lane(builder, arguments[3]), _GAINS(None))
        builder.store(builder.add(builder.load(place, align=2), change), place, align=2)

    return numba.void(gain, numba.int64, numba.int64, numba.int64), emit


@intrinsic
def _equal_bits(typing: Any, gain: Any, block: Any, value: Any) -> Any:
    """A bit for each of a block of gains that has this value."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        gains = builder.load(_block(context, builder, gain, *arguments[:2]), align=2)
        equal = builder.icmp_signed("==", gains, _in_every_lane(builder, arguments[2]))
        return builder.zext(builder.bitcast(equal, ir.IntType(_LANES)), ir.IntType(64))

    return numba.int64(gain, numba.int64, numba.int64), emit


@inline
def _best_move(gain: Array, state: Array) -> int:
    """A column of greatest gain: the first after a random place."""
    top = gain[0]
    for v in range(len(gain)):
        top = max(top, gain[v])
    start = random_below(state, len(gain))
    block = start // _LANES
    hits = _equal_bits(gain, block, top) >> start % _LANES << start % _LANES
    while not hits:
        block = block + 1 if (block + 1) * _LANES < len(gain) else 0
        hits = _equal_bits(gain, block, top)
    return block * _LANES + lowest_bit(hits)


@inline
def _spread_by_bits(column: int, amount: int, near: Neighbourhoods, state: State) -> int:
    met, count, first = state.met, 0, near.bits[near.sets[near.starts[column]]]
    for w in range(len(met)):
        met[w] = first[w]
    for j in range(near.starts[column] + 1, near.starts[column + 1]):
        _unite(met, near.bits[near.sets[j]])
    met[column >> 6] &= ~(1 << (column & 63))
    for block in range(len(state.met_blocks)):
        _add_where(state.gains, block, state.met_blocks[block], amount)
    for w in range(len(met) if amount < 0 else 0):
        word = met[w] & state.inside[w]
        while word:
            state.evicted[count] = 64 * w + lowest_bit(word)
            count, word = count + 1, word & word - 1
    return count


@inline
def _spread_by_lists(column: int, amount: int, near: Neighbourhoods, state: State) -> int:
    state.counters[VISIT] += 1
    gains, visited, visit, count = state.gains, state.visited, np.int32(state.counters[VISIT]), 0
    visited[column] = visit
    for each in near.sets[near.starts[column] : near.starts[column + 1]]:
        for other in near.members[near.set_starts[each] : near.set_starts[each + 1]]:
            is_new = visited[other] != visit
            gains[other] += amount * is_new
            visited[other] = visit
            if amount < 0 and state.inside[other >> 6] >> (other & 63) & is_new:
                state.evicted[count] = other
                count += 1
    return count


@inline
def _spread(column: int, amount: int, near: Neighbourhoods, state: State) -> int:
    """Add to the gains of the columns that conflict with one. If that is a loss, list those of them in the packing."""
    if len(near.bits):
        return _spread_by_bits(column, amount, near, state)
    return _spread_by_lists(column, amount, near, state)


@inline
def _free_those_due(state: State) -> None:
    place = state.counters[MOVE] % RING
    column, state.due[place] = state.due[place], -1
    while column >= 0:
        state.gains[column] += BARRED
        following, state.following[column] = state.following[column], FREE
        column = following


@kernel
def walk(near: Neighbourhoods, state: State, forced: Array, moves: int, kick: int) -> None:
    """Make the `forced` moves, and then so many of the best allowed ones, with a random one every `kick` or so."""
    size, counters, inside, random = len(state.weights), state.counters, state.inside, state.random
    for move in range(len(forced) + moves):
        counters[MOVE] += 1
        _free_those_due(state)
        if move < len(forced):
            column = forced[move]
        else:
            column = _best_move(state.gains, random) if random_below(random, kick) else random_below(random, size)
        if column >= size or inside[column >> 6] >> (column & 63) & 1 or state.following[column] != FREE:
            continue
        for i in range(_spread(column, -np.int64(state.scaled[column]), near, state)):
            other = np.int64(state.evicted[i])
            inside[other >> 6] ^= 1 << (other & 63)
            counters[WEIGHT] -= state.weights[other]
            _spread(other, np.int64(state.scaled[other]), near, state)
            place = (counters[MOVE] + _SHORTEST_TABU + random_below(random, _TABU_SPREAD)) % RING
            state.following[other], state.due[place] = state.due[place], other
        inside[column >> 6] |= 1 << (column & 63)
        state.gains[column] -= BARRED
        counters[WEIGHT] += state.weights[column]
        if counters[WEIGHT] > counters[RECORD] or (
            counters[WEIGHT] == counters[RECORD] and not random_below(random, _DRIFT)
        ):
            counters[RECORD] = counters[WEIGHT]
            for w in range(len(inside)):
                state.best[w] = inside[w]
