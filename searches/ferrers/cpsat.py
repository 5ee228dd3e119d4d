"""The CP-SAT engine. The whole model is too hard but for small diagrams, so it also takes narrower ones."""

from __future__ import annotations

from searches.ferrers import sat
from searches.ferrers.questions import Answer, Question
from searches.ferrers.shots import FIRST_SHOT, Shots, narrowed_sources
from searches.ferrers.template_model import TemplateModel
from workbench.runs.budget import Budget

_SMALL_MODEL = 30_000  # Clauses: the whole model comes first, and is built again in no time.


class CpSatEngine:
    """Only the whole model can show that there is no code, and the enumeration must then agree."""

    def __init__(self, question: Question) -> None:
        wanted = question.wanted
        self._question, self._rounds = question, 0
        self._shots = Shots(question, "CP-SAT", TemplateModel.solve, list(narrowed_sources(question)))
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

    def _round(self, budget: Budget) -> Answer:
        self._rounds += 1
        # The whole model gets a long shot each time that the rounds have doubled, once they outweigh building it.
        is_due = self._rounds.bit_count() == 1 and self._whole < _SMALL_MODEL * self._rounds**2
        if self._has_whole and (is_due or not self._shots.sources):
            with budget.turn(4 * FIRST_SHOT * self._rounds**2) as shot:
                if (answer := self._shoot_whole(shot)) or self._is_infeasible:
                    return answer
        answer = self._shots.round(self._rounds, budget)
        self.spent = self._shots.has_run_out or not (self._shots.sources or self._has_whole)
        return answer

    def run(self, budget: Budget) -> Answer:
        while not (self.spent or self._is_infeasible) and budget.step():
            if answer := self._round(budget):
                return answer
        self.spent |= self._is_infeasible
        return self._question.enumerate(budget) if self._is_infeasible else None
