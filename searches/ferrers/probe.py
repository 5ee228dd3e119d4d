"""Probes Conjecture 1 on one diagram: runs the engines, and keeps the best code and the strongest refutation.

The *target* is the dimension looked for: the bound of Theorem 1, and one less after each refutation. The engines get
rounds of *turns*, whose length in steps doubles, so that an easy diagram is settled by the cheapest engine at once.
"""

from __future__ import annotations

import dataclasses
from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

from searches.ferrers import Ferrers, walsh
from searches.ferrers.advice import advice, estimate_of
from searches.ferrers.engines import BACKTRACKING, CPSAT, DIVES, EXHAUSTIVE, MOVES, RACE, SAT, SYMMETRIC, Kind
from searches.ferrers.prescribed import Prescription
from searches.ferrers.questions import Answer, Engine, Question, Refutation
from searches.ferrers.witnesses import knowledge_for
from workbench.errors import LimitError
from workbench.rank.code import FOUND, RankCode
from workbench.runs.budget import Budget
from workbench.runs.result import FerrersResult
from workbench.runs.search import Candidate
from workbench.store.diagrams import Knowledge


@dataclass(frozen=True)
class Tuning:
    longest_turn: int = 128  # Steps: a few seconds, so that no engine waits long for the others.
    fallback_turn: int = 8  # From turns this long, also look for one dimension more than the best code has.
    late_turn: int = 16  # From turns this long, race groups and enumerate too; setting those up costs about as much.
    cpsat_rounds: int = 10  # CP-SAT has a turn in one round of this many.
    strong_turns: int = 4  # The race and the search that weighs all moves find most, so they have this many turns.


TUNING = Tuning()
_ENDLESS = 1 << 62
_SOLE = {kind.option: kind for kind in (RACE, CPSAT, SAT, EXHAUSTIVE)}  # These get the whole budget in one turn.


class Assignment(NamedTuple):
    kind: Kind
    dimension: int


def _for_prescription(wanted: Ferrers, rounds: int) -> list[Kind]:
    has_moves = not wanted.generators and walsh.is_in_reach(wanted.q, wanted.rows, wanted.target)
    kinds = [BACKTRACKING, *[MOVES] * (has_moves and rounds > 0)]
    return kinds + [CPSAT] * (wanted.engine == "auto" and rounds % TUNING.cpsat_rounds == TUNING.cpsat_rounds - 1)


def plan(wanted: Ferrers, target: int, best: int, turn: int, rounds: int) -> list[Assignment]:
    """Which engines look for which dimension in this round, when the best code has dimension `best`."""
    if wanted.engine in _SOLE:
        return [Assignment(_SOLE[wanted.engine], target)]
    if wanted.is_prescribed:
        return [Assignment(kind, target) for kind in _for_prescription(wanted, rounds)]
    local = [MOVES, DIVES, SYMMETRIC]
    assignments = [Assignment(kind, target) for kind in local[: rounds + 1]]  # One more joins in each round.
    if best + 1 < target and turn >= TUNING.fallback_turn:
        assignments += [Assignment(kind, best + 1) for kind in local]
    if wanted.engine == "auto" and turn >= TUNING.late_turn:
        assignments += [Assignment(RACE, target), Assignment(EXHAUSTIVE, target)]
    if wanted.engine == "auto" and rounds % TUNING.cpsat_rounds == TUNING.cpsat_rounds - 1:
        assignments.append(Assignment(CPSAT, target))
    return assignments


def deduced(wanted: Ferrers, known: Knowledge) -> Candidate:
    """What the constructions, the witnesses and the refutations say, without any search."""
    code, deduction = known.builder.code(wanted.rows, wanted.delta), known.deduce(wanted.rows, wanted.delta)
    details = {"engine": "deduction" if deduction else "construct", "notes": deduction.reasons() if deduction else []}
    is_refuted = deduction is not None and deduction.dimension <= wanted.target
    if deduction and is_refuted and code.dimension < deduction.dimension - 1:
        details["notes"] = [
            *details["notes"],
            f"To look for a larger code, give --dimension {deduction.dimension - 1}.",
        ]
    record = deduction.record() if deduction else None
    return Candidate(code, details, final=is_refuted or code.dimension >= wanted.target, refutation=record)


def _knowledge(wanted: Ferrers, budget: Budget) -> Knowledge:
    """An engine that runs alone knows nothing. Nor may a known refutation stand in for one by the second route."""
    if not wanted.runs_alone:
        known = knowledge_for(wanted.q, budget)
        if not (wanted.conjugate and known.deduce(wanted.rows, wanted.delta)):
            return known
    return Knowledge(wanted.q, shipped=False)


def is_outdated(result: FerrersResult, budget: Budget) -> bool:
    """Whether a witness or a refutation has turned up that improves an open result."""
    wanted = Ferrers(**result.run_record.parameters)
    if wanted.runs_alone:
        return False
    pair = _knowledge(wanted, budget).pair(result.rows, result.delta)
    return pair.dimension > result.dimension or pair.upper < result.upper


class _Probe:
    def __init__(self, wanted: Ferrers, budget: Budget, seed: int) -> None:
        self.wanted, self.budget, self.seed = wanted, budget, seed
        self.random = np.random.default_rng(seed)
        known = _knowledge(wanted, budget)
        self.builder, self.deduced = known.builder, deduced(wanted, known)
        self.prescription = Prescription(wanted, self.builder.field, self.random) if wanted.is_prescribed else None
        self.code = cast(RankCode, self.deduced.code)
        # An engine that runs alone must find its own code; the constructed one is only there to fall back on.
        self.reached = 0 if wanted.runs_alone else self.code.dimension
        self.target, self.engine = wanted.target, wanted.engine if wanted.runs_alone else "construct"
        self.refutation = Refutation(self.deduced.refutation) if self.deduced.refutation else None
        self.notes: list[str] = []
        self._engines: dict[Assignment, Engine | None] = {}
        self._steps: Counter[Assignment] = Counter()
        self._state = budget.state
        saved = budget.state and budget.state.get("refutation")
        if saved and (self.refutation is None or saved["dimension"] < self.refutation.dimension):
            self._take(EXHAUSTIVE, Refutation(saved))

    def _save_state(self, state: dict[str, Any]) -> None:
        """The enumeration of the next dimension replaces the checkpoint, so that carries the refutation along."""
        is_own = self.refutation is not None and self.refutation.record != self.deduced.refutation
        self._state = {**state, "refutation": self.refutation.record if self.refutation and is_own else None}
        self.budget.save_state(self._state)

    def _enumerate(self, dimension: int, budget: Budget) -> Answer:
        engine = self._engine(Assignment(EXHAUSTIVE, dimension))
        return engine.run(budget) if engine else None

    def _engine(self, assignment: Assignment) -> Engine | None:
        """None if the question is past the engine's limits, or the engine is spent."""
        if assignment not in self._engines:
            question = Question(
                wanted=self.wanted,
                builder=self.builder,
                dimension=assignment.dimension,
                start=self.code,
                prescription=self.prescription,
                seed=self.seed,
                random=self.random,
                budget=dataclasses.replace(self.budget, save_state=self._save_state),
                note=self.notes.append,
                enumerate=partial(self._enumerate, assignment.dimension),
            )
            try:
                self._engines[assignment] = assignment.kind.make(question)
            except LimitError as error:
                self._engines[assignment] = None
                self.notes.append(str(error))
        engine = self._engines[assignment]
        return None if engine is None or engine.spent else engine

    def _save_code(self) -> None:
        # A refutation would have to be replayed before it is stored; until the end, the checkpoint holds it.
        if self.budget.saves:
            self.budget.save(dataclasses.replace(self.candidate(), refutation=None))

    def _is_wanted(self, code: RankCode) -> bool:
        """A prescribed code is what the user asked for, even if a construction gives a larger one."""
        return code.dimension > self.reached and (self.wanted.is_prescribed or code.dimension >= self.code.dimension)

    def _take(self, kind: Kind, answer: Answer) -> None:
        if isinstance(answer, Refutation):
            self.refutation, self.engine = answer, kind.option
            self.target = 0 if self.wanted.dimension else answer.dimension - 1
            self.reached = self.code.dimension
        elif isinstance(answer, RankCode) and self._is_wanted(answer):
            self.code, self.reached = answer, answer.dimension
            if self.refutation is None:
                self.engine = kind.option
            self._save_code()
        elif isinstance(answer, RankCode) and answer.dimension >= self.target:
            self.reached = max(self.reached, answer.dimension)  # The constructed code is larger, and stays.

    def _round(self, running: dict[Assignment, Engine], turn: int) -> list[Answer]:
        budget, wanted = self.budget, self.wanted

        def take_turn(assignment: Assignment) -> tuple[Answer, int]:
            if wanted.engine in _SOLE:
                steps, jobs = budget.steps or _ENDLESS, budget.jobs
            else:
                is_walsh = assignment.kind is MOVES and walsh.is_in_reach(wanted.q, wanted.rows, assignment.dimension)
                steps, jobs = turn * (TUNING.strong_turns if is_walsh or assignment.kind is RACE else 1), 1
                steps = steps if budget.steps is None else min(steps, budget.steps // len(running) + 1)
            own = dataclasses.replace(budget, steps=steps, jobs=jobs)
            return running[assignment].run(own), steps - (own.steps or 0)

        turns = budget.map(take_turn, running)
        self._steps.update({assignment: steps for assignment, (_, steps) in zip(running, turns, strict=True)})
        budget.step(max(1, sum(steps for _, steps in turns)))
        return [answer for answer, _ in turns]

    def _is_spent(self) -> bool:
        """With a prescription, one engine that has seen every candidate speaks for all."""
        return self.wanted.is_prescribed and any(engine and engine.spent for engine in self._engines.values())

    def run(self) -> None:
        turn, rounds = 1, 0
        self._save_code()
        while self.wanted.engine != "construct" and self.reached < self.target and not self.budget.expired:
            assignments = plan(self.wanted, self.target, self.code.dimension, turn, rounds)
            running = {each: engine for each in assignments if (engine := self._engine(each))}
            for assignment, answer in zip(running, self._round(running, turn), strict=True):
                self._take(assignment.kind, answer)
            if self._is_spent() or (not running and rounds >= TUNING.cpsat_rounds):
                break
            turn, rounds = min(2 * turn, TUNING.longest_turn), rounds + 1

    def _open_details(self) -> tuple[dict[str, Any], list[str]]:
        tried = {
            each.kind.name: steps for each, steps in self._steps.items() if each.dimension == self.target and steps
        }
        estimate = estimate_of(self._state, self.target)
        lines = ["The search has run out of bases with this prescription."] * self._is_spent()
        return {"tried": tried, "estimate": estimate}, [*lines, *advice(self.wanted, self.target, tried, estimate)]

    def candidate(self) -> Candidate:
        settled, refuted = self.reached >= self.target, self.refutation is not None
        engine = self.engine if settled or refuted else self.wanted.engine
        notes = [] if settled and not refuted else list(dict.fromkeys(self.notes))
        is_constructed = self.code.dimension > 0 and not self.code.origin.startswith(FOUND)
        if self.wanted.runs_alone and is_constructed and not refuted:
            engine = "construct"
            found = f"dimension {self.reached}" if settled else "nothing"
            notes.append(f"the {self.wanted.engine} engine found {found}; the basis is a constructed one")
            notes[-1] += ", without the prescription" * self.wanted.is_prescribed
        record = self.refutation.record if self.refutation else None
        notes += self.deduced.details["notes"] if record == self.deduced.refutation else []
        is_answered = settled or (self.code.dimension >= self.target and not self.wanted.is_prescribed)
        details, lines = ({}, []) if is_answered else self._open_details()
        if self.wanted.is_prescribed:
            details["as_prescribed"] = settled
            lines += ["The basis is as prescribed. The status speaks only of the bound."] * settled
        details = {"engine": engine, "notes": [*notes, *lines], **details}
        return Candidate(self.code, details, final=settled, refutation=record)


def probe(wanted: Ferrers, budget: Budget, seed: int) -> Candidate:
    """The largest code found on the diagram within the budget, with a refutation if there is one."""
    search = _Probe(wanted, budget, seed)
    if search.deduced.final and not wanted.runs_alone:
        return search.deduced
    search.run()
    return search.candidate()
