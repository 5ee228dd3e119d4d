"""The best known rank-metric code on a diagram: every family, known witnesses, and block sums of all of them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.rank import families
from workbench.rank.code import RankCode, solutions
from workbench.rank.diagram import FerrersDiagram, Rows, conjugate_rows, dot_mask, nu
from workbench.rank.families import Built, Plan
from workbench.rank.transfer import Carried, Witnesses

_NOTHING = Plan(0, "zero code", lambda: (matrices.zeros(0, 0, 0), None))
_EVERY_CUT = 49  # In a larger box, block sums are cut only along the diagram's edge.
_ANY_CUT = 144  # In a box larger still, only where that edge has a corner.


class Builder:
    """Builds codes over one field, and remembers its plans. `witnesses` are verified codes found by search.

    With `portable`, it keeps to constructions that give as much over every larger field.
    """

    def __init__(self, field: Field, witnesses: Iterable[RankCode] = (), portable: bool = False) -> None:
        self.field, self._portable = field, portable
        self._witnesses = Witnesses()
        self._plans: dict[tuple[Rows, int], Plan] = {}
        for witness in witnesses:
            self.add(witness)

    def add(self, witness: RankCode) -> None:
        self._witnesses.add(witness)
        self._plans = {key: plan for key, plan in self._plans.items() if plan.dimension == min(nu(*key))}

    def code(self, rows: Rows, delta: int) -> RankCode:
        plan = self.plan(rows, delta)
        return RankCode.from_mirrored(self.field, rows, delta, *plan.build(), plan.origin)

    def plan(self, rows: Rows, delta: int) -> Plan:
        """The first plan that meets the bound, or else the best."""
        if (rows, delta) not in self._plans:
            bound, best = min(nu(rows, delta)), _NOTHING
            for plan in self._simple_plans(rows, delta) if bound else ():
                if plan.dimension > best.dimension:
                    best = plan
                if best.dimension == bound:
                    break
            for row, column in _cuts(rows) if best.dimension < bound else ():
                best = self._best_sum(rows, delta, row, column, best)
                if best.dimension == bound:
                    break
            self._plans[rows, delta] = best
        return self._plans[rows, delta]

    def _simple_plans(self, rows: Rows, delta: int) -> Iterator[Plan]:
        if delta == 1:
            yield Plan(sum(rows), "every matrix", partial(self._everything, rows))
        yield from families.gabidulin_plans(self.field, rows, delta)
        yield from families.tall_column_plans(self.field, rows, delta)
        yield from families.diagonal_plans(self.field, rows, delta)
        if not self._portable:
            yield from families.skew_plans(self.field, rows, delta)
        if carried := self._witnesses.best(rows, delta):
            yield Plan(carried.dimension, carried.origin, partial(_fit, carried))

    def _everything(self, rows: Rows) -> Built:
        return solutions(self.field, matrices.zeros(0, len(rows), rows[0]), dot_mask(rows, len(rows), rows[0])), None

    def _best_sum(self, rows: Rows, delta: int, row: int, column: int, best: Plan) -> Plan:
        upper = tuple(r - column for r in rows[:row] if r > column)
        lower = tuple(min(r, column) for r in rows[row:])
        corner = tuple(min(r, column) for r in rows[:row])
        spare = min(nu(corner, delta))
        for share in range(max(1, delta - min(len(lower), column)), min(delta - 1, len(upper), upper[0]) + 1):
            if min(*nu(upper, share), *nu(lower, delta - share)) + spare > best.dimension:
                plans = self.plan(upper, share), self.plan(lower, delta - share), self.plan(corner, delta)
                dimension = min(plans[0].dimension, plans[1].dimension) + plans[2].dimension
                if dimension > best.dimension:
                    best = Plan(dimension, "block sum", partial(families.block_sum, row, column, share, *plans, rows))
        return best


def _fit(carried: Carried) -> Built:
    code = carried.code()
    return code.fitted(FerrersDiagram(carried.rows)).mirrored, code.recipe


def _cuts(rows: Rows) -> Iterator[tuple[int, int]]:
    box, columns = len(rows) * rows[0], conjugate_rows(rows)
    for row in range(1, len(rows)):
        for column in range(1, rows[0]):
            edges = (column == rows[row]) + (row == columns[column])
            if edges >= (box > _EVERY_CUT) + (box > _ANY_CUT):
                yield row, column
