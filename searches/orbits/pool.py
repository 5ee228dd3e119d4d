"""What an orbit search has learnt: its good groups, its good codes, and which groups it has tried.

A group is known again by its *kind*, the fingerprint of its quotient, which conjugate groups share. Nothing here
needs the list of subspaces, so the pools of several workers can be merged anywhere.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from searches.orbits.tuning import POOL
from workbench.algebra.jit import Array
from workbench.caching import cached_property
from workbench.lineage import continued


@dataclass(frozen=True, eq=False)
class Packing:
    """A code of `size` words: the orbits of the `leaders` under the group of this `order` that `generators` make.

    It comes from a first code, which `source` describes and whose group had this `kind`; `is_descendant` if that
    was then improved under a subgroup. `visits` counts the trials that have started from it.
    """

    generators: Array
    order: int
    leaders: Array
    size: int
    source: str
    kind: int = 0
    is_descendant: bool = False
    visits: int = 0

    @property
    def lineage(self) -> str:
        """How it was found, in the words that the user sees."""
        return continued(self.source, "its subgroups") if self.is_descendant else self.source

    def visited(self) -> Packing:
        return replace(self, visits=self.visits + 1)


@dataclass
class News:
    """What is to be added to a pool. See there for the fields."""

    groups: list[Packing] = field(default_factory=list)
    codes: list[Packing] = field(default_factory=list)
    tried: list[int] = field(default_factory=list)
    bounds: dict[int, int] = field(default_factory=dict)


def _ranked(packings: Iterable[tuple[Hashable, Packing]]) -> list[Packing]:
    """For each key the largest, or else the latest, with the most visits of any. The largest come first."""
    best: dict[Hashable, Packing] = {}
    for key, new in packings:
        if (old := best.setdefault(key, new)) is not new:
            best[key] = replace(new if new.size >= old.size else old, visits=max(new.visits, old.visits))
    return sorted(best.values(), key=lambda each: (-each.size, -each.order, each.visits))


def _good_groups(groups: Iterable[Packing]) -> list[Packing]:
    """The best, and the best few of each order: a small group has a poor code at first, but may grow to a good one."""
    kept: list[Packing] = []
    alike, of_order = Counter[tuple[int, int]](), Counter[int]()
    for each in _ranked((each.kind, each) for each in groups):
        room = POOL.groups_an_order if len(kept) < POOL.groups else POOL.stems_an_order
        if alike[each.order, each.size] < POOL.alike_groups and of_order[each.order] < room:
            kept.append(each)
            alike[each.order, each.size] += 1
            of_order[each.order] += 1
    return kept


def _good_codes(codes: Iterable[Packing]) -> list[Packing]:
    """Alike codes of one kind are most often equivalent, so they share a place and its count of visits."""
    kept: list[Packing] = []
    alike, of_kind = Counter[tuple[int, int]](), Counter[int]()
    for each in _ranked(((each.kind, each.order, each.size), each) for each in codes):
        if alike[each.order, each.size] < POOL.alike_codes and of_kind[each.kind] < POOL.codes_a_kind:
            kept.append(each)
            alike[each.order, each.size] += 1
            of_kind[each.kind] += 1
    return kept[: POOL.codes]


def _odds(packings: list[Packing], places: Array, greed: int) -> Array:
    """Cumulative. They favour a high place, a size near the best, and few visits."""
    sizes, visits = np.array([(each.size, each.visits) for each in packings], float).T
    return np.cumsum((sizes / sizes[0]) ** greed / (places + POOL.first_rank) / (1 + visits) ** POOL.fatigue)


@dataclass(frozen=True, eq=False)
class Pool:
    """A pool does not change, so threads can read it while a newer one is made.

    `groups` has the best code found from nothing under each good group, and `codes` the good codes of any lineage.
    Both have the largest first. `bounds` limits the codes of each cyclic class that was tried, by its number.
    """

    groups: list[Packing] = field(default_factory=list)
    codes: list[Packing] = field(default_factory=list)
    bounds: dict[int, int] = field(default_factory=dict)
    # Newer pools add to the same dictionary. It numbers the kinds, and only the first `trials` are this pool's.
    _numbers: dict[int, int] = field(default_factory=dict)
    trials: int = 0

    @property
    def record(self) -> int:
        """The size of the best code."""
        return self.codes[0].size if self.codes else 0

    def has_tried(self, kind: int) -> bool:
        return self._numbers.get(kind, self.trials) < self.trials

    @property
    def tried(self) -> list[int]:
        """The kinds that were tried last, in order."""
        return [kind for kind, number in self._numbers.items() if number < self.trials][-POOL.remembered :]

    def with_news(self, news: News) -> Pool:
        """The next pool. Only the newest may be asked for one."""
        numbers, trials = self._numbers, self.trials
        if len(numbers) > 2 * POOL.remembered:
            numbers = dict(itertools.islice(numbers.items(), POOL.remembered, None))
        for kind in news.tried:
            trials += numbers.setdefault(kind, trials) == trials
        groups = _good_groups([*self.groups, *news.groups]) if news.groups else self.groups
        codes = _good_codes([*self.codes, *news.codes]) if news.codes else self.codes
        return Pool(groups, codes, self.bounds | news.bounds, numbers, trials)

    @cached_property
    def _code_odds(self) -> Array:
        return _odds(self.codes, np.arange(len(self.codes)), POOL.greed)

    @cached_property
    def _group_odds(self) -> Array:
        return _odds(self.groups, np.arange(len(self.groups)), POOL.greed)

    @cached_property
    def _stem_odds(self) -> Array:
        places = {each.order: itertools.count() for each in self.groups}
        return _odds(self.groups, np.array([next(places[each.order]) for each in self.groups]), POOL.stem_greed)

    def draw_code(self, random: np.random.Generator) -> Packing:
        return _draw(self.codes, self._code_odds, random)

    def draw_group(self, random: np.random.Generator) -> Packing:
        return _draw(self.groups, self._group_odds, random)

    def draw_stem(self, random: np.random.Generator) -> Packing:
        """A group that is good for its order."""
        return _draw(self.groups, self._stem_odds, random)


def _draw(packings: list[Packing], odds: Array, random: np.random.Generator) -> Packing:
    return packings[odds.searchsorted(random.random() * odds[-1])]
