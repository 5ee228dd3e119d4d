"""Runs trials in lanes: of new groups from the catalogue, of subgroups from a good code, and of good groups again."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from searches.orbits.gabidulin import EXPURGATED, can_expurgate, expurgate
from searches.orbits.large.catalogue import Catalogue, price_of_order
from searches.orbits.large.group import Group, subgroups
from searches.orbits.large.packing import Packing, packing_of
from searches.orbits.large.pool import Member, Pool
from searches.orbits.large.singer import Design
from searches.orbits.large.state import State, read_state
from searches.orbits.large.trial import Standing, Trial
from searches.orbits.large.tuning import LIMITS, PRICES, SCHEDULE
from workbench.algebra.field import field
from workbench.codes.tracing import MAX_ORBIT_WORDS
from workbench.parameters import CellKey
from workbench.runs.budget import Budget


@dataclass
class _Lane:
    """A trial, and where it came from: the catalogue, a member that it searches again, or a saved `standing`."""

    trial: Trial
    design: Design | None = None
    member: Member | None = None
    standing: Standing | None = None


class Explorer:
    """A search of one cell that can be continued. `best` is the largest packing that a certificate can hold.

    It goes on from a `saved` state. With a group `given` it searches only that one, and raises `LimitError` if it is
    out of reach.
    """

    def __init__(self, cell: CellKey, seed: int, saved: Any = None, given: Group | None = None) -> None:
        state = read_state(field(cell.q), cell.n, saved)
        self.cell, self._seed, self._is_given = cell, seed, given is not None
        self.best: Packing | None = None
        self._draws, self._tried, self._met = state.draws, state.tried, state.met
        self._pool = Pool(cell)
        self._waiting: list[Standing] = []  # Packings that have yet to be checked, and then enter the pool.
        self._lanes: list[_Lane | None] = [None] * len(SCHEDULE.lanes)
        self._steps = self._next_report = self._reported = 0
        self.spent, self._has_expurgated = False, self._is_given or EXPURGATED in self._tried
        self._catalogue = None
        if given is None:
            self._catalogue = Catalogue(cell, self._tried, self._random(), PRICES.spread * bool(self._tried))
            self._take_up(state.members)
        else:  # Whatever group the state names, a proof must be about this one.
            earlier = max(state.members, key=lambda member: member.size, default=Member(Standing(Packing(given))))
            packing = Packing(given, earlier.standing.packing.representatives, earlier.size)
            self._waiting.append(Standing(packing, earlier.standing.steps, by_cover=earlier.standing.by_cover))
            self._met = set()

    def _take_up(self, members: list[Member]) -> None:
        """The largest saved packing is checked first, and the others when their turn comes."""
        for rank, member in enumerate(sorted(members, key=lambda member: -member.size)):
            if not member.standing.steps:
                self._waiting.append(member.standing)
                continue
            self._pool.add(member)
            if rank == 0:
                self._lanes[SCHEDULE.lanes.index("deepen")] = self._search_again(member)

    @property
    def size(self) -> int:
        return 0 if self.best is None else self.best.size

    @property
    def is_proved(self) -> bool:
        """Whether no union of the given group's orbits is larger than `best`."""
        bounds = [member.standing.bound for member in self._pool]
        return self._is_given and self.cell.k is not None and bounds == [self.size]

    def start_from(self, packing: Packing, size: int) -> None:
        """Search the group of a known code of this size, unless the pool has a packing of that size.

        With a given group the code is a union of its orbits, and takes the place of a smaller saved one.
        """
        if self._is_given:
            if size > self._waiting[0].packing.size:
                self._waiting[0] = Standing(packing)
        elif all(member.size != size for member in self._pool):
            self._waiting.append(Standing(packing))

    def state(self) -> dict[str, Any]:
        """What has been tried, and the pool, as JSON. A trial that is under way will be begun again."""
        unchecked = [*(lane.standing for lane in self._lanes if lane and lane.standing), *self._waiting]
        members = [*self._pool, *map(Member, unchecked)]
        if self.best and all(member.size < self.size for member in members):
            members.append(Member(Standing(self.best)))
        return State(self._draws, self._tried, self._met, members).to_json()

    def _random(self) -> np.random.Generator:
        self._draws += 1
        return np.random.default_rng([self._seed, self._draws])

    def _resume(self) -> _Lane | None:
        if not self._waiting:
            return None
        standing = self._waiting.pop(0)
        return _Lane(Trial(self.cell, standing, self._random(), met=frozenset(self._met)), standing=standing)

    def _expurgate(self) -> _Lane | None:
        """Fill up an expurgated Gabidulin code, once, if its Singer cycle is in reach."""
        cell = self.cell
        if cell.k is None or self._has_expurgated or not can_expurgate(cell):
            return None
        if price_of_order(cell, cell.q ** (cell.n - cell.k) - 1) == math.inf:
            return None
        self._has_expurgated, random = True, self._random()
        whole, kept = (packing_of(code, EXPURGATED) for code in expurgate(cell, random, spare=True))
        assert kept is not None
        return _Lane(Trial(cell, Standing(kept), random, met=frozenset(self._met), barred=whole))

    def _new(self) -> _Lane | None:
        is_its_turn = not self._catalogue or len(self._tried) >= SCHEDULE.designs_before_expurgation
        if is_its_turn and (lane := self._expurgate()):
            return lane
        if not self._catalogue:
            return None
        design = self._catalogue.take()
        standing = Standing(Packing(design.group()))
        return _Lane(Trial(self.cell, standing, self._random(), met=frozenset(self._met)), design=design)

    def _search_again(self, member: Member) -> _Lane:
        member.lanes += 1
        return _Lane(Trial(self.cell, member.standing, self._random(), incidence=member.incidence), member=member)

    def _deepen(self) -> _Lane | None:
        member = self._pool.to_deepen(self.size)
        return None if member is None else self._search_again(member)

    def _descend(self) -> _Lane | None:
        while not self._is_given and (member := self._pool.to_descend_from()):
            if member.subgroups is None:
                member.subgroups = self._subgroups_in_reach(member.standing.packing)[member.descents :]
            if member.subgroups:
                member.descents += 1
                subgroup, met = member.subgroups.pop(0), frozenset(self._met)
                return _Lane(Trial(self.cell, member.standing, self._random(), subgroup=subgroup, met=met))
        return None

    def _subgroups_in_reach(self, packing: Packing) -> list[Group]:
        found = subgroups(packing.group, min(packing.order, LIMITS.order), self._random())
        return [each for p, each in found if price_of_order(self.cell, packing.order // p) < math.inf]

    def _fill_lanes(self) -> list[_Lane]:
        sources = {"new": self._new, "descend": self._descend, "deepen": self._deepen}
        for place, preferred in enumerate(SCHEDULE.lanes):
            for source in (self._resume, sources[preferred], *sources.values()):
                self._lanes[place] = self._lanes[place] or source()
        return [lane for lane in self._lanes if lane]

    def _merge(self, member: Member, trial: Trial) -> None:
        """Take what a further search of a member has found so far. Another lane may have found more."""
        old, new = member.standing, trial.standing
        if new.columns is None:
            return
        steps = old.steps + (trial.searched if trial.is_over else 0)
        if new.packing.size > member.size:
            member.subgroups, member.descents = None, 0
        if old.columns is None:  # What was saved gives way to what has been checked.
            old = new
        better = new if new.packing.size > old.packing.size else old
        member.standing = dataclasses.replace(better, steps=steps, bound=min(old.bound, new.bound))

    def _close(self, lane: _Lane) -> None:
        trial, standing = lane.trial, lane.trial.standing
        if trial.error and self._is_given:
            raise trial.error
        if lane.design and self._catalogue is not None:
            self._catalogue.record(lane.design, standing.packing.size)
        if trial.barred:
            self._tried[EXPURGATED] = standing.packing.size
        if lane.member:
            lane.member.lanes -= 1
            if trial.incidence:
                self._pool.keep_system(lane.member, trial.incidence)
            else:
                self._pool.discard(lane.member)
        elif trial.checked and trial.checked.size and not trial.is_repeat:
            self._met |= {(standing.fingerprint, trial.start_size), (standing.fingerprint, standing.packing.size)}
            standing.steps += max(1, trial.searched)
            self._pool.add(member := Member(standing))
            if trial.incidence and self._is_given:
                self._pool.keep_system(member, trial.incidence)

    def _length_of_turn(self, lane: _Lane) -> int:
        if lane.member and self._pool.is_nearly_perfect(lane.member):
            return SCHEDULE.steps_when_nearly_perfect
        return SCHEDULE.steps_a_round

    def _round(self, budget: Budget) -> None:
        def advance(lane: _Lane) -> int:
            steps, length = 0, self._length_of_turn(lane)
            while steps < length and not lane.trial.is_over and budget.remaining:
                lane.trial.step()
                steps += 1
            return steps

        lanes = sorted(self._fill_lanes(), key=self._length_of_turn, reverse=True)  # So that threads end together.
        self.spent, steps = not lanes, sum(budget.map(advance, lanes))
        budget.step(steps)
        self._steps += steps
        for place, lane in enumerate(self._lanes):
            if lane is None:
                continue
            if (packing := lane.trial.checked) and self.size < packing.size <= MAX_ORBIT_WORDS:
                self.best = packing
            if lane.member:
                self._merge(lane.member, lane.trial)
            if lane.trial.is_over:
                self._lanes[place] = None
                self._close(lane)

    def _report(self, report: Callable[[Packing], None]) -> None:
        if self.best and self.size > self._reported:
            self._reported, self._next_report = self.size, self._steps + self.size // SCHEDULE.words_a_step
            report(self.best)

    def run(
        self,
        budget: Budget,
        enough: int,
        report: Callable[[Packing], None],
        save_state: Callable[[Any], None] | None = None,
    ) -> None:
        """Search until the budget ends, nothing is left to try, or a packing has `enough` words.

        A new `best` goes to `report`: soon if it is small, less often if it is large, and always before the end.
        """
        next_save = self._steps + SCHEDULE.steps_a_state
        while not (budget.expired or self.spent or self.size >= enough):
            self._round(budget)
            if self._steps >= self._next_report:
                self._report(report)
            if save_state and self._steps >= next_save:
                next_save = self._steps + SCHEDULE.steps_a_state
                save_state(self.state())
        self._report(report)
        if save_state:
            save_state(self.state())
