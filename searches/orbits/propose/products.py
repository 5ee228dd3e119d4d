"""Subgroups of tensor and wreath products of small general linear groups, over GF(q) or an extension of it.

These hold perfect groups, such as SL(2, 4), which no chain of normalising elements can reach.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from searches.orbits.propose.source import Proposal, Request, Source
from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.groups import Isometry, divisors
from workbench.algebra.jit import Array
from workbench.groups.group import Group
from workbench.groups.singer import frobenius_map, singer_cycle

_MOST_ORDER = 10**6  # In a larger product, two random elements seldom generate a small group.


class Product(NamedTuple):
    """GL(a, q^e) with GL(b, q^e) on their tensor product; or, if `is_wreath`, on each of b copies of its space."""

    a: int
    b: int
    e: int
    is_wreath: bool

    def name(self, q: int) -> str:
        first, second = (f"GL({m},{q**self.e})" for m in (self.a, self.b))
        return first if self.b == 1 else f"{first} wr S{self.b}" if self.is_wreath else f"{first} (x) {second}"


def _linear_order(m: int, q: int) -> int:
    return math.prod(q**m - q**i for i in range(m))


@lru_cache(maxsize=64)
def products(q: int, n: int) -> list[Product]:
    """Those that act on the whole space, or on a hyperplane."""
    found = []
    for dimension in (n, n - 1):
        for e in divisors(dimension):
            for a in divisors(dimension // e)[1:]:
                b, order = dimension // e // a, _linear_order(a, q**e)
                if a >= b and order * _linear_order(b, q**e) // (q**e - 1) <= _MOST_ORDER:
                    found.append(Product(a, b, e, False))
                if b > 1 and order**b * math.factorial(b) <= _MOST_ORDER:
                    found.append(Product(a, b, e, True))
    return found


def _general_linear(field: Field, m: int, e: int) -> Iterator[Array]:
    """Generators of GL(m, q^e), over GF(q)."""
    diagonal, shear = matrices.identity(m * e), matrices.identity(m)
    diagonal[:e, :e] = singer_cycle(field, e)
    shear[0, -1] = 1
    yield diagonal
    yield from (np.kron(each, matrices.identity(e)) for each in (shear, np.roll(matrices.identity(m), 1, axis=0)))


def _generators(field: Field, product: Product) -> Iterator[Isometry]:
    """The coordinates are ordered by b, then by a, then by e."""
    a, b, e, is_wreath = product
    one, frobenius = matrices.identity, frobenius_map(field, e)
    yield Isometry(np.kron(one(a * b), frobenius.matrix), frobenius.frobenius)
    if is_wreath:
        for generator in _general_linear(field, a, e):
            matrix = one(a * b * e)
            matrix[: a * e, : a * e] = generator
            yield Isometry(matrix)
        yield from (Isometry(np.kron(one(b)[order], one(a * e))) for order in (np.roll(range(b), 1), np.r_[1, 0, 2:b]))
        return
    exchange = np.arange(a * b * e).reshape(a, b, e).transpose(1, 0, 2).ravel()
    yield from (Isometry(np.kron(one(b), each)) for each in _general_linear(field, a, e))
    yield from (Isometry(np.kron(one(a), each)[np.ix_(exchange, exchange)]) for each in _general_linear(field, b, e))
    if a == b:
        yield Isometry(one(a * b * e)[exchange])


@lru_cache(maxsize=32)
def product_group(field: Field, n: int, product: Product) -> Group:
    generators = []
    for each in _generators(field, product):
        matrix = matrices.identity(n)
        matrix[: len(each.matrix), : len(each.matrix)] = each.matrix
        generators.append(Isometry(matrix, each.frobenius))
    return Group(generators, q=field.q)


def propose(request: Request) -> Proposal:
    q, n, _, _ = request.cell
    product = products(q, n)[request.random.integers(len(products(q, n)))]
    return Proposal(request.within(product_group(request.field, n, product)), f"in {product.name(q)}")


SOURCE = Source(propose, share=0.1, applies=lambda cell: bool(products(cell.q, cell.n)))
