"""Races the templates of random group actions: the few whose backtracking gets furthest are searched for longer."""

from __future__ import annotations

import bisect
import itertools
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from searches.ferrers.backtrack import Backtracking, row_layout
from searches.ferrers.invariant.actions import Action, Family, groups_for
from searches.ferrers.invariant.shapes import Shape, random_shape
from searches.ferrers.templates import Dots, Template
from workbench.algebra.field import Field
from workbench.algebra.jit import Array, random_state
from workbench.errors import LimitError
from workbench.rank.diagram import Rows

MAX_Q, MAX_WORDS, MAX_ENTRIES = 16, 1 << 21, 1000
_PASSES = 30  # A run of backtracking may have this much work for each word, so that it can get through them all.


@dataclass(frozen=True)
class Tuning:
    """Work is counted as in `Backtracking`."""

    step: int = 2_000_000  # The work of a step: some 10 ms.
    draw: int = 20_000  # What an action costs, for each element of its group.
    shape: int = 400_000  # What a template costs at least.
    first_look: int = 30_000  # For a new template, and for each of its fixed parts.
    growth: int = 6  # Each stage has this many times the work of the last.
    near: float = 0.65  # An entry may go on if it got this far, as a share of the best in its stage,
    least_a_stage: float = 0.1  # and through this share of the words for each stage that it has left behind,
    longest: float = 0.25  # and if the next stage is at most this share of all the work so far.
    repeated: float = 0.8  # An entry that got through this share of the words is worth searching again.
    near_miss: float = 0.95  # A kind of shape is dropped once it has got this far in vain,
    near_misses: int = 12  # this many times.
    drawing: float = 0.5  # The least share of the work that goes to new templates.
    varied: float = 0.4  # The share of new actions that are made from good ones,
    parents: int = 8  # which are among this many of some stage.
    orders: float = 2  # The chance of an order falls with this power of it.
    kept: int = 200  # Entries in a stage.
    remembered: int = 100_000  # Actions whose failures are counted.
    patience: int = 5  # A group's chance has halved after this many draws, so that the larger ones get their turn.


TUNING = Tuning()


def is_in_reach(q: int, rows: Rows, k: int) -> bool:
    return q <= MAX_Q and k * sum(rows) <= MAX_ENTRIES and q**k <= MAX_WORDS


@dataclass
class _Entry:
    """`progress` is the share of the words that the best basis of this stage got through."""

    shape: Shape
    search: Backtracking
    stage: int = 0
    progress: float = 0
    work: int = 0
    is_waiting: bool = True
    is_empty: bool = False


class Race:
    """Successive halving without rounds: an entry goes on as soon as it is among the best of its stage."""

    def __init__(self, field: Field, rows: Rows, delta: int, k: int, random: np.random.Generator) -> None:
        if not is_in_reach(field.q, rows, k):
            raise LimitError(
                f"the race of small groups takes q <= {MAX_Q}, {MAX_WORDS:,} words and {MAX_ENTRIES} entries in a basis"
            )
        row_layout(field, rows[0])
        self._dots, self._delta, self._k, self._words = Dots(field, rows), delta, k, field.q**k
        self._random, self._state = random, random_state(random)
        self._information = self._dots.information(delta, 0)
        self._groups = list(groups_for(self._dots))
        kinds = [(group.order, transposes) for group, transposes in self._groups]
        self._weights = np.array([kind[0] ** -TUNING.orders / kinds.count(kind) for kind in kinds])
        self._draws = np.zeros(len(kinds))
        self._families: dict[int, Family] = {}
        self._failures: Counter[Hashable] = Counter()
        self._near_misses: Counter[Hashable] = Counter()
        self._stages: list[list[_Entry]] = []  # Each has entries, the best first.
        self._ranked: Counter[int] = Counter()  # How many each stage has had.
        self._running: _Entry | None = None
        self._work = self._drawing = 0

    def _good_entry(self) -> _Entry:
        """One of the best of a random stage."""
        best = self._stages[self._random.integers(len(self._stages))][: TUNING.parents]
        return best[int(self._random.random() ** 2 * len(best))]

    def _action(self) -> Action:
        random = self._random
        if self._stages and random.random() < TUNING.varied:
            parent = self._good_entry().shape.action
            return parent.family.varied(parent)
        weights = self._weights / (TUNING.patience + self._draws)
        number = int(random.choice(len(weights), p=weights / weights.sum()))
        self._draws[number] += 1
        if number not in self._families:
            self._families[number] = Family(self._dots, *self._groups[number], random)
            self._work += TUNING.shape * self._groups[number][0].order // 2
        return self._families[number].draw()

    def _has_code(self, template: Template) -> bool:
        work = TUNING.first_look + _PASSES * self._dots.field.q ** len(template.base)
        attempt = Backtracking(template, self._delta).run(work, self._state)
        self._work += attempt.work
        return attempt.basis is not None

    def _new_entry(self) -> _Entry | None:
        """None for most actions. One that has failed gets ever fewer tries; a semisimple one has few shapes to try."""
        if len(self._failures) > TUNING.remembered:
            self._failures.clear()
        action = self._action()
        self._work += TUNING.draw * action.family.group.order
        doubt = (1 + self._failures[action.key]) ** (3 if action.family.is_semisimple else 0.5)
        if self._random.random() * doubt > 1 or not action.is_faithful():
            return None
        self._work += TUNING.shape + 2 * (self._k * self._dots.count) ** 2
        shape = random_shape(action, self._k, self._information, self._random)
        if shape is None or self._is_dropped(shape) or not all(map(self._has_code, shape.fixed_parts)):
            self._failures[action.key] += 1
            return None
        self._failures[action.key] = 0
        return _Entry(shape, Backtracking(shape.template, self._delta))

    def _allowed(self, stage: int) -> int:
        return max(TUNING.first_look, self._words // 2) * TUNING.growth**stage

    def _promoted(self) -> _Entry | None:
        """The best waiting entry of some stage, so that all the stages get about the same work."""
        stages = range(1, len(self._stages) + 1)
        for stage in sorted(stages, key=lambda stage: (self._ranked[stage] + 1) * self._allowed(stage)):
            entries = self._stages[stage - 1]
            entry = next((each for each in entries if each.is_waiting), None)
            is_affordable = self._allowed(stage) <= TUNING.longest * self._work
            least = max(TUNING.near * entries[0].progress, TUNING.least_a_stage * (stage - 1))
            if entry and is_affordable and entry.progress >= least:
                entry.is_waiting = False
                return _Entry(entry.shape, entry.search, stage)
        return None

    def _repeated(self) -> _Entry | None:
        """The best of a late stage again, if it came near a code."""
        best = self._stages[-1 - self._random.integers(min(2, len(self._stages)))][0]
        return None if best.is_empty or best.progress < TUNING.repeated else _Entry(best.shape, best.search, best.stage)

    def _next(self) -> _Entry | None:
        may_search = self._stages and self._drawing >= TUNING.drawing * self._work
        if may_search and (entry := self._promoted() or self._repeated()):
            return entry
        before, entry = self._work, self._new_entry()
        self._drawing += self._work - before
        return entry

    def _search(self, entry: _Entry) -> Array | None:
        """One run of backtracking. An entry that has had its stage's work is ranked."""
        milestones, allowed = entry.shape.milestones, self._allowed(entry.stage)
        attempt = entry.search.run(min(allowed, max(TUNING.step, _PASSES * self._words)), self._state)
        self._work, entry.work = self._work + attempt.work + 1, entry.work + attempt.work + 1
        low, high = (*milestones, 1)[attempt.reached : attempt.reached + 2]
        progress = low + attempt.share * (high - low)
        entry.progress = max(entry.progress, progress)
        if attempt.is_empty or attempt.basis is not None or entry.work >= allowed:
            entry.is_waiting, entry.is_empty, self._running = not attempt.is_empty, attempt.is_empty, None
            self._rank(entry)
        if attempt.basis is None and progress > TUNING.near_miss:
            self._count_near_miss(entry.shape)
        return attempt.basis

    def _rank(self, entry: _Entry) -> None:
        """A full stage lets its worst entry go, unless most have gone on: then the worst of those."""
        if entry.stage == len(self._stages):
            self._stages.append([])
        entries = self._stages[entry.stage]
        bisect.insort(entries, entry, key=lambda each: -each.progress)
        self._ranked[entry.stage] += 1
        if len(entries) > TUNING.kept:
            done = [place for place, each in enumerate(entries) if not each.is_waiting]
            del entries[done[-1] if 2 * len(done) > len(entries) else -1]

    def _is_dropped(self, shape: Shape) -> bool:
        return self._near_misses[shape.kind] >= TUNING.near_misses

    def _count_near_miss(self, shape: Shape) -> None:
        """A basis that gets so far is often a code. If it never is, this kind of shape forces some word short."""
        self._near_misses[shape.kind] += 1
        if self._is_dropped(shape):
            stages = ([each for each in entries if not self._is_dropped(each.shape)] for entries in self._stages)
            self._stages, self._running = list(itertools.takewhile(len, stages)), None

    def step(self) -> Array | None:
        """A slice of work. Returns a mirrored basis once it has one."""
        end = self._work + TUNING.step
        while self._work < end:
            self._running = self._running or self._next()
            if self._running and (basis := self._search(self._running)) is not None:
                return basis
        return None

    def promising(self) -> Template | None:
        """For an exact solver: try one new action, and return its template if a first look ranks it near the best."""
        self._running = entry = self._new_entry()
        while self._running:
            self._search(self._running)
        best = self._stages[0][0].progress if self._stages else 0
        if entry and entry.is_waiting and entry.progress >= TUNING.near * best:
            return entry.shape.template
        return None
