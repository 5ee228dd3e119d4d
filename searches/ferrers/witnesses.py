"""The rank-metric codes that a search may build on: those of the library, and those of the store."""

from __future__ import annotations

from workbench.algebra.field import field
from workbench.rank.code import RankCode
from workbench.rank.construct import Builder
from workbench.runs.budget import Budget
from workbench.store.witnesses import shipped_witnesses


def builder_for(q: int, budget: Budget) -> Builder:
    """A builder that has the shipped and the stored witnesses, unless the run is fresh."""
    stored = [code for code in budget.known if isinstance(code, RankCode) and code.field.q == q]
    return Builder(field(q), () if budget.fresh else (*shipped_witnesses(q), *stored))
