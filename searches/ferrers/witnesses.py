"""The rank-metric results that a search may build on: those of the library, and those of the store."""

from __future__ import annotations

from workbench.rank.code import RankCode
from workbench.rank.construct import Builder
from workbench.runs.budget import Budget
from workbench.store.diagrams import Knowledge


def knowledge_for(q: int, budget: Budget) -> Knowledge:
    """The constructions; and the shipped and the stored results, unless the run is fresh."""
    if budget.fresh:
        return Knowledge(q, shipped=False)
    stored = [code for code in budget.known if isinstance(code, RankCode) and code.field.q == q]
    return Knowledge(q, stored, [each for each in budget.refuted if each.q == q])


def builder_for(q: int, budget: Budget) -> Builder:
    return knowledge_for(q, budget).builder
