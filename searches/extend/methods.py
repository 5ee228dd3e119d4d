"""The methods of `best` that add words to a code."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from functools import partial

import numpy as np

from searches.best.construction import construction
from searches.best.method import Context, Method
from searches.ferrers.witnesses import builder_for
from searches.needs import layer_cell
from searches.orbits.around import Surroundings, can_surround, has_two_words, listing_obstacle, with_ends
from searches.orbits.classify.space import listing_seconds
from searches.orbits.driver import Driver
from searches.orbits.problem import Solution
from searches.skeleton.search import known_or_multilevel
from workbench.codes.code import SubspaceCode
from workbench.codes.multilevel import lifted_mrd_code
from workbench.errors import LimitError
from workbench.parameters import CellKey
from workbench.provenance import Kind, Provenance, Step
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


class _Around:
    """Keeps a code, and packs single words and then orbits around it."""

    def __init__(self, name: str, kept: Callable[[CellKey, Budget], SubspaceCode], context: Context) -> None:
        self._name, self._kept, self._context = name, kept, context
        self._random = np.random.default_rng(context.seed)
        self._driver: Driver | None = None
        self.spent = False

    @property
    def least_turn(self) -> float:
        return _LISTINGS_A_START * listing_seconds(self._context.cell) if self._driver is None else 0.0

    def run(self, turn: Budget) -> None:
        context, kept = self._context, self._kept(self._context.cell, turn)

        def with_orbits(added: Solution) -> None:
            groups = tuple(group for step in added.provenance for group in step.groups)
            code = kept.extended(added.group.parts(added.representatives))
            context.offer(code, Provenance.of(Step(Kind.METHOD, self._name, groups)))

        if self._driver is None:
            around = Surroundings(context.cell, context.task)
            self._driver = around.start_packing(kept, turn, self._random, lambda code: context.offer(code, self._name))
        if self._driver is None:
            self.spent = True
        else:
            self._driver.run(turn, self._random, context.leader.enough - kept.size, with_orbits)


def packing_around(
    what: str, kept: Callable[[CellKey, Budget], SubspaceCode], applies: Callable[[CellKey], bool]
) -> Method:
    name = f"packing around {what}"
    return Method(name, partial(_Around, name, kept), applies, listing_obstacle)


def lifted_code(cell: CellKey, budget: Budget) -> SubspaceCode:
    assert cell.k is not None
    return lifted_mrd_code(builder_for(cell.q, budget), cell.n, cell.d, cell.k)


AROUND = packing_around("the lifted MRD code", lifted_code, lambda cell: cell.k is not None and has_two_words(cell))


class _Exchange:
    """Works on whichever code leads."""

    spent = False

    def __init__(self, context: Context) -> None:
        self._context, self._random = context, np.random.default_rng(context.seed)
        self._around: Surroundings | None = None
        self.least_turn = _LEAST_EXCHANGE + _LISTINGS_A_START * listing_seconds(context.cell)

    def run(self, turn: Budget) -> None:
        context, leader = self._context, self._context.leader
        assert leader.code is not None
        code = leader.code if context.cell.k in (None, leader.code.k) else leader.code.dual()
        if not can_surround(code, context.cell.k):
            raise LimitError("the best code has too many words")
        how = leader.provenance.then("exchange")
        self._around = self._around or Surroundings(context.cell, context.task)
        self._around.exchange(code, turn, self._random, lambda better: context.offer(better, how), leader.enough)


EXCHANGE = Method("exchange", _Exchange, has_two_words, listing_obstacle)
