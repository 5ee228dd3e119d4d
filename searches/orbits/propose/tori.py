"""Subgroups of the normaliser of a maximal torus.

Write GF(q)^n as a sum of extension fields. The *torus* multiplies in each. Its normaliser also has the automorphisms of
each, and exchanges equal ones. With one summand that is the normaliser of a Singer cycle.
"""

from __future__ import annotations

import math
from collections import Counter
from functools import lru_cache

import numpy as np

from searches.orbits.classify.space import subspace_count
from searches.orbits.propose.source import Proposal, Request, Source
from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.groups import Isometry
from workbench.algebra.jit import Array
from workbench.algebra.symmetries import arithmetic, from_row, power, to_row
from workbench.groups.group import Group
from workbench.groups.singer import frobenius_map, singer_cycle

_FIRST = 0.99  # The chance to begin a search with the whole normaliser of a Singer cycle.
_FEWEST_SUBSPACES = 500_000  # With fewer, the groups in reach are small enough to be grown from cyclic ones.
Degrees = tuple[int, ...]


def _shapes(n: int) -> list[list[Degrees]]:
    """One summand; one with a point; equal ones, perhaps with a point; any two, perhaps with a point."""
    equal = [(m,) * (n // m) + (1,) * (n % m) for m in range(2, n // 2 + 1) if n % m <= 1 and n // m <= 4]
    two = [(n - extra - m, m, *(1,) * extra) for extra in (0, 1) for m in range(2, (n - extra + 1) // 2)]
    return [[(n,)], [(n - 1, 1)] * (n > 1), equal, two]


def normaliser_order(field: Field, degrees: Degrees) -> int:
    exchanges = math.prod(map(math.factorial, Counter(degrees).values()))
    return math.prod((field.q**m - 1) * m for m in degrees) * exchanges * (len(field.modulus) - 1) // (field.q - 1)


def largest_order(field: Field, n: int) -> int:
    """That of any group from this source."""
    return max(normaliser_order(field, degrees) for shape in _shapes(n) for degrees in shape)


@lru_cache(maxsize=32)
def normaliser(field: Field, degrees: Degrees) -> Group:
    n, corners, degree = sum(degrees), np.cumsum([0, *degrees]), len(field.modulus) - 1

    def placed(blocks: dict[int, Array]) -> Array:
        matrix = matrices.identity(n)
        for i, block in blocks.items():
            matrix[corners[i] : corners[i + 1], corners[i] : corners[i + 1]] = block
        return matrix

    frobenius = [frobenius_map(field, m) for m in degrees]
    generators = [Isometry(placed({i: each.matrix for i, each in enumerate(frobenius)}), int(degree > 1))]
    for i, m in enumerate(degrees):
        linear = from_row(power(to_row(field, frobenius[i]), degree, arithmetic(field, m)), m)
        generators += [Isometry(placed({i: singer_cycle(field, m)})), Isometry(placed({i: linear.matrix}))]
        if degrees[i + 1 : i + 2] == (m,):
            exchanged = np.r_[
                : corners[i], corners[i + 1] : corners[i + 2], corners[i] : corners[i + 1], corners[i + 2] : n
            ]
            generators.append(Isometry(matrices.identity(n)[exchanged]))
    return Group(generators, q=field.q)


def _name(q: int, degrees: Degrees) -> str:
    return "in the normaliser of " + " x ".join(f"GF({q}^{m})*" if m > 1 else f"GF({q})*" for m in degrees)


def propose(request: Request) -> Proposal | None:
    field, random = request.field, request.random
    shapes = [
        large
        for shape in _shapes(request.cell.n)
        if (large := [degrees for degrees in shape if normaliser_order(field, degrees) >= request.least_order])
    ]
    if not shapes:
        return None
    if (
        not request.pool.trials and random.random() < _FIRST and shapes[0] == [(request.cell.n,)]
    ):  # It has the fewest short orbits.
        return Proposal(normaliser(field, shapes[0][0]).compact(), _name(field.q, shapes[0][0]))
    shape = shapes[random.integers(len(shapes))]
    degrees = shape[random.integers(len(shape))]
    return Proposal(request.within(normaliser(field, degrees)), _name(field.q, degrees))


SOURCE = Source(propose, share=0.2, applies=lambda cell: subspace_count(cell) > _FEWEST_SUBSPACES)
