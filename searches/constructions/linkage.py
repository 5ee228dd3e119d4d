"""Linkage: A(n) >= A(m) q^((n - m)(k - d/2 + 1)) + A(n - m + k - d/2), with the best m by dynamic programming.

The first words are [A | M] for A in a code of length m, the *split*, and M in an MRD code. The others are zero on the
first m - k + d/2 coordinates, so they have at most k - d/2 pivots where the first have k.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from searches.best.construction import construction
from searches.constructions import Linkage
from searches.constructions.cosets import can_use_cosets, coset_construction
from searches.constructions.pieces import Pieces, Planned
from searches.ferrers.witnesses import builder_for
from searches.needs import known_codes, shorter_cells
from searches.orbits.classify.space import can_list
from searches.saving import Saving
from searches.skeleton.graph import vertex_count
from searches.skeleton.search import quick_multilevel
from workbench.algebra import matrices
from workbench.algebra.counting import gaussian, mrd_dimension
from workbench.codes.code import SubspaceCode, listed_code
from workbench.parameters import CellKey
from workbench.rank.construct import Builder
from workbench.runs.budget import Budget
from workbench.runs.search import Candidate

# Short codes are made on the spot where that is quick. Shares are of what is left, so the shortest get the most.
_MOST_VECTORS = 5000
_MULTILEVEL_SHARE, _MULTILEVEL_STEPS = 0.2, 20
_MOST_TO_PARTITION = 10_000
_COSETS_SHARE = 0.05


class _Column:
    """The best way to each length, from the codes in `short`. `splits` has the lengths where linking is best."""

    def __init__(self, builder: Builder, cell: CellKey, short: dict[int, SubspaceCode]) -> None:
        assert cell.k is not None
        self.builder, self.cell, self.short = builder, cell, dict(short)
        self.overlap = cell.k - cell.d // 2
        k, delta = cell.k, cell.d // 2
        self.sizes = {length: code.size for length, code in short.items()}
        self.splits: dict[int, int] = {}
        for length in range(k + delta, cell.n + 1):
            for split in range(k, length - delta + 1):
                mrd_size = cell.q ** mrd_dimension(k, length - split, delta)
                size = self.sizes[split] * mrd_size + self.sizes[length - split + self.overlap]
                if size > self.sizes.get(length, 0):
                    self.sizes[length], self.splits[length] = size, split

    def code(self, length: int) -> SubspaceCode:
        if length not in self.splits:
            return self.short[length]
        make, split = Pieces(self.builder, self.cell._replace(n=length)), self.splits[length]
        rest = length - split + self.overlap
        lifted, shifted = make.lifted(split, self._planned(split)), make.mirrored(rest, self._planned(rest), 0)
        return SubspaceCode(make.field, length, make.d, (*lifted.build(), *shifted.build()))

    def _planned(self, length: int) -> Planned:
        return Planned(self.sizes[length], partial(self.code, length))


def made_quickly(builder: Builder, cell: CellKey, budget: Budget, seed: int) -> list[SubspaceCode]:
    """The multilevel code and the coset construction of a short cell, where they take little time.

    The library's code, if it has one, is at least as large as these.
    """
    q, n, d, k = cell
    assert k is not None
    if n - k < d // 2 or vertex_count(n, k) > _MOST_VECTORS or budget.expired or budget.library.size(cell):
        return []
    with budget.share(_MULTILEVEL_SHARE).turn(_MULTILEVEL_STEPS) as part:
        codes = [quick_multilevel(cell, part, seed)]
    if can_use_cosets(cell) and gaussian(q, max(k, n - k), d // 2) <= _MOST_TO_PARTITION:
        codes.append(coset_construction(builder, cell, budget.share(_COSETS_SHARE), np.random.default_rng(seed)))
    return codes


def link(wanted: Linkage, budget: Budget, seed: int) -> Candidate:
    """The largest code that linking gives from the stored shorter codes and from quickly made ones."""
    cell, builder = wanted.cell.smaller_side, builder_for(wanted.q, budget)
    k = cell.k
    assert k is not None
    short: dict[int, SubspaceCode] = {}

    def consider(codes: list[SubspaceCode]) -> None:
        for code in codes:
            if code.n not in short or code.size > short[code.n].size:
                short[code.n] = code

    def candidate(column: _Column) -> Candidate:
        code, split = column.code(cell.n), column.splits[cell.n]
        details = {"method": f"linkage of lengths {split} and {cell.n - split + column.overlap}", "split": split}
        return Candidate(code if k == wanted.k else code.dual(), details)

    shorter, saving = [cell._replace(n=length) for length in range(k, cell.n)], Saving(budget)
    for each in shorter:
        one_word = listed_code(builder.field, cell.d, matrices.identity(each.n)[None, :k])
        consider([one_word, *known_codes(each, budget)])
    column = _Column(builder, cell, short)
    for each in shorter:
        if codes := made_quickly(builder, each, budget, seed):
            consider(codes)
            column = _Column(builder, cell, short)
            saving.offer(column.sizes[cell.n], partial(candidate, column))
    return candidate(column)


def _build(cell: CellKey, budget: Budget, seed: int) -> SubspaceCode:
    return link(Linkage(q=cell.q, n=cell.n, d=cell.d, k=cell.k), budget, seed).subspace_code


def searched_short_cells(cell: CellKey) -> list[CellKey]:
    """Only where the subspaces can be listed does a search find much more than the constructions do."""
    return [each for each in shorter_cells(cell) if can_list(each)]


METHOD = construction(
    "linkage",
    _build,
    applies=lambda cell: cell.k is not None and 2 <= cell.d // 2 <= cell.k,
    needs=shorter_cells,
    # For a larger k the two-window construction includes linkage, and has the short codes searched.
    builds_on=lambda cell: searched_short_cells(cell) if cell.k == cell.d // 2 else [],
)
