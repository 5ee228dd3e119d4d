"""Proves that a linear code of matrices has rank distance at least delta.

Three ways: list the words up to scalars; solve one linear system for each (delta - 1)-space that could hold a
word's columns; or check the code's recipe. Matrices are mirrored, as recipes expect.
"""

from __future__ import annotations

import itertools
import math
from functools import lru_cache

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.extension import quotient_ring
from workbench.algebra.field import Field
from workbench.algebra.jit import Array, kernel
from workbench.algebra.kernels import add_multiple, count_up, rank_of
from workbench.errors import LimitError
from workbench.rank.code import Diagonals, Gabidulin, RankCode, Recipe, Split, resize, vanishing
from workbench.verifier.verdict import Broken

MAX_OPERATIONS = 10**11
_CHEAP = 20_000
BY_WORDS = "the rank of every word, up to scalars"
BY_SPACES = "no word has its columns in a space of dimension delta - 1"
BY_RECIPE = "the algebraic recipe"


class FalseRecipe(Exception):
    """The code is not what its recipe says. It may have its distance all the same."""


@kernel
def _lowest(basis: Array, offset: Array, height: int, enough: int, tables: Array) -> tuple[int, Array]:
    """A matrix of least rank in offset + <basis>, or the first one of rank below `enough`."""
    digits = np.zeros(len(basis), np.int64)
    word, best, least = offset.copy(), offset.copy(), height + 1
    flat = np.empty(len(word), np.uint8)
    matrix = flat.reshape(height, len(word) // height)
    scratch = np.empty(64, np.int64)
    while True:
        for j in range(len(word)):
            flat[j] = word[j]
        rank = rank_of(matrix, scratch, tables)
        if rank < least:
            least, best = rank, word.copy()
        if least < enough or not count_up(digits, word, basis, tables):
            return least, best


@kernel
def _first_annihilator(rows: Array, spaces: Array, width: int, tables: Array) -> int:
    """The first space of row combinations that kills a nonzero word, or -1. `rows[i]` is row i of every basis
    matrix.
    """
    dimension = rows.shape[1] // width
    flat = np.empty((spaces.shape[1], rows.shape[1]), np.uint8)
    system = flat.reshape(spaces.shape[1] * width, dimension)
    scratch = np.empty(64, np.int64)
    for s in range(len(spaces)):
        flat[:] = 0
        for r in range(spaces.shape[1]):
            for i in range(len(rows)):
                if spaces[s, r, i]:
                    add_multiple(flat[r], rows[i], spaces[s, r, i], tables)
        if rank_of(system, scratch, tables) < dimension:
            return s
    return -1


def direct_costs(field: Field, shape: tuple[int, ...], delta: int) -> tuple[int, int]:
    """About how many field operations the two direct checks take: (by words, by spaces)."""
    dimension, (m, n) = shape[0], sorted(shape[1:])
    by_words = gaussian(field.q, dimension, 1) * m * n * (2 if field.q == 2 else m)
    count = gaussian(field.q, m, delta - 1)
    by_spaces = count * m * n * dimension * (2 if field.q == 2 else dimension)
    return by_words, by_spaces if count * m * m <= 1 << 29 else max(by_spaces, MAX_OPERATIONS + 1)


def low_rank_word(field: Field, basis: Array, delta: int) -> tuple[Array | None, str]:
    """A nonzero word of rank below delta, if an independent basis spans one, and the method that looked."""
    if delta > min(basis.shape[1:]):
        return basis[0], BY_WORDS
    by_words, by_spaces = direct_costs(field, basis.shape, delta)
    if min(by_words, by_spaces) > MAX_OPERATIONS:
        raise LimitError(
            f"checking a rank-metric code of dimension {len(basis)} in {basis.shape[1]} x {basis.shape[2]} matrices "
            f"would take more than {MAX_OPERATIONS:,} operations, and it has no recipe"
        )
    if by_words <= by_spaces:
        flat = matrices.dense(matrices.flatten(basis))
        for i in range(len(flat)):
            least, word = _lowest(flat[:i], flat[i], basis.shape[1], delta, field.tables)
            if least < delta:
                return word.reshape(basis.shape[1:]), BY_WORDS
        return None, BY_WORDS
    short = basis if basis.shape[1] <= basis.shape[2] else basis.transpose(0, 2, 1)
    _, m, n = short.shape
    rows = matrices.dense(short.transpose(1, 2, 0).reshape(m, -1))
    for spaces in matrices.schubert_cells(field, m, m - delta + 1):
        if (found := _first_annihilator(rows, spaces, n, field.tables)) >= 0:
            system = matrices.flatten(matrices.left_product(field, spaces[found], short))
            return matrices.combine(field, matrices.null_space(field, system.T)[0], basis), BY_SPACES
    return None, BY_SPACES


def _span_basis(field: Field, batch: Array) -> Array:
    reduced = matrices.echelon(field, matrices.flatten(batch))
    return reduced.reshape(len(reduced), *batch.shape[1:])


@lru_cache(maxsize=256)
def syndrome_map(field: Field, recipe: Gabidulin, delta: int) -> Array:
    """The matrix taking a flattened m x length word to its sums over j of c_j points[j]^(q^t), t < delta - 1."""
    ring = quotient_ring(field, recipe.modulus)
    m = ring.degree
    symbols = matrices.identity(m) if recipe.symbols is None else field.array(recipe.symbols)
    points = matrices.identity(m)[: recipe.length] if recipe.points is None else field.array(recipe.points)
    if not ring.is_field:
        raise FalseRecipe("its modulus is reducible")
    if symbols.shape != (m, m) or matrices.rank(field, symbols) < m:
        raise FalseRecipe("its symbols are not a basis of the extension field")
    if points.shape != (recipe.length, m) or matrices.rank(field, points) < recipe.length:
        raise FalseRecipe("its evaluation points are dependent")
    if delta > recipe.length:
        raise FalseRecipe(f"its Gabidulin code is too short for distance {delta}")
    conjugates = [points]
    while len(conjugates) < delta - 1:
        conjugates.append(ring.conjugate(conjugates[-1]))
    moore = np.stack(conjugates, axis=1)
    return np.array([ring.multiply(moore, symbol) for symbol in symbols]).reshape(m * recipe.length, -1)


def _check_gabidulin(field: Field, basis: Array, delta: int, recipe: Gabidulin) -> None:
    m = len(recipe.modulus) - 1
    if basis[:, m:].any() or basis[:, :, recipe.length :].any():
        raise FalseRecipe("a word is larger than its Gabidulin code")
    words = matrices.flatten(resize(basis, m, recipe.length))
    if matrices.product(field, words, syndrome_map(field, recipe, delta)).any():
        raise FalseRecipe("a word is not in its Gabidulin code")


def _check_diagonals(field: Field, basis: Array, delta: int) -> None:
    # The last nonzero antidiagonal of a word is the diagonal of a triangular submatrix.
    _, height, width = basis.shape
    for diagonal in range(height + width - 1):
        rows = np.arange(max(0, diagonal - width + 1), min(height, diagonal + 1))
        code = matrices.echelon(field, basis[:, rows, diagonal - rows])
        code = code[:, code.any(axis=0)]
        if len(code) and not _has_hamming_distance(field, code, delta):
            raise FalseRecipe(f"a diagonal has a word of Hamming weight below {delta}")


def _has_hamming_distance(field: Field, code: Array, delta: int) -> bool:
    checks = matrices.null_space(field, code).T
    if checks.shape[1] < delta - 1:
        return False
    if len(code) == 1:
        return True
    if math.comb(len(checks), delta - 1) > 10**6:
        raise LimitError("a code on a diagonal is too long to check")
    subsets = np.array(list(itertools.combinations(range(len(checks)), delta - 1)))
    return bool((matrices.ranks(field, checks[subsets]) == delta - 1).all())


def split_codes(field: Field, basis: Array, recipe: Split) -> tuple[Array, Array, Array]:
    """Bases of the codes of the A, of the B, and of the words with B = 0."""
    where = np.zeros(basis.shape[1:], bool)
    where[recipe.row :] = True
    upper, lower = basis[:, : recipe.row, recipe.column :], basis[:, recipe.row :, : recipe.column]
    return _span_basis(field, upper), _span_basis(field, lower), vanishing(field, basis, where)


def _check_split(field: Field, basis: Array, delta: int, recipe: Split) -> None:
    if basis[:, recipe.row :, recipe.column :].any():
        raise FalseRecipe("a word is not block triangular")
    upper, lower, rest = split_codes(field, basis, recipe)
    where = np.zeros(basis.shape[1:], bool)
    where[: recipe.row, recipe.column :] = True
    if vanishing(field, basis, where)[:, recipe.row :].any():
        raise FalseRecipe("a word has a lower block and no upper one")
    claims = (
        (upper, recipe.share, recipe.upper),
        (lower, delta - recipe.share, recipe.lower),
        (rest, delta, recipe.kernel),
    )
    for code, distance, reason in claims:
        check_recipe(field, code, distance, reason)


def check_recipe(field: Field, basis: Array, delta: int, recipe: Recipe | None) -> None:
    """Raise `FalseRecipe` unless the recipe proves distance delta for this independent basis."""
    if delta <= 1 or not len(basis):
        return
    if recipe is None:
        if low_rank_word(field, basis, delta)[0] is not None:
            raise FalseRecipe(f"one of its blocks has rank distance below {delta}")
        return
    basis = basis.transpose(0, 2, 1) if recipe.transposed else basis
    match recipe:
        case Gabidulin():
            _check_gabidulin(field, basis, delta, recipe)
        case Diagonals():
            _check_diagonals(field, basis, delta)
        case Split():
            _check_split(field, basis, delta, recipe)


def low_rank_fault(field: Field, mirrored: Array, delta: int) -> Broken:
    rank = matrices.rank(field, mirrored)
    return Broken(f"a nonzero word has rank {rank}, less than {delta}", matrix=mirrored[:, ::-1].tolist(), rank=rank)


def check_rank_code(code: RankCode, delta: int) -> str:
    """Prove that the basis is independent, lies on the diagram and has distance delta. Returns the method."""
    field, basis = code.field, code.mirrored
    if basis.shape[1:] != code.diagram.shape or basis.dtype != np.uint8 or (basis.size and basis.max() >= field.q):
        raise Broken(f"the basis is not made of matrices over {field} of the diagram's shape")
    if not len(basis):
        return BY_WORDS
    if (outside := code.basis[:, ~code.diagram.mask()]).any():
        raise Broken("a basis matrix has an entry off the diagram", matrix=code.basis[outside.any(axis=1)][0].tolist())
    flat = matrices.flatten(basis)
    # Reversed, a basis that solves parity checks is already in echelon form.
    if matrices.rank(field, flat[::-1, ::-1]) < len(basis):
        last = np.flatnonzero(matrices.null_space(field, flat.T)[0])[-1]
        raise Broken(f"basis matrix {last + 1} depends on those before it", matrix=code.basis[last].tolist())
    if delta == 1:
        return "the basis is independent"
    cost = min(direct_costs(field, basis.shape, delta))
    if code.recipe is not None and cost > _CHEAP:
        try:
            check_recipe(field, basis, delta, code.recipe)
            return BY_RECIPE
        except FalseRecipe as error:
            ranks = matrices.ranks(field, basis)
            if ranks.min() < delta:
                raise low_rank_fault(field, basis[ranks.argmin()], delta) from None
            if cost > MAX_OPERATIONS:
                raise LimitError(
                    f"a rank-metric code is too large to check directly, and its recipe is false: {error}"
                ) from None
    word, method = low_rank_word(field, basis, delta)
    if word is not None:
        raise low_rank_fault(field, word, delta)
    return method
