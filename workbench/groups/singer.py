"""GF(q^m) as a space over GF(q).

A *Singer cycle* is multiplication by a primitive element, which is transitive on the points. It and x -> x^p generate
its normaliser. For q = p^e that map is semilinear, and its e-th power is linear.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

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
def frobenius_map(field: Field, m: int) -> Isometry:
    """x -> x^p on GF(q^m)."""
    step = matrices.power(field, extension(field, m).companion, field.p)
    return Isometry(np.array([matrices.power(field, step, i)[0] for i in range(m)]), int(field.q > field.p))
