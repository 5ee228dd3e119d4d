"""The groups with the best packings so far, and which of them has earned more time."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from searches.orbits.large.group import Group
from searches.orbits.large.incidence import Incidence
from searches.orbits.large.trial import Standing
from searches.orbits.large.tuning import SCHEDULE
from workbench.parameters import CellKey
from workbench.tables.computed import upper_bound


@dataclass(eq=False)
class Member:
    """A group in the pool. `subgroups` are those that have not yet started from its packing; None before the first."""

    standing: Standing
    subgroups: list[Group] | None = None
    descents: int = 0
    lanes: int = 0  # Those that are searching it now.
    incidence: Incidence | None = None

    @property
    def size(self) -> int:
        return self.standing.packing.size


def _most_deserving(members: list[Member], worth: Callable[[Member], float], had: Callable[[Member], float]) -> Member:
    """The one that has had least for its claim, which falls with its rank and with its shortfall from the best."""
    ranked = sorted(members, key=lambda member: -worth(member))
    top = max(1, worth(ranked[0]))

    def served(rank: int) -> float:
        halvings = (1 - worth(ranked[rank]) / top) / SCHEDULE.halving_shortfall
        return had(ranked[rank]) * (rank + 1) * 2**halvings

    return ranked[min(range(len(ranked)), key=served)]


def _incidences(members: list[Member]) -> int:
    return sum(len(member.incidence.system.rows) for member in members if member.incidence)


class Pool:
    """In mixed dimension a group's bound is too weak to tell whether it could meet the cell's."""

    def __init__(self, cell: CellKey) -> None:
        self._upper_bound = math.inf if cell.k is None else upper_bound(*cell)
        self._members: list[Member] = []
        self._with_systems: list[Member] = []

    def __iter__(self) -> Iterator[Member]:
        """The largest packing first."""
        return iter(sorted(self._members, key=lambda member: -member.size))

    def add(self, member: Member) -> None:
        """Of packings of one size the oldest make way, except for the first."""
        alike = [each for each in self._members if each.size == member.size]
        if len(alike) >= SCHEDULE.alike:
            self._members.remove(alike[1])
        self._members.append(member)
        if len(self._members) > SCHEDULE.pool:
            counts = Counter(each.size for each in self._members)
            self._members.remove(min(self._members, key=lambda each: (self._hope(each), -counts[each.size])))

    def discard(self, member: Member) -> None:
        self._members = [each for each in self._members if each is not member]

    def keep_system(self, member: Member, incidence: Incidence) -> None:
        """Keep a member's set system for its next search. The oldest that are kept make room."""
        member.incidence = incidence
        kept = self._with_systems = [member, *(each for each in self._with_systems if each is not member)]
        while len(kept) > SCHEDULE.systems_kept or (len(kept) > 1 and _incidences(kept) > SCHEDULE.incidences_kept):
            kept.pop().incidence = None

    def is_nearly_perfect(self, member: Member) -> bool:
        """Whether one more orbit could meet the upper bound."""
        standing = member.standing
        return min(standing.bound, member.size + standing.packing.order) >= self._upper_bound

    def _hope(self, member: Member) -> float:
        """The size that a longer search might give."""
        if self.is_nearly_perfect(member):
            return self._upper_bound
        return min(member.standing.bound, member.size + SCHEDULE.optimism * member.standing.packing.order)

    def to_deepen(self, record: int) -> Member | None:
        """The group to search again, of those that could beat the record."""
        members = [member for member in self._members if member.standing.bound > record]
        if not members:
            return None
        return _most_deserving(members, self._hope, lambda member: (member.standing.steps + 1) * (member.lanes + 1))

    def to_descend_from(self) -> Member | None:
        members = [member for member in self._members if member.subgroups is None or member.subgroups]
        if not members:
            return None
        return _most_deserving(members, lambda member: member.size, lambda member: member.descents + 1)
