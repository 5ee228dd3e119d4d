"""The `construct` search: one turn for each construction, and no search of any other cell."""

from __future__ import annotations

import contextlib

from searches.best import Construct
from searches.best.method import Context, Method
from searches.best.methods import all_methods
from searches.leader import Leader
from searches.needs import with_duals, witnesses_for
from workbench.codes.code import SubspaceCode
from workbench.errors import LimitError, OutOfTime
from workbench.parameters import CellKey, Need
from workbench.provenance import Provenance
from workbench.runs.budget import Budget
from workbench.runs.search import Candidate


class _NotSearched:
    """A cell that is built on. The constructions find its known codes themselves."""

    spent = True

    def __init__(self, cell: CellKey) -> None:
        self.leader = Leader(cell, lambda candidate: None)

    def run_round(self, seconds: float) -> None:
        pass


def _constructions(cell: CellKey) -> list[Method]:
    return [each for each in all_methods() if each.constructs and each.applies(cell) and not each.obstacle(cell)]


def needs(wanted: Construct) -> list[Need]:
    cell = wanted.cell.smaller_side
    inputs = [each for method in _constructions(cell) for each in (*method.needs(cell), *method.builds_on(cell))]
    return [*with_duals(inputs), *witnesses_for(cell)]


def construct(wanted: Construct, budget: Budget, seed: int) -> Candidate:
    """The largest code of any construction. What one leaves of its share of the budget goes to the later ones."""
    cell, leader, task = wanted.cell.smaller_side, Leader(wanted.cell, budget.save), budget.quiet()

    def offer(code: SubspaceCode, how: str | Provenance) -> None:
        leader.offer(how, code)

    context, methods = Context(cell, task, seed, leader, offer, _NotSearched), _constructions(cell)
    for done, method in enumerate(methods):
        if leader.has_enough:
            break
        turn = task.share(1 / (len(methods) - done))
        with contextlib.suppress(LimitError):
            method.start(context).run(turn)
        task.refund(turn)
    if leader.code is None:
        raise OutOfTime("no construction gave a code within the limits; give it more time")
    return leader.candidate()
