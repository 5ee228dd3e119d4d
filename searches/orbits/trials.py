"""How the next group is chosen, and how long it is searched.

A *trial* is one of five moves, which share the work:

- *sow*: take a cyclic class, perhaps with translations, and grow its group until it is new and has few orbits;
- *vary*: do the same from a good group of the pool, or from one of its subgroups;
- *repeat*: search a good group again, from nothing and for longer, and take a good result quickly down;
- *descend*: take a good code down a chain of subgroups, each of which has more orbits to exchange;
- *expurgate*: take orbits out of a lifted Gabidulin code, fill it up with others, and go down from there.

A new group is *raced*: it is searched in stages of growing length, and earns the next by being among the best at this
one. Sizes and lengths are drawn with heavy tails, so that cheap trials come early and every scale gets its time.

A trial is a generator that yields the work it has done, so that it can be left at any point and taken up later.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections import defaultdict, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from searches.orbits.affine import with_translations
from searches.orbits.arena import Arena
from searches.orbits.dense import BitGraph, DenseSearch
from searches.orbits.gabidulin import EXPURGATED, expurgate
from searches.orbits.groups import Group
from searches.orbits.pool import News, Packing, Pool
from searches.orbits.quotient import WORK_A_STEP, Quotient
from searches.orbits.tuning import TRIAL, WORK
from workbench.algebra.jit import Array
from workbench.errors import OutOfTime

T = TypeVar("T")
Work = Iterator[int]
Working = Generator[int, None, T]  # Work that ends in a value.
NO_GROUP = "orbits of single words, with no group"


def least(values: Array, count: int) -> Array:
    """The places of the `count` least values, in ascending order of those."""
    places = np.argpartition(values, count)[:count] if count < len(values) else np.arange(len(values))
    return places[np.argsort(values[places])]


class Lane:
    """An endless sequence of trials, which one thread at a time takes a *shift* further."""

    def __init__(self, arena: Arena, random: np.random.Generator) -> None:
        self._arena, self._random = arena, random
        self._pool, self._news, self._record = Pool(), News(), 0
        self._stages = defaultdict[int, deque[int]](lambda: deque(maxlen=TRIAL.rivals))
        self._work = 0
        self._trials = self._all_trials()

    def shift(self, pool: Pool, work: int, enough: int) -> tuple[News, int]:
        """Do about this much work, or less if a code has `enough` words. Returns what was learnt, and the work."""
        self._pool, self._news, self._record, done = pool, News(), pool.record, 0
        with contextlib.suppress(OutOfTime):
            for part in self._trials:
                done += part
                if done >= work or self._record >= max(1, enough) or not self._arena.deadline.remaining:
                    break
        return self._news, done

    def _shares(self) -> dict[Callable[[], Work], float]:
        """Of the moves that can be made now."""
        pool = self._pool
        is_behind = bool(pool.groups) and pool.groups[0].size < TRIAL.far_behind * pool.record
        factor = TRIAL.share_when_behind if is_behind else 1
        shares: dict[Callable[[], Work], float] = {self._sow: TRIAL.sow * factor}
        if pool.groups:
            shares |= {self._vary: TRIAL.vary * factor, self._repeat: TRIAL.repeat * factor}
        if pool.codes:
            shares[self._descend] = TRIAL.descend
        if self._arena.has_expurgations:
            shares[self._expurgate] = TRIAL.expurgate
        return shares

    def _all_trials(self) -> Work:
        spent = defaultdict[Callable[[], Work], float](float)
        while True:
            shares = self._shares()
            move = min(shares, key=spent.__getitem__)
            for work in itertools.chain(move(), [WORK.trial]):
                self._work += work
                spent[move] += work / shares[move]
                yield work

    def _heavy_tailed(self, power: float, most: float) -> float:
        """A factor from 1 to `most`, which is above x with chance x^-power."""
        return min(most, float((1 - self._random.random()) ** (-1 / power)))

    def _orbits_afforded(self) -> float:
        usual = max(TRIAL.usual_orbits, self._arena.candidates / TRIAL.usual_order)
        return usual * self._heavy_tailed(TRIAL.orbits_tail, TRIAL.most_orbits / TRIAL.usual_orbits)

    def _work_afforded(self) -> float:
        """For one search. It grows with what has been done, here or by those who filled the pool."""
        done = max(self._work, self._pool.trials * WORK.new_group)
        return min(TRIAL.most_work, TRIAL.least_work + done * TRIAL.part_a_search)

    def _is_hopeless(self, bound: float) -> bool:
        return bound < max(1, self._record * TRIAL.least_bound)

    def _sow(self) -> Work:
        numbers: Sequence[int] = range(self._arena.classes)
        if self._random.random() < TRIAL.singer:
            numbers = self._arena.singer_classes or numbers
        number = numbers[int(self._random.integers(len(numbers)))]
        form, group, chance = self._arena.root(number)
        bound = self._news.bounds.get(number, self._pool.bounds.get(number, math.inf))
        if group is None or self._is_hopeless(bound) or self._random.random() > chance:
            return
        afforded = self._orbits_afforded()
        if bound == math.inf and self._arena.candidates <= afforded * group.order:
            quotient = yield from self._quotient(group)
            self._news.bounds[number] = quotient.bound()
            yield from self._try(group, quotient)
        elif self._random.random() >= TRIAL.affine:
            yield from self._grow(group, afforded)
        elif affine := with_translations(self._arena.groups, form, group, self._random):
            yield WORK.translations
            if not (yield from self._try_if_afforded(affine, afforded)):
                yield from self._grow(affine, afforded)

    def _visit(self, packing: Packing, visited: list[Packing]) -> Group | None:
        visited.append(packing.visited())
        return self._arena.groups.generate(packing.generators)

    def _vary(self) -> Work:
        random, pool, afforded = self._random, self._pool, self._orbits_afforded()
        parent = pool.draw_stem(random) if random.random() < TRIAL.from_stem else pool.draw_group(random)
        group = self._visit(parent, self._news.groups)
        if group is None:
            return
        while group.order > 1 and random.random() < TRIAL.shrink:
            yield WORK.subgroup + WORK.element * group.order
            group = self._arena.groups.smaller(group, random)
        is_tried = group.order < parent.order and random.random() < TRIAL.try_subgroup
        if not is_tried or not (yield from self._try_if_afforded(group, afforded)):
            yield from self._grow(group, afforded)

    def _grow(self, group: Group, afforded: float) -> Work:
        while larger := self._arena.groups.larger(group, self._random):
            group = larger
            yield WORK.larger_group + WORK.element * group.order
            if (yield from self._try_if_afforded(group, afforded)):
                return
        yield WORK.larger_group

    def _try_if_afforded(self, group: Group, afforded: float) -> Working[bool]:
        if self._arena.candidates > afforded * group.order:
            return False
        return (yield from self._try(group, (yield from self._quotient(group))))

    def _quotient(self, group: Group, among: Array | None = None) -> Working[Quotient]:
        arena = self._arena
        among = arena.usable(arena.orbits(group.generators)) if among is None else among
        quotient = arena.conflicts.quotient(group.generators, among, arena.deadline)
        yield quotient.work + WORK.subspace * arena.space.size * len(group.generators.rows) + WORK.quotient
        return quotient

    def _graph(self, quotient: Quotient) -> Working[BitGraph | None]:
        graph = quotient.bit_graph(self._arena.deadline) if len(quotient.leaders) else None
        yield quotient.bit_graph_work if graph else 0
        return graph

    def _try(self, group: Group, quotient: Quotient) -> Working[bool]:
        """Race the group if it is new. Returns whether the trial is over; if not, a larger group may be of use."""
        if self._is_hopeless(quotient.bound()):
            return True
        kind = quotient.fingerprint()
        if self._pool.has_tried(kind) or kind in self._news.tried:
            return self._random.random() < TRIAL.stop_at_known
        graph = yield from self._graph(quotient)
        if graph is None:
            return False
        self._news.tried.append(kind)
        yield from self._from_nothing(group, kind, quotient, graph, None)
        return True

    def _repeat(self) -> Work:
        known = self._pool.draw_group(self._random)
        if group := self._visit(known, self._news.groups):
            quotient = yield from self._quotient(group)
            if graph := (yield from self._graph(quotient)):
                length = TRIAL.repeat_length * self._heavy_tailed(TRIAL.length_tail, TRIAL.longest)
                code = yield from self._from_nothing(group, known.kind, quotient, graph, length)
                # Codes of one size and group often differ widely in what their subgroups can add.
                if code.size >= known.size * TRIAL.worth_a_descent:
                    yield from self._go_down(code, group, self._lower(group, TRIAL.quick_leap), 1, TRIAL.quick_leap)

    def _expurgate(self) -> Work:
        arena, random = self._arena, self._random
        expurgation = expurgate(arena.cell, random, spare=random.random() < TRIAL.sparing)
        whole, kept = (arena.packing_of(code, EXPURGATED) for code in expurgation)
        if whole is None or kept is None or (group := arena.groups.generate(kept.generators)) is None:
            yield WORK.new_group
            return
        orbits = arena.orbits(group.generators)
        words = orbits.members(kept.leaders)
        is_free = arena.conflicts.count(words, arena.deadline, orbits.leaders) == 0
        is_free[orbits.index[whole.leaders]] = False  # They would at once give the whole code back.
        yield arena.conflicts.count_work(len(words), len(is_free))
        quotient = yield from self._quotient(group, np.flatnonzero(is_free))
        graph = yield from self._graph(quotient)
        if graph is None:
            return
        search, kind = DenseSearch(graph, random), int(random.integers(1 << 62))  # Each filling is a kind of its own.
        yield from self._search(search, self._first_moves(quotient, graph) * TRIAL.repeat_length, lambda: None)
        leaders = np.concatenate([kept.leaders, quotient.leaders[search.best]])
        source = f"orbits of a group of order {group.order} ({EXPURGATED})"
        code = self._note(replace(kept, leaders=leaders, size=kept.size + search.weight, source=source, kind=kind))
        yield from self._go_down(code, group, self._lower(group, TRIAL.leap), 1, TRIAL.leap)

    def _first_moves(self, quotient: Quotient, graph: BitGraph) -> float:
        """A search should visit much of the graph, and is not worth setting up for much less than that costs."""
        count, setting_up = len(quotient.leaders), quotient.work + quotient.bit_graph_work
        return max(count * TRIAL.moves_an_orbit, min(count**2, setting_up * TRIAL.search_a_setup / graph.move_work))

    def _search(self, search: DenseSearch, moves: float, found: Callable[[], object]) -> Work:
        """`found` is called at once for a code that passes the record."""
        work = search.graph.move_work
        moves = min(moves, self._work_afforded() / work)
        slices = math.ceil(moves * work / WORK_A_STEP)
        for _ in range(slices):
            search.move(math.ceil(moves / slices))
            if search.weight > self._record:
                found()
            yield math.ceil(moves / slices) * work + WORK.slice

    def _note(self, packing: Packing) -> Packing:
        self._news.codes.append(packing)
        self._record = max(self._record, packing.size)
        return packing

    def _earns_next_stage(self, stage: int, size: int) -> bool:
        sizes = self._stages[stage]
        sizes.append(size)
        rank = sum(1 if other > size else 0.5 for other in sizes if other >= size)
        return rank <= TRIAL.promoted * len(sizes)

    def _from_nothing(
        self, group: Group, kind: int, quotient: Quotient, graph: BitGraph, length: float | None
    ) -> Working[Packing]:
        """A race; or, with a `length` as a multiple of the first stage's, one long search."""
        search = DenseSearch(graph, self._random, kick=TRIAL.kicks[self._random.integers(len(TRIAL.kicks))])
        source = f"orbits of a group of order {group.order}" if group.order > 1 else NO_GROUP

        def found() -> Packing:
            leaders = quotient.leaders[search.best]
            return self._note(Packing(group.generators.rows, group.order, leaders, search.weight, source, kind))

        moves, idle, bound = self._first_moves(quotient, graph) * (length or 1), 0, quotient.bound()
        for stage in range(1 if length else TRIAL.stages):
            before = search.weight
            yield from self._search(search, moves, found)
            moves, idle = moves * TRIAL.growth, idle + 1 if search.weight == before else 0
            if length or not self._earns_next_stage(stage, search.weight):
                break
            if idle >= TRIAL.idle_stages or search.weight >= bound:
                break
        self._news.groups.append(code := found())
        return code

    def _lower(self, group: Group, leap: float) -> Group:
        """A subgroup; with the chance `leap`, one of that instead, and so on."""
        group = self._arena.groups.smaller(group, self._random)
        while group.order > 1 and self._random.random() < leap:
            group = self._arena.groups.smaller(group, self._random)
        return group

    def _descend(self) -> Work:
        code = self._pool.draw_code(self._random)
        if group := self._visit(code, self._news.codes):
            first = group if self._random.random() < TRIAL.same_group else self._lower(group, TRIAL.leap)
            length = self._heavy_tailed(TRIAL.length_tail, TRIAL.longest)
            yield from self._go_down(code, group, first, length, TRIAL.leap)

    def _go_down(self, code: Packing, group: Group, subgroup: Group, length: float, leap: float) -> Work:
        """Improve a code of the group under the subgroup, and then under subgroups of that."""
        while True:
            words = self._arena.orbits(group.generators).members(code.leaders)
            found = yield from self._improve(code, words, subgroup, length)
            if found is None or subgroup.order == 1:
                return
            if found.size <= code.size and self._random.random() < TRIAL.give_up:
                return
            code, group, subgroup = found, subgroup, self._lower(subgroup, leap)

    def _near(self, words: Array, group: Group) -> Working[Array]:
        """The places of a code's own orbits, and of as many as are afforded of those that conflict least with it."""
        arena = self._arena
        orbits = arena.orbits(group.generators)
        among, own = arena.usable(orbits), np.unique(orbits.index[words])
        afforded = int(len(own) * TRIAL.near_an_orbit + self._orbits_afforded())
        if len(among) <= afforded:
            return among
        conflicts = arena.conflicts.count(words, arena.deadline, orbits.leaders[among])
        conflicts = conflicts + self._random.random(len(among))
        conflicts[np.isin(among, own, kind="table")] = -1
        yield arena.conflicts.count_work(len(words), len(among)) + WORK.ranking * len(among)
        return np.sort(among[least(conflicts, afforded)])

    def _improve(self, code: Packing, words: Array, group: Group, length: float) -> Working[Packing | None]:
        """Walk from a code, under a group that keeps it, and again from the best for as long as that gains."""
        quotient = yield from self._quotient(group, (yield from self._near(words, group)))
        graph = yield from self._graph(quotient)
        if graph is None:
            return None
        heir = replace(code, generators=group.generators.rows, order=group.order, visits=0)
        heir = replace(heir, is_descendant=code.is_descendant or group.order < code.order)

        def best() -> Packing:
            return replace(heir, leaders=quotient.leaders[search.best], size=search.weight)

        start, size = np.flatnonzero(np.isin(quotient.leaders, words, kind="table")), code.size
        moves = self._first_moves(quotient, graph) * length
        while True:
            kick = TRIAL.gentle_kicks[self._random.integers(len(TRIAL.gentle_kicks))]
            search = DenseSearch(graph, self._random, start, kick)
            yield len(start) * graph.move_work
            yield from self._search(search, moves, lambda: self._note(best()))
            if search.weight <= size:
                break
            start, size = search.best, search.weight
        # A subgroup that only has the larger group's code again would crowd the pool.
        return self._note(best()) if size > code.size or group.order == code.order else best()
