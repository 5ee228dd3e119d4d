"""Two shorter codes and a rank-metric code side by side: the shape of both linkage and the coset construction."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.codes.code import MAX_LISTED_WORDS, Part, SubspaceCode, require_listable
from workbench.codes.coset import Coset, affine_batches
from workbench.rank.code import RankCode

_LISTED_WHOLE = 1 << 18  # A larger product is punctured by cosets. That orders its words, so the format fixes this.
_WORDS_A_BATCH = 65536


def factors_of(word: Array, left: SubspaceCode, right: SubspaceCode) -> tuple[Array, Array] | None:
    """A and B of a reduced basis [[A, F], [0, B]], if they are words of these codes."""
    height = np.count_nonzero(matrices.pivots(word) < left.n)
    a, b = matrices.dense(word[:height, : left.n]), matrices.dense(word[height:, left.n :])
    return (a, b) if left.holds(a) and right.holds(b) else None


@dataclass(frozen=True, eq=False, repr=False)
class Product(Part):
    """The words [[A, F], [0, B]] for A in `left`, B in `right`, and F in `code` written off the pivots of B.

    A and B are in reduced row echelon form. Both factors have constant dimension, and `code` fills the rectangle that
    they leave.
    """

    field: Field
    left: SubspaceCode
    right: SubspaceCode
    code: RankCode

    @property
    def shape(self) -> tuple[int, int]:
        """That of F."""
        return min(self.left.dimensions), self.right.n - min(self.right.dimensions)

    @property
    def size(self) -> int:
        return self.left.size * self.right.size * self.field.q**self.code.dimension

    @property
    def dimensions(self) -> frozenset[int]:
        return frozenset({min(self.left.dimensions) + min(self.right.dimensions)})

    def family(self, left: Coset, right: Coset) -> Coset:
        """The words for A and B in two cosets. Unless `code` is zero, `right` must be reduced and `left` must
        pass `fills_alike`.
        """
        a, t, fillings = len(left.pivots), self.left.n, self.code.dimension
        stack = matrices.zeros(
            fillings + len(left.basis) + len(right.basis) + 1, min(self.dimensions), t + self.right.n
        )
        if fillings:
            stack[:fillings, :a, t + right.others] = self.code.basis
        stack[fillings : fillings + len(left.basis), :a, :t] = left.basis
        stack[fillings + len(left.basis) : -1, a:, t:] = right.basis
        stack[-1, :a, :t], stack[-1, a:, t:] = left.offset, right.offset
        return Coset(self.field, np.concatenate([left.pivots, t + right.pivots]), stack[:-1], stack[-1])

    def fibre(self, left: Array, right: Array) -> Coset:
        """The words with a given A and B."""
        return self.family(Coset.of_word(self.field, left), Coset.of_word(self.field, right))

    def word(self, index: int) -> Array:
        index, filling = divmod(index, self.field.q**self.code.dimension)
        right, left = divmod(index, self.left.size)
        return self.fibre(self.left.word(left), self.right.word(right)).matrix(filling)

    def holds(self, word: Array) -> bool:
        factors = factors_of(word, self.left, self.right)
        return factors is not None and self.fibre(*factors).index(word) is not None

    def batches(self) -> Iterator[Array]:
        return self._batches(in_order=True)

    def _batches(self, in_order: bool) -> Iterator[Array]:
        """Several A share a batch where the F are few. If the F still take several batches, that mixes their order."""
        a, t, k = self.shape[0], self.left.n, min(self.dimensions)
        for rights in self.right.batches():
            if self.left.size == 1 and not self.code.dimension:
                words = matrices.zeros(len(rights), k, t + self.right.n)
                words[:, :a, :t], words[:, a:, t:] = self.left.word(0), rights
                yield words
                continue
            for right in rights:
                fibre = self.fibre(self.left.word(0), right)
                one_by_one = in_order and not fibre.fits_a_batch
                step = 1 if one_by_one else max(1, _WORDS_A_BATCH // fibre.size)
                for lefts in (b[i : i + step] for b in self.left.batches() for i in range(0, len(b), step)):
                    for fillings in affine_batches(self.field, fibre.basis, fibre.offset):
                        words = np.tile(fillings, (len(lefts), 1, 1))
                        words[:, :a, :t] = np.repeat(lefts, len(fillings), axis=0)
                        yield words

    def pieces(self) -> list[Coset | Array]:
        if self.size <= _LISTED_WHOLE:
            return list(self._batches(in_order=False))  # The format fixes this order too.
        lefts = [usable for piece in self.left.pieces() for usable in self._usable(piece)]
        rights = list(self.right.listing().values()) if self.code.dimension else self.right.pieces()
        counts = [sum(1 if isinstance(p, Coset) else len(p) for p in side) for side in (lefts, rights)]
        require_listable(counts[0] * counts[1], self._entries_a_family, "cosets")
        return [self.family(left, right) for right in self._cosets(rights) for left in self._cosets(lefts)]

    @property
    def _entries_a_family(self) -> int:
        """About how much memory one coset of the product takes."""
        return 1000 + self.size.bit_length() * (self.left.n + self.right.n) ** 2 // 2

    def _usable(self, left: Coset | Array) -> list[Coset] | list[Array]:
        """A piece of the left factor, listed if `family` cannot take it whole."""
        if not isinstance(left, Coset):
            return [left]
        if self.fills_alike(left):
            return [left]
        require_listable(left.size, self._entries_a_family, "cosets")
        return [matrices.echelons(self.field, batch)[0] for batch in left.batches()]

    def fills_alike(self, left: Coset) -> bool:
        """Whether the coset's own matrices may stand for the A.

        Each is T A for some invertible T, and [T A, F] spans what [A, T^-1 F] does. So every T must keep the code.
        """
        field, basis, height = self.field, self.code.basis, len(left.pivots)
        if not self.code.dimension or left.is_reduced:
            return True
        if self.code.dimension == height * matrices.rank(field, basis.reshape(-1, basis.shape[2])):
            return True  # Every matrix with its rows in some space: any T keeps that.
        if left.size > MAX_LISTED_WORDS:
            return False
        for batch in left.batches():
            leading = matrices.pivots(matrices.echelons(field, batch)[0])
            changes = matrices.flatten(np.take_along_axis(batch, leading[:, None], axis=2))
            for change in matrices.echelon(field, changes).reshape(-1, height, height):
                both = np.concatenate([basis, matrices.left_product(field, change, basis)])
                if matrices.rank(field, matrices.flatten(both)) > self.code.dimension:
                    return False
        return True

    @property
    def inner_codes(self) -> tuple[SubspaceCode, ...]:
        return self.left, self.right

    def _cosets(self, pieces: list[Coset | Array] | list[Array]) -> Iterator[Coset]:
        for piece in pieces:
            yield from [piece] if isinstance(piece, Coset) else (Coset.of_word(self.field, word) for word in piece)

    def __repr__(self) -> str:
        return f"product of a {self.left!r} and a {self.right!r}"
