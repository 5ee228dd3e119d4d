"""Many blocks with one identifying vector, inside one coset. That is decoded, and the block is looked up."""

from __future__ import annotations

from collections.abc import Sequence

from workbench.algebra import matrices
from workbench.algebra.jit import Array
from workbench.codes.block import Block
from workbench.codes.coset import Coset
from workbench.rank.code import RankCode
from workbench.rank.diagram import FerrersDiagram


class Family:
    """Disjoint blocks whose differences lie in the span of `basis`, which has rank distance delta.

    `code` is that span, and `coset` its lifted coset that holds the blocks.
    """

    def __init__(self, blocks: Sequence[Block], basis: Array, delta: int) -> None:
        first, (dimension, height, width) = blocks[0].coset, basis.shape
        self._field = field = first.field
        lifted = matrices.zeros(dimension, *first.offset.shape)
        lifted[:, :, first.others] = basis
        self.code = RankCode(field, FerrersDiagram((width,) * height), delta, basis)
        self.coset = Coset(field, first.pivots, lifted, first.offset)
        # For each basis that occurs: its parity checks, and the blocks by their syndromes.
        self._tables: dict[bytes, tuple[Array, dict[bytes, Block]]] = {}
        for block in blocks:
            key = block.coset.basis.tobytes()
            if key not in self._tables:
                self._tables[key] = matrices.null_space(field, matrices.flatten(block.coset.basis)).T, {}
            checks, by_syndrome = self._tables[key]
            by_syndrome[self._syndrome(block.coset.offset, checks)] = block

    def _syndrome(self, word: Array, checks: Array) -> bytes:
        return matrices.product(self._field, word.ravel(), checks).tobytes()

    def block_of(self, word: Array) -> Block | None:
        """The block that holds a word of the coset, if one does."""
        found = (by_syndrome.get(self._syndrome(word, checks)) for checks, by_syndrome in self._tables.values())
        return next((block for block in found if block is not None), None)
