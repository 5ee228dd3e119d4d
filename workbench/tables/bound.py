"""A bound on A_q(n, d; k) or A_q(n, d), with where it comes from and the bounds that it was derived from."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum

Cell = tuple[int, int, int, int | None]  # (q, n, d, k), with k None for mixed dimension


def normal_cell(q: int, n: int, d: int, k: int | None) -> Cell:
    """One name for a cell and its dual, and for the odd and even d that mean the same in constant dimension."""
    return (q, n, d, None) if k is None else (q, n, d + d % 2, min(k, n - k))


def cell_name(cell: Cell) -> str:
    q, n, d, k = cell
    return f"A_{q}({n},{d}{'' if k is None else f';{k}'})"


class Kind(StrEnum):
    """Where a bound comes from. The first four are cited; of equal values, the earlier kind says more."""

    EXACT = "exact"  # published, and proved there to be the value of the cell
    BEST_KNOWN = "best known"  # the best that was known at its date
    OWN = "your table"
    PUBLISHED = "published"  # and not known to have been the best
    CONSTRUCTED = "constructed"  # the size of a code that the workbench holds
    COMPUTED = "computed"  # by a formula, from the parameters alone
    DERIVED = "derived"  # by one rule, from bounds on other cells


@dataclass(frozen=True)
class Bound:
    """A lower or upper bound. A cited one is somebody else's result, which the workbench has not checked.

    A derived one is not itself cited, but is only as sure as its `premises`: each a cell and a bound on it.
    `rests_on_cited` says whether the bound is cited, or a cited value is anywhere among its reasons.
    `is_formula` marks a cited bound whose source gives a formula, which we evaluate, and not this number.
    """

    side: str
    value: int
    source: str
    cited: bool = False
    year: int | None = None
    kind: Kind = Kind.COMPUTED
    premises: tuple[tuple[Cell, Bound], ...] = field(default=(), repr=False, compare=False)
    is_formula: bool = False
    rests_on_cited: bool = field(init=False)

    def __post_init__(self) -> None:
        rests = self.cited or any(premise.rests_on_cited for _, premise in self.premises)
        object.__setattr__(self, "rests_on_cited", rests)

    @property
    def rests_on_library(self) -> bool:
        """Whether the size of one of our codes is among its reasons."""
        return any(bound.kind is Kind.CONSTRUCTED for _, bound in reasons(self.premises))

    @property
    def credit(self) -> str:
        """The source with its year; for a derived bound, the rule and every cited source behind it."""
        if self.premises and self.rests_on_cited:
            cited = dict.fromkeys(bound.credit for _, bound in reasons(self.premises) if bound.cited)
            return f"{self.source}; rests on {' and on '.join(cited)}"
        return f"{self.source}, {self.year}" if self.year and str(self.year) not in self.source else self.source

    @property
    def label(self) -> str:
        """The kind in words, such as "best known in 2025"."""
        if self.kind is Kind.EXACT:
            return "published exact value"
        if self.kind in (Kind.BEST_KNOWN, Kind.PUBLISHED) and self.year:
            return f"{self.kind} in {self.year}"
        if self.kind is Kind.DERIVED and self.rests_on_cited:
            return "derived from cited values"
        return self.kind.value


def derived(side: str, value: int, rule: str, *premises: tuple[Cell, Bound]) -> Bound:
    return Bound(side, value, rule, kind=Kind.DERIVED, premises=premises)


def reasons(claims: Iterable[tuple[Cell, Bound]]) -> list[tuple[Cell, Bound]]:
    """The claims and all that they rest on, each once, and each before its premises."""
    found: dict[tuple[Cell, Bound], None] = {}

    def visit(claim: tuple[Cell, Bound]) -> None:
        if claim not in found:
            for premise in reversed(claim[1].premises):
                visit(premise)
            found[claim] = None

    for claim in reversed(list(claims)):
        visit(claim)
    return list(reversed(found))
