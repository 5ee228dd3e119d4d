"""GF(q^m) as GF(q)[x] modulo a polynomial. An element is its m coefficients, the constant first."""

from __future__ import annotations

import hashlib
import itertools
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import SUBTRACT, Field
from workbench.algebra.jit import Array, kernel
from workbench.algebra.kernels import add_multiple


@kernel
def _shifts(element: Array, modulus: Array, tables: Array) -> Array:
    m = len(element)
    rows = np.zeros((m, m), np.uint8)
    for j in range(m):
        rows[0, j] = element[j]
    for i in range(1, m):
        for j in range(1, m):
            rows[i, j] = rows[i - 1, j - 1]
        if rows[i - 1, m - 1]:
            add_multiple(rows[i], modulus, tables[SUBTRACT, 0, rows[i - 1, m - 1]], tables)
    return rows


@dataclass(frozen=True)
class Extension:
    """GF(q)[x] / (modulus), for a monic modulus. It is a field when `is_field`."""

    base: Field
    modulus: tuple[int, ...]

    @property
    def degree(self) -> int:
        return len(self.modulus) - 1

    @cached_property
    def coefficients(self) -> Array:
        return np.array(self.modulus, np.uint8)

    def times(self, element: Array) -> Array:
        """The matrix of multiplication by `element`."""
        return _shifts(matrices.dense(element), self.coefficients, self.base.tables)

    def multiply(self, elements: Array, factor: Array) -> Array:
        return matrices.product(self.base, elements, self.times(factor))

    @cached_property
    def companion(self) -> Array:
        """The matrix of multiplication by x."""
        return np.vstack([matrices.identity(self.degree)[1:], self.base.negate(self.coefficients[:-1])])

    @cached_property
    def frobenius(self) -> Array:
        """The matrix of a -> a^q."""
        step = matrices.power(self.base, self.companion, self.base.q)
        rows = [matrices.identity(self.degree)[0]]
        while len(rows) < self.degree:
            rows.append(matrices.product(self.base, rows[-1], step))
        return np.array(rows)

    def conjugate(self, elements: Array) -> Array:
        """Each element to the power q."""
        return matrices.product(self.base, elements, self.frobenius)

    @cached_property
    def is_field(self) -> bool:
        """Berlekamp's test: a -> a^q is injective (no repeated factor) and fixes only GF(q) (one factor)."""
        moved = self.base.subtract(self.frobenius, matrices.identity(self.degree))
        return (
            matrices.rank(self.base, moved) == self.degree - 1
            and matrices.rank(self.base, self.frobenius) == self.degree
        )


@lru_cache(maxsize=1024)
def quotient_ring(base: Field, modulus: tuple[int, ...]) -> Extension:
    """A shared instance, so that its matrices are computed once."""
    return Extension(base, modulus)


@lru_cache(maxsize=1024)
def extension(base: Field, degree: int) -> Extension:
    """GF(q^degree), with the same modulus on every machine."""
    for attempt in itertools.count():
        # Counting upwards would meet long runs of reducible sparse polynomials in characteristic 2.
        octets = hashlib.shake_128(str(attempt).encode()).digest(degree)
        ring = Extension(base, (*(octet % base.q for octet in octets), 1))
        if ring.modulus[0] and ring.is_field:
            return ring
    raise AssertionError
