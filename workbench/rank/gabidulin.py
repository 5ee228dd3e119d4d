"""Gabidulin codes, and their subcodes that fit a diagram (Theorem 2 of the paper). All matrices are mirrored."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.extension import extension, quotient_ring
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.rank.code import Elements, Gabidulin, solutions
from workbench.rank.diagram import Rows, dot_mask


def elements(array: Array) -> Elements:
    return tuple(map(tuple, array.tolist()))


@lru_cache(maxsize=256)
def parity_checks(field: Field, recipe: Gabidulin, delta: int) -> Array:
    """The recipe's (delta - 1) m parity checks over GF(q), each a matrix."""
    ring = quotient_ring(field, recipe.modulus)
    m = ring.degree
    symbols = matrices.identity(m) if recipe.symbols is None else field.array(recipe.symbols)
    points = matrices.identity(m)[: recipe.length] if recipe.points is None else field.array(recipe.points)
    checks = matrices.zeros(delta - 1, m, m, recipe.length)
    for t in range(delta - 1):
        for j, point in enumerate(points):
            checks[t, :, :, j] = ring.multiply(symbols, point).T
        points = ring.conjugate(points)
    checks = checks.reshape((delta - 1) * m, m, recipe.length)
    return checks.transpose(0, 2, 1) if recipe.transposed else checks


def subcode(field: Field, rows: Rows, delta: int, recipe: Gabidulin) -> Array:
    """A basis of the recipe's words that fit the diagram.

    Certificates may leave this basis out, so its order is part of their format: see docs/formats.md.
    """
    checks = parity_checks(field, recipe, delta)
    return solutions(field, checks, dot_mask(rows, *checks.shape[1:]))


def rectangle_recipe(field: Field, height: int, width: int) -> Gabidulin:
    """The MRD code of a rectangle: the longer side carries the extension field."""
    return Gabidulin(extension(field, max(height, width)).modulus, min(height, width), transposed=height < width)


@lru_cache(maxsize=64)
def flag_recipe(field: Field, order: int) -> Gabidulin:
    """The skew-polynomial code of Neri and Stanojkovski (arXiv:2306.16407), for a power `order` of the characteristic.

    There s - 1 is nilpotent, s being the Frobenius map. In a basis adapted to the kernels of its powers, the
    Gabidulin code meets triangular diagrams as MDS codes on the diagonals would, whatever the size of the field.
    """
    ring = extension(field, order)
    step = field.subtract(ring.frobenius, matrices.identity(order))
    last = matrices.power(field, step, order - 1)
    chain = [matrices.identity(order)[np.flatnonzero(last.any(axis=1))[0]]]
    while len(chain) < order:
        chain.append(matrices.product(field, chain[-1], step))
    basis = elements(np.array(chain[::-1]))
    return Gabidulin(ring.modulus, order, basis, basis)
