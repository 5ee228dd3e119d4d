"""Search for a rank-metric code with a prescribed symmetry M -> A M B.

A group of order N divides the number of conditions by about N, so random choices succeed far more often. The code
is grown as a module: each round adds the span of one word's images, an irreducible piece modulo the code so far.

The group is cyclic. Its order is a power of the characteristic, the *wild* part, times the *tame* rest. The tame part
splits the matrices on the diagram into *isotypic components*, each a sum of copies of one irreducible module.
"""

from __future__ import annotations

import itertools
import math
from functools import partial
from typing import NamedTuple

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.groups import matrix_order
from workbench.algebra.jit import Array, kernel, random_below, random_state
from workbench.algebra.kernels import add_multiple, count_up, rank_of
from workbench.errors import LimitError
from workbench.rank.diagram import Rows, conjugate_rows, dot_mask, nu

_MAX_ORDER = 1024  # Splitting the action takes a matrix for each power of the generator.
_COMMON_ORDER = 0.9  # The share of groups that act with one order on both sides; those leave fewest words fixed.
_MOST_TRIES = 300  # Random words of one piece, before another piece is tried.
_WORK_A_STEP = 50_000  # Ranks computed: some 10 ms.
_WORK_A_PIECE = 500  # What the linear algebra for one piece costs, in ranks.
_BONUS_STEPS = 3  # For a group whose code has come within one piece of the target.
_FRESH_ELEMENTS = 5  # With m elements known for a side, a new one is drawn about 5 times in m: orders are costly.
_COMMON_ATTEMPTS, _ATTEMPTS = 20, 30  # Pairs of elements drawn in search of a common order, and of any order above 1.
_SPLITTING_BITS = 10  # Two components stay together with a chance of about 2^-10, which only makes a piece fail.
_MOST_DEGREE = 64  # Of an irreducible piece.


@kernel
def extend_code(
    code: Array,
    space: Array,
    action: Array,
    degree: int,
    height: int,
    delta: int,
    tries: int,
    state: Array,
    tables: Array,
) -> tuple[bool, Array, int]:
    """Try random words of `space` until one's first `degree` images extend the code. Returns (success, basis, work)."""
    size = code.shape[1]
    basis = np.zeros((len(code) + degree, size), np.uint8)
    for i in range(len(code)):
        add_multiple(basis[i], code[i], 1, tables)
    word, flat = np.empty(size, np.uint8), np.empty(size, np.uint8)
    digits, scratch = np.empty(len(basis), np.int64), np.empty(64, np.int64)
    matrix, work = flat.reshape(height, size // height), 0
    for _ in range(tries):
        basis[len(code) :] = 0
        for row in range(len(space)):
            add_multiple(basis[len(code)], space[row], random_below(state, tables.shape[1]), tables)
        good = True
        for top in range(len(code), len(basis)):
            for j in range(size):
                if top > len(code) and basis[top - 1, j]:
                    add_multiple(basis[top], action[j], basis[top - 1, j], tables)
            for j in range(size):
                word[j] = basis[top, j]
            digits[:] = 0
            more = True
            while good and more:
                for j in range(size):
                    flat[j] = word[j]
                good, work = rank_of(matrix, scratch, tables) >= delta, work + 1
                more = count_up(digits[:top], word, basis, tables)
            if not good:
                break
        if good:
            return True, basis, work
        work += 3
    return False, basis, work


def random_symmetry(field: Field, lengths: Rows, random: np.random.Generator) -> Array:
    """A random operation on lines of these lengths: a line may be added to any that is at least as long."""
    sizes = np.array(lengths)
    return matrices.random_invertible(field, len(sizes), random, sizes[:, None] >= sizes)


class _Component(NamedTuple):
    """An isotypic component: its basis, and the dimension of its irreducible pieces."""

    space: Array
    degree: int


def _eigenspaces(field: Field, space: Array, element: Array) -> list[Array]:
    """Those of a matrix that is diagonalisable on the span of the rows `space`."""
    moved, found = matrices.product(field, space, element), []
    for value in range(field.q):
        fixed = matrices.null_space(field, field.subtract(moved, field.multiply(space, value)).T)
        if len(fixed):
            found.append(matrices.product(field, fixed, space))
            if sum(map(len, found)) == len(space):
                break
    return found


def is_in_reach(q: int, rows: Rows, k: int) -> bool:
    block = max(side.count(length) for side in (rows, conjugate_rows(rows)) for length in side)
    return q**block <= 10**12 and q ** (k - 1) <= 1 << 22 and len(rows) * rows[0] <= 150


class SymmetricSearch:
    """Each step draws a cyclic group and grows codes under it for a while; longer if they come close."""

    def __init__(self, field: Field, rows: Rows, delta: int, k: int, random: np.random.Generator) -> None:
        self.sides = rows, conjugate_rows(rows)
        self.blocks = [max(side.count(length) for length in side) for side in self.sides]
        if not is_in_reach(field.q, rows, k):
            raise LimitError("the diagram or the code is too large for a search under a symmetry")
        self.field, self.rows, self.delta, self.k, self.random = field, rows, delta, k, random
        self.state, self.mask = random_state(random), dot_mask(rows, len(rows), rows[0]).ravel()
        self.elements: list[list[tuple[Array, int]]] = [[], []]
        self.room, self._rounds = min(nu(rows, delta)), 0
        self._work_left = self._reached = 0

    def _element(self, side: int) -> tuple[Array, int]:
        """A random operation on the rows (side 0) or the columns, and its order."""
        known = self.elements[side]
        if self.random.integers(len(known) + 1) < _FRESH_ELEMENTS:
            matrix = random_symmetry(self.field, self.sides[side], self.random)
            known.append((matrix, matrix_order(self.field, matrix, self.blocks[side])))
            return known[-1]
        return known[self.random.integers(len(known))]

    def _generator(self) -> tuple[Array, Array, int]:
        """(A, B, a multiple of the order of M -> A M B^T)."""
        field, random = self.field, self.random
        for attempt in itertools.count():
            (left, left_order), (right, right_order) = self._element(0), self._element(1)
            is_common = attempt < _COMMON_ATTEMPTS and random.random() < _COMMON_ORDER
            multiple = (math.gcd if is_common else math.lcm)(left_order, right_order)
            orders = [order for order in range(1, min(multiple, _MAX_ORDER) + 1) if multiple % order == 0]
            if len(orders) > 1 or attempt > _ATTEMPTS:
                break
        order = orders[int(random.integers(min(1, len(orders) - 1), len(orders)))]  # Not 1, if there is a choice.
        unit = int(random.choice([r for r in range(1, order + 1) if math.gcd(r, order) == 1]))
        left = matrices.power(field, left, unit * (left_order // math.gcd(left_order, order)))
        right = matrices.power(field, right, right_order // math.gcd(right_order, order))
        return left, right, order

    def _draw(self) -> None:
        """Choose a group; find its action on flattened matrices, and the components into which that splits them."""
        field, (left, right, order) = self.field, self._generator()
        self.action = matrices.kronecker(field, left.T, right.T)
        wild = math.gcd(order, field.p ** order.bit_length())
        tame, one = order // wild, matrices.identity(len(self.mask))
        self.nilpotent = field.subtract(matrices.power(field, self.action, tame), one)
        self.components = self._isotypic(matrices.power(field, self.action, wild), tame)

    def _isotypic(self, action: Array, order: int) -> list[_Component]:
        """Sums of powers over cyclotomic cosets act as scalars on each component, so random ones tell them apart."""
        field, one = self.field, matrices.identity(len(action))
        powers = np.array(
            list(itertools.accumulate([action] * (order - 1), partial(matrices.product, field), initial=one))
        )
        conjugates = [np.arange(order) * pow(field.q, i, order) % order for i in range(_MOST_DEGREE)]
        coset_leaders, spaces = np.min(conjugates, axis=0), [one[self.mask]]
        for _ in range(math.ceil(_SPLITTING_BITS / math.log2(field.q))):
            element = matrices.combine(field, field.random(self.random, order)[coset_leaders], powers)
            spaces = [part for space in spaces for part in _eigenspaces(field, space, element)]
        images = powers[:_MOST_DEGREE].transpose(1, 0, 2)
        return [_Component(space, matrices.rank(field, matrices.combine(field, space[0], images))) for space in spaces]

    def _grow(self, code: Array) -> Array:
        """The largest code found above `code`, depth first, until the step's work is done."""
        field, best = self.field, code
        checks = matrices.null_space(field, code).T
        for index in np.tile(self.random.permutation(len(self.components)), 2):
            space, degree = self.components[index]
            if len(best) >= self.k or self._work_left < 0:
                break
            if len(code) + degree > self.room:
                continue
            if self.nilpotent.any():  # Keep to the words that the wild part fixes modulo the code.
                defect = matrices.product(field, matrices.product(field, space, self.nilpotent), checks)
                space = matrices.product(field, matrices.null_space(field, defect.T), space)
            new_dimensions = matrices.rank(field, matrices.product(field, space, checks))
            tries = min(_MOST_TRIES, 2 * field.q ** max(0, new_dimensions - degree + 1))
            success, larger, work = extend_code(
                code, space, self.action, degree, len(self.rows), self.delta, tries, self.state, field.tables
            )
            self._work_left -= work + _WORK_A_PIECE
            if success:
                best = max(best, self._grow(larger), key=len)
        return best

    def step(self) -> Array | None:
        """A slice of work. Returns a mirrored basis once it has one."""
        if not self._rounds:
            self._draw()
            self._rounds, self._reached = 1, 0
        self._rounds -= 1
        self._work_left = _WORK_A_STEP
        code = self._grow(matrices.zeros(0, len(self.mask)))
        if len(code) >= self.k:
            return code.reshape(len(code), len(self.rows), -1)
        if len(code) > self._reached and len(code) + max(each.degree for each in self.components) >= self.k:
            self._rounds, self._reached = self._rounds + _BONUS_STEPS, len(code)
        return None
