"""The compiled arithmetic of the symmetries of the subspaces of GF(q)^n.

A *symmetry* takes X to X^s g or, if it is a *duality*, to the orthogonal complement of that. Here g is an invertible
matrix, and s raises each entry to the power p^e. One that is no duality is a *collineation*, and it is *linear* if
e = 0 too. Scalar matrices move no subspace, so g is scaled to make its first nonzero entry 1.

Kernels hold an `Isometry` as one row of bytes: the entries of g, then e, then 1 for a duality. The product a b does a
first.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import ADD, DIVIDE, MULTIPLY, Field
from workbench.algebra.groups import Isometry
from workbench.algebra.jit import Array, inline, kernel, scramble
from workbench.algebra.kernels import reduce_rows

EXPONENT, DUALITY = -2, -1  # Their places in a row.


class Arithmetic(NamedTuple):
    """What the kernels need of GF(q)^n. `frobenius[e, a]` is a to the power p^e."""

    n: int
    tables: Array
    frobenius: Array


@lru_cache(maxsize=64)
def arithmetic(field: Field, n: int) -> Arithmetic:
    frobenius = matrices.zeros(len(field.modulus) - 1, field.q)
    for e, row in enumerate(frobenius):
        row[1:] = field.powers[field.logarithms[1:] * field.p**e % (field.q - 1)]
    return Arithmetic(n, field.tables, frobenius)


def to_row(field: Field, isometry: Isometry) -> Array:
    """Its matrix must be invertible."""
    scaled = matrices.echelon(field, isometry.matrix.reshape(1, -1))[0]
    return np.append(scaled, np.array([isometry.frobenius, isometry.duality], np.uint8))


def from_row(row: Array, n: int) -> Isometry:
    return Isometry(matrix_of(row, n), int(row[EXPONENT]), bool(row[DUALITY]))


def matrix_of(rows: Array, n: int) -> Array:
    """The matrix of a symmetry, or of each of a batch."""
    return matrices.dense(rows[..., :EXPONENT].reshape(*rows.shape[:-1], n, n))


@kernel
def multiply(left: Array, right: Array, out: Array, n: int, tables: Array) -> None:
    """The product of two matrices that are held as rows."""
    if tables.shape[1] == 2:
        packed = np.zeros(n, np.int64)
        for j in range(n):
            for c in range(n):
                packed[j] |= np.int64(right[np.uint64(j * n + c)]) << c
        for i in range(n):
            total = 0
            for j in range(n):
                total ^= packed[j] & -np.int64(left[np.uint64(i * n + j)])
            for c in range(n):
                out[np.uint64(i * n + c)] = total >> c & 1
        return
    for i in range(n):
        for c in range(n):
            out[i * n + c] = 0
        for j in range(n):
            for c in range(n if left[i * n + j] else 0):
                out[i * n + c] = tables[ADD, out[i * n + c], tables[MULTIPLY, left[i * n + j], right[j * n + c]]]


@kernel
def identity(n: int) -> Array:
    one = np.zeros(n * n + 2, np.uint8)
    for i in range(n):
        one[i * n + i] = 1
    return one


@kernel
def inverse_transpose(a: Array, n: int, tables: Array) -> Array:
    both, out = np.zeros((n, 2 * n), np.uint8), a.copy()
    for i in range(n):
        both[i, n + i] = 1
        for j in range(n):
            both[i, j] = a[i * n + j]
    reduce_rows(both, tables)
    for i in range(n):
        for j in range(n):
            out[j * n + i] = both[i, n + j]
    return out


@kernel
def mapped(a: Array, entries: Array) -> Array:
    """The symmetry with each entry x of its matrix replaced by `entries[x]`."""
    out = a.copy()
    for i in range(len(a) - 2):
        out[i] = entries[a[i]]
    return out


@kernel
def scaled(a: Array, tables: Array) -> Array:
    first = 0
    while not a[first]:
        first += 1
    return a if a[first] == 1 else mapped(a, tables[MULTIPLY, tables[DIVIDE, 1, a[first]]])


@kernel
def compose(a: Array, b: Array, space: Arithmetic) -> Array:
    """The product a b. It rests on Y^perp h = (Y h^-T)^perp."""
    n, tables, out = space.n, space.tables, np.empty_like(a)
    left = mapped(a, space.frobenius[b[EXPONENT]]) if b[EXPONENT] else a
    multiply(left, inverse_transpose(b, n, tables) if a[DUALITY] else b, out, n, tables)
    out[EXPONENT], out[DUALITY] = (a[EXPONENT] + b[EXPONENT]) % len(space.frobenius), a[DUALITY] ^ b[DUALITY]
    return scaled(out, tables)


@kernel
def invert(a: Array, space: Arithmetic) -> Array:
    """The inverse of X -> X^s g has the matrix g^-1, and that of a duality g^T; both with s undone."""
    n, out = space.n, a.copy()
    source = a if a[DUALITY] else inverse_transpose(a, n, space.tables)
    out[EXPONENT] = (len(space.frobenius) - a[EXPONENT]) % len(space.frobenius)
    for i in range(n):
        for j in range(n):
            out[i * n + j] = space.frobenius[out[EXPONENT], source[j * n + i]]
    return scaled(out, space.tables)


@kernel
def power(a: Array, exponent: int, space: Arithmetic) -> Array:
    result = identity(space.n)
    while exponent:
        if exponent & 1:
            result = compose(result, a, space)
        a, exponent = compose(a, a, space), exponent >> 1
    return result


@inline
def slot(table: Array, rows: Array, wanted: Array) -> int:
    """Linear probing: where `table` has the number of the wanted one of the rows, or else has room for it."""
    total = np.uint64(0)
    for i in range(len(wanted)):
        total = total * np.uint64(1099511628211) + np.uint64(wanted[i])
    place = np.int64(scramble(total) >> np.uint64(32)) % len(table)
    while table[place] >= 0:
        difference = 0
        for i in range(len(wanted)):
            difference |= rows[table[place], i] ^ wanted[i]
        if not difference:
            break
        place = (place + 1) % len(table)
    return place  # type: ignore[return-value]


@inline
def copy_row(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def hash_table(rows: Array, count: int) -> Array:
    """A table for `slot` that has the first `count` of the rows, and room for all."""
    table = np.full(2 * len(rows) + 1, -1, np.int32)
    for i in range(count):
        table[slot(table, rows, rows[i])] = i
    return table
