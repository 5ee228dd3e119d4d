"""One search of one group, step by step: find its orbits, take over a known code, and pack.

A trial changes nothing but itself, so several can run on threads. The explorer reads it between steps.
"""

from __future__ import annotations

import dataclasses
import zlib
from collections.abc import Set
from dataclasses import dataclass

import numpy as np

from searches.orbits.large import _kernels
from searches.orbits.large.group import Group, Steps, list_elements
from searches.orbits.large.incidence import Incidence, build_incidence, top_dimension, word_dimensions
from searches.orbits.large.ladder import Ladder, build_ladder
from searches.orbits.large.packing import Packing
from searches.orbits.large.swaps import SwapSearch
from searches.orbits.large.tuning import LIMITS, TRIAL
from searches.solvers.cover import CoverSearch
from workbench.algebra import lanes
from workbench.algebra.jit import Array
from workbench.errors import LimitError
from workbench.parameters import CellKey


@dataclass(eq=False)
class Standing:
    """What is known of one group. Until it has `columns`, its packing is unchecked and its bound is hearsay."""

    packing: Packing
    steps: int = 0  # Spent on searching it; 0 if it is new.
    bound: int = 0  # No union of its orbits is larger.
    columns: Array | None = None  # The packing in the group's set system, once that has been built.
    by_cover: bool = False  # Which solver found the packing.
    fingerprint: int = 0  # Equal for conjugate groups.


def _fingerprint(order: int, incidence: Incidence) -> int:
    degrees = np.bincount(incidence.system.rows)
    return zlib.crc32(np.concatenate([[order], np.sort(degrees), np.sort(incidence.lengths)]).tobytes())


def _orbits_of_code(ladder: Ladder, packing: Packing, dimensions: tuple[int, ...], is_larger: bool) -> Steps[Array]:
    """The ladder's orbits that make up a packing, whose group is the ladder's or `is_larger`."""
    batches = [batch for batch in packing.representatives if batch.shape[1] in dimensions]
    found = [np.zeros(0, np.int64), *map(ladder.identify, batches)]
    if is_larger:
        elements = yield from list_elements(packing.group)
        order, work = len(elements.maps), 0
        length = LIMITS.work_a_step(ladder.field.q) // dimensions[-1] ** 2 // 2
        for basis in (basis for batch in batches for basis in lanes.pack(batch, elements.lanes)):
            for start in range(0, order, length):
                words = _kernels.images(elements, basis, start, min(order, start + length))
                found.append(np.unique(_kernels.identify(ladder.elements, ladder.rungs, words)))
                work += len(words)
                if work >= length:
                    work = 0
                    yield
    return np.unique(np.concatenate(found))


def _disjoint_columns(incidence: Incidence, orbits: Array) -> Array:
    """The columns of these orbits. Any that spoil the code are left out, since a saved state is not trusted."""
    is_taken, columns = np.zeros(len(incidence.system.row_weights), bool), []
    for column in np.flatnonzero(np.isin(incidence.orbits, orbits)).tolist():
        rows = incidence.system.column(column)
        if not is_taken[rows].any():
            is_taken[rows] = True
            columns.append(column)
    return np.array(columns, np.int64)


class Trial:
    """Goes on from a standing, or from its packing alone if the group is new or gives way to a `subgroup`.

    It gives up a new group if `met` has its fingerprint beside the size of the code that it starts from. That code is
    first filled up without the orbits of `barred`, if it is given. `error` says why a group was out of reach.
    """

    def __init__(
        self,
        cell: CellKey,
        standing: Standing,
        random: np.random.Generator,
        *,
        subgroup: Group | None = None,
        incidence: Incidence | None = None,
        met: Set[tuple[int, int]] = frozenset(),
        barred: Packing | None = None,
    ) -> None:
        self.barred = barred
        self._cell, self._random, self._met, self._known = cell, random, met, standing.packing
        self.standing = dataclasses.replace(standing) if subgroup is None else Standing(Packing(subgroup))
        self.incidence, self.start_size, self.searched = incidence, 0, 0
        self.error: LimitError | None = None
        self.is_over = self.is_repeat = False
        self._work = self._run()

    @property
    def checked(self) -> Packing | None:
        """The best packing, once it is known to be one."""
        return None if self.standing.columns is None else self.standing.packing

    def step(self) -> None:
        try:
            next(self._work)
        except StopIteration:
            self.is_over = True
        except LimitError as error:
            self.is_over, self.error = True, error.with_traceback(None)  # Its frames would keep the ladder alive.

    def _build(self) -> Steps[None]:
        """Make the set system, and for a new group find the known code in it."""
        standing, known, group = self.standing, self._known, self.standing.packing.group
        elements = yield from list_elements(group)
        order, is_subgroup = len(elements.maps), group is not known.group
        if is_subgroup and order == known.order:
            self.is_repeat = True
            return
        ladder = yield from build_ladder(group.field, elements, top_dimension(self._cell))
        self.incidence = incidence = yield from build_incidence(self._cell, ladder)
        if standing.columns is None:
            is_saved = standing.steps > 0
            orbits = yield from _orbits_of_code(ladder, known, word_dimensions(self._cell), is_subgroup)
            first_order = known.first_order or (known.order if is_subgroup else 0)
            standing.packing = Packing(group, order=order, first_order=first_order)
            standing.bound, standing.fingerprint = incidence.bound, _fingerprint(order, incidence)
            self._keep(incidence, _disjoint_columns(incidence, orbits), standing.by_cover)
            if self.barred:
                barred = yield from _orbits_of_code(ladder, self.barred, word_dimensions(self._cell), False)
                yield from self._fill(incidence, barred)
            self.start_size = standing.packing.size
            self.is_repeat = not is_saved and (standing.fingerprint, self.start_size) in self._met

    def _fill(self, incidence: Incidence, barred: Array) -> Steps[None]:
        """Pack the columns that fit beside the whole packing, other than those of the `barred` orbits."""
        kept = self.standing.columns
        assert kept is not None
        free = incidence.system.missing(kept)
        free = free[~np.isin(incidence.orbits[free], barred)]
        system, weights = incidence.system.of_columns(free), incidence.lengths[free]
        search = SwapSearch(system, weights, self._random, free[:0], int(self._random.choice(TRIAL.kicks)))
        for _ in range(TRIAL.steps_a_filling):
            search.step()
            yield
        self._keep(incidence, np.union1d(kept, free[search.best]), False)

    def _keep(self, incidence: Incidence, columns: Array, by_cover: bool) -> None:
        standing, size = self.standing, int(incidence.lengths[columns].sum())
        if standing.columns is None or size > standing.packing.size:
            representatives = tuple(incidence.representatives(columns))
            standing.packing = dataclasses.replace(standing.packing, representatives=representatives, size=size)
            standing.columns, standing.by_cover = columns, by_cover

    def _search(self, incidence: Incidence, by_cover: bool, afresh: bool, patience: int) -> Steps[None]:
        standing, system, idle = self.standing, incidence.system, 0
        assert standing.columns is not None
        if standing.packing.size >= standing.bound:
            return
        search: CoverSearch | SwapSearch
        if by_cover:
            search = CoverSearch(system, self._random, standing.columns)
        else:
            start = standing.columns[:0] if afresh else standing.columns
            search = SwapSearch(system, incidence.lengths, self._random, start, int(self._random.choice(TRIAL.kicks)))
        while idle < patience and standing.packing.size < standing.bound:
            before = search.weight
            search.step()
            idle, self.searched = 0 if search.weight > before else idle + 1, self.searched + 1
            self._keep(incidence, search.best, by_cover)
            if isinstance(search, CoverSearch) and search.proved:
                standing.bound = standing.packing.size
            yield

    def _run(self) -> Steps[None]:
        standing, random, is_new = self.standing, self._random, not self.standing.steps
        if self.incidence is None:
            yield from self._build()
        if self.is_repeat or (incidence := self.incidence) is None:
            return
        height, width = len(incidence.system.row_weights), len(incidence.system)
        # In mixed dimension the rows that an orbit covers do not tell how many words it has.
        can_cover = self._cell.k is not None and height * width <= TRIAL.cover_bits
        can_cover &= height <= TRIAL.cover_rows or width <= TRIAL.cover_rows
        patience = 1 + width // TRIAL.columns_a_step
        if is_new:
            patience *= TRIAL.from_code if self.start_size else 1
            for by_cover in (False, True)[: 1 + can_cover]:
                yield from self._search(incidence, by_cover, False, patience)
            return
        patience = max(patience, min(TRIAL.most_patience, int(TRIAL.growth * standing.steps)))
        only_perfect = standing.bound - standing.packing.size <= incidence.lengths.min(initial=standing.bound)
        by_cover = can_cover and (only_perfect or standing.by_cover != (random.random() < TRIAL.other_solver))
        yield from self._search(incidence, by_cover, random.random() < TRIAL.afresh, patience)
