"""Linear algebra over GF(q) on uint8 arrays. Vectors are rows. No argument is changed."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from workbench.algebra import kernels
from workbench.algebra.field import Field
from workbench.algebra.jit import Array


def _copy(array: Array) -> Array:
    return np.array(array, np.uint8, order="C")


def dense(array: Array) -> Array:
    """`array` in the one layout that the kernels are compiled for."""
    return array if array.dtype == np.uint8 and array.flags.carray else _copy(array)


def identity(n: int) -> Array:
    return np.eye(n, dtype=np.uint8)


def zeros(*shape: int) -> Array:
    return np.zeros(shape, np.uint8)


def flatten(batch: Array) -> Array:
    """Each matrix of a batch as one row."""
    return batch.reshape(len(batch), batch.shape[1] * batch.shape[2])


def echelon(field: Field, matrix: Array) -> Array:
    """The reduced row echelon form, without zero rows."""
    reduced = _copy(matrix)
    return reduced[: kernels.reduce_rows(reduced, field.tables)]


def echelons(field: Field, batch: Array) -> tuple[Array, Array]:
    """The reduced row echelon form of each matrix, zero rows last, and the ranks."""
    reduced = _copy(batch)
    return reduced, kernels.reduce_each(reduced, field.tables)


def rank(field: Field, matrix: Array) -> int:
    return len(echelon(field, matrix))


def ranks(field: Field, batch: Array) -> Array:
    """The rank of each matrix in a (count, rows, columns) array."""
    return kernels.ranks(_copy(batch), field.tables)


def pivots(reduced: Array) -> Array:
    """The column of each row's leading entry, for one matrix or a batch without zero rows."""
    return (reduced != 0).argmax(axis=-1) if reduced.shape[-1] else np.zeros(reduced.shape[:-1], np.int64)


def product(field: Field, left: Array, right: Array) -> Array:
    """left . right, where `left` may be a vector, a matrix or a batch."""
    rows = dense(left).reshape(math.prod(left.shape[:-1]), left.shape[-1])
    return kernels.product(rows, dense(right), field.tables).reshape(*left.shape[:-1], right.shape[1])


def left_product(field: Field, left: Array, batch: Array) -> Array:
    """left . M for each M in the batch."""
    return dense(product(field, batch.transpose(0, 2, 1), left.T).transpose(0, 2, 1))


def combine(field: Field, coefficients: Array, basis: Array) -> Array:
    """Linear combinations of a batch of matrices."""
    return product(field, coefficients, flatten(basis)).reshape(*coefficients.shape[:-1], *basis.shape[1:])


def kronecker(field: Field, left: Array, right: Array) -> Array:
    entries = field.multiply(left[:, None, :, None], right[None, :, None, :])
    return dense(entries.reshape(len(left) * len(right), left.shape[1] * right.shape[1]))


def power(field: Field, matrix: Array, exponent: int) -> Array:
    result = identity(len(matrix))
    for bit in bin(exponent)[2:]:
        result = product(field, result, result)
        if bit == "1":
            result = product(field, result, matrix)
    return result


def null_space(field: Field, matrix: Array) -> Array:
    """A basis of the vectors orthogonal to every row."""
    return kernels.null_space(_copy(matrix), field.tables)


def solve(field: Field, rows: Array, target: Array) -> Array | None:
    """Some x with x . rows = target, or None."""
    reduced = echelon(field, np.column_stack([rows.T, target]))
    leading = pivots(reduced)
    if len(leading) and leading[-1] == len(rows):
        return None
    solution = zeros(len(rows))
    solution[leading] = reduced[:, -1]
    return solution


def inverse(field: Field, matrix: Array) -> Array:
    """The inverse of an invertible matrix."""
    return dense(echelon(field, np.hstack([matrix, identity(len(matrix))]))[:, len(matrix) :])


def random_invertible(field: Field, n: int, random: np.random.Generator, support: Array | None = None) -> Array:
    """A uniformly random invertible matrix, zero outside `support`."""
    while True:
        matrix = field.random(random, n, n) * (True if support is None else support)
        if rank(field, matrix) == n:
            return matrix


def span(field: Field, basis: Array, offset: Array | None = None) -> Array:
    """Every vector of offset + <basis>; row i has the base-q digits of i as its coefficients."""
    return kernels.span(dense(basis), zeros(basis.shape[1]) if offset is None else dense(offset), field.tables)


def distances(field: Field, word: Array, batch: Array) -> Array:
    """Subspace distances from one basis to each in a batch."""
    return kernels.distances(dense(word), dense(batch), field.tables)


def complements(field: Field, batch: Array) -> Array:
    """The reduced basis of the orthogonal complement of each reduced basis in a batch."""
    count, k, n = batch.shape
    leading = pivots(batch)
    projector = np.broadcast_to(identity(n), (count, n, n)).copy()
    words = np.arange(count)[:, None]
    # Column j of I - (the rows, each placed at its pivot) is orthogonal to the space.
    projector[words, leading] = field.subtract(projector[words, leading], batch)
    return dense(echelons(field, projector.transpose(0, 2, 1))[0][:, : n - k])


def free_entries(leading: tuple[int, ...], n: int) -> Array:
    """The dots of the echelon Ferrers form with these pivot columns, as a k x n mask."""
    mask = np.arange(n) > np.array(leading, np.int64)[:, None]
    mask[:, list(leading)] = False
    return mask


def schubert_cells(field: Field, n: int, k: int) -> Iterator[Array]:
    """The reduced bases of all k-subspaces of GF(q)^n, a batch for each identifying vector."""
    for leading in itertools.combinations(range(n), k):
        mask = free_entries(leading, n)
        values = span(field, identity(int(mask.sum())))
        cell = zeros(len(values), k, n)
        cell[:, np.arange(k), list(leading)] = 1
        cell[:, mask] = values
        yield cell


def grassmannian(field: Field, n: int, k: int) -> Array:
    """All of `schubert_cells` in one batch."""
    return np.concatenate(list(schubert_cells(field, n, k)))


def points(field: Field, n: int) -> Array:
    """The vectors of GF(q)^n whose first nonzero entry is 1."""
    return grassmannian(field, n, 1)[:, 0] if n else zeros(0, 0)


def numbers(field: Field, vectors: Array) -> Array:
    """Each vector as a base-q number below 2^63, column 0 least significant."""
    return vectors @ field.q ** np.arange(vectors.shape[-1], dtype=np.int64)


def to_digits(number: int, q: int, length: int) -> Array:
    """The base-q digits of an integer of any size, least significant first."""
    if q == 2:
        octets = np.frombuffer(number.to_bytes((length + 7) // 8, "little"), np.uint8)
        return np.unpackbits(octets, count=length, bitorder="little")
    digits = zeros(length)
    for i in range(length):
        number, digits[i] = divmod(number, q)
    return digits


def from_digits(digits: Array, q: int) -> int:
    number = 0
    for digit in digits[::-1].tolist():
        number = number * q + digit
    return number
