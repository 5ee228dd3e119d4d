"""The cyclic subgroups of PGL(n, q), one of each conjugacy class.

A matrix is similar to exactly one *canonical form*: a sum of Jordan blocks, each with its eigenvalue in some GF(q^m),
of degree m and taken up to conjugates. Two forms give conjugate cyclic groups, modulo scalars, exactly when one is
a scalar times a power of the other with an exponent prime to its order. Both act on the logarithms of the eigenvalues
alone, so the classes are found without a matrix.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.groups import prime_factors
from workbench.algebra.jit import Array
from workbench.groups.singer import singer_cycle


class Block(NamedTuple):
    """A Jordan block of this `length` over GF(q^degree). Its eigenvalue is a power of the Singer cycle.

    The coordinates may be cut into *sides* that the group must keep apart; most often there is one.
    """

    side: int
    degree: int
    length: int
    logarithm: int


Form = tuple[Block, ...]  # In ascending order, each with the least logarithm of its conjugates.


@lru_cache(maxsize=64)
def _least_conjugates(q: int, degree: int) -> list[int]:
    """For each logarithm, the least one of its conjugates; -1 if it lies in a subfield."""
    conjugates = np.arange(q**degree - 1) * q ** np.arange(degree)[:, None] % (q**degree - 1)
    return np.where((conjugates[1:] == conjugates[0]).any(axis=0), -1, conjugates.min(axis=0)).tolist()


def _forms(q: int, sides: Sequence[int], side: int = 0) -> Iterator[Form]:
    if side == len(sides):
        yield ()
        return
    blocks = [
        Block(side, degree, length, logarithm)
        for degree in range(1, sides[side] + 1)
        for length in range(1, sides[side] // degree + 1)
        for logarithm in sorted(set(_least_conjugates(q, degree)) - {-1})
    ]
    rest = list(_forms(q, sides, side + 1))

    def filling(room: int, first: int) -> Iterator[Form]:
        if not room:
            yield from rest
        for i in range(first, len(blocks)):
            if blocks[i].degree > room:
                break
            if (left := room - blocks[i].degree * blocks[i].length) >= 0:
                yield from ((blocks[i], *more) for more in filling(left, i))

    yield from filling(sides[side], 0)


@lru_cache(maxsize=1024)
def _unit_generators(modulus: int) -> list[int]:
    """Generators of the units: by the Chinese remainder theorem, those for each prime power."""
    generators = []
    for p in prime_factors(modulus):
        part = math.gcd(modulus, p ** modulus.bit_length())
        units, rest = part // p * (p - 1), modulus // part
        roots = (
            g for g in range(2, part) if g % p and all(pow(g, units // r, part) != 1 for r in prime_factors(units))
        )
        for root in (-1, 5) if p == 2 else (next(roots),):
            generators.append((1 + rest * (root - 1) * pow(rest, -1, part)) % modulus)
    return generators


def _relatives(field: Field, form: Form) -> Iterator[Form]:
    """The form times a primitive scalar, and enough of its powers to lead to all that generate its group."""
    q = field.q
    units = _unit_generators(math.lcm(*(q**block.degree - 1 for block in form)))
    for exponent, scaled in [(1, 1), *((unit, 0) for unit in units)]:
        moved = []
        for side, degree, length, logarithm in form:
            norm = (q**degree - 1) // (q - 1)  # This power of the Singer cycle is the primitive scalar.
            logarithm = (exponent * logarithm + scaled * norm) % (q**degree - 1)
            moved.append(Block(side, degree, length, _least_conjugates(q, degree)[logarithm]))
        yield tuple(sorted(moved))


@lru_cache(maxsize=16)
def cyclic_classes(field: Field, sides: tuple[int, ...]) -> list[Form]:
    """A form for each class of cyclic groups that keep coordinates of these numbers apart. The trivial one is first."""
    classes, seen = [], set()
    for form in _forms(field.q, sides):
        if form not in seen:
            classes.append(form)
            seen.add(form)
            waiting = [form]
            while waiting:
                new = set(_relatives(field, waiting.pop())) - seen
                seen |= new
                waiting += new
    return classes


def form_matrix(field: Field, form: Form) -> Array:
    """Each block is S + N, for the block diagonal S of its eigenvalue and a nilpotent N that commutes with S."""
    n, at = sum(block.degree * block.length for block in form), 0
    matrix = matrices.zeros(n, n)
    for _, degree, length, logarithm in form:
        eigenvalue = matrices.power(field, singer_cycle(field, degree), logarithm)
        for i in range(length):
            matrix[at : at + degree, at : at + degree] = eigenvalue
            if i:
                matrix[at - degree : at, at : at + degree] = matrices.identity(degree)
            at += degree
    return matrix
