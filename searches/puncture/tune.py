"""Chooses each block's rank-metric code and coset, and the skeleton, for the size after puncturing at a fixed
(Q, v).
"""

from __future__ import annotations

import numpy as np

from searches.ferrers.symmetric import extend_code, random_symmetry
from searches.skeleton.graph import MAX_VERTICES, SkeletonGraph, all_vectors, to_masks, to_strings, vertex_count
from searches.solvers.exact import heaviest_independent_set
from workbench.algebra import matrices
from workbench.algebra.jit import Array, random_state
from workbench.codes.block import Block, Grassmannian
from workbench.codes.code import SubspaceCode
from workbench.codes.multilevel import lift
from workbench.codes.punctured import piece_size
from workbench.errors import InputError
from workbench.rank.code import RankCode
from workbench.rank.construct import Builder
from workbench.rank.diagram import conjugate_rows
from workbench.runs.budget import Budget
from workbench.verifier.rank import direct_costs

_MOST_VECTORS = 1000
_CHEAP_TO_VERIFY = 10**7
_TRIES = 12
_ORIGIN = "tuned for puncturing"


class Tuner:
    """Keeps the best block found for each identifying vector. Ties are replaced, so each round gives a new code."""

    def __init__(
        self, code: SubspaceCode, hyperplane: Array, vector: Array, builder: Builder, random: np.random.Generator
    ) -> None:
        blocks = [part for part in code.parts if isinstance(part, Block)]
        masks = to_masks([block.vector for block in blocks])
        if len(blocks) < len(code.parts) or any(
            np.bitwise_count(masks[:i] ^ masks[i]).min() < code.d for i in range(1, len(masks))
        ):
            raise InputError("tune needs a multilevel code, such as one from `workbench skeleton`")
        self.code, self.field, self.pair, self.builder, self.random = (
            code,
            code.field,
            (hyperplane, vector),
            builder,
            random,
        )
        self.skeleton = [block.vector for block in blocks]
        self.best = {block.vector: (self._count(block), block) for block in blocks}

    @property
    def size(self) -> int:
        return sum(self.best[word][0] for word in self.skeleton)

    def parent(self) -> SubspaceCode:
        return SubspaceCode(self.field, self.code.n, self.code.d, tuple(self.best[word][1] for word in self.skeleton))

    def _count(self, block: Block) -> int:
        return piece_size(block.coset.inside(self.pair[0])) + piece_size(block.coset.through(self.pair[1]))

    def _variant(self, code: RankCode, useful: list[Array]) -> RankCode:
        """An equivalent code; or, if it is small, one grown at random that takes its words from the `useful`
        spaces first.
        """
        field, rows, random = self.field, code.diagram.rows, self.random
        if field.q ** code.diagram.bound(code.delta) > 1024 or random.random() < 0.3:
            left, right = (random_symmetry(field, side, random) for side in (rows, conjugate_rows(rows)))
            basis = matrices.product(field, matrices.left_product(field, left, code.mirrored), right.T)
            return RankCode.from_mirrored(field, rows, code.delta, basis, None, _ORIGIN)
        flat, state = matrices.zeros(0, len(rows) * rows[0]), random_state(random)
        for space in (matrices.dense(matrices.flatten(basis)) for basis in useful):
            grown = len(space) > 0
            while grown:
                grown, larger, _ = extend_code(flat, space, space, 1, len(rows), code.delta, 40, state, field.tables)
                flat = larger if grown else flat
        return RankCode(field, code.diagram, code.delta, flat.reshape(-1, *code.diagram.shape), None, _ORIGIN)

    def improve(self, word: str, tries: int) -> None:
        """Try codes for one block, each in the coset that has words both inside Q and through v, if one has."""
        field, cell = self.field, Grassmannian(self.field, len(word), word.count("1")).block(word)
        targets = [target for target in (cell.coset.inside(self.pair[0]), cell.coset.through(self.pair[1])) if target]
        if word not in self.best:
            self.best[word] = 0, lift(self.builder, word, self.code.d)
        code = self.best[word][1].code
        free = code.dimension and min(direct_costs(field, code.basis.shape, code.delta)) < _CHEAP_TO_VERIFY
        height, width = code.diagram.shape
        columns = cell.coset.others[len(cell.coset.others) - width :]
        useful = [space.basis[:, :height, columns] for space in (*targets, cell.coset)]
        if len(targets) == 2:  # A word that suits both sides counts twice.
            common = matrices.null_space(field, matrices.flatten(np.concatenate(useful[:2])).T)
            useful.insert(0, matrices.combine(field, common[:, : len(useful[0])], useful[0]))
        for attempt in range((tries if free else 1) if targets else 0):
            trial = self._variant(code, useful) if attempt else code
            offsets = [target.offset for target in targets]
            if len(targets) == 2:
                moves = np.concatenate([targets[0].basis, targets[1].basis, Block(field, word, trial).coset.basis])
                digits = matrices.solve(field, matrices.flatten(moves), field.subtract(offsets[1], offsets[0]).ravel())
                if digits is not None:
                    offsets = [
                        field.add(
                            offsets[0], matrices.combine(field, digits[: len(targets[0].basis)], targets[0].basis)
                        )
                    ]
            for offset in offsets:
                block = Block(field, word, trial, offset[:height, columns])
                if (count := self._count(block)) >= self.best[word][0]:
                    self.best[word] = count, block

    def tune_blocks(self, budget: Budget, tries: int = 5 * _TRIES) -> None:
        for word in self.skeleton:
            if budget.step():
                self.improve(word, tries)

    def tune_skeleton(self, budget: Budget) -> None:
        """Weigh the heaviest vectors by what they give after puncturing, and take the best skeleton if it is better."""
        code, words = self.code, list(self.skeleton)
        if vertex_count(code.n, code.k) <= MAX_VERTICES:
            graph, part = SkeletonGraph(code.q, code.n, code.d, all_vectors(code.n, code.k)), budget.share(0.7)
            for word in to_strings(graph.masks[:_MOST_VECTORS], code.n):
                if word not in self.skeleton and part.step():
                    self.improve(word, _TRIES)
                    words.append(word)
            budget.refund(part)
        words = [word for word in words if self.best[word][0]]
        masks, current = to_masks(words), [i for i, word in enumerate(words) if word in self.skeleton]
        conflicts = np.bitwise_count(masks[:, None] ^ masks) < code.d
        with budget.turn(50) as part:
            chosen, _ = heaviest_independent_set([self.best[word][0] for word in words], conflicts, part, current)
        if sum(self.best[words[i]][0] for i in chosen) > self.size:
            self.skeleton = sorted((words[i] for i in chosen), reverse=True)
