"""Runs the engines on one diagram, and keeps the best code and the best proved bound."""

from __future__ import annotations

import dataclasses
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from searches.ferrers import Ferrers, sat
from searches.ferrers.gibbs import GibbsSearch
from searches.ferrers.symmetric import SymmetricSearch
from searches.ferrers.witnesses import builder_for
from workbench.algebra.field import field
from workbench.algebra.jit import Array
from workbench.errors import LimitError
from workbench.rank.code import FOUND, RankCode
from workbench.rank.construct import Builder
from workbench.runs.budget import Budget
from workbench.runs.search import Candidate

_LONGEST_TURN = 128
_LOCAL = ("gibbs", "dives", "symmetric")
_SMALL_MODEL = 300_000
Answer = RankCode | dict[str, Any] | None  # A code, the record of a refutation, or nothing yet.
Engine = Callable[[Budget], Answer]


class _Probe:
    def __init__(self, wanted: Ferrers, budget: Budget, seed: int) -> None:
        self.wanted, self.budget, self.seed = wanted, budget, seed
        self.field, self.random = field(wanted.q), np.random.default_rng(seed)
        self.alone = wanted.engine not in ("auto", "construct")
        builder = Builder(self.field) if self.alone else builder_for(wanted.q, budget)
        self.code = builder.code(wanted.rows, wanted.delta)
        # An engine that runs alone must find its own code; the constructed one is only there to fall back on.
        self.reached = 0 if self.alone else self.code.dimension
        self.target, self.engine = wanted.target, wanted.engine if self.alone else "construct"
        self.refutation: dict[str, Any] | None = None
        self.notes: list[str] = []
        self._engines: dict[tuple[str, int], Engine | None] = {}

    def _code(self, basis: Array | None, how: str) -> RankCode | None:
        wanted = self.wanted
        return (
            None
            if basis is None
            else RankCode.from_mirrored(self.field, wanted.rows, wanted.delta, basis, None, f"{FOUND} {how}")
        )

    def _stepping(self, search: Any, how: str) -> Engine:
        def run(budget: Budget) -> Answer:
            while budget.step():
                if code := self._code(search.step(), how):
                    return code
            return None

        return run

    def _gibbs(self, k: int) -> Engine:
        start = self.code if self.code.dimension < k else None
        search = GibbsSearch(self.field, self.wanted.rows, self.wanted.delta, k, start, self.random.spawn(1)[0])
        return self._stepping(search, "local search")

    def _symmetric(self, k: int) -> Engine:
        search = SymmetricSearch(self.field, self.wanted.rows, self.wanted.delta, k, self.random.spawn(1)[0])
        return self._stepping(search, "local search under a symmetry")

    def _dives(self, k: int) -> Engine:
        from searches.ferrers.dives import DiveSearch

        search = DiveSearch(self.field, self.wanted.rows, self.wanted.delta, k, self.random.spawn(1)[0])
        return self._stepping(search, "local search, dot by dot")

    def _exhaustive(self, k: int) -> Engine:
        from workbench.enumeration.run import Enumeration, prefers_conjugate

        diagram, delta = self.wanted.diagram, self.wanted.delta
        search = Enumeration(self.field, diagram, delta, k, prefers_conjugate(diagram, delta) != self.wanted.conjugate)
        if self.budget.state:
            search.resume(self.budget.state)
        work = search.advance(self.budget.map if self.alone else map)

        def run(budget: Budget) -> Answer:
            saved = None
            for steps in work:
                progress = len(search.levels), search.next_part >> 8, search.nodes >> 20
                if progress != saved and (self.alone or saved is None):
                    saved = progress
                    self.budget.save_state(search.state())
                if not budget.step(steps) and not search.found and not search.exhausted:
                    self.budget.save_state(search.state())
                    return None
            return (
                dataclasses.replace(search.found, origin=f"{FOUND} exhaustive search")
                if search.found
                else search.record()
            )

        return run

    def _cpsat(self, k: int) -> Engine:
        model = sat.Model(self.field, self.wanted.rows, self.wanted.delta, k)

        def run(budget: Budget) -> Answer:
            status, basis = model.solve(budget, self.seed)
            self._engines["cpsat", k] = None
            if status == "infeasible":
                self.notes.append(
                    f"CP-SAT finds dimension {k} infeasible; that counts as a refutation once the enumeration agrees"
                )
                return (engine := self._engine("exhaustive", k)) and engine(budget)
            return self._code(basis, "CP-SAT")

        return run

    def _engine(self, name: str, k: int) -> Engine | None:
        if (name, k) not in self._engines:
            try:
                self._engines[name, k] = getattr(self, f"_{name}")(k)
            except LimitError as error:
                self._engines[name, k] = None
                self.notes.append(str(error))
        return self._engines[name, k]

    def _plan(self, turn: int, rounds: int) -> list[tuple[str, int]]:
        """Which engines look for which dimension in this round. The cheap ones start first."""
        engine, target = self.wanted.engine, self.target
        if engine in ("cpsat", "exhaustive"):
            return [(engine, target)]
        plan = [("gibbs", target)] + [("dives", target)] * (turn > 1) + [("symmetric", target)] * (turn > 2)
        if self.code.dimension + 1 < target and turn > 4:
            plan += [(name, self.code.dimension + 1) for name in _LOCAL]
        if engine == "auto" and turn >= 16:
            plan.append(("exhaustive", target))
        if (
            engine == "auto"
            and rounds == 12
            and sat.model_size(self.field.q, self.wanted.rows, self.wanted.delta, target) < _SMALL_MODEL
        ):
            plan.append(("cpsat", target))
        return plan

    def _take(self, name: str, answer: Answer) -> None:
        engine = "local" if name in _LOCAL else name
        if isinstance(answer, RankCode) and answer.dimension > self.reached and answer.dimension >= self.code.dimension:
            self.code, self.reached = answer, answer.dimension
            self.engine = self.engine if self.refutation else engine
            self.budget.save(dataclasses.replace(self.candidate(), refutation=None))
        elif isinstance(answer, dict):
            self.refutation, self.engine = answer, engine
            self.target = 0 if self.wanted.dimension else answer["dimension"] - 1
            self.reached = self.code.dimension

    def run(self) -> None:
        budget, turn, rounds = self.budget, 1, 0
        while self.wanted.engine != "construct" and self.reached < self.target and not budget.expired:
            jobs = [(name, engine) for name, k in self._plan(turn, rounds) if (engine := self._engine(name, k))]
            if self.wanted.engine in ("cpsat", "exhaustive"):
                answers = [engine(budget) for _, engine in jobs]
            else:
                steps = turn if budget.steps is None else min(turn, budget.steps // max(1, len(jobs)) + 1)
                turns = [partial(engine, dataclasses.replace(budget, steps=steps, jobs=1)) for _, engine in jobs]
                answers = budget.map(operator.call, turns)
                budget.step(steps * len(jobs))
            for (name, _), answer in zip(jobs, answers, strict=True):
                self._take(name, answer)
            if not jobs and turn == _LONGEST_TURN:
                break
            turn, rounds = min(2 * turn, _LONGEST_TURN), rounds + 1

    def candidate(self) -> Candidate:
        settled = self.reached >= self.target
        engine = self.engine if settled or self.refutation else self.wanted.engine
        notes = [] if settled and not self.refutation else list(dict.fromkeys(self.notes))
        if self.alone and not self.code.origin.startswith(FOUND) and self.code.dimension and not self.refutation:
            engine = "construct"
            notes.append(f"the {self.wanted.engine} engine found nothing; the basis is a constructed one")
        return Candidate(self.code, {"engine": engine, "notes": notes}, final=settled, refutation=self.refutation)


def probe(wanted: Ferrers, budget: Budget, seed: int) -> Candidate:
    search = _Probe(wanted, budget, seed)
    search.run()
    return search.candidate()
