"""The CP-SAT engine. The whole model is too hard but for small diagrams, so it also takes narrower ones.

CP-SAT cannot be resumed, so it works in *shots*, each on one model with a few steps. They go round the sources of
models, and grow longer with every round.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from typing import NamedTuple

from searches.ferrers import sat
from searches.ferrers.groups import PromisingTemplates
from searches.ferrers.lower import LowerCodes
from searches.ferrers.questions import Answer, Question
from searches.ferrers.template_model import TemplateModel
from searches.ferrers.templates import Template
from workbench.errors import LimitError
from workbench.rank.diagram import conjugate_rows
from workbench.runs.budget import Budget

_FIRST_SHOT = 10  # Steps. The shots of round n have n times as many.
_DRAWS_A_STEP = 4  # Of groups.
_SMALL_MODEL = 30_000  # Clauses: the whole model comes first, and is built again in no time.


class Source(NamedTuple):
    """`draw` gives a template, or None. If it `is_conjugate`, those are on the conjugate diagram."""

    how: str
    draw: Callable[[], Template | None]
    is_conjugate: bool = False
    draws: int = 1


def sources(question: Question) -> Iterator[Source]:
    wanted, k, random = question.wanted, question.dimension, question.random.spawn(1)[0]
    if question.prescription:
        yield Source(
            "CP-SAT, as prescribed", question.prescription.draw, draws=1 if question.prescription.is_settled else 20
        )
        return
    for rows in dict.fromkeys((wanted.rows, conjugate_rows(wanted.rows))):
        lower = LowerCodes(question.builder, rows, wanted.delta, k, random)
        yield Source("CP-SAT, beside a fixed smaller code", lower.draw, rows != wanted.rows)
    if k == wanted.diagram.bound(wanted.delta):
        with contextlib.suppress(LimitError):
            groups = PromisingTemplates(question.field, wanted.rows, wanted.delta, random)
            yield Source("CP-SAT, under a symmetry", groups.draw, draws=100)


class CpSatEngine:
    """Only the whole model can show that there is no code, and the enumeration must then agree."""

    def __init__(self, question: Question) -> None:
        wanted = question.wanted
        self._question, self._sources, self._rounds = question, list(sources(question)), 0
        self._whole = sat.model_size(wanted.q, wanted.rows, wanted.delta, question.dimension)
        self._has_whole = not question.prescription and self._whole <= sat.MAX_CLAUSES
        self.spent = self._is_infeasible = False

    def _shoot_whole(self, budget: Budget) -> Answer:
        question, wanted = self._question, self._question.wanted
        model = sat.Model(question.field, wanted.rows, wanted.delta, question.dimension)
        status, basis = model.solve(budget, question.seed + self._rounds)
        if status == "infeasible":
            self._is_infeasible = True
            question.note(
                f"CP-SAT finds dimension {question.dimension} infeasible; "
                "that counts as a refutation once the enumeration agrees"
            )
        return None if basis is None else question.code(basis, "CP-SAT")

    def _shoot(self, source: Source, budget: Budget) -> Answer:
        question, template = self._question, None
        for number in range(source.draws):
            if not budget.step(number % _DRAWS_A_STEP == 0) or (template := source.draw()):
                break
        is_only = question.prescription is not None and question.prescription.is_settled
        if template is None:
            self.spent = is_only and not budget.expired
            return None
        try:
            status, basis = TemplateModel(template, question.wanted.delta).solve(budget, question.seed + self._rounds)
        except LimitError as error:
            question.note(str(error))
            self._sources.remove(source)
            return None
        self.spent = is_only and status == "infeasible"
        if basis is None:
            return None
        return question.code(basis.transpose(0, 2, 1) if source.is_conjugate else basis, source.how)

    def _round(self, budget: Budget) -> Answer:
        self._rounds += 1
        steps = _FIRST_SHOT * self._rounds
        # The whole model gets a long shot each time that the rounds have doubled, once they outweigh building it.
        is_due = self._rounds.bit_count() == 1 and self._whole < _SMALL_MODEL * self._rounds**2
        if self._has_whole and (is_due or not self._sources):
            with budget.turn(4 * steps * self._rounds) as shot:
                if (answer := self._shoot_whole(shot)) or self._is_infeasible:
                    return answer
        for source in list(self._sources):
            with budget.turn(steps * (self._rounds if self._question.prescription else 1)) as shot:
                if answer := self._shoot(source, shot):
                    return answer
        self.spent |= not (self._sources or self._has_whole)
        return None

    def run(self, budget: Budget) -> Answer:
        while not (self.spent or self._is_infeasible) and budget.step():
            if answer := self._round(budget):
                return answer
        self.spent |= self._is_infeasible
        return self._question.enumerate(budget) if self._is_infeasible else None
