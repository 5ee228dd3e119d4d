"""The exact model of a rank-metric code, as clauses: for OR-Tools' CP-SAT, or written out for other solvers.

A word has rank at least delta exactly when no (m - delta + 1)-dimensional space of row combinations kills it. So for
each message up to scalars and each such space, some combination in its basis must give a nonzero row. Every entry of
such a row is a sum, chained from a shorter sum, and a field element is a literal for each of its values.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import cache, reduce
from pathlib import Path
from typing import Any

import numpy as np

from searches.ferrers import Ferrers
from searches.ferrers.prescribed import Prescription
from searches.ferrers.systematic import information_dots
from searches.solvers.cpsat import run_solver
from workbench.algebra import matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.field import ADD, MULTIPLY, Field
from workbench.algebra.field import field as finite_field
from workbench.algebra.jit import Array
from workbench.endings import refuse_other_format
from workbench.errors import InputError, LimitError
from workbench.rank.diagram import Rows, conjugate_rows, dot_mask
from workbench.runs.budget import Budget
from workbench.text import write_atomically

MAX_CLAUSES = 4_000_000
_TRUE = 1
Element = tuple[int, ...]  # For each value, the DIMACS literal that says the element has it.
Vector = tuple[int, ...]


def model_size(q: int, rows: Rows, delta: int, k: int) -> int:
    """About how many clauses the model has."""
    m, n = sorted((len(rows), rows[0]))
    return gaussian(q, k, 1) * (gaussian(q, m, 1) * n * q * q + gaussian(q, m, delta - 1))


class Model:
    """Clauses that are satisfiable exactly when the diagram has a code of dimension k and distance delta.

    With a `prescription`, the code must also hold its subcode and be kept by its group.
    """

    def __init__(
        self,
        field: Field,
        rows: Rows,
        delta: int,
        k: int,
        systematic: bool = True,
        prescription: Prescription | None = None,
    ) -> None:
        size = model_size(field.q, rows, delta, k)
        if prescription:
            words = prescription.subcode.dimension + k * len(prescription.symmetries)
            size += 3 * words * k * sum(rows) * field.q**2
        if size > MAX_CLAUSES:
            raise LimitError(f"the model would have about {size:,} clauses, past the limit of {MAX_CLAUSES:,}")
        self.field, self.transposed = field, len(rows) > rows[0]
        self.rows, self.delta, self.k = conjugate_rows(rows) if self.transposed else rows, delta, k
        self.variables, self.clauses, self._prescription = 1, [[_TRUE]], prescription
        self._add, self._multiply = field.tables[ADD].tolist(), field.tables[MULTIPLY].tolist()
        fixed = self._fixed_entries(systematic)
        self.entries = {
            index: self._unknown() if value < 0 else self._constant(value) for index, value in np.ndenumerate(fixed)
        }
        if prescription:
            self._prescribe(prescription)

    def _fixed_entries(self, systematic: bool) -> Array:
        """The mirrored basis, with -1 for an unknown."""
        rows, k = self.rows, self.k
        fixed = np.where(dot_mask(rows, len(rows), rows[0]), -1, 0)[None].repeat(k, axis=0)
        top, right, information = information_dots(rows, self.delta)
        if systematic and information.sum() == k:
            fixed[:, information] = np.eye(k, dtype=int)
            # Adding its row to the deleted rows, and its column to the deleted columns, clears these. That gives
            # an equivalent code, which need not be as prescribed.
            if not self._prescription:
                i, j = np.argwhere(information)[0]
                fixed[0, :top, j] = fixed[0, i, :right] = 0
        elif systematic and information.sum() > k:  # An echelon form on the information dots.
            fixed[:, information] *= ~np.tri(k, int(information.sum()), -1, dtype=bool)
        return fixed

    def _constant(self, value: int) -> Element:
        return tuple(_TRUE if v == value else -_TRUE for v in range(self.field.q))

    def _variable(self) -> int:
        self.variables += 1
        return self.variables

    def _unknown(self) -> Element:
        if self.field.q == 2:
            return -self._variable(), self.variables
        element = tuple(self._variable() for _ in range(self.field.q))
        self.clauses += [list(element), *([-a, -b] for a, b in itertools.combinations(element, 2))]
        return element

    def _mapped(self, element: Element, images: list[int]) -> Element:
        return tuple(literal for _, literal in sorted(zip(images, element, strict=True)))

    def _sum(self, a: Element, b: Element) -> Element:
        for constant, other in ((a, b), (b, a)):
            if _TRUE in constant:
                return self._mapped(other, self._add[constant.index(_TRUE)])
        total = self._unknown()
        self.clauses += [[-x, -y, total[self._add[i][j]]] for i, x in enumerate(a) for j, y in enumerate(b)]
        return total

    def _product(self, a: Element, b: Element) -> Element:
        product = self._unknown()
        self.clauses += [[-x, -y, product[self._multiply[i][j]]] for i, x in enumerate(a) for j, y in enumerate(b)]
        return product

    def _combination(self, coefficients: list[int], elements: list[Element]) -> Element:
        terms = (self._mapped(e, self._multiply[c]) for c, e in zip(coefficients, elements, strict=True) if c)
        return reduce(self._sum, terms, self._constant(0))

    def _require_in_code(self, word: list[Element], basis: list[list[Element]]) -> None:
        """The word, given dot by dot, is the combination of the basis with some unknown message."""
        message = [self._unknown() for _ in basis]
        for entry, column in zip(word, zip(*basis, strict=True), strict=True):
            total = reduce(self._sum, map(self._product, message, column))
            self.clauses += [[-x, y] for x, y in zip(entry, total, strict=True)]

    def _prescribe(self, prescription: Prescription) -> None:
        mask = prescription.dots.mask
        dots = [(j, i) if self.transposed else (i, j) for i, j in np.argwhere(mask).tolist()]
        basis = [[self.entries[b, i, j] for i, j in dots] for b in range(self.k)]
        for word in prescription.subcode.mirrored[:, mask].tolist():
            self._require_in_code(list(map(self._constant, word)), basis)
        for symmetry, matrix in itertools.product(prescription.symmetries, basis):
            self._require_in_code([self._combination(column, matrix) for column in symmetry.T.tolist()], basis)

    def build(self, budget: Budget | None = None) -> bool:
        """Add the distance conditions. False if the budget's time ran out first."""
        field, m, width = self.field, len(self.rows), self.rows[0]

        def support(vector: Vector) -> list[int]:
            return [i for i, value in enumerate(vector) if value]

        def only(vector: Vector, i: int, keep: bool) -> Vector:
            return tuple(value if (j == i) == keep else 0 for j, value in enumerate(vector))

        @cache
        def row(u: Vector, x: Vector) -> tuple[Element, ...]:
            """The combination x of the rows of the word with message u."""
            us, xs = support(u), support(x)
            if len(xs) > 1:
                return tuple(map(self._sum, row(u, only(x, xs[-1], False)), row(u, only(x, xs[-1], True))))
            if x[xs[0]] != 1:
                return tuple(self._mapped(e, self._multiply[x[xs[0]]]) for e in row(u, tuple(int(v > 0) for v in x)))
            if len(us) > 1:
                return tuple(map(self._sum, row(only(u, us[-1], False), x), row(only(u, us[-1], True), x)))
            return tuple(self._mapped(self.entries[us[0], xs[0], j], self._multiply[u[us[0]]]) for j in range(width))

        @cache
        def nonzero(u: Vector, x: Vector) -> int:
            literals = [-element[0] for element in row(u, x) if element[0] != _TRUE]
            if _TRUE in literals:
                return _TRUE
            self.clauses.append([-self._variable(), *literals])
            return self.variables

        spaces = matrices.grassmannian(field, m, max(0, m - self.delta + 1)).tolist()
        for u in map(tuple, matrices.points(field, self.k).tolist()):
            if budget and not budget.remaining:
                return False
            clauses = [[nonzero(u, tuple(x)) for x in space] or [-_TRUE] for space in spaces]
            self.clauses += [clause for clause in clauses if _TRUE not in clause]
        return True

    def solve(self, budget: Budget, seed: int) -> tuple[str, Array | None]:
        """("found", a mirrored basis), ("infeasible", None), or ("open", None) when the budget ends first."""
        from ortools.sat.python import cp_model

        if not self.build(budget):
            return "open", None
        model: Any = cp_model.CpModel()
        for _ in range(self.variables):
            model.proto.variables.add().domain.extend((0, 1))
        for number, clause in enumerate(self.clauses):
            if number % 10_000 == 0 and not budget.remaining:
                return "open", None
            model.proto.constraints.add().bool_or.literals.extend([x - 1 if x > 0 else x for x in clause])
        solver, status = run_solver(model, budget, seed)
        if status not in ("OPTIMAL", "FEASIBLE"):
            return "infeasible" if status == "INFEASIBLE" else "open", None
        truth, basis = list(solver.response_proto.solution), matrices.zeros(self.k, len(self.rows), self.rows[0])
        for index, element in self.entries.items():
            basis[index] = next(v for v, literal in enumerate(element) if truth[abs(literal) - 1] == (literal > 0))
        return "found", basis.transpose(0, 2, 1) if self.transposed else basis

    def dimacs(self) -> Iterator[str]:
        yield f"c A rank-metric code of dimension {self.k} and distance {self.delta} over {self.field}.\n"
        if self._prescription:
            generators, held = len(self._prescription.symmetries), self._prescription.subcode.dimension
            yield f"c Prescribed: {generators} generators, and a subcode of dimension {held}.\n"
        yield (
            "c entry: basis matrix, row from the top, column from the right (all from 0), then a literal "
            "for each value\n"
        )
        for (b, i, j), element in self.entries.items():
            yield (
                f"c entry {b} {j if self.transposed else i} {i if self.transposed else j} "
                f"{' '.join(map(str, element))}\n"
            )
        yield f"p cnf {self.variables} {len(self.clauses)}\n"
        yield from (f"{' '.join(map(str, clause))} 0\n" for clause in self.clauses)


def write_model(probe: Ferrers, path: Path) -> None:
    """Write the exact model as DIMACS CNF and stop."""
    refuse_other_format(path, (".cnf", ".dimacs"), "the model is written as DIMACS CNF (.cnf)")
    if probe.engine != "auto" or probe.conjugate:
        raise InputError("there is one model, whatever would search it; leave out engine and conjugate")
    if not probe.target:
        raise InputError("the bound is 0, so there is nothing to model")
    field = finite_field(probe.q)
    prescription = Prescription(probe, field, np.random.default_rng(0)) if probe.is_prescribed else None
    try:
        model = Model(field, probe.rows, probe.delta, probe.target, prescription=prescription)
    except LimitError as error:
        raise InputError(str(error)) from None
    model.build()
    write_atomically(path, model.dimacs())
