"""Gives narrowed models to an exact solver, in *shots*: each on one model, with a few steps.

The shots go round the sources of models, and grow longer with every round.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from typing import NamedTuple

from searches.ferrers.invariant.race import Race
from searches.ferrers.lower import LowerCodes
from searches.ferrers.questions import Answer, Question
from searches.ferrers.template_model import TemplateModel
from searches.ferrers.templates import Template
from workbench.algebra.jit import Array
from workbench.errors import LimitError
from workbench.rank.diagram import conjugate_rows
from workbench.runs.budget import Budget

FIRST_SHOT = 10  # Steps. The shots of round n have n times as many.
_DRAWS_A_STEP = 4  # Of groups.
Solve = Callable[[TemplateModel, Budget, int], tuple[str, Array | None]]  # As `TemplateModel.solve`.


class Source(NamedTuple):
    """`draw` gives a template, or None. If it `is_conjugate`, those are on the conjugate diagram.

    If it `is_complete`, it has one template, and every code that is asked for has an equivalent there.
    """

    how: str
    draw: Callable[[], Template | None]
    is_conjugate: bool = False
    draws: int = 1
    is_complete: bool = False


def narrowed_sources(question: Question) -> Iterator[Source]:
    wanted, k, random = question.wanted, question.dimension, question.random.spawn(1)[0]
    if prescription := question.prescription:
        is_settled = prescription.is_settled
        yield Source("as prescribed", prescription.draw, draws=1 if is_settled else 20, is_complete=is_settled)
        return
    for rows in dict.fromkeys((wanted.rows, conjugate_rows(wanted.rows))):
        lower = LowerCodes(question.builder, rows, wanted.delta, k, random)
        yield Source("beside a fixed smaller code", lower.draw, rows != wanted.rows)
    with contextlib.suppress(LimitError):
        race = Race(question.field, wanted.rows, wanted.delta, k, random)
        yield Source("under a symmetry", race.promising, draws=100)


class Shots:
    """`has_run_out` once a complete source has no code. That is the solver's word alone, and refutes nothing."""

    def __init__(self, question: Question, solver: str, solve: Solve, sources: list[Source]) -> None:
        self._question, self._solver, self._solve, self.sources = question, solver, solve, sources
        self.has_run_out = False

    def _shoot(self, source: Source, budget: Budget, seed: int) -> Answer:
        question, template = self._question, None
        for number in range(source.draws):
            if not budget.step(number % _DRAWS_A_STEP == 0) or (template := source.draw()):
                break
        if template is None:
            self.has_run_out |= source.is_complete and not budget.expired
            return None
        status, basis = self._solve(TemplateModel(template, question.wanted.delta), budget, seed)
        self.has_run_out |= source.is_complete and status == "infeasible"
        if basis is None:
            return None
        basis = basis.transpose(0, 2, 1) if source.is_conjugate else basis
        return question.code(basis, f"{self._solver}, {source.how}")

    def round(self, number: int, budget: Budget) -> Answer:
        """One shot for each source. The rounds are numbered from 1."""
        steps = FIRST_SHOT * number * (number if self._question.prescription else 1)
        for source in list(self.sources):
            with budget.turn(steps) as shot:
                try:
                    if answer := self._shoot(source, shot, self._question.seed + number):
                        return answer
                except LimitError as error:
                    self._question.note(str(error))
                    self.sources.remove(source)
        return None
