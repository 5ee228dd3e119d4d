"""The constructions that start from nothing. Each offers plans: a dimension, and how to build a code that has it.

A plan's dimension grows with the diagram and loses at most one for a dot, so the families are already closed
under inclusion and shortening. All matrices are mirrored.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.extension import extension
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.rank import gabidulin
from workbench.rank.code import Diagonals, Gabidulin, Recipe, Split, resize, solutions, transpose_recipe
from workbench.rank.diagram import Rows, conjugate_rows, dot_mask

Built = tuple[Array, Recipe | None]
GABIDULIN = "Gabidulin subcode"
_MAX_FLAG_ORDER = 32


@dataclass(frozen=True)
class Plan:
    """`build()` returns a basis of at least `dimension` matrices, and its recipe."""

    dimension: int
    origin: str
    build: Callable[[], Built]


def _subcode(field: Field, rows: Rows, delta: int, height: int, width: int) -> Built:
    recipe = gabidulin.rectangle_recipe(field, height, width)
    return gabidulin.subcode(field, rows, delta, recipe), recipe


def gabidulin_plans(field: Field, rows: Rows, delta: int) -> Iterator[Plan]:
    """The subcode of the best rectangle's MRD code, in either orientation."""
    # A rectangle's redundancy depends on its longer side alone, so only squares, cut to the diagram, compete.
    columns = conjugate_rows(rows)
    dots, best = 0, (0, 0)
    for side in range(1, max(len(rows), len(columns)) + 1):
        dots += min(rows[side - 1], side) if side <= len(rows) else 0
        dots += min(columns[side - 1], side - 1) if side <= len(columns) else 0
        best = max(best, (dots - side * (delta - 1), side))
    dimension, side = best
    yield Plan(dimension, GABIDULIN, partial(_subcode, field, rows, delta, min(side, len(rows)), min(side, rows[0])))


def _diagonal_dimension(q: int, length: int, delta: int) -> int:
    return max(min(length, q + 1) - delta + 1, int(length >= delta))


def _diagonals(field: Field, rows: Rows, delta: int) -> Built:
    mask = dot_mask(rows, len(rows), rows[0])
    basis = []
    for diagonal in range(len(rows) + rows[0] - 1):
        places = [(i, diagonal - i) for i, row in enumerate(rows) if 0 <= diagonal - i < row]
        dimension = _diagonal_dimension(field.q, len(places), delta)
        length = dimension + delta - 1
        word = np.ones(length, np.uint8)
        for degree in range(dimension):
            # A Reed-Solomon code evaluated at 0, 1, ..., and at infinity if the field runs out; or a repetition code.
            if dimension > 1:
                word[field.q :] = degree == dimension - 1
            matrix = matrices.zeros(*mask.shape)
            matrix[tuple(zip(*places[:length], strict=True))] = word
            basis.append(matrix)
            word = field.multiply(word, np.arange(length) % field.q)
    return np.array(basis), Diagonals()


def diagonal_plans(field: Field, rows: Rows, delta: int) -> Iterator[Plan]:
    """MDS codes on the diagonals."""
    lengths = Counter(i + j for i, row in enumerate(rows) for j in range(row))
    dimension = sum(_diagonal_dimension(field.q, length, delta) for length in lengths.values())
    yield Plan(dimension, "MDS codes on the diagonals", partial(_diagonals, field, rows, delta))


def skew_plans(field: Field, rows: Rows, delta: int) -> Iterator[Plan]:
    """Skew-polynomial codes, which do what the diagonals do without needing a large field."""
    order = field.p
    while order <= _MAX_FLAG_ORDER and order < field.p * (len(rows) + rows[0]):
        if order >= delta:
            recipe = gabidulin.flag_recipe(field, order)
            for oriented in (recipe, transpose_recipe(recipe)):
                assert isinstance(oriented, Gabidulin)
                basis = gabidulin.subcode(field, rows, delta, oriented)
                yield Plan(len(basis), "skew-polynomial code", partial(tuple, (basis, oriented)))  # type: ignore[arg-type]
        order *= field.p


def _tall_column(field: Field, rows: Rows, delta: int, m: int, last: int, transposed: bool) -> Built:
    """Columns 0..last-1 are a Gabidulin word when column `last` is zero; column 0 repeats that one below row m."""
    ring = extension(field, m)
    unit = matrices.identity(m)
    # Puncturing column 0, whose point is 1, leaves distance delta - 1 on the points h^q - h. One more point fits.
    punctured = field.subtract(ring.conjugate(unit[1:last]), unit[1:last])
    extra = next(row for row in unit if matrices.rank(field, np.vstack([punctured, row])) == last)
    upper = Gabidulin(ring.modulus, last, points=gabidulin.elements(np.vstack([punctured, extra])))
    kernel = Gabidulin(ring.modulus, last)
    tail = min(len(rows) - m, m)
    mask = dot_mask(rows, m + tail, last + 1)
    mask[m:, 1:] = mask[tail:, last] = False
    checks = matrices.zeros((delta - 1) * m + tail, *mask.shape)
    checks[:m, :m, :last] = gabidulin.parity_checks(field, kernel, 2)
    checks[m : (delta - 1) * m, :m, 1:] = gabidulin.parity_checks(field, upper, delta - 1)
    for i in range(tail):
        checks[-1 - i, i, last], checks[-1 - i, m + i, 0] = 1, field.p - 1
    basis = solutions(field, checks, mask)
    return basis.transpose(0, 2, 1) if transposed else basis, Split(m, 1, delta - 1, upper, None, kernel, transposed)


def tall_column_plans(field: Field, rows: Rows, delta: int) -> Iterator[Plan]:
    """One tall column (Etzion, Gorla, Ravagnani and Wachter-Zeh), in either orientation."""
    for transposed, (shape, columns) in enumerate(itertools.permutations((rows, conjugate_rows(rows)))):
        for m in range(delta - 1, len(shape)):
            last = min(m, len(columns) - 1)
            if last >= delta - 1:
                dots = sum(min(height, m) for height in columns[:last]) + min(columns[last], len(shape) - m, m)
                build = partial(_tall_column, field, shape, delta, m, last, bool(transposed))
                yield Plan(dots - m * (delta - 1), "one tall column", build)


def block_sum(row: int, column: int, share: int, upper: Plan, lower: Plan, corner: Plan, rows: Rows) -> Built:
    """Words [[X, A], [B, 0]]: A and B carry the same message and add their ranks, and X holds a code of its own."""
    (a, upper_recipe), (b, lower_recipe), (x, corner_recipe) = upper.build(), lower.build(), corner.build()
    height, width, paired = len(rows), rows[0], min(len(a), len(b))
    basis = matrices.zeros(paired + len(x), height, width)
    basis[:paired, :row, column:] = resize(a[:paired], row, width - column)
    basis[:paired, row:, :column] = resize(b[:paired], height - row, column)
    basis[paired:] = resize(x, height, width)
    return basis, Split(row, column, share, upper_recipe, lower_recipe, corner_recipe)
