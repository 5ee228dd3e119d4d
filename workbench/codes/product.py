"""Two shorter codes and a rank-metric code side by side: the shape of both linkage and the coset construction."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.codes.code import Part, SubspaceCode, require_listable
from workbench.codes.coset import Coset, affine_batches
from workbench.rank.code import RankCode


@dataclass(frozen=True, eq=False, repr=False)
class Product(Part):
    """The words [[A, F], [0, B]] for A in `left`, B in `right`, and F in `code` written off the pivots of B.

    Both factors have constant dimension, and `code` fills the rectangle that they leave.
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
        """The words for A and B in two cosets. Unless `code` is zero, the pivots of `right` must be leading."""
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

    def batches(self) -> Iterator[Array]:
        a, t, k = self.shape[0], self.left.n, min(self.dimensions)
        for rights in self.right.batches():
            if self.left.size == 1 and not self.code.dimension:
                words = matrices.zeros(len(rights), k, t + self.right.n)
                words[:, :a, :t], words[:, a:, t:] = self.left.word(0), rights
                yield words
                continue
            for right in rights:
                fibre = self.fibre(self.left.word(0), right)
                step = max(1, 65536 // fibre.size)
                for lefts in (b[i : i + step] for b in self.left.batches() for i in range(0, len(b), step)):
                    for fillings in affine_batches(self.field, fibre.basis, fibre.offset):
                        words = np.tile(fillings, (len(lefts), 1, 1))
                        words[:, :a, :t] = np.repeat(lefts, len(fillings), axis=0)
                        yield words

    def pieces(self) -> list[Coset | Array]:
        if self.size <= 1 << 18:
            return super().pieces()
        lefts = self.left.pieces()
        rights = list(self.right.listing().values()) if self.code.dimension else self.right.pieces()
        counts = [sum(1 if isinstance(p, Coset) else len(p) for p in side) for side in (lefts, rights)]
        require_listable(counts[0] * counts[1], 1000 + self.size.bit_length() * (self.left.n + self.right.n) ** 2 // 2)
        return [self.family(left, right) for right in self._cosets(rights) for left in self._cosets(lefts)]

    def _cosets(self, pieces: list[Coset | Array] | list[Array]) -> Iterator[Coset]:
        for piece in pieces:
            yield from [piece] if isinstance(piece, Coset) else (Coset.of_word(self.field, word) for word in piece)

    def __repr__(self) -> str:
        return f"product of a {self.left!r} and a {self.right!r}"
