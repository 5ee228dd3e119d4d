"""The exact model of the codes in a template, for CP-SAT and for `xor`.

The unknowns are the coefficients of the directions, over the prime field, so every entry of every word is an affine
*form* in them. As in `sat`, each word and each (m - delta + 1)-space of row combinations gives a clause: one
combination of its basis is not zero. Words that a symmetry takes to one another need only one set of clauses, and words
whose fixed rows have full distance need none.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from searches.ferrers.templates import Template
from searches.solvers.cpsat import run_solver
from workbench.algebra import matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.field import field as finite_field
from workbench.algebra.groups import orbit_labels
from workbench.algebra.jit import Array
from workbench.errors import LimitError
from workbench.runs.budget import Budget

MAX_WORDS, MAX_SPACES, MAX_CLAUSES = 1 << 18, 100_000, 300_000
_CLAUSES_A_STEP = 2000


def _messages(template: Template) -> Array:
    """One nonzero message of each orbit, under the symmetries and the scalars."""
    field, k = template.dots.field, len(template.base)
    every = matrices.span(field, matrices.identity(k))
    scalar = field.multiply(matrices.identity(k), field.powers[1 % (field.q - 1)])
    moves = [matrices.numbers(field, matrices.product(field, every, each)) for each in (*template.actions, scalar)]
    return every[np.unique(orbit_labels(len(every), moves))[1:]]


class TemplateModel:
    """`forms` numbers each form's bytes: its coefficients, then its constant. A row is nonzero if one of its forms is,
    and `rows` numbers those sets of forms. Each of the `clauses` lists rows of which one must be nonzero.
    """

    def __init__(self, template: Template, delta: int) -> None:
        self._template, self._delta, self._field = template, delta, template.dots.field
        field, (height, width) = self._field, template.dots.mask.shape
        self._scalars = (field.p ** np.arange(len(field.modulus) - 1)).astype(np.uint8)  # A basis of the field.
        directions = field.multiply(template.directions[:, None], self._scalars[:, None, None])
        self.unknowns = len(template.directions) * len(self._scalars)
        spanning = np.concatenate([directions.reshape(self.unknowns, *template.base.shape), template.base[None]])
        self._words = template.dots.matrices(spanning).transpose(1, 2, 3, 0)  # Message, row, column, unknown.
        if width < height and self._words[..., :-1].any(axis=(0, 2, 3)).all():
            self._words, height = self._words.transpose(0, 2, 1, 3), width
        if field.q ** len(template.base) > MAX_WORDS or gaussian(field.q, height, delta - 1) > MAX_SPACES:
            raise LimitError(
                f"an exact model takes a template of {MAX_WORDS:,} words, each with {MAX_SPACES:,} conditions"
            )
        spaces = matrices.grassmannian(field, height, height - delta + 1)
        self._combinations, numbers = np.unique(spaces.reshape(-1, height), axis=0, return_inverse=True)
        self._spaces = numbers.reshape(spaces.shape[:2])
        self.forms: dict[bytes, int] = {}
        self.rows: dict[tuple[int, ...], int] = {}
        self.clauses: set[tuple[int, ...]] = set()

    def _critical_messages(self) -> Array:
        field, messages = self._field, _messages(self._template)
        fixed = self._words[..., -1][:, ~self._words[..., :-1].any(axis=(0, 2, 3))]
        return messages[matrices.ranks(field, matrices.combine(field, messages, fixed)) < self._delta]

    def _row(self, system: Array) -> int:
        forms = tuple(self.forms.setdefault(form.tobytes(), len(self.forms)) for form in system[system.any(axis=1)])
        return self.rows.setdefault(forms, len(self.rows))

    def _add_word(self, message: Array) -> int:
        """Returns how many clauses it has."""
        field, shape = self._field, self._words.shape
        word = matrices.product(field, message, self._words.reshape(shape[0], -1)).reshape(shape[1], -1)
        entries = matrices.product(field, self._combinations, word).reshape(-1, shape[2], 1, shape[3])
        digits = (entries // self._scalars[:, None] % field.p).reshape(len(entries), -1, shape[3])
        systems = matrices.echelons(finite_field(field.p), digits)[0]
        is_never_zero = (~systems[..., :-1].any(axis=2) & (systems[..., -1] != 0)).any(axis=1)
        spaces, numbers = self._spaces[~is_never_zero[self._spaces].any(axis=1)], np.zeros(len(systems), np.int64)
        for combination in np.unique(spaces):
            numbers[combination] = self._row(systems[combination])
        self.clauses.update(map(tuple, np.sort(numbers[spaces], axis=1).tolist()))
        return len(spaces) + len(systems)

    def build(self, budget: Budget) -> bool:
        """False if the budget ended first, or the model grew past its limit."""
        work = 0
        for message in self._critical_messages():
            steps, work = divmod(work + self._add_word(message), _CLAUSES_A_STEP)
            if not budget.step(steps) or len(self.clauses) > MAX_CLAUSES:
                return False
        return True

    def _nonzero_flag(self, model: Any, unknowns: list[Any], form: bytes) -> Any:
        """A literal that is true only if the form is not zero."""
        flag, p = model.new_bool_var(""), self._field.p
        terms = [(unknowns[i], value) for i, value in enumerate(form[:-1]) if value]
        if p == 2:
            model.add_bool_xor([*(unknown for unknown, _ in terms), flag if form[-1] else ~flag])
        else:
            remainder, quotient = model.new_int_var(0, p - 1, ""), model.new_int_var(0, p * (len(terms) + 1), "")
            model.add(sum(value * unknown for unknown, value in terms) + form[-1] == p * quotient + remainder)
            model.add(remainder >= flag)
        return flag

    def basis(self, values: list[int]) -> Array:
        """The mirrored basis for these values of the unknowns."""
        coefficients = np.array(values, np.int64).reshape(-1, len(self._scalars)) @ self._scalars
        return self._template.basis(coefficients.astype(np.uint8))

    def solve(self, budget: Budget, seed: int) -> tuple[str, Array | None]:
        """("found", a mirrored basis), ("infeasible", None), or ("open", None) when the budget ends first."""
        from ortools.sat.python import cp_model

        if not self.build(budget):
            return "open", None
        model = cp_model.CpModel()
        unknowns = [model.new_int_var(0, self._field.p - 1, "") for _ in range(self.unknowns)]
        forms = [self._nonzero_flag(model, unknowns, form) for form in self.forms]
        rows = [model.new_bool_var("") for _ in self.rows]
        for flag, row in zip(rows, self.rows, strict=True):
            model.add_bool_or([~flag, *(forms[form] for form in row)])
        for clause in self.clauses:
            model.add_bool_or([rows[row] for row in clause])
        solver, status = run_solver(model, budget, seed)
        if status not in ("OPTIMAL", "FEASIBLE"):
            return "infeasible" if status == "INFEASIBLE" else "open", None
        return "found", self.basis([solver.value(unknown) for unknown in unknowns])
