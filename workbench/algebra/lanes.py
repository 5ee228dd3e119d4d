"""Short vectors over GF(q) packed in one machine word, entry j in lane j, for the searches' inner loops.

Addition is one XOR in characteristic 2 and a few word operations over a prime field; otherwise it goes by table.
"""

from __future__ import annotations

import numpy as np

from workbench.algebra.field import ADD, DIVIDE, MULTIPLY, SUBTRACT, Field
from workbench.algebra.jit import Array, inline, lowest_bit

# (bits a lane; 2 for XOR, p for word arithmetic, 0 for tables; each lane's top bit; each lane's 2^(bits-1) - p)
Lanes = tuple[int, int, int, int]


def layout(field: Field, length: int) -> Lanes | None:
    """How to pack `length` entries, or None if they do not fit."""
    bits = (field.q - 1).bit_length()
    if field.q == field.p > 2 and (bits + 1) * length <= 62:
        ones = sum(1 << (bits + 1) * j for j in range(length))
        return bits + 1, field.p, ones << bits, ones * ((1 << bits) - field.p)
    return (bits, 2 if field.p == 2 else 0, 0, 0) if bits * length <= 62 else None


def pack(vectors: Array, lanes: Lanes) -> Array:
    """Pack along the last axis."""
    return np.ascontiguousarray((vectors.astype(np.int64) << lanes[0] * np.arange(vectors.shape[-1])).sum(axis=-1))


def unpack(words: Array, length: int, lanes: Lanes) -> Array:
    return (words[..., None] >> lanes[0] * np.arange(length) & (1 << lanes[0]) - 1).astype(np.uint8)


@inline
def entry(word: int, j: int, lanes: Lanes) -> int:
    return word >> lanes[0] * j & (1 << lanes[0]) - 1


@inline
def first_lane(word: int, lanes: Lanes) -> int:
    """The position of the first nonzero entry."""
    return lowest_bit(word) if lanes[0] == 1 else lowest_bit(word) // lanes[0]


@inline
def add(a: int, b: int, lanes: Lanes, tables: Array) -> int:
    bits, p, tops, bias = lanes
    if p == 2:
        return a ^ b
    if p:
        return a + b - ((a + b + bias & tops) >> bits - 1) * p
    total, shift, mask = 0, 0, (1 << bits) - 1
    while (a | b) >> shift:
        total |= np.int64(tables[ADD, a >> shift & mask, b >> shift & mask]) << shift  # type: ignore[assignment]
        shift += bits
    return total


@inline
def scale(factor: int, word: int, lanes: Lanes, tables: Array) -> int:
    if factor <= 1:
        return word * factor
    if factor == 2 and lanes[1] > 2:
        return add(word, word, lanes, tables)
    total, shift, mask = 0, 0, (1 << lanes[0]) - 1
    while word >> shift:
        total |= np.int64(tables[MULTIPLY, factor, word >> shift & mask]) << shift  # type: ignore[assignment]
        shift += lanes[0]
    return total


@inline
def add_scaled(a: int, factor: int, b: int, lanes: Lanes, tables: Array) -> int:
    """a + factor * b."""
    if lanes[0] == 1:
        return a ^ b & -factor
    return add(a, scale(factor, b, lanes, tables), lanes, tables)


@inline
def clear(word: int, pivot: int, j: int, lanes: Lanes, tables: Array) -> int:
    """`word` minus the multiple of `pivot` that makes entry j zero."""
    if lanes[0] == 1:
        return word ^ pivot & -(word >> j & 1)
    factor = tables[SUBTRACT, 0, tables[DIVIDE, entry(word, j, lanes), entry(pivot, j, lanes)]]
    return add(word, scale(np.int64(factor), pivot, lanes, tables), lanes, tables)


@inline
def fill_span(target: Array, size: int, vector: int, lanes: Lanes, tables: Array) -> int:
    """Extend the first `size` words of `target` by their sums with each multiple of `vector`. Returns the new size."""
    for factor in range(1, tables.shape[1]):
        multiple = scale(factor, vector, lanes, tables)
        for i in range(size):
            target[factor * size + i] = add(target[i], multiple, lanes, tables)
    return size * tables.shape[1]
