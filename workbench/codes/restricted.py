"""The two parts of the two-window construction: a product whose F has small rank, and a code read backwards."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.caching import cached_property
from workbench.codes.block import Block
from workbench.codes.code import Part, SubspaceCode, by_dimension
from workbench.codes.coset import Coset
from workbench.codes.fillings import filling, filling_batches
from workbench.codes.product import factors_of
from workbench.errors import InputError
from workbench.rank.restricted import RestrictedCode

_WORDS_A_BATCH = 65536
_KEPT_ENTRIES = 1 << 26  # Fillings that take less memory are listed once, and not for every A, B and pass.


def class_of(side: SubspaceCode, shared: int, number: int) -> SubspaceCode:
    """The words of a one-block code whose last `shared` coefficients are the base-q digits of `number`."""
    if not shared:
        return side
    (block,), field = side.parts, side.field
    assert isinstance(block, Block)
    offset = matrices.combine(field, matrices.to_digits(number, field.q, shared), block.code.basis[-shared:])
    if block.offset is not None:
        offset = field.add(offset, block.offset)
    subcode = dataclasses.replace(block.code, basis=block.code.basis[:-shared])
    return dataclasses.replace(side, parts=(Block(field, block.vector, subcode, offset),))


@dataclass(frozen=True, eq=False, repr=False)
class Restricted(Part):
    """The words [[A, F], [0, B]] for A in `left`, B in `right`, and F in `fillings` written off the pivots of B.

    With `shared`, each factor is one block. The last `shared` coefficients of a word in it give its *class*, and A and
    B must have the same class.
    """

    field: Field
    left: SubspaceCode
    right: SubspaceCode
    fillings: RestrictedCode
    shared: int = 0

    def __post_init__(self) -> None:
        if self.left.k is None or self.right.k is None:
            raise InputError("the factors of a restricted product must be non-empty and of constant dimension")
        if self.fillings.shape != (self.left.k, self.right.n - self.right.k):
            raise InputError("the rank-metric code of a restricted product does not fill its rectangle")
        for side in (self.left, self.right) if self.shared else ():
            block = side.parts[0]
            if len(side.parts) > 1 or not isinstance(block, Block) or block.code.dimension < self.shared:
                raise InputError(f"factors that share {self.shared} coefficients must each be one block with so many")

    @property
    def classes(self) -> int:
        return self.field.q**self.shared

    @property
    def size(self) -> int:
        return self.left.size // self.classes * self.right.size * self.fillings.size

    @property
    def dimensions(self) -> frozenset[int]:
        return frozenset({min(self.left.dimensions) + min(self.right.dimensions)})

    def _glued(self, lefts: Array, right: Array, fillings: Array) -> Array:
        """The words with one B, for each A and then each F."""
        (_, height, cut), free = lefts.shape, np.delete(np.arange(self.right.n), matrices.pivots(right))
        words = matrices.zeros(len(lefts), len(fillings), height + len(right), cut + self.right.n)
        words[:, :, :height, :cut], words[:, :, height:, cut:] = lefts[:, None], right
        words[:, :, :height, cut + free] = fillings
        return words.reshape(len(lefts) * len(fillings), *words.shape[2:])

    def fibre(self, left: Array, right: Array) -> Coset:
        """The words with a given A and B, if F could have any rank."""
        code, offset = self.fillings.code, self.fillings.offset
        first = self._glued(
            left[None], right, matrices.zeros(1, *self.fillings.shape) if offset is None else offset[None]
        )
        basis = self._glued(np.zeros_like(left)[None], right, code.basis)
        basis[:, len(left) :] = 0
        return Coset(self.field, matrices.pivots(first[0]), basis, first[0])

    def word(self, index: int) -> Array:
        index, position = divmod(index, self.fillings.size)
        in_class = self.left.size // self.classes
        right, left = divmod(index, in_class)
        left += right // (self.right.size // self.classes) * in_class
        matrix = filling(self.fillings, position)
        return self._glued(self.left.word(left)[None], self.right.word(right), matrix[None])[0]

    def index(self, left: int, right: int, position: int) -> int:
        """The number of a word, from those of its A, B and F."""
        in_class = self.left.size // self.classes
        return (right * in_class + left % in_class) * self.fillings.size + position

    def _class_number(self, side: SubspaceCode, word: Array) -> int:
        (block,) = side.parts
        assert isinstance(block, Block)
        return (block.coset.index(word) or 0) // (side.size // self.classes)

    def holds(self, word: Array) -> bool:
        factors = factors_of(word, self.left, self.right)
        if factors is None or self.fibre(*factors).index(word) is None:
            return False
        a, b = factors
        if self.shared and self._class_number(self.left, a) != self._class_number(self.right, b):
            return False
        # F is zero in the pivot columns of B, so those do not change its rank.
        return matrices.rank(self.field, word[: len(a), self.left.n :]) <= self.fillings.max_rank

    @cached_property
    def _kept_fillings(self) -> Array | None:
        height, width = self.fillings.shape
        if self.fillings.size * height * width > _KEPT_ENTRIES:
            return None
        return np.concatenate([matrices.zeros(0, height, width), *filling_batches(self.fillings)])

    def _with_right(self, left: SubspaceCode, right: Array) -> Iterator[Array]:
        kept, step = self._kept_fillings, max(1, _WORDS_A_BATCH // self.fillings.size)
        for lefts in (batch[i : i + step] for batch in left.batches() for i in range(0, len(batch), step)):
            runs: Iterable[Array]
            if kept is not None:
                runs = (kept[i : i + _WORDS_A_BATCH] for i in range(0, len(kept), _WORDS_A_BATCH))
            else:
                runs = filling_batches(self.fillings)
            for fillings in runs:
                yield self._glued(lefts, right, fillings)

    def batches(self) -> Iterator[Array]:
        for number in range(self.classes):
            left, right = (class_of(side, self.shared, number) for side in (self.left, self.right))
            for rights in right.batches():
                for word in rights:
                    yield from self._with_right(left, word)

    @property
    def unstructured_words(self) -> int:
        return self.size

    def pieces(self) -> list[Coset | Array]:
        return list(by_dimension(self.batches()).values())

    @property
    def inner_codes(self) -> tuple[SubspaceCode, ...]:
        return self.left, self.right

    def __repr__(self) -> str:
        return f"product of a {self.left!r} and a {self.right!r} with rank at most {self.fillings.max_rank}"


@dataclass(frozen=True, eq=False, repr=False)
class Reversed(Part):
    """Another code's words, with the coordinates in reverse order."""

    field: Field
    code: SubspaceCode

    @property
    def size(self) -> int:
        return self.code.size

    @property
    def dimensions(self) -> frozenset[int]:
        return self.code.dimensions

    def reverse(self, batch: Array) -> Array:
        return matrices.echelons(self.field, batch[:, :, ::-1])[0]

    def word(self, index: int) -> Array:
        return self.reverse(self.code.word(index)[None])[0]

    def batches(self) -> Iterator[Array]:
        return map(self.reverse, self.code.batches())

    def holds(self, word: Array) -> bool:
        return self.code.holds(self.reverse(word[None])[0])

    @property
    def unstructured_words(self) -> int:
        return self.size

    def examples(self) -> list[Array]:
        return [self.reverse(word[None])[0] for word in self.code.examples()]

    @property
    def inner_codes(self) -> tuple[SubspaceCode, ...]:
        return (self.code,)

    def __repr__(self) -> str:
        return f"reverse of a {self.code!r}"
