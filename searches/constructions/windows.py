"""The two-window construction, with its split chosen by dynamic programming. `pieces` defines the terms.

With windows of n1 and n2 coordinates that overlap in t >= 0, it is a lifted code of length n1 and a mirrored one of
length n2 with u = k - delta - t. For t = k - delta that is linkage. If the windows just meet, a middle code fits as
well, with delta <= dim A <= k - delta and u = dim A - delta. The short codes are the best of the same construction, of
the store and the library, and of what can be made quickly.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from searches.best.construction import construction
from searches.constructions.classes import MOST_PEELED, GrassmannianClasses, peeled_classes
from searches.constructions.linkage import made_quickly, searched_short_cells
from searches.constructions.pieces import Piece, Pieces, Planned
from searches.constructions.planes import quick_planes
from searches.ferrers.witnesses import builder_for
from searches.needs import known_codes, shorter_cells
from workbench.algebra import matrices
from workbench.algebra.jit import Array
from workbench.codes.code import SubspaceCode, listed_code
from workbench.parameters import CellKey
from workbench.runs.budget import Budget
from workbench.tables.computed import upper_bound

_SPLITS_WITH_MIDDLES = 8  # The best without one. A middle code is small beside what a worse split loses.
_STEPS_OFFERED, _STEPS_CHARGED = 100, 3  # For a short code that is made on the spot. Most take only a few.


class Windows:
    """The best codes of one q and d, for every length and dimension that is asked for."""

    def __init__(self, q: int, d: int, budget: Budget, seed: int) -> None:
        self.builder, self.budget, self.seed = builder_for(q, budget), budget, seed
        self.q, self.d, self.delta, self.field = q, d, d // 2, self.builder.field
        self._random = np.random.default_rng(seed)
        self._grassmannians = GrassmannianClasses(self.field, d, budget, self._random)
        # The library's codes were built on one another, so only a better short code can lead to a better long one.
        stored = (code for code in budget.known if isinstance(code, SubspaceCode) and code.k and code.d == d)
        self._knows_better = any(code.size > budget.library.size(CellKey(q, code.n, d, code.k)) for code in stored)
        # Each answer is needed by many longer codes.
        self.short = cache(self._short)
        self._code_classes = cache(self._classes_of_code)

    def _without_windows(self, cell: CellKey) -> SubspaceCode:
        assert cell.k is not None
        one_word = listed_code(self.field, cell.d, matrices.identity(cell.n)[None, : cell.k])
        # Shares of the steps are gone once taken, so each short cell gets its own; else the last would get none.
        own = dataclasses.replace(self.budget, steps=0 if self.budget.expired else _STEPS_OFFERED)
        made = made_quickly(self.builder, cell, own, self.seed)
        self.budget.step(_STEPS_CHARGED * len(made))
        return max([one_word, *known_codes(cell, self.budget), *made, *quick_planes(cell)], key=lambda code: code.size)

    def _short(self, n: int, k: int) -> Planned:
        """The best code that is known or can be made."""
        if 2 * k > n:
            dual = self.short(n, n - k)
            return Planned(dual.size, lambda: dual.build().dual())
        cell, library = CellKey(self.q, n, self.d, k), self.budget.library
        if library.size(cell) and not self._knows_better:
            return Planned(library.size(cell), partial(library.code, cell))
        pieces, code = self.pieces(cell), self._without_windows(cell)
        size = sum(piece.size for piece in pieces)
        return Planned(size, partial(self.join, n, pieces)) if size > code.size else Planned(code.size, lambda: code)

    def join(self, n: int, pieces: list[Piece]) -> SubspaceCode:
        return SubspaceCode(self.field, n, self.d, tuple(part for piece in pieces for part in piece.build()))

    def _classes_of_code(self, n: int, k: int, distance: int) -> list[Array]:
        """A partition, into classes of distance d, of a small code with a smaller distance."""
        if distance == 2:
            return self._grassmannians.whole(n, k)
        cell = CellKey(self.q, n, distance, k).smaller_side
        if upper_bound(*cell) > MOST_PEELED or not self.budget.remaining:
            return []
        code = self._without_windows(cell)
        words = (code if code.k == k else code.dual()).listing()[k]
        return peeled_classes(self.field, words, self.d, self.budget, self._random)

    def _matching_classes(self, cell: CellKey, cut: int, height: int) -> Iterator[tuple[list[Array], list[Array]]]:
        """For each way to divide the distance between the A and the B, the classes of both, if they can be listed."""
        assert cell.k is not None
        sides = (cut, height), (cell.n - cut, cell.k - height)
        for left_d in range(2, self.d, 2):
            distances = left_d, self.d - left_d
            counts = [upper_bound(self.q, n, distance, k) for (n, k), distance in zip(sides, distances, strict=True)]
            small, large = (0, 1) if counts[0] <= counts[1] else (1, 0)
            if distances[large] > 2 and counts[large] > MOST_PEELED:
                continue
            classes = {small: self._code_classes(*sides[small], distances[small])}
            if not classes[small]:
                continue
            if distances[large] == 2:
                classes[large] = self._grassmannians.largest(*sides[large], len(classes[small]))
            else:
                classes[large] = self._code_classes(*sides[large], distances[large])
            if classes[large]:
                yield classes[0], classes[1]

    def middles(self, cell: CellKey, cut: int, height: int, max_rank: int) -> list[Piece]:
        """The middle codes with this cut and dim A: that of cosets, and those of listed classes."""
        pieces = Pieces(self.builder, cell)
        listed = (pieces.middle_of_classes(*pair, max_rank) for pair in self._matching_classes(cell, cut, height))
        return [pieces.middle_of_cosets(cut, height, max_rank), *listed]

    def _best_middles(self, cell: CellKey, cut: int) -> list[Piece]:
        """Middle codes whose ranks on the left window are delta apart fit together."""
        assert cell.k is not None
        best: dict[int, list[Piece]] = {}  # By the greatest dim A that is allowed.
        for height in range(self.delta, cell.k - self.delta + 1):
            piece = max(self.middles(cell, cut, height, height - self.delta), key=lambda each: each.size)
            best[height] = max([*best.get(height - self.delta, []), piece], best.get(height - 1, []), key=_total)
        return best.get(cell.k - self.delta, [])

    def pieces(self, cell: CellKey) -> list[Piece]:
        """The pieces of the best split, for a cell with k <= n/2; none if only one word fits."""
        n, k, delta = cell.n, cell.k, self.delta
        assert k is not None
        if k < delta:
            return []
        make, lengths = Pieces(self.builder, cell), range(k, n - delta + 1)
        lifted = {n1: make.lifted_size(n1, self.short(n1, k).size) for n1 in lengths}
        splits: dict[tuple[int, int], int] = {}
        has_time = self.budget.remaining > 0
        for n1 in lengths:
            longest = min(n - delta, n - n1 + k - delta)
            # Without time: the lifted MRD code, windows that just meet, and linkage.
            for n2 in range(k, longest + 1) if has_time or n1 == k else sorted({max(k, n - n1), longest}):
                max_rank = k - delta - max(0, n1 + n2 - n)
                splits[n1, n2] = lifted[n1] + make.mirrored_size(n2, self.short(n2, k).size, max_rank)
        middles: dict[tuple[int, int], list[Piece]] = {}
        meeting = sorted((split for split in splits if sum(split) == n), key=splits.__getitem__, reverse=True)
        for split in meeting[: _SPLITS_WITH_MIDDLES if has_time else 0]:
            middles[split] = self._best_middles(cell, split[0])
            splits[split] += _total(middles[split])
        n1, n2 = max(splits, key=splits.__getitem__)
        mirrored = make.mirrored(n2, self.short(n2, k), k - delta - max(0, n1 + n2 - n))
        return [make.lifted(n1, self.short(n1, k)), mirrored, *middles.get((n1, n2), [])]


def _total(pieces: list[Piece]) -> int:
    return sum(piece.size for piece in pieces)


def two_windows(cell: CellKey, budget: Budget, seed: int) -> SubspaceCode:
    """The code of the best split, for a constant-dimension cell with 2 <= d/2 <= k <= n/2."""
    table = Windows(cell.q, cell.d, budget, seed)
    return table.join(cell.n, table.pieces(cell))


def has_windows(cell: CellKey) -> bool:
    return cell.k is not None and 2 <= cell.d // 2 < cell.k


METHOD = construction(
    "two windows", two_windows, applies=has_windows, needs=shorter_cells, builds_on=searched_short_cells
)
