"""The symmetries of the subspaces of GF(q)^n, and the compiled arithmetic of small groups of them.

A *symmetry* takes X to X^s g or, if it is a *duality*, to the orthogonal complement of that. Here g is an invertible
matrix, and s raises each entry to the power p^e. One that is no duality is a *collineation*, and it is *linear* if
e = 0 too. Scalar matrices move no subspace, so g is scaled to make its first nonzero entry 1.

A symmetry is held as one row of bytes: the entries of g, then e, then 1 for a duality. The product a b does a first.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import ADD, DIVIDE, MULTIPLY, SUBTRACT, Field
from workbench.algebra.jit import Array, inline, kernel, random_below, scramble
from workbench.algebra.kernels import null_space, product, rank_of, reduce_rows

EXPONENT, DUALITY = -2, -1  # Their places in a symmetry.


class Arithmetic(NamedTuple):
    """What the kernels need of GF(q)^n. `frobenius[e, a]` is a to the power p^e."""

    n: int
    tables: Array
    frobenius: Array


class Effort(NamedTuple):
    """How hard `normalising_element` tries; `tuning.GroupTuning` explains the fields."""

    max_order: int
    attempts: int
    images_tried: int
    systems_solved: int
    solutions_tried: int
    commuting_percent: int
    prime_index_percent: int
    rivals: int


@lru_cache(maxsize=64)
def arithmetic(field: Field, n: int) -> Arithmetic:
    frobenius = matrices.zeros(len(field.modulus) - 1, field.q)
    for e, row in enumerate(frobenius):
        row[1:] = field.powers[field.logarithms[1:] * field.p**e % (field.q - 1)]
    return Arithmetic(n, field.tables, frobenius)


def symmetry(field: Field, matrix: Array, exponent: int = 0, duality: bool = False) -> Array:
    """The symmetry with this invertible matrix."""
    return np.array([*matrices.echelon(field, matrix.reshape(1, -1))[0], exponent, duality], np.uint8)


def matrix_of(symmetries: Array, n: int) -> Array:
    """The matrix of a symmetry, or of each of a batch."""
    return matrices.dense(symmetries[..., :EXPONENT].reshape(*symmetries.shape[:-1], n, n))


@inline
def _multiply(left: Array, right: Array, out: Array, n: int, tables: Array) -> None:
    """The product of two matrices that are held as rows."""
    for i in range(n):
        for c in range(n):
            out[i * n + c] = 0
        for j in range(n):
            factor = left[i * n + j]
            if tables.shape[1] == 2:
                for c in range(n):
                    out[i * n + c] ^= factor & right[j * n + c]
            elif factor:
                for c in range(n):
                    out[i * n + c] = tables[ADD, out[i * n + c], tables[MULTIPLY, factor, right[j * n + c]]]


@kernel
def _identity(n: int) -> Array:
    one = np.zeros(n * n + 2, np.uint8)
    for i in range(n):
        one[i * n + i] = 1
    return one


@kernel
def _inverse_transpose(a: Array, n: int, tables: Array) -> Array:
    both, out = np.zeros((n, 2 * n), np.uint8), a.copy()
    for i in range(n):
        both[i, n + i] = 1
        for j in range(n):
            both[i, j] = a[i * n + j]
    reduce_rows(both, tables)
    for i in range(n):
        for j in range(n):
            out[j * n + i] = both[i, n + j]
    return out


@kernel
def _mapped(a: Array, entries: Array) -> Array:
    """The symmetry with each entry x of its matrix replaced by `entries[x]`."""
    out = a.copy()
    for i in range(len(a) - 2):
        out[i] = entries[a[i]]
    return out


@kernel
def compose(a: Array, b: Array, space: Arithmetic) -> Array:
    """The product a b. It rests on Y^perp h = (Y h^-T)^perp."""
    n, tables, out = space.n, space.tables, np.empty_like(a)
    left = _mapped(a, space.frobenius[b[EXPONENT]]) if b[EXPONENT] else a
    _multiply(left, _inverse_transpose(b, n, tables) if a[DUALITY] else b, out, n, tables)
    out[EXPONENT], out[DUALITY] = (a[EXPONENT] + b[EXPONENT]) % len(space.frobenius), a[DUALITY] ^ b[DUALITY]
    first = 0
    while not out[first]:
        first += 1
    return out if out[first] == 1 else _mapped(out, tables[MULTIPLY, tables[DIVIDE, 1, out[first]]])


@kernel
def power(a: Array, exponent: int, space: Arithmetic) -> Array:
    result = _identity(space.n)
    while exponent:
        if exponent & 1:
            result = compose(result, a, space)
        a, exponent = compose(a, a, space), exponent >> 1
    return result


@inline
def _slot(table: Array, elements: Array, a: Array) -> int:
    """Linear probing: where `table` has the number of this element, or else has room for it."""
    total = np.uint64(0)
    for i in range(len(a)):
        total = total * np.uint64(1099511628211) + np.uint64(a[i])
    slot = np.int64(scramble(total) >> np.uint64(32)) % len(table)
    while table[slot] >= 0:
        difference = 0
        for i in range(len(a)):
            difference |= elements[table[slot], i] ^ a[i]
        if not difference:
            break
        slot = (slot + 1) % len(table)
    return slot  # type: ignore[return-value]


@inline
def _enter(table: Array, elements: Array, number: int, a: Array) -> None:
    table[_slot(table, elements, a)] = number
    for i in range(len(a)):
        elements[number, i] = a[i]


@kernel
def list_group(candidates: Array, max_order: int, space: Arithmetic) -> tuple[Array, Array, Array]:
    """Dimino's algorithm, which adds a coset at a time. Returns the elements, or none if they are too many; which
    candidates lie outside the group of the earlier ones; and which of those normalise that group.
    """
    elements, table = np.empty((max_order, candidates.shape[1]), np.uint8), np.full(2 * max_order + 1, -1, np.int32)
    used, normalising = np.zeros(len(candidates), np.bool_), np.ones(len(candidates), np.bool_)
    generators, rank, count = np.empty(len(candidates), np.int64), 0, 1
    _enter(table, elements, np.int64(0), _identity(space.n))
    for c in range(len(candidates)):
        if table[_slot(table, elements, candidates[c])] >= 0:
            continue
        used[c], generators[rank] = True, c
        rank, before, coset = rank + 1, count, 0
        while coset < count:
            for g in generators[:rank]:
                image = compose(elements[coset], candidates[g], space)
                place = table[_slot(table, elements, image)]
                if coset == before and g != c and not before <= place < 2 * before:
                    normalising[c] = False
                if place < 0:
                    if count + before > max_order:
                        return elements[:0].copy(), used, normalising
                    for i in range(before):
                        _enter(table, elements, count + i, compose(elements[i], image, space))
                    count += before
            coset += before
    return elements[:count].copy(), used, normalising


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
        _multiply(left.copy(), a, left, n, tables)
        _multiply(right.copy(), b, right, n, tables)
    return True


@kernel
def _intertwiners(basis: Array, a: Array, b: Array, n: int, tables: Array) -> Array:
    """A basis of the matrices M with a M = M b, among those that `basis` spans."""
    equations = np.empty((n * n, len(basis)), np.uint8)
    left, right = np.empty(n * n, np.uint8), np.empty(n * n, np.uint8)
    for m in range(len(basis)):
        _multiply(a, basis[m], left, n, tables)
        _multiply(basis[m], b, right, n, tables)
        for i in range(n * n):
            equations[i, m] = tables[SUBTRACT, left[i], right[i]]
    return product(null_space(equations, tables), basis, tables)


@kernel
def _invertible_in(basis: Array, tries: int, n: int, tables: Array, state: Array) -> Array:
    """A random invertible matrix of the span, with the two further bytes of a symmetry; or an empty array."""
    coefficients, found = np.empty((1, len(basis)), np.uint8), np.zeros(n * n + 2, np.uint8)
    for _ in range(tries if len(basis) else 0):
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
    basis: Array, generator: Array, elements: Array, kind: Array, effort: Effort, space: Arithmetic, state: Array
) -> Array:
    """Pick an image h for a linear generator g, and keep the matrices of `basis` whose symmetry x has g x = x h.

    x has the exponent and the duality of `kind`. The answer holds an invertible matrix, or is empty.
    """
    n, tables, solved = space.n, space.tables, 0
    left = _mapped(generator, space.frobenius[kind[EXPONENT]])
    for trial in range(effort.images_tried):
        commuting = trial == 0 and random_below(state, 100) < effort.commuting_percent
        image = generator if commuting else elements[random_below(state, len(elements))]
        if image[EXPONENT] or image[DUALITY]:
            continue
        scalar = 1 + random_below(state, tables.shape[1] - 1)
        right = _mapped(_inverse_transpose(image, n, tables) if kind[DUALITY] else image, tables[MULTIPLY, scalar])
        if _may_be_similar(left, right, n, tables):
            solutions = _intertwiners(basis, left, right, n, tables)
            if len(_invertible_in(solutions, effort.solutions_tried, n, tables, state)):
                return solutions
            solved += 1
            if solved == effort.systems_solved:
                break
    return basis[:0]


@kernel
def _order_modulo(a: Array, table: Array, elements: Array, most: int, space: Arithmetic) -> int:
    """The least positive power of `a` that lies in the group, or 1 if it is above `most`."""
    current = a
    for order in range(1, most + 1):
        if table[_slot(table, elements, current)] >= 0:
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
def _normalises(a: Array, index: int, generators: Array, table: Array, elements: Array, space: Arithmetic) -> bool:
    """Whether `a`, whose power `index` lies in the group, normalises it."""
    back = power(a, index - 1, space)  # The inverse, but for a factor in the group.
    for g in range(len(generators)):
        if table[_slot(table, elements, compose(compose(back, generators[g], space), a, space))] < 0:
            return False
    return True


@kernel
def normalising_element(
    elements: Array, generators: Array, support: Array, kind: Array, effort: Effort, space: Arithmetic, state: Array
) -> Array:
    """A symmetry outside the group that normalises it, or an empty array.

    It is a power of one with the exponent and duality of `kind` and a matrix in the span of `support`. The linear
    generators give linear equations for that matrix, and the others are tested. Of `effort.rivals` such powers with
    one order modulo the group, that with the least eigenspaces wins: what fixes much has few good orbits.
    """
    n, tables, table = space.n, space.tables, np.full(2 * len(elements) + 1, -1, np.int32)
    for i in range(len(elements)):
        table[_slot(table, elements, elements[i])] = i
    best, least, degree = kind[:0].copy(), n + 1, len(space.frobenius)
    twist = degree // math.gcd(degree, np.int64(kind[EXPONENT])) * (1 + np.int64(kind[DUALITY]))
    for _ in range(effort.attempts):
        basis, index = support, np.int64(1)
        for g in range(len(generators)):
            if len(basis) and not generators[g, EXPONENT] and not generators[g, DUALITY]:
                basis = _conjugating(basis, generators[g], elements, kind, effort, space, state)
        for _ in range(effort.rivals):
            drawn = _invertible_in(basis, effort.solutions_tried, n, tables, state)
            if not len(drawn):
                break
            drawn[EXPONENT], drawn[DUALITY] = kind[EXPONENT], kind[DUALITY]
            drawn = compose(_identity(n), drawn, space)
            order = _order_modulo(drawn, table, elements, effort.max_order, space)
            if index == 1:
                prime = random_below(state, 100) < effort.prime_index_percent
                index = _random_index(order, twist, effort.max_order // len(elements), prime, state)
            if index == 1 or order % index or math.gcd(order // index, twist) > 1:
                continue
            drawn = power(drawn, order // index, space)
            fixed = largest_new_eigenspace(drawn, index, elements, effort.images_tried, space)
            if fixed < least and _normalises(drawn, index, generators, table, elements, space):
                best, least = drawn, fixed
        if len(best):
            break
    return best
