"""Everything known about a cell: computed, cited and constructed values, and what the recursions derive from them."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Any

from workbench.parameters import check_cell, decimal
from workbench.tables.bound import Bound, Cell, Kind, cell_name, normal_cell
from workbench.tables.chains import Step, bound_json, chain
from workbench.tables.cited import MAX_TABLE_N, Table, cited_bounds, constant_weight_bounds
from workbench.tables.closure import RISING_N, Closure
from workbench.tables.computed import computed_bounds
from workbench.tables.verdicts import Verdict, judge, ratio

Constructed = Mapping[Cell, tuple[int, str]]  # From a cell to the size of a verified code, and its method.
_Values = tuple[tuple[Cell, Bound], ...]
_SIDES = ("lower", "upper")
_PRECEDENCE = {kind: -place for place, kind in enumerate(Kind)}


def _largest(bounds: list[Bound]) -> Bound:
    return max(bounds, key=lambda bound: (bound.value, _PRECEDENCE[bound.kind]))


def _largest_of(bounds: list[Bound]) -> Bound | None:
    return _largest(bounds) if bounds else None


@dataclass(frozen=True)
class KnownBounds:
    """The bounds on A_q(n, d; k), or on A_q(n, d) when k is None. `own` are those from the user's table."""

    q: int
    n: int
    d: int
    k: int | None
    bounds: tuple[Bound, ...]
    own: tuple[Bound, ...] = ()

    @cached_property
    def best_lower(self) -> Bound:
        """Of equal values, a cited one: the credit is its authors'."""
        return _largest([b for b in self.bounds if b.side == "lower"])

    @cached_property
    def best_upper(self) -> Bound:
        """Of equal values, one that needs no cited value."""
        return min(
            (b for b in self.bounds if b.side == "upper"), key=lambda b: (b.value, b.rests_on_cited, not b.cited)
        )

    @cached_property
    def best_cited(self) -> Bound | None:
        """The largest lower bound that the bundled table or the user's states for this very cell."""
        return _largest_of([b for b in self.bounds if b.side == "lower" and b.cited])

    @cached_property
    def best_published(self) -> Bound | None:
        """As `best_cited`, without the user's table."""
        return _largest_of([b for b in self.bounds if b.side == "lower" and b.cited and b.kind is not Kind.OWN])

    @cached_property
    def best_own(self) -> Bound | None:
        """The largest lower bound in the user's table."""
        return _largest_of([b for b in self.own if b.side == "lower"])

    @cached_property
    def held(self) -> Bound | None:
        """The size of the library's code."""
        return _largest_of([b for b in self.bounds if b.kind is Kind.CONSTRUCTED])

    @property
    def lower(self) -> int:
        return self.best_lower.value

    @property
    def upper(self) -> int:
        return self.best_upper.value

    @property
    def cited_lower(self) -> int | None:
        return self.best_cited.value if self.best_cited else None

    @cached_property
    def lower_chain(self) -> tuple[Step, ...]:
        return chain(normal_cell(self.q, self.n, self.d, self.k), self.best_lower)

    @cached_property
    def upper_chain(self) -> tuple[Step, ...]:
        return chain(normal_cell(self.q, self.n, self.d, self.k), self.best_upper)

    @cached_property
    def _to_pass(self) -> tuple[Bound | None, Bound | None]:
        """The best cited lower bound, and the best that is derived from cited values.

        A value in the user's table that counting alone beats is no mark to pass, and is left out.
        """
        lowers = [b for b in self.bounds if b.side == "lower"]
        counted = max(b.value for b in lowers if b.kind in (Kind.COMPUTED, Kind.DERIVED))
        marks = [b for b in lowers if b.cited and (b.kind is not Kind.OWN or b.value >= counted)]
        implied = [b for b in lowers if b.rests_on_cited and not b.cited]
        return _largest_of(marks), _largest_of(implied)

    def judge(self, size: int) -> Verdict:
        return judge(size, self.best_lower, self.best_upper, *self._to_pass)

    def passed(self, size: int) -> Bound | None:
        """The best known value, or the user's, over which a code of this size *leads*; else None.

        A code leads if its standing is `above`, or would be if it did not meet the upper bound.
        """
        cited, implied = self._to_pass
        if cited is None or cited.kind is Kind.PUBLISHED or not self.lower <= size <= self.upper:
            return None
        return cited if size > max(cited.value, implied.value if implied else 0) else None

    def standing(self, size: int) -> str:
        """One of conflict, maximum, above, equal, above_published, equal_published, below and uncited."""
        return self.judge(size).standing

    def verdict(self, size: int) -> str:
        """The standing in words. It never claims a record: the bundled table is a small part of what is known."""
        return str(self.judge(size))

    def ratio_to_upper(self, size: int) -> str:
        return ratio(size, self.upper)

    def to_json(self) -> dict[str, Any]:
        skeletons = [] if self.k is None else constant_weight_bounds(*normal_cell(self.q, self.n, self.d, self.k)[1:])  # type: ignore[arg-type]
        data: dict[str, Any] = {"q": self.q, "n": self.n, "d": self.d, "k": self.k}
        for best in (self.best_lower, self.best_upper):
            data[best.side] = decimal(best.value)
            data[f"{best.side}_source"] = best.credit
            data[f"{best.side}_cited"] = best.cited
            data[f"{best.side}_kind"] = best.kind.value
            data[f"{best.side}_rests_on_cited"] = best.rests_on_cited
        return data | {
            "cited_lower": None if self.cited_lower is None else decimal(self.cited_lower),
            "bounds": list(map(bound_json, self.bounds)),
            "lower_chain": [step.to_json() for step in self.lower_chain],
            "upper_chain": [step.to_json() for step in self.upper_chain],
            "skeleton_words": list(map(bound_json, skeletons)),
        }


@lru_cache(maxsize=64)
def _closure(q: int, side: str, further: _Values) -> Closure:
    """The closure of the computed and the bundled values, and of the `further` ones."""
    table: Table = {}
    for cell, bound in further:
        table.setdefault(cell, []).append(bound)
    return Closure(q, side, lambda cell: [*cited_bounds(*cell), *table.get(cell, ())])


def _values(table: Table, q: int, side: str) -> _Values:
    return tuple((cell, b) for cell, bounds in table.items() if cell[0] == q for b in bounds if b.side == side)


class BoundsTable:
    """The known bounds on any cell, given the user's `table` and the sizes of `constructed` codes."""

    def __init__(self, table: Table | None = None, constructed: Constructed | None = None) -> None:
        self._own = table or {}
        self._constructed: Table = {}
        for cell, (size, method) in (constructed or {}).items():
            bound = Bound("lower", size, method, kind=Kind.CONSTRUCTED)
            self._constructed.setdefault(normal_cell(*cell), []).append(bound)
        self._without_own = cache(lambda q, side: _closure(q, side, _values(self._constructed, q, side)))
        self._closures: dict[tuple[int, str], Closure] = {}
        self._cited_only = BoundsTable(table) if constructed else None

    def _is_credible(self, cell: Cell, bound: Bound) -> bool:
        """Whether a value of the user's agrees with all that is not the user's, and with the others for its cell."""
        q, n, d, k = cell
        side = "upper" if bound.side == "lower" else "lower"
        rivals = [self._without_own(q, side).look(n, d, k)[1], *self._own[cell]]
        for rival in (each for each in rivals if each.side == side):
            if rival.value < bound.value if side == "upper" else rival.value > bound.value:
                warnings.warn(
                    f"nothing is derived from your table's {bound.side} bound {decimal(bound.value)} on "
                    f"{cell_name(cell)}, since it and the {side} bound {decimal(rival.value)} contradict each other",
                    stacklevel=1,
                )
                return False
        return True

    def _closed(self, q: int, side: str) -> Closure:
        if (q, side) not in self._closures:
            own = (value for value in _values(self._own, q, side) if value[0][1] <= RISING_N)
            credible = (value for value in own if self._is_credible(*value))
            self._closures[q, side] = _closure(q, side, (*credible, *_values(self._constructed, q, side)))
        return self._closures[q, side]

    def cell(self, q: int, n: int, d: int, k: int | None) -> KnownBounds:
        q, n, d, k = check_cell(q, n, d, k, MAX_TABLE_N)
        name = normal_cell(q, n, d, k)
        own = self._own.get(name, [])
        closed = [self._closed(q, side).look(n, d, k)[1] for side in _SIDES]
        stated = (*computed_bounds(*name), *cited_bounds(*name), *own, *self._constructed.get(name, ()))
        if self._cited_only and any(bound.kind in (Kind.BEST_KNOWN, Kind.OWN) for bound in stated):
            # To be above the table is to pass what follows from it too, which a constructed code must not hide.
            closed.append(self._cited_only._closed(q, "lower").look(n, d, k)[1])
        derived = dict.fromkeys(bound for bound in closed if bound.kind is Kind.DERIVED)
        known = KnownBounds(q, n, d, k, (*stated, *derived), tuple(own))
        if known.lower > known.upper:
            warnings.warn(
                f"the bounds on {cell_name((q, n, d, k))} contradict each other: the lower bound "
                f"{decimal(known.lower)} ({known.best_lower.credit}) is above the upper bound "
                f"{decimal(known.upper)} ({known.best_upper.credit})",
                stacklevel=1,
            )
        return known


def known_bounds(
    q: int, n: int, d: int, k: int | None, table: Table | None = None, constructed: Constructed | None = None
) -> KnownBounds:
    """The bounds on one cell. For many cells with a large table, one `BoundsTable` is quicker."""
    return BoundsTable(table, constructed).cell(q, n, d, k)
