"""What is known of the diagrams over one field: the constructions, the witnesses and the refutations together."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from workbench.algebra.field import field
from workbench.rank.code import RankCode
from workbench.rank.construct import Builder
from workbench.rank.diagram import Rows, nu, pairs_in_box
from workbench.rank.transfer import Deduction, Refuted, deduce, upper_bound
from workbench.store.witnesses import shipped_refutations, shipped_witnesses

ATLAS_SIDES = {2: 7, 3: 6, 4: 5}  # For each field, the square box that the library's witnesses were searched in.


def status_of(dimension: int, upper: int, bound: int) -> str:
    return "attained" if dimension == bound else "refuted" if upper < bound else "open"


@dataclass(frozen=True)
class Pair:
    """A diagram and a delta: the `dimension` of the code that `origin` would build, and the `upper` bound."""

    q: int
    rows: Rows
    delta: int
    dimension: int
    upper: int
    origin: str

    @property
    def bound(self) -> int:
        return min(nu(self.rows, self.delta))

    @property
    def status(self) -> str:
        return status_of(self.dimension, self.upper, self.bound)


class Knowledge:
    """With `shipped`, the library's results count beside the verified ones that are given."""

    def __init__(
        self, q: int, witnesses: Iterable[RankCode] = (), refuted: Iterable[Refuted] = (), shipped: bool = True
    ) -> None:
        self.q = q
        self.builder = Builder(field(q), (*(shipped_witnesses(q) if shipped else ()), *witnesses))
        self.refuted = [*(shipped_refutations(q) if shipped else ()), *refuted]

    def deduce(self, rows: Rows, delta: int) -> Deduction | None:
        return deduce(self.refuted, rows, delta)

    def upper(self, rows: Rows, delta: int) -> int:
        return upper_bound(self.refuted, rows, delta)

    def pair(self, rows: Rows, delta: int) -> Pair:
        plan, upper = self.builder.plan(rows, delta), self.upper(rows, delta)
        if plan.dimension > upper:
            raise RuntimeError(f"a code contradicts a refutation on rows {rows} at delta {delta}")
        return Pair(self.q, rows, delta, plan.dimension, upper, plan.origin)

    def atlas(self, side: int) -> list[Pair]:
        return [self.pair(diagram.rows, delta) for diagram, delta in pairs_in_box(side, side)]
