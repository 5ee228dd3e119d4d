"""Takes the words of one block out of other blocks, and writes what is left as blocks again."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.jit import Array
from workbench.codes.block import Block
from workbench.codes.code import Part


def offset_of(block: Block) -> Array:
    return matrices.zeros(*block.code.diagram.shape) if block.offset is None else block.offset


def subcoset(block: Block, basis: Array, offset: Array) -> Block:
    """The block's words in offset + <basis>. The recipe of a code holds for its subcodes."""
    code = dataclasses.replace(block.code, basis=basis, origin="a subcode")
    return Block(block.field, block.vector, code, offset if offset.any() else None)


def _carve_block(block: Block, wanted: Block) -> tuple[list[Part], list[Part]]:
    field, basis = block.field, block.code.basis
    both = matrices.flatten(np.concatenate([basis, wanted.code.basis]))
    solution = matrices.solve(field, both, field.subtract(offset_of(wanted), offset_of(block)).ravel())
    if solution is None:
        return [], [block]
    origin = field.add(offset_of(block), matrices.combine(field, solution[: len(basis)], basis))
    common = matrices.echelon(field, matrices.null_space(field, both.T)[:, : len(basis)])
    # A basis that begins with one of the common subcode. The other words are sorted by their last nonzero coefficient.
    adapted = np.concatenate(
        [matrices.combine(field, common, basis), np.delete(basis, matrices.pivots(common), axis=0)]
    )
    left: list[Part] = [
        subcoset(block, adapted[:last], field.add(origin, field.multiply(adapted[last], scalar)))
        for last in range(len(common), len(basis))
        for scalar in range(1, field.q)
    ]
    return [subcoset(block, adapted[: len(common)], origin)], left


def carve(parts: Iterable[Part], wanted: Block) -> tuple[list[Part], list[Part]]:
    """The words that the blocks among `parts` have in common with `wanted`, and all the other words of `parts`."""
    taken: list[Part] = []
    left: list[Part] = []
    for part in parts:
        if isinstance(part, Block) and part.vector == wanted.vector:
            common, others = _carve_block(part, wanted)
            taken += common
            left += others
        else:
            left.append(part)
    return taken, left
