"""Shares a budget among methods, and knows none of them by name.

Time is handed out in *rounds* of doubling length. In a round every method that is not spent earns *credit* in
proportion to its weight, and takes a *turn* of that length once that is long enough to be of use. A turn that overruns
is paid for in the next rounds. A method's weight halves with each turn in which it was not *improving*: gaining so
much that a few more such turns would give it the lead.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from searches.best.memory import Memory
from searches.best.method import STEPS_A_SECOND, Context, Method, Resumable, Worker, allowance
from searches.leader import Leader
from searches.needs import STORED_CODE, library_provenance, provenance_of, stored_codes
from workbench.codes.code import SubspaceCode
from workbench.errors import LimitError, OutOfTime
from workbench.heap import trim_heap
from workbench.parameters import CellKey
from workbench.provenance import Provenance
from workbench.runs.budget import Budget
from workbench.store.library import LIBRARY_CODE


@dataclass(frozen=True)
class Tuning:
    first_round_share: float = 1 / 8  # Of the budget, so that a few rounds are left to act on what the first shows...
    longest_first_round: float = 4.0  # ...and in seconds, so that every cheap method has run early in a long search.
    longest_round: float = 45.0  # States are saved between turns, so a run that is killed loses under a minute.
    turn_before_a_trim: float = 1.0  # Seconds. A shorter turn leaves little freed memory behind.
    turns_to_lead: int = 4  # How many turns like its last a method may need to catch up, and count as improving.
    most_halvings: int = 3  # No method is starved: searches improve by leaps, after long plateaus.
    most_halvings_in_lead: int = 1  # What found the best code is the likeliest to find a better one.


TUNING = Tuning()


@dataclass
class _Entrant:
    """A method's account. `size` is that of its own best code, and `overrun` is by how much its last turn was late."""

    method: Method
    worker: Worker | None = None
    size: int = 0
    credit: float = 0.0
    overrun: float = 0.0
    idle_turns: int = 0
    has_run: bool = False
    has_run_late: bool = False
    stopped_by: str = ""


class Portfolio:
    """Every method that applies to a cell, with the best code so far in `leader`.

    Portfolios for other cells, which methods build on, are shared through `related`. `memory` holds the
    states of the methods that can be resumed.
    """

    def __init__(
        self,
        cell: CellKey,
        methods: Sequence[Method],
        task: Budget,
        seed: int,
        leader: Leader,
        related: dict[CellKey, Portfolio] | None = None,
        memory: Memory | None = None,
    ) -> None:
        self.cell, self.leader, self._methods, self._task, self._seed = cell, leader, methods, task, seed
        self._memory = memory or Memory()
        self._related = {} if related is None else related
        self._entrants = [_Entrant(method) for method in methods if method.applies(cell)]
        for entrant in self._entrants:
            entrant.stopped_by = entrant.method.obstacle(cell) or ""
        self.stored_size = self.library_size = 0

    def take_known_codes(self) -> None:
        """Start from the cell's stored codes, and from the library's."""
        cell, task, leader = self.cell, self._task, self.leader
        for code in stored_codes(cell, task):
            leader.offer(provenance_of(code, cell, task), code)
            self.stored_size = max(self.stored_size, code.size)
        self.library_size = task.library.size(cell)
        if self.library_size > leader.size:
            leader.offer(library_provenance(cell, task), task.library.code(cell))

    def _portfolio_of(self, cell: CellKey) -> Portfolio:
        cell = cell.smaller_side
        if cell not in self._related:
            leader = Leader(cell, lambda candidate: None)
            self._related[cell] = Portfolio(
                cell, self._methods, self._task, self._seed, leader, self._related, self._memory
            )
            self._related[cell].take_known_codes()
        return self._related[cell]

    def _offer(self, entrant: _Entrant, code: SubspaceCode, how: str | Provenance) -> None:
        entrant.size = max(entrant.size, code.size)
        self.leader.offer(how, code)

    def _worker(self, entrant: _Entrant) -> Worker:
        if entrant.worker is None:
            offer, state = partial(self._offer, entrant), self._memory.recall(entrant.method.name, self.cell)
            context = Context(self.cell, self._task, self._seed, self.leader, offer, self._portfolio_of, state)
            entrant.worker = entrant.method.start(context)
        return entrant.worker

    def _contenders(self) -> list[_Entrant]:
        """Those that the time left can give a useful turn; failing that, those that can at least end in time."""
        left = max(0.0, allowance(self._task))
        unspent = [each for each in self._entrants if not each.stopped_by and not self._worker(each).spent]
        unspent = [each for each in unspent if not each.has_run_late]  # Past the end, one try each for a first code.
        useful = [each for each in unspent if self._worker(each).least_turn <= left]
        return useful or [each for each in unspent if each.overrun <= left]

    @property
    def _must_stop(self) -> bool:
        return self.leader.has_enough or (self._task.expired and self.leader.code is not None)

    @property
    def spent(self) -> bool:
        """Whether the code is large enough, the budget has ended, or no method could improve."""
        return self._must_stop or not self._contenders()

    def _weight(self, entrant: _Entrant) -> float:
        in_lead = entrant.size == self.leader.size
        halvings = min(entrant.idle_turns, TUNING.most_halvings_in_lead if in_lead else TUNING.most_halvings)
        return entrant.method.share / 2**halvings

    @contextlib.contextmanager
    def _turn(self, seconds: float) -> Iterator[Budget]:
        task = self._task
        if task.steps is None:
            yield task.within(seconds)
            return
        with task.turn(max(1, math.ceil(seconds * STEPS_A_SECOND))) as turn:
            yield turn
        task.step()  # So that methods which take no steps cannot go on for ever.

    def _give_turn(self, entrant: _Entrant) -> None:
        before, size_before = allowance(self._task), entrant.size
        seconds, entrant.has_run = max(0.0, min(entrant.credit, before)), True
        entrant.has_run_late = self._task.expired
        with self._turn(seconds) as turn:
            try:
                self._worker(entrant).run(turn)
            except OutOfTime:
                pass
            except LimitError as error:
                entrant.stopped_by = str(error)
        if seconds >= TUNING.turn_before_a_trim:
            trim_heap()
        if isinstance(entrant.worker, Resumable):
            self._memory.keep(entrant.method.name, self.cell, entrant.worker.state())
        entrant.overrun = max(0.0, before - allowance(self._task) - seconds)
        entrant.credit = -entrant.overrun
        gain, gap = entrant.size - size_before, self.leader.size - entrant.size
        is_improving = gain > 0 and gain * TUNING.turns_to_lead >= gap
        entrant.idle_turns = 0 if is_improving else entrant.idle_turns + 1

    def run_round(self, seconds: float) -> None:
        """Share out this much time, and give a turn to each method that has saved up enough."""
        contenders = self._contenders()
        weights = [self._weight(entrant) for entrant in contenders]
        for entrant, weight in zip(contenders, weights, strict=True):
            if self._must_stop:
                return
            entrant.credit += seconds * weight / sum(weights)
            if entrant.credit >= min(self._worker(entrant).least_turn, allowance(self._task)):
                self._give_turn(entrant)

    def run(self) -> None:
        """Run rounds until the portfolio is spent."""
        length = min(allowance(self._task) * TUNING.first_round_share, TUNING.longest_first_round)
        while not self.spent:
            self.run_round(max(min(length, allowance(self._task)), 1 / STEPS_A_SECOND))
            length = min(2 * length, TUNING.longest_round)

    def sizes(self) -> dict[str, int]:
        """The size of each method's own best code, the largest first."""
        sizes = [(STORED_CODE, self.stored_size), (LIBRARY_CODE, self.library_size)]
        sizes += [(each.method.name, each.size) for each in self._entrants]
        return dict(sorted((pair for pair in sizes if pair[1]), key=lambda pair: -pair[1]))

    def skipped(self) -> dict[str, str]:
        """The methods that apply but did not get to work, each with the reason."""
        reasons = {}
        for entrant in self._entrants:
            if entrant.stopped_by and not entrant.size:
                reasons[entrant.method.name] = entrant.stopped_by
            elif not entrant.has_run and self.leader.has_enough:
                reasons[entrant.method.name] = "the code had reached the target or an upper bound"
            elif not entrant.has_run:
                reasons[entrant.method.name] = "its share of the budget was too small to start it"
        return reasons
