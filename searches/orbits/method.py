"""Orbit packing as a method of `best`. Given as many steps, it tries the same groups as the `orbits` search."""

from __future__ import annotations

from typing import Any

import numpy as np

from searches.best.method import Context, Method
from searches.orbits.packer import Packer
from searches.orbits.pool import Packing
from searches.orbits.search import start_packer
from searches.orbits.space import can_list, listing_seconds
from searches.orbits.state import merge
from workbench.parameters import CellKey
from workbench.runs.budget import Budget


def listing_obstacle(cell: CellKey) -> str | None:
    return None if can_list(cell) else "it lists every subspace, and the cell has too many"


def has_two_words(cell: CellKey) -> bool:
    """Whether a code of the cell, with k <= n/2, can have more than one word."""
    return cell.d <= (cell.n if cell.k is None else 2 * cell.k)


class _OrbitPacking:
    spent = False

    def __init__(self, context: Context) -> None:
        self._context, self._random = context, np.random.default_rng(context.seed)
        self._packer: Packer | None = None

    @property
    def least_turn(self) -> float:
        return listing_seconds(self._context.cell) if self._packer is None else 0.0

    def run(self, turn: Budget) -> None:
        context = self._context
        if self._packer is None:
            self._packer = start_packer(context.cell, context.task, context.state)
            for stored in self._packer.pool.codes[:1]:  # The lead is this method's if it goes on from the stored code.
                self._offer(stored)
        self._packer.run(turn, self._random, context.leader.enough, self._offer)

    def _offer(self, packing: Packing) -> None:
        assert self._packer is not None
        self._context.offer(self._packer.arena.code(packing), packing.lineage)

    def state(self) -> Any:
        return self._packer.state() if self._packer else None


# Where it can run at all, it finds most of the best codes, and needs many trials for them.
METHOD = Method("orbits", _OrbitPacking, has_two_words, listing_obstacle, share=12, merge=merge)
