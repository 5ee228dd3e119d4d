"""Compiled row operations: bit-packed for q = 2, table-driven otherwise. `matrices` is their plain face.

`tables` is `Field.tables`. Matrices are C-contiguous uint8 arrays.
"""

from __future__ import annotations

import numpy as np

from workbench.algebra.field import ADD, DIVIDE, MULTIPLY, SUBTRACT
from workbench.algebra.jit import Array, inline, kernel


@inline
def add_multiple(target: Array, source: Array, factor: int, tables: Array) -> None:
    """target += factor * source."""
    q = tables.shape[1]
    if q & (q - 1):
        for j in range(len(target)):
            target[j] = tables[ADD, target[j], tables[MULTIPLY, factor, source[j]]]
    elif factor == 1:
        for j in range(len(target)):
            target[j] ^= source[j]
    else:
        for j in range(len(target)):
            target[j] ^= tables[MULTIPLY, factor, source[j]]


@kernel
def _reduce_packed(matrix: Array) -> int:
    height, width = matrix.shape
    packed = np.zeros((height, (width + 63) // 64), np.int64)
    for i in range(height):
        for j in range(width):
            packed[i, j >> 6] |= np.int64(matrix[i, j]) << (j & 63)
    rank = 0
    for j in range(width):
        word, bit = j >> 6, 1 << (j & 63)
        pivot = rank
        while pivot < height and not packed[pivot, word] & bit:
            pivot += 1
        if pivot == height:
            continue
        for w in range(packed.shape[1]):
            packed[pivot, w], packed[rank, w] = packed[rank, w], packed[pivot, w]
        for i in range(height):
            if i != rank and packed[i, word] & bit:
                for w in range(word, packed.shape[1]):
                    packed[i, w] ^= packed[rank, w]
        rank += 1
    for i in range(height):
        for j in range(width):
            matrix[i, j] = packed[i, j >> 6] >> (j & 63) & 1
    return rank


@inline
def eliminate(matrix: Array, tables: Array, upwards: bool) -> int:
    """Gaussian elimination in place, above the pivots too if `upwards`. Returns the rank."""
    height, width = matrix.shape
    rank = 0
    for j in range(width):
        if rank == height:
            break
        pivot = rank
        while pivot < height and matrix[pivot, j] == 0:
            pivot += 1
        if pivot == height:
            continue
        inverse = tables[DIVIDE, 1, matrix[pivot, j]]
        if pivot != rank or inverse != 1:
            for c in range(j, width):
                entry = tables[MULTIPLY, inverse, matrix[pivot, c]]
                matrix[pivot, c] = matrix[rank, c]
                matrix[rank, c] = entry
        for i in range(0 if upwards else rank + 1, height):
            if i != rank and matrix[i, j]:
                add_multiple(matrix[i, j:], matrix[rank, j:], tables[SUBTRACT, 0, matrix[i, j]], tables)
        rank += 1
    return rank


@kernel
def reduce_rows(matrix: Array, tables: Array) -> int:
    """Bring `matrix` to reduced row echelon form in place. Returns the rank."""
    if tables.shape[1] == 2 and matrix.shape[0] > 8:
        return _reduce_packed(matrix)
    return eliminate(matrix, tables, True)


@inline
def _rank_packed(matrix: Array, rows: Array) -> int:
    rank = 0
    for i in range(matrix.shape[0]):
        row = 0
        for j in range(matrix.shape[1]):
            row |= np.int64(matrix[i, j]) << j  # type: ignore[assignment]
        for r in range(rank):
            row ^= rows[r] if row & rows[r] & -rows[r] else 0
        if row:
            rows[rank] = row
            rank += 1
    return rank


@kernel
def rank_of(matrix: Array, scratch: Array, tables: Array) -> int:
    """The rank of `matrix`, which may be overwritten. `scratch` holds 64 int64."""
    if tables.shape[1] == 2 and matrix.shape[1] <= 64:
        return _rank_packed(matrix, scratch)
    return eliminate(matrix, tables, False)


@kernel
def ranks(batch: Array, tables: Array) -> Array:
    """The rank of each matrix. The batch may be overwritten."""
    result = np.empty(len(batch), np.int64)
    scratch = np.empty(64, np.int64)
    for i in range(len(batch)):
        result[i] = rank_of(batch[i], scratch, tables)
    return result


@kernel
def reduce_each(batch: Array, tables: Array) -> Array:
    """`reduce_rows` on each matrix."""
    result = np.empty(len(batch), np.int64)
    for i in range(len(batch)):
        result[i] = reduce_rows(batch[i], tables)
    return result


@kernel
def product(left: Array, right: Array, tables: Array) -> Array:
    result = np.zeros((left.shape[0], right.shape[1]), np.uint8)
    for i in range(left.shape[0]):
        for j in range(left.shape[1]):
            if left[i, j]:
                add_multiple(result[i], right[j], left[i, j], tables)
    return result


@kernel
def null_space(matrix: Array, tables: Array) -> Array:
    """A basis of the x with matrix x = 0: one vector for each non-pivot column, in order. Overwrites `matrix`."""
    rank = reduce_rows(matrix, tables)
    width = matrix.shape[1]
    result = np.zeros((width - rank, width), np.uint8)
    pivots = np.empty(rank, np.int64)
    found = 0
    for j in range(width):
        if found < rank and matrix[found, j]:
            pivots[found] = j
            found += 1
        else:
            result[j - found, j] = 1
            for i in range(found):
                result[j - found, pivots[i]] = tables[SUBTRACT, 0, matrix[i, j]]
    return result


@inline
def stack(first: Array, second: Array, both: Array) -> None:
    """Copy `first` over `second` into `both`."""
    for j in range(both.shape[1]):
        for i in range(len(first)):
            both[i, j] = first[i, j]
        for i in range(len(second)):
            both[len(first) + i, j] = second[i, j]


@kernel
def distances(word: Array, batch: Array, tables: Array) -> Array:
    """The subspace distance from `word` to each word of the batch. All must have independent rows."""
    result = np.empty(len(batch), np.int64)
    both = np.empty((len(word) + batch.shape[1], word.shape[1]), np.uint8)
    scratch = np.empty(64, np.int64)
    for i in range(len(batch)):
        stack(word, batch[i], both)
        result[i] = 2 * rank_of(both, scratch, tables) - len(both)
    return result


@inline
def count_up(digits: Array, vector: Array, basis: Array, tables: Array) -> bool:
    """Step `digits` to the next base-q number, keeping vector = offset + digits . basis. False on wrapping round."""
    for i in range(len(digits)):
        old = digits[i]
        digits[i] = (old + 1) % tables.shape[1]
        add_multiple(vector, basis[i], tables[SUBTRACT, digits[i], old], tables)
        if digits[i]:
            return True
    return False


@kernel
def span(basis: Array, offset: Array, tables: Array) -> Array:
    """Row i is offset + (the base-q digits of i, least significant first) . basis."""
    result = np.empty((tables.shape[1] ** len(basis), len(offset)), np.uint8)
    digits = np.zeros(len(basis), np.int64)
    vector = offset.copy()
    for i in range(len(result)):
        for j in range(len(vector)):
            result[i, j] = vector[j]
        count_up(digits, vector, basis, tables)
    return result
