"""The tabu search of `searches.solvers.tabu`, for graphs that are held as bit sets.

In the graph of a group's orbits, a vertex often meets a tenth of the others. A move then costs less as a pass over all
the gains, sixteen to an instruction, than as a visit to each neighbour. And a graph that is a union of cliques need
never be built: a neighbourhood is the union of a few of them.

Gains have 16 bits and come from weights scaled to `_HEAVIEST`. They only choose the move, so an overflow can cost a
good move, but cannot put two neighbours in the set.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from searches.solvers.tabu import Graph
from workbench.algebra.jit import Array, inline, kernel, lowest_bit, random_below, random_state

_HEAVIEST = 256
_BARRED = 1 << 14  # Taken off the gain of a vertex that is in the set or tabu.
_SHORTEST_TABU, _TABU_SPREAD = 2, 12  # Moves for which an evicted vertex stays out: the first, plus up to the second.
_RING = 16  # Tabu vertices wait in a ring of lists, by the move that frees them. It is longer than any wait.
_DRIFT = 16  # One in so many sets as heavy as the best replaces it, so that a restart begins somewhere new.
_LANES = 16
_GAINS = ir.VectorType(ir.IntType(16), _LANES)


def words_for(vertices: int) -> int:
    """The length of a bit set, in 64-bit words. It is a whole number of vector registers."""
    return (vertices + 255) // 256 * 4


@kernel
def _neighbourhoods(starts: Array, neighbours: Array, sets: Array) -> None:
    for v in range(len(sets)):
        for u in neighbours[starts[v] : starts[v + 1]]:
            sets[v, u >> 6] |= 1 << (u & 63)


@kernel
def _cliques(covers: Array, sets: Array) -> None:
    for v in range(len(covers)):
        for j in range(covers.shape[1]):
            sets[covers[v, j], v >> 6] |= 1 << (v & 63)


@dataclass(frozen=True)
class BitGraph:
    """The neighbours of v are the other vertices in the bit sets `sets[covers[v]]`."""

    weights: Array
    covers: Array
    sets: Array

    @staticmethod
    def of(graph: Graph) -> BitGraph:
        count = len(graph.weights)
        sets = np.zeros((count, words_for(count)), np.int64)
        _neighbourhoods(graph.starts, graph.neighbours, sets)
        return BitGraph(graph.weights, np.arange(count, dtype=np.int32).reshape(count, 1), sets)

    @staticmethod
    def of_cliques(weights: Array, covers: Array, cliques: int) -> BitGraph:
        """Vertex v lies in the cliques with the numbers `covers[v]`."""
        sets = np.zeros((cliques, words_for(len(weights))), np.int64)
        _cliques(covers, sets)
        return BitGraph(weights, covers, sets)

    @property
    def move_work(self) -> int:
        """About how many nanoseconds a move takes."""
        return 100 + self.sets.shape[1] * (24 + self.covers.shape[1]) // 3


def _block(context: Any, builder: Any, array_type: Any, array: Any, block: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _GAINS.as_pointer()), [block])


def _in_every_lane(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_GAINS(None), builder.trunc(value, _GAINS.element), ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), _LANES)(None))


@intrinsic
def _add_where(typing: Any, gain: Any, block: Any, bits: Any, amount: Any) -> Any:
    """Add the amount to those of a block of 16 gains whose bits are set."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        place, lanes = _block(context, builder, gain, *arguments[:2]), _GAINS([1 << i for i in range(_LANES)])
        chosen = builder.icmp_unsigned("==", builder.and_(_in_every_lane(builder, arguments[2]), lanes), lanes)
        change = builder.select(chosen, _in_every_lane(builder, arguments[3]), _GAINS(None))
        builder.store(builder.add(builder.load(place, align=2), change), place, align=2)

    return numba.void(gain, numba.int64, numba.int64, numba.int64), emit


@intrinsic
def _equal_bits(typing: Any, gain: Any, block: Any, value: Any) -> Any:
    """A bit for each of a block of 16 gains that has this value."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        gains = builder.load(_block(context, builder, gain, *arguments[:2]), align=2)
        equal = builder.icmp_signed("==", gains, _in_every_lane(builder, arguments[2]))
        return builder.zext(builder.bitcast(equal, ir.IntType(_LANES)), ir.IntType(64))

    return numba.int64(gain, numba.int64, numba.int64), emit


@inline
def _best_move(gain: Array, state: Array) -> int:
    """A vertex of greatest gain: the first after a random place."""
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
def _neighbours(v: int, covers: Array, sets: Array, row: Array) -> None:
    source = sets[covers[v, 0]]
    for w in range(len(row)):
        row[w] = source[w]
    for j in range(1, covers.shape[1]):
        source = sets[covers[v, j]]
        for w in range(len(row)):
            row[w] |= source[w]
    row[v >> 6] &= ~(1 << (v & 63))


@inline
def _add(gain: Array, blocks: Array, amount: int) -> None:
    for block in range(len(blocks)):
        _add_where(gain, block, blocks[block], amount)


@kernel
def _walk(
    weights: Array,
    scaled: Array,
    covers: Array,
    sets: Array,
    inside: Array,
    best: Array,
    totals: Array,
    gain: Array,
    forced: Array,
    moves: int,
    kick: int,
    state: Array,
) -> None:
    """Make the `forced` moves, then the best allowed ones, with a random one every `kick` or so.

    `inside` and `best` are bit sets, and `totals` has their weights.
    """
    size, weight, record, moves = len(weights), totals[0], totals[1], moves + len(forced)
    entering, leaving = np.empty_like(inside), np.empty_like(inside)
    entering_blocks, leaving_blocks = entering.view(np.uint16), leaving.view(np.uint16)
    due, following = np.full(_RING, -1, np.int32), np.full(size, -2, np.int32)  # Lists of tabu vertices, by expiry.
    for move in range(moves + _RING):
        v = np.int64(due[move % _RING])
        due[move % _RING] = -1
        while v >= 0:
            gain[v] += _BARRED
            after, following[v] = following[v], -2
            v = after
        if move >= moves:
            continue
        if move < len(forced):
            v = forced[move]
        else:
            v = _best_move(gain, state) if random_below(state, kick) else random_below(state, size)
        if v >= size or inside[v >> 6] >> (v & 63) & 1 or following[v] != -2:
            continue
        _neighbours(v, covers, sets, entering)
        _add(gain, entering_blocks, -scaled[v])
        for w in range(len(inside)):
            while inside[w] & entering[w]:
                u = 64 * w + lowest_bit(inside[w] & entering[w])
                inside[w] ^= 1 << (u & 63)
                weight -= weights[u]
                _neighbours(u, covers, sets, leaving)
                _add(gain, leaving_blocks, scaled[u])
                slot = (move + _SHORTEST_TABU + random_below(state, _TABU_SPREAD)) % _RING
                following[u], due[slot] = due[slot], u
        inside[v >> 6] |= 1 << (v & 63)
        gain[v] -= _BARRED
        weight += weights[v]
        if weight > record or (weight == record and not random_below(state, _DRIFT)):
            record = weight
            for w in range(len(inside)):
                best[w] = inside[w]
    totals[0], totals[1] = weight, record


class DenseSearch:
    """A walk that can be continued, on a graph with a vertex or more. `best` lists the heaviest set it has met."""

    def __init__(
        self, graph: BitGraph, random: np.random.Generator, start: Array | None = None, kick: int = 200
    ) -> None:
        self.graph, self._state, self._kick = graph, random_state(random), kick
        weights, words = graph.weights.astype(np.int64), graph.sets.shape[1]
        self._scaled = -(-weights * _HEAVIEST // max(_HEAVIEST, weights.max()))
        self._inside, self._best = np.zeros((2, words), np.int64)
        self._totals, self._gain = np.zeros(2, np.int64), np.full(64 * words, -2 * _BARRED, np.int16)
        self._gain[: len(weights)] = self._scaled
        if start is not None:
            self._walk(start.astype(np.int64), 0)

    def _walk(self, forced: Array, moves: int) -> None:
        graph, sets = self.graph, (self._inside, self._best, self._totals)
        _walk(
            graph.weights,
            self._scaled,
            graph.covers,
            graph.sets,
            *sets,
            self._gain,
            forced,
            moves,
            self._kick,
            self._state,
        )

    def move(self, moves: int) -> None:
        self._walk(np.zeros(0, np.int64), moves)

    @property
    def best(self) -> Array:
        return np.flatnonzero(np.unpackbits(self._best.view(np.uint8), bitorder="little"))

    @property
    def weight(self) -> int:
        return int(self._totals[1])
