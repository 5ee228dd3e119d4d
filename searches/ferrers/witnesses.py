"""Rank-metric codes that were expensive to find. They ship as certificates, and are verified when loaded."""

from __future__ import annotations

from functools import cache
from importlib import resources

from workbench.algebra.field import field
from workbench.formats import certificate
from workbench.rank.code import RankCode
from workbench.rank.construct import Builder
from workbench.runs.budget import Budget
from workbench.verifier.rank import check_rank_code


@cache
def shipped_witnesses(q: int) -> tuple[RankCode, ...]:
    file = resources.files("searches.ferrers") / "data" / f"q{q}.json"
    codes = []
    for data in certificate.loads(file.read_text("utf-8")) if file.is_file() else ():
        code = certificate.decode(data).code
        assert isinstance(code, RankCode)
        check_rank_code(code, code.delta)
        codes.append(code)
    return tuple(codes)


def builder_for(q: int, budget: Budget) -> Builder:
    """A builder that has the shipped and the stored witnesses, unless the run is fresh."""
    stored = [code for code in budget.known if isinstance(code, RankCode) and code.field.q == q]
    return Builder(field(q), () if budget.fresh else (*shipped_witnesses(q), *stored))
