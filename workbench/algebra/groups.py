"""Isometries of the subspace distance, orbits of permutations, and orders of matrices."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.jit import Array, kernel
from workbench.errors import InputError
from workbench.parameters import MAX_N, integer


@dataclass(frozen=True, eq=False)
class Isometry:
    """X -> X^sigma g, or its orthogonal complement if `duality`. Here sigma is x -> x^(p^frobenius), and g `matrix`."""

    matrix: Array
    frobenius: int = 0
    duality: bool = False

    def checked(self, field: Field, n: int | None = None) -> Isometry:
        """The map, once it is known to act on GF(q)^n. Its matrix may have been given as lists or by galois."""
        matrix = field.array(self.matrix, "a map's matrix")
        if matrix.ndim != 2 or matrix.shape != (n or len(matrix),) * 2:
            raise InputError(f"a map's matrix must be {f'{n} x {n}' if n else 'square'}, not of shape {matrix.shape}")
        if matrices.rank(field, matrix) < integer("n", len(matrix), 1, MAX_N):
            raise InputError("a group generator is not an invertible matrix")
        return Isometry(matrix, integer("frobenius", self.frobenius, 0, len(field.modulus) - 2), bool(self.duality))

    def of_vectors(self, field: Field, vectors: Array) -> Array:
        """The images under the semilinear map alone."""
        if self.frobenius:
            automorphism = field.powers[field.logarithms * field.p**self.frobenius % (field.q - 1)]
            automorphism[0] = 0
            vectors = automorphism[vectors]
        return matrices.product(field, vectors, self.matrix)

    def images(self, field: Field, words: Array) -> Array:
        """The reduced basis of the image of each word in a batch."""
        moved = matrices.echelons(field, self.of_vectors(field, words))[0]
        return matrices.complements(field, moved) if self.duality else moved


@kernel
def _orbit_labels(permutations: Array) -> Array:
    labels = np.full(permutations.shape[1], -1, np.int32)
    queue = np.empty(permutations.shape[1], np.int32)
    for start in range(len(labels)):
        size = int(labels[start] < 0)
        if size:
            labels[start] = queue[0] = start
        while size:
            size -= 1
            point = queue[size]
            for g in range(len(permutations)):
                if labels[permutations[g, point]] < 0:
                    labels[permutations[g, point]], queue[size] = start, permutations[g, point]
                    size += 1
    return labels


def orbit_labels(count: int, permutations: Sequence[Array]) -> Array:
    """For each of `count` points, the least point of its orbit."""
    return _orbit_labels(np.array(permutations, np.int32).reshape(len(permutations), count))


@lru_cache(maxsize=1024)
def prime_factors(number: int) -> tuple[int, ...]:
    """The distinct primes, by trial division: for numbers up to about 10^12."""
    primes, p = [], 2
    while p * p <= number:
        if number % p == 0:
            primes.append(p)
            number //= math.gcd(number, p ** number.bit_length())
        p += 1 + (p > 2)
    return (*primes, number) if number > 1 else tuple(primes)


def divisors(number: int) -> list[int]:
    small = [d for d in range(1, math.isqrt(number) + 1) if number % d == 0]
    return sorted({*small, *(number // d for d in small)})


def matrix_order(field: Field, matrix: Array, block: int | None = None) -> int:
    """The order of an invertible matrix, which is block triangular with blocks of at most `block` rows."""
    factors = [
        field.p ** (len(matrix) - 1).bit_length(),
        *(field.q**i - 1 for i in range(1, (block or len(matrix)) + 1)),
    ]
    order, one = math.lcm(*factors), matrices.identity(len(matrix))
    for p in {p for factor in factors for p in prime_factors(factor)}:
        while order % p == 0 and np.array_equal(matrices.power(field, matrix, order // p), one):
            order //= p
    return order
