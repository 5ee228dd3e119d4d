"""Multilevel codes with pending dots.

A dot is *pending* if it is at the left of the diagram's top row, and the block's rank-metric code is as large without
it. Its value is then a free choice, the same for all words of the block. Two blocks whose vectors are only d - 2 apart
are still at distance d if the vectors start alike and a pending dot has different values. So the skeleton is chosen
among *labelled* vectors: a vector with values for its pending dots.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from searches.best.construction import construction
from searches.ferrers.witnesses import builder_for
from searches.saving import Saving
from searches.skeleton.graph import (
    MAX_VERTICES,
    SkeletonGraph,
    all_vectors,
    first_fit,
    to_masks,
    to_strings,
    vertex_count,
)
from searches.solvers.exact import heaviest_independent_set
from workbench.algebra import matrices
from workbench.algebra.jit import Array, kernel, popcount
from workbench.codes.block import Block
from workbench.codes.code import SubspaceCode
from workbench.codes.multilevel import lift
from workbench.parameters import CellKey
from workbench.rank.construct import Builder
from workbench.rank.diagram import FerrersDiagram, rows_of_vector, without_top_dots
from workbench.runs.budget import Budget
from workbench.runs.search import Candidate

_MOST_LABELLED = 2500  # Their conflicts are a dense matrix. Lighter vectors are added by first fit.
_MOST_VALUES = 8  # No further dot is made pending once a vector has this many labels.
_MOST_BLOCKS = 3000
_BLOCKS_WITHOUT_TIME = 50  # Lifted even if the time is up: a fraction of a second.


class _Labelled(NamedTuple):
    vector: str
    values: tuple[int, ...]


def has_pending_dots(cell: CellKey) -> bool:
    """Whether the construction is defined for the cell."""
    return cell.k is not None and 4 <= cell.d <= 2 * min(cell.k, cell.n - cell.k)


def can_pend(cell: CellKey) -> bool:
    """Whether it is defined, and the vectors are few enough."""
    return has_pending_dots(cell) and vertex_count(cell.n, cell.k) <= MAX_VERTICES // 4


def _labels(builder: Builder, vector: str, delta: int) -> list[_Labelled]:
    rows, q = rows_of_vector(vector), builder.field.q
    overhang = rows[0] - (*rows, 0)[1] if rows else 0
    dimension, pending = builder.plan(rows, delta).dimension, 0
    while pending < overhang and q**pending < _MOST_VALUES:
        if builder.plan(without_top_dots(rows, pending + 1), delta).dimension < dimension:
            break
        pending += 1
    choices = list(itertools.product(range(q), repeat=pending))
    return [_Labelled(vector, values) for values in (choices[:_MOST_VALUES] if pending == 1 else choices)]


def _conflicts(choices: list[_Labelled], d: int) -> Array:
    masks = to_masks([choice.vector for choice in choices])
    conflicts = np.empty((len(choices), len(choices)), bool)
    values = np.full((len(choices), max(len(choice.values) for choice in choices)), -1)  # -1 where no dot is pending.
    for row, choice in zip(values, choices, strict=True):
        row[: len(choice.values)] = choice.values
    _mark_conflicts(masks, np.array([choice.vector.index("1") for choice in choices]), values, d, conflicts)
    return conflicts


@kernel
def _mark_conflicts(masks: Array, first_pivots: Array, values: Array, d: int, conflicts: Array) -> None:
    """Vectors conflict if they are closer than d, less 2 if they start alike and differ in a pending dot."""
    for i in range(len(masks)):
        for j in range(len(masks)):
            distance = np.int64(popcount(masks[i] ^ masks[j]))
            if distance < d and first_pivots[i] == first_pivots[j]:
                for place in range(values.shape[1]):
                    if min(values[i, place], values[j, place]) >= 0 and values[i, place] != values[j, place]:
                        distance += 2
                        break
            conflicts[i, j] = distance < d


def _block(builder: Builder, choice: _Labelled, delta: int) -> Block:
    diagram = FerrersDiagram.from_vector(choice.vector)
    offset = matrices.zeros(*diagram.shape)
    offset[:1, : len(choice.values)] = choice.values
    code = builder.code(without_top_dots(diagram.rows, len(choice.values)), delta).fitted(diagram)
    return Block(builder.field, choice.vector, code, offset if any(choice.values) else None)


def first_fit_blocks(builder: Builder, cell: CellKey, masks: Array, most: int, budget: Budget) -> list[Block]:
    """The blocks of the vectors that first fit keeps, in the order given, as far as the time allows."""
    blocks: list[Block] = []
    for vector in to_strings(masks[first_fit(masks, cell.d, most)], cell.n):
        if len(blocks) >= _BLOCKS_WITHOUT_TIME and not budget.remaining:
            break
        blocks.append(lift(builder, vector, cell.d))
    return blocks


class LabelledVectors:
    """The heaviest vectors of a cell with their labels: the `choices`, their `weights` and their `conflicts`.

    The vectors of `skeleton` are among them however light, and `of_skeleton` has a choice for each.
    """

    def __init__(self, builder: Builder, cell: CellKey, budget: Budget, skeleton: Sequence[str] = ()) -> None:
        self.builder, self.cell, self._delta = builder, cell, cell.d // 2
        self.masks = SkeletonGraph(cell.q, cell.n, cell.d, all_vectors(cell.n, cell.k)).masks
        self.choices: list[_Labelled] = []
        for vector in to_strings(self.masks[:_MOST_LABELLED], cell.n):
            if len(self.choices) >= _MOST_LABELLED or (self.choices and not budget.remaining):
                break
            self.choices += _labels(builder, vector, self._delta)
        listed = {choice.vector for choice in self.choices}
        for vector in skeleton:
            self.choices += [] if vector in listed else _labels(builder, vector, self._delta)
        places = {choice.vector: place for place, choice in enumerate(self.choices)}
        self.of_skeleton = [places[vector] for vector in skeleton]
        plans = (builder.plan(rows_of_vector(choice.vector), self._delta) for choice in self.choices)
        self.weights = [cell.q**plan.dimension for plan in plans]
        self.conflicts = _conflicts(self.choices, cell.d)

    def blocks(self, chosen: list[int], others: Array, budget: Budget) -> list[Block]:
        """Those of some choices, and by first fit those of the vectors among `others` that are far from them."""
        blocks = [_block(self.builder, self.choices[i], self._delta) for i in chosen]
        for mask in to_masks([block.vector for block in blocks]):
            others = others[np.bitwise_count(others ^ mask) >= self.cell.d]
        return [*blocks, *first_fit_blocks(self.builder, self.cell, others, _MOST_BLOCKS, budget)]


def pending_dots(builder: Builder, cell: CellKey, budget: Budget) -> SubspaceCode:
    """The code of the heaviest set of labelled vectors that is found. `can_pend` must allow the cell."""
    vectors, saving = LabelledVectors(builder, cell, budget), Saving(budget)

    def code(chosen: list[int]) -> SubspaceCode:
        return SubspaceCode(builder.field, cell.n, cell.d, tuple(vectors.blocks(chosen, vectors.masks, budget)))

    def progress(chosen: list[int]) -> None:
        saving.offer(sum(vectors.weights[i] for i in chosen), lambda: Candidate(code(chosen)))

    return code(heaviest_independent_set(vectors.weights, vectors.conflicts, budget, [0], progress)[0])


METHOD = construction(
    "pending dots",
    lambda cell, budget, seed: pending_dots(builder_for(cell.q, budget), cell, budget),
    applies=has_pending_dots,
    obstacle=lambda cell: None if can_pend(cell) else "the cell has too many identifying vectors",
)
