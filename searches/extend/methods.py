"""The methods of `best` that add words to a code."""

from __future__ import annotations

import dataclasses

import numpy as np

from searches.best.construction import construction
from searches.best.method import Context, Method
from searches.ferrers.witnesses import builder_for
from searches.needs import layer_cell
from searches.orbits.around import Surroundings, can_surround, pack_around, with_ends
from searches.orbits.method import has_two_words, listing_obstacle
from searches.orbits.packer import Packer
from searches.orbits.space import listing_seconds
from searches.skeleton.search import known_or_multilevel
from workbench.codes.code import SubspaceCode
from workbench.codes.multilevel import lifted_mrd_code
from workbench.errors import LimitError
from workbench.parameters import CellKey
from workbench.runs.budget import Budget
from workbench.runs.search import Candidate

_LISTINGS_A_START = 8  # Counting every subspace's conflicts, and building a graph, cost about this many listings.
_LEAST_EXCHANGE = 0.5  # Seconds. A shorter walk does not get away from its start.


def _augment_middle(cell: CellKey, budget: Budget, seed: int) -> SubspaceCode:
    code = dataclasses.replace(known_or_multilevel(layer_cell(cell, cell.n // 2), budget, seed), d=cell.d)
    if not can_surround(code, None):
        return with_ends(code)
    budget.save(Candidate(with_ends(code)))
    around, random = Surroundings(cell, budget), np.random.default_rng(seed)
    return around.augment(code, budget, random, lambda larger: budget.save(Candidate(larger))).code


AUGMENTED = construction(
    "a constant-dimension code, augmented",
    _augment_middle,
    applies=lambda cell: cell.k is None and cell.d + cell.d % 2 <= cell.n,
    builds_on=lambda cell: [layer_cell(cell, cell.n // 2)],
)
_AROUND = "packing around the lifted MRD code"


class _AroundLiftedCode:
    def __init__(self, context: Context) -> None:
        self._context, self._random = context, np.random.default_rng(context.seed)
        self._packer: Packer | None = None
        self.spent = False

    @property
    def least_turn(self) -> float:
        return _LISTINGS_A_START * listing_seconds(self._context.cell) if self._packer is None else 0.0

    def run(self, turn: Budget) -> None:
        context, cell = self._context, self._context.cell
        assert cell.k is not None
        kept = lifted_mrd_code(builder_for(cell.q, turn), cell.n, cell.d, cell.k)

        def improved(code: SubspaceCode) -> None:
            context.offer(code, _AROUND)

        if self._packer is None:
            self._packer = Surroundings(cell, context.task).start_packing(kept, turn, self._random, improved)
        if self._packer is None:
            self.spent = True
        else:
            pack_around(kept, self._packer, turn, self._random, context.leader.enough, improved)


AROUND = Method(_AROUND, _AroundLiftedCode, lambda cell: cell.k is not None and has_two_words(cell), listing_obstacle)


class _Exchange:
    """Works on whichever code leads."""

    spent = False

    def __init__(self, context: Context) -> None:
        self._context, self._random = context, np.random.default_rng(context.seed)
        self.least_turn = _LEAST_EXCHANGE + _LISTINGS_A_START * listing_seconds(context.cell)

    def run(self, turn: Budget) -> None:
        context, leader = self._context, self._context.leader
        assert leader.code is not None
        code = leader.code if context.cell.k in (None, leader.code.k) else leader.code.dual()
        if not can_surround(code, context.cell.k):
            raise LimitError("the best code has too many words")
        how = leader.provenance.then("exchange")
        around = Surroundings(context.cell, context.task)
        around.exchange(code, turn, self._random, lambda better: context.offer(better, how), leader.enough)


EXCHANGE = Method("exchange", _Exchange, has_two_words, listing_obstacle)
