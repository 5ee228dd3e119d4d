"""Orbits under the normaliser of a Singer cycle, for tests that need a large group."""

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.extension import extension
from workbench.algebra.field import field
from workbench.algebra.groups import matrix_order
from workbench.codes.orbits import Orbits


def normaliser(q, n):
    """Multiplication by a primitive element of GF(q^n), and the q-th power."""
    base, random = field(q), np.random.default_rng(0)
    ring, unit = extension(base, n), matrices.identity(n)
    while True:
        cycle = ring.multiply(unit, base.random(random, n))
        if cycle.any() and matrix_order(base, cycle) == q**n - 1:
            return np.array([cycle, ring.conjugate(unit)])


def random_words(q, n, k, count, random):
    base = field(q)
    return np.array([matrices.echelon(base, matrices.random_invertible(base, n, random)[:k]) for _ in range(count)])


def random_singer_orbits(q, n, k, count, seed):
    return Orbits(field(q), normaliser(q, n), random_words(q, n, k, count, np.random.default_rng(seed)))
