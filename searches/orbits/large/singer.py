"""Groups that act on a direct sum of extension fields, by a multiplication on each and by a power of x -> x^p.

On one summand GF(q^n) these are subgroups of the normaliser of a Singer cycle. With GF(q^(n-1)) + GF(q) they act on a
hyperplane and fix a point, and with equal summands they include the Singer cycles over a subfield. For q = p^e the map
x -> x^p is semilinear, and its e-th power is linear.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from searches.orbits.large.group import Group, power
from workbench.algebra import matrices
from workbench.algebra.extension import extension
from workbench.algebra.field import Field
from workbench.algebra.groups import Isometry, prime_factors
from workbench.algebra.jit import Array


@lru_cache(maxsize=256)
def singer_cycle(field: Field, m: int) -> Array:
    """Multiplication by a primitive element of GF(q^m) whose norm is the primitive element of GF(q)."""
    ring, order, one = extension(field, m), field.q**m - 1, matrices.identity(m)
    norm = field.multiply(one, field.powers[1 % (field.q - 1)])
    for number in range(order, 0, -1):
        matrix = ring.times(matrices.to_digits(number, field.q, m))
        is_primitive = not any(
            np.array_equal(matrices.power(field, matrix, order // p), one) for p in prime_factors(order)
        )
        if is_primitive and np.array_equal(matrices.power(field, matrix, order // (field.q - 1)), norm):
            return matrix
    raise AssertionError("the norm maps the primitive elements onto the primitive elements")


@lru_cache(maxsize=256)
def _frobenius_matrix(field: Field, m: int) -> Array:
    """With the p-th power of each entry before it, this is x -> x^p on GF(q^m). It fixes the first unit vector, 1."""
    step = matrices.power(field, extension(field, m).companion, field.p)
    return np.array([matrices.power(field, step, i)[0] for i in range(m)])


def _block_diagonal(blocks: list[Array]) -> Array:
    n = sum(map(len, blocks))
    matrix, corner = matrices.zeros(n, n), 0
    for block in blocks:
        matrix[corner : corner + len(block), corner : corner + len(block)] = block
        corner += len(block)
    return matrix


@dataclass(frozen=True)
class Design:
    """A group on the sum of the GF(q^m) for m in `degrees`, with two generators.

    One multiplies each summand by its primitive element to the power in `exponents`. The other is x -> x^(p^frobenius),
    which is left out for 0. If `is_quotient`, the last summand is taken modulo GF(q), and its exponent is 0.
    """

    field: Field
    degrees: tuple[int, ...]
    exponents: tuple[int, ...]
    frobenius: int = 0
    is_quotient: bool = False

    @property
    def key(self) -> str:
        """Tells it from the other designs over its field."""
        summands = "+".join(f"{m}^{exponent}" for m, exponent in zip(self.degrees, self.exponents, strict=True))
        return f"{summands}{'/1' * self.is_quotient}:{self.frobenius}"

    def group(self) -> Group:
        field, degree = self.field, len(self.field.modulus) - 1
        pairs = zip(self.degrees, self.exponents, strict=True)
        cycles = [matrices.power(field, singer_cycle(field, m), exponent) for m, exponent in pairs]
        maps = [_frobenius_matrix(field, m) for m in self.degrees]
        if self.is_quotient:
            cycles[-1], maps[-1] = cycles[-1][1:, 1:], maps[-1][1:, 1:]
        generators = [Isometry(_block_diagonal(cycles))]
        if self.frobenius:
            generators.append(power(field, Isometry(_block_diagonal(maps), 1 % degree), self.frobenius))
        return Group(field, tuple(generators), self._name())

    def _name(self) -> str:
        q = self.field.q
        space = " + ".join(f"GF({q}^{m})" if m > 1 else f"GF({q})" for m in self.degrees)
        space += f"/GF({q})" * self.is_quotient
        pairs = zip(self.degrees, self.exponents, strict=True)
        order = math.lcm(*((q**m - 1) // math.gcd(q**m - 1, exponent) for m, exponent in pairs))
        kind = "a Singer cycle" if order == q ** self.degrees[0] - 1 else f"a Singer element of order {order}"
        return f"{kind}{f' and x -> x^{self.field.p**self.frobenius}' if self.frobenius else ''} on {space}"
