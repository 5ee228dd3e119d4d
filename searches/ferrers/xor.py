"""The SAT engine: CryptoMiniSat on the models of `template_model`, whose forms are XOR clauses in characteristic 2."""

from __future__ import annotations

from searches.ferrers.questions import Answer, Question
from searches.ferrers.shots import Shots, Source, narrowed_sources
from searches.ferrers.template_model import TemplateModel
from searches.ferrers.templates import Dots, Template, systematic
from workbench.algebra import matrices
from workbench.algebra.jit import Array
from workbench.runs.budget import Budget

_CONFLICTS_A_STEP = 100
_STEPS_A_CALL = 3  # The solver cannot be interrupted, but keeps what it has learnt from call to call.


def solve_with_xors(model: TemplateModel, budget: Budget, seed: int) -> tuple[str, Array | None]:
    """As `TemplateModel.solve`. The variables are the unknowns, then a flag for each form, then one for each row."""
    from pycryptosat import Solver

    if not model.build(budget):
        return "open", None
    solver = Solver(options={"seed": str(seed % 2**31)})
    first_form = model.unknowns + 1
    first_row = first_form + len(model.forms)
    solver.add_clause([first_row + len(model.rows)])  # The answer lists the variables up to the last one named.
    for form, number in model.forms.items():
        terms = (unknown for unknown, bit in enumerate(form[:-1], 1) if bit)
        solver.add_xor_clause([first_form + number, *terms], bool(form[-1]))
    for forms, number in model.rows.items():
        solver.add_clause([-(first_row + number), *(first_form + form for form in forms)])
    for clause in sorted(model.clauses):
        solver.add_clause([first_row + row for row in clause])
    while budget.step(_STEPS_A_CALL):
        is_satisfiable, values = solver.solve(confl_limit=_CONFLICTS_A_STEP * _STEPS_A_CALL)
        if is_satisfiable:
            return "found", model.basis([int(bool(value)) for value in values[1:first_form]])
        if is_satisfiable is not None:
            return "infeasible", None
    return "open", None


def _every_basis(question: Question) -> Template:
    wanted, k = question.wanted, question.dimension
    dots = Dots(question.field, wanted.rows)
    if k == wanted.diagram.bound(wanted.delta):
        return systematic(dots, dots.information(wanted.delta, 0), matrices.zeros(0, dots.count))
    base = matrices.zeros(k, dots.count)
    return Template.free(dots, base, base == 0)


class XorEngine:
    """It only finds codes: "unsatisfiable" ends its work, and refutes nothing."""

    def __init__(self, question: Question) -> None:
        sources = list(narrowed_sources(question))
        if not question.prescription:
            sources.append(Source("on the whole model", lambda: _every_basis(question), is_complete=True))
        self._question, self._rounds = question, 0
        self._shots = Shots(question, "CryptoMiniSat", solve_with_xors, sources)

    @property
    def spent(self) -> bool:
        return self._shots.has_run_out or not self._shots.sources

    def run(self, budget: Budget) -> Answer:
        while not self.spent and budget.step():
            self._rounds += 1
            if answer := self._shots.round(self._rounds, budget):
                return answer
        if self._shots.has_run_out and not self._question.prescription:
            dimension = self._question.dimension
            self._question.note(f"CryptoMiniSat finds no code of dimension {dimension}; only the enumeration refutes")
        return None
