"""Finds a random element that normalises a listed group.

If x takes each linear generator g to an element h of the group, then g x = x h is a linear system for the matrix of x.
So images are drawn until the systems have an invertible solution. A power of it is tested on the other generators.
"""

from __future__ import annotations

import math

import numpy as np

from workbench.algebra.field import ADD, MULTIPLY, SUBTRACT
from workbench.algebra.jit import Array, inline, kernel, random_below
from workbench.algebra.kernels import null_space, product, rank_of
from workbench.algebra.symmetries import (
    DUALITY,
    EXPONENT,
    Arithmetic,
    compose,
    hash_table,
    inverse_transpose,
    invert,
    mapped,
    multiply,
    power,
    scaled,
    slot,
)

_ATTEMPTS = 4  # Most choices of images for the generators have no solution.
_IMAGES_TRIED = 64  # For one generator, in search of one that looks conjugate to it...
_SYSTEMS_SOLVED = 4  # ...and how many of those that do are tested in earnest.
_SOLUTIONS_TRIED = 24  # Of one linear system, in search of an invertible one.
_COMMUTING_PERCENT = 35  # The chance that the new element is first asked to commute with a generator.
_PRIME_INDEX_PERCENT = 60  # The chance that the group grows by a prime factor, and not by any.


@kernel
def _eigenspace(a: Array, value: int, n: int, tables: Array) -> int:
    """The dimension of an eigenspace of the symmetry's matrix."""
    shifted = a[: n * n].copy().reshape(n, n)
    for i in range(n):
        shifted[i, i] = tables[SUBTRACT, shifted[i, i], value]
    return n - rank_of(shifted, np.empty(64, np.int64), tables)


@kernel
def _may_be_similar(a: Array, b: Array, n: int, tables: Array) -> bool:
    """Whether the first n powers of two matrices agree in their traces and in the dimensions that they fix."""
    left, right, one = a.copy(), b.copy(), np.int64(1)
    for _ in range(n):
        difference = np.uint8(0)
        for i in range(n):
            difference = tables[ADD, difference, tables[SUBTRACT, left[i * n + i], right[i * n + i]]]
        if difference or _eigenspace(left, one, n, tables) != _eigenspace(right, one, n, tables):
            return False
        multiply(left.copy(), a, left, n, tables)
        multiply(right.copy(), b, right, n, tables)
    return True


@kernel
def _intertwiners(basis: Array, a: Array, b: Array, n: int, tables: Array) -> Array:
    """A basis of the matrices M with a M = M b, among those that `basis` spans."""
    equations = np.empty((n * n, len(basis)), np.uint8)
    left, right = np.empty(n * n, np.uint8), np.empty(n * n, np.uint8)
    for m in range(len(basis)):
        multiply(a, basis[m], left, n, tables)
        multiply(basis[m], b, right, n, tables)
        for i in range(n * n):
            equations[i, m] = tables[SUBTRACT, left[i], right[i]]
    return product(null_space(equations, tables), basis, tables)


@kernel
def _invertible_in(basis: Array, n: int, tables: Array, state: Array) -> Array:
    """A random invertible matrix of the span, with the two further bytes of a symmetry; or an empty array."""
    coefficients, found = np.empty((1, len(basis)), np.uint8), np.zeros(n * n + 2, np.uint8)
    for _ in range(_SOLUTIONS_TRIED if len(basis) else 0):
        for m in range(len(basis)):
            coefficients[0, m] = random_below(state, tables.shape[1])
        matrix = product(coefficients, basis, tables)
        for i in range(n * n):
            found[i] = matrix[0, i]
        if not _eigenspace(found, np.int64(0), n, tables):
            return found
    return found[:0]


@kernel
def _conjugating(
    basis: Array, generator: Array, elements: Array, kind: Array, space: Arithmetic, state: Array
) -> Array:
    """Pick an image h for a linear generator g, and keep the matrices of `basis` whose symmetry x has g x = x h.

    x has the exponent and the duality of `kind`. The answer holds an invertible matrix, or is empty.
    """
    n, tables, solved = space.n, space.tables, 0
    left = mapped(generator, space.frobenius[kind[EXPONENT]])
    for trial in range(_IMAGES_TRIED):
        commuting = trial == 0 and random_below(state, 100) < _COMMUTING_PERCENT
        image = generator if commuting else elements[random_below(state, len(elements))]
        if image[EXPONENT] or image[DUALITY]:
            continue
        scalar = 1 + random_below(state, tables.shape[1] - 1)
        right = mapped(inverse_transpose(image, n, tables) if kind[DUALITY] else image, tables[MULTIPLY, scalar])
        if _may_be_similar(left, right, n, tables):
            solutions = _intertwiners(basis, left, right, n, tables)
            if len(_invertible_in(solutions, n, tables, state)):
                return solutions
            solved += 1
            if solved == _SYSTEMS_SOLVED:
                break
    return basis[:0]


@kernel
def _order_modulo(a: Array, table: Array, elements: Array, most: int, space: Arithmetic) -> int:
    """The least positive power of `a` that lies in the group, or 1 if it is above `most`."""
    current = a
    for order in range(1, most + 1):
        if table[slot(table, elements, current)] >= 0:
            return order
        current = compose(current, a, space)
    return 1


@inline
def _is_prime(number: int) -> bool:
    divisor = 2
    while divisor * divisor <= number and number % divisor:
        divisor += 1
    return divisor * divisor > number


@kernel
def _random_divisor(number: int, most: int, prime: bool, state: Array) -> int:
    """One from 2 to `most`, or else 1."""
    chosen, count = 1, 0
    for divisor in range(2, min(number, most) + 1):
        if number % divisor == 0 and (_is_prime(divisor) or not prime):
            count += 1
            if not random_below(state, count):
                chosen = divisor
    return chosen


@kernel
def _random_index(order: int, twist: int, most: int, prime: bool, state: Array) -> int:
    """A divisor of the order, from 2 to `most`, whose cofactor is prime to `twist`; or else 1.

    The even powers of a duality are no dualities, and likewise for a field automorphism.
    """
    least = 1
    while math.gcd(order // least, twist) > 1:
        least *= math.gcd(order // least, twist)
    if least > most:
        return 1
    return least if prime and least > 1 else least * _random_divisor(order // least, most // least, prime, state)


@kernel
def largest_new_eigenspace(a: Array, index: int, elements: Array, most: int, space: Arithmetic) -> int:
    """That of any linear symmetry in the cosets of prime order that `a` adds, among the first `most` of each."""
    largest = 0
    for prime in range(2, index + 1):
        if index % prime == 0 and _is_prime(prime):
            leader = power(a, index // prime, space)
            for i in range(min(most, len(elements))):
                new = compose(elements[i], leader, space)
                for value in range(1, 1 if new[EXPONENT] or new[DUALITY] else space.tables.shape[1]):
                    largest = max(largest, _eigenspace(new, value, space.n, space.tables))
    return largest


@kernel
def _normalises(a: Array, generators: Array, table: Array, elements: Array, space: Arithmetic) -> bool:
    back = invert(a, space)
    for g in range(len(generators)):
        if table[slot(table, elements, compose(compose(back, generators[g], space), a, space))] < 0:
            return False
    return True


@kernel
def normalising_element(
    elements: Array,
    generators: Array,
    support: Array,
    kind: Array,
    most_order: int,
    rivals: int,
    space: Arithmetic,
    state: Array,
) -> Array:
    """A symmetry outside the group that normalises it, or an empty array.

    It is a power of one with the exponent and duality of `kind` and a matrix in the span of `support`. The linear
    generators give linear equations for that matrix, and the others are tested. Of `rivals` such powers with
    one order modulo the group, that with the least eigenspaces wins: what fixes much has few good orbits.
    """
    n, tables, table = space.n, space.tables, hash_table(elements, len(elements))
    best, least, degree = kind[:0].copy(), n + 1, len(space.frobenius)
    twist = degree // math.gcd(degree, np.int64(kind[EXPONENT])) * (1 + np.int64(kind[DUALITY]))
    for _ in range(_ATTEMPTS):
        basis, index = support, np.int64(1)
        for g in range(len(generators)):
            if len(basis) and not generators[g, EXPONENT] and not generators[g, DUALITY]:
                basis = _conjugating(basis, generators[g], elements, kind, space, state)
        for _ in range(rivals):
            drawn = _invertible_in(basis, n, tables, state)
            if not len(drawn):
                break
            drawn[EXPONENT], drawn[DUALITY] = kind[EXPONENT], kind[DUALITY]
            drawn = scaled(drawn, tables)
            order = _order_modulo(drawn, table, elements, most_order, space)
            if index == 1:
                prime = random_below(state, 100) < _PRIME_INDEX_PERCENT
                index = _random_index(order, twist, most_order // len(elements), prime, state)
            if index == 1 or order % index or math.gcd(order // index, twist) > 1:
                continue
            drawn = power(drawn, order // index, space)
            fixed = largest_new_eigenspace(drawn, index, elements, _IMAGES_TRIED, space)
            if fixed < least and _normalises(drawn, generators, table, elements, space):
                best, least = drawn, fixed
        if len(best):
            break
    return best
