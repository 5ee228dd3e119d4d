"""The `best` search: a portfolio of every listed method, and its account of what each did."""

from __future__ import annotations

import dataclasses

from searches.best import Best
from searches.best.memory import Memory
from searches.best.methods import all_methods
from searches.best.scheduler import Portfolio
from searches.leader import Leader
from searches.needs import with_duals, witnesses_for
from workbench.parameters import CellKey, Need, decimal
from workbench.runs.budget import Budget
from workbench.runs.result import CodeResult
from workbench.runs.search import Candidate, Paragraph, TextTable


def needs(wanted: Best) -> list[Need]:
    """What any method needs, in the cell or in one that is built on."""
    methods, searched = all_methods(), [wanted.cell.smaller_side]
    stored: list[CellKey] = []
    for cell in searched:  # It grows on the way.
        for method in methods:
            if method.applies(cell) and not method.obstacle(cell):
                stored += method.needs(cell)
                searched += [each.smaller_side for each in method.builds_on(cell) if each.smaller_side not in searched]
    return [*with_duals([*searched, *stored]), *witnesses_for(wanted.cell)]


def best(wanted: Best, budget: Budget, seed: int) -> Candidate:
    """The largest code of any method, with the `sizes` of the others and those that were `skipped`."""
    leader = Leader(wanted.cell, budget.save, wanted.target)
    memory = Memory(budget.state, budget.save_state)
    task = dataclasses.replace(budget.quiet(), state=None, save_state=lambda state: None)  # No method sees the whole.
    portfolio = Portfolio(wanted.cell.smaller_side, all_methods(), task, seed, leader, memory=memory)
    portfolio.take_known_codes()
    portfolio.run()
    winner = leader.candidate()
    sizes = {name: decimal(size) for name, size in portfolio.sizes().items()}
    return dataclasses.replace(winner, details={**winner.details, "sizes": sizes, "skipped": portfolio.skipped()})


def describe(result: CodeResult) -> list[Paragraph]:
    """What each method reached, and why some did not run."""
    sizes, skipped = result.details.get("sizes", {}), result.details.get("skipped", {})
    notes = ["Only the winner is verified.", *(f"Skipped {name}: {reason}." for name, reason in skipped.items())]
    return [TextTable(["method", "its candidate"], [list(item) for item in sizes.items()], notes)]
