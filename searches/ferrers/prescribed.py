"""Templates for the codes that have a user's group, or hold a user's subcode, or both."""

from __future__ import annotations

import numpy as np

from searches.ferrers import Ferrers
from searches.ferrers.templates import MAX_ENTRIES, Dots, Template, keeps, on_messages, systematic
from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.algebra.subspace import parse_row
from workbench.errors import InputError
from workbench.rank.code import RankCode
from workbench.rank.diagram import Rows
from workbench.verifier.check import verify_rank_code

_MOST_WORDS = 1 << 23
_SHRINKS = 12  # Tries to find a smaller invariant space inside the one that a random word generates.


def _parsed(field: Field, rows: tuple[str, ...], height: int, width: int) -> Array:
    return np.array([parse_row(field, row, width) for row in rows], np.uint8).reshape(-1, height, width)


def _symmetry(dots: Dots, number: int, generator: Array) -> Array:
    """diag(A, B) takes the rows [I | M] to those of [I | A^-1 M B]."""
    field, height = dots.field, len(dots.rows)
    if generator[:height, height:].any() or generator[height:, :height].any():
        raise InputError(f"generator {number} is not diag(A, B), with A of {height} rows and B of {dots.rows[0]}")
    if matrices.rank(field, generator) < len(generator):
        raise InputError(f"generator {number} is not invertible")
    left, right = matrices.inverse(field, generator[:height, :height]), generator[height:, height:][::-1, ::-1].T
    units = dots.matrices(matrices.identity(dots.count))
    if matrices.product(field, matrices.left_product(field, left, units), right.T)[:, ~dots.mask].any():
        raise InputError(f"generator {number} takes a matrix on the diagram to one that is not")
    return dots.action(left, right)


def is_in_reach(q: int, rows: Rows, k: int) -> bool:
    return k * sum(rows) <= MAX_ENTRIES and q**k <= _MOST_WORDS


class Prescription:
    """`subcode` is the user's, with its images under the group. If it `is_settled`, there is only one template.

    `symmetries` are the generators' matrices on the dots.
    """

    def __init__(self, wanted: Ferrers, field: Field, random: np.random.Generator) -> None:
        self.dots, self._random, self._k = Dots(field, wanted.rows), random, wanted.target
        dots, (height, width) = self.dots, wanted.diagram.shape
        if not is_in_reach(field.q, wanted.rows, self._k):
            raise InputError(
                f"with a group or a subcode, a basis may have {MAX_ENTRIES} entries and a code {_MOST_WORDS:,} words"
            )
        generators = _parsed(field, wanted.generators, height + width, height + width)
        self.symmetries = [_symmetry(dots, number, each) for number, each in enumerate(generators, 1)]
        given = _parsed(field, wanted.subcode, height, width)[:, :, ::-1]
        if given[:, ~dots.mask].any():
            raise InputError("the subcode has an entry outside the diagram")
        self._words = self._generated(matrices.dense(given[:, dots.mask]))
        basis = dots.matrices(self._words)
        self.subcode = RankCode.from_mirrored(field, wanted.rows, wanted.delta, basis, None, "the given subcode")
        self._check_subcode()
        informations = (dots.information(wanted.delta, which) for which in range(wanted.delta))
        self._information = next(
            (each for each in informations if len(each) == self._k and all(keeps(g, each) for g in self.symmetries)),
            None,
        )
        self.is_settled = self._information is not None or not self.symmetries or len(basis) == self._k

    def _check_subcode(self) -> None:
        what = "the subcode" + " with its images under the group" * bool(self.symmetries)
        if self.subcode.dimension > self._k:
            raise InputError(f"{what} has dimension {self.subcode.dimension}, more than the {self._k} looked for")
        if witness := verify_rank_code(self.subcode).witness:
            raise InputError(f"{what} is no code of distance {self.subcode.delta}: {witness['reason']}")

    def _generated(self, words: Array) -> Array:
        """The reduced basis of the least invariant space that holds these words."""
        field, size = self.dots.field, -1
        while len(words := matrices.echelon(field, words)) > size:
            size, words = len(words), np.vstack([words, *(matrices.product(field, words, g) for g in self.symmetries)])
        return words

    def _algebra_element(self) -> Array:
        field, products = self.dots.field, [matrices.identity(self.dots.count)]
        for each in self._random.integers(len(self.symmetries), size=6):
            products.append(matrices.product(field, products[-1], self.symmetries[each]))
        return matrices.combine(field, field.random(self._random, len(products)), np.array(products))

    def _slightly_larger(self, space: Array) -> Array:
        """A random invariant space just above this one. A word that the algebra nearly kills generates few others."""
        field, larger = self.dots.field, matrices.identity(self.dots.count)
        checks, element = matrices.null_space(field, space).T, matrices.zeros(self.dots.count, self.dots.count)
        for _ in range(_SHRINKS):
            images = matrices.product(field, matrices.product(field, larger, element), checks)
            killed = matrices.product(field, matrices.null_space(field, images.T), larger)
            word = matrices.combine(field, field.random(self._random, len(killed)), killed[:, None])
            if len(smaller := self._generated(np.vstack([space, word]))) > len(space):
                larger = smaller
            element = self._algebra_element()
        return larger

    def _random_module(self) -> Array | None:
        """The basis of an invariant space of dimension k, whatever its ranks. Its lowest pieces come first."""
        field, basis = self.dots.field, self._words
        while len(basis) < self._k:
            spanning = np.vstack([basis, self._slightly_larger(basis)])
            basis = spanning[matrices.pivots(matrices.echelon(field, spanning.T))]
        return basis if len(basis) == self._k else None

    def draw(self) -> Template | None:
        """The codes on whose messages the group acts in one way, which is drawn at random unless it is settled."""
        field, dots, fixed = self.dots.field, self.dots, len(self._words)
        template: Template | None
        if self._information is not None:
            template = systematic(dots, self._information, self._words)
            module, columns = template.base, self._information
        else:
            is_free = np.broadcast_to(np.arange(self._k)[:, None] >= fixed, (self._k, dots.count))
            template = Template.free(
                dots, np.vstack([self._words, matrices.zeros(self._k - fixed, dots.count)]), is_free
            )
            if not self.symmetries or (drawn := self._random_module()) is None:
                return None if self.symmetries else template
            module, columns = drawn, matrices.pivots(matrices.echelon(field, drawn))
        for symmetry in self.symmetries:
            template = template and template.invariant(symmetry, on_messages(field, module, symmetry, columns))
        return template
