"""What one diagram says of another. K(F, delta) is the largest dimension of a linear code on F.

- K is the same for a diagram and its conjugate.
- Deleting the top row or the right column lowers ranks by at most 1, so K(F, delta) <= K(F without it, delta - 1).
- A dot more adds 0 or 1 to K.

Read one way these carry a witness to other diagrams, and read the other way a refutation. Any chain of them gives no
more than one that conjugates, deletes lines and counts dots once each.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from workbench.algebra.jit import Array
from workbench.parameters import MAX_N
from workbench.rank.code import RankCode
from workbench.rank.diagram import Rows, conjugate_rows, format_rows, nu, trimmed

DERIVED_VERSION = 2  # Of a refutation's record. Version 1 is that of an enumeration.


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _lines(top: int, right: int) -> str:
    named = ((top, "top row"), (right, "right column"))
    return " and ".join(_counted(count, noun) for count, noun in named if count)


def _dots_outside(rows: Rows, other: Rows) -> int:
    return sum(rows) - sum(map(min, rows, other))


class Route(NamedTuple):
    """From a diagram to a smaller one: its conjugate perhaps, without `top` rows and `right` columns."""

    conjugate: bool
    top: int
    right: int

    def apply(self, rows: Rows) -> Rows:
        return trimmed(conjugate_rows(rows) if self.conjugate else rows, self.top, self.right)


def routes(lines: int) -> Iterator[Route]:
    """The ways to delete this many lines; none if it is negative."""
    return (Route(conjugate, top, lines - top) for top in range(lines + 1) for conjugate in (False, True))


@dataclass(frozen=True)
class Carried:
    """A witness, on its way to the diagram with these `rows` at distance `delta`."""

    witness: RankCode
    route: Route
    rows: Rows
    delta: int

    @property
    def lost(self) -> int:
        return _dots_outside(self.route.apply(self.witness.diagram.rows), self.rows)

    @property
    def dimension(self) -> int:
        return self.witness.dimension - self.lost

    @property
    def origin(self) -> str:
        witness, (conjugate, top, right) = self.witness, self.route
        steps = [
            f"witness on rows {format_rows(witness.diagram.rows)}" + f" at delta {witness.delta}" * bool(top + right),
            "conjugated" * conjugate,
            f"less {_lines(top, right)}" * bool(top + right),
            f"shortened at {_counted(self.lost, 'dot')}" * bool(self.lost),
        ]
        return ", ".join(filter(None, steps))

    def code(self) -> RankCode:
        """The witness on its own part of the way; it is still to be fitted to `rows`."""
        code, (_, top, right) = self.witness.conjugate() if self.route.conjugate else self.witness, self.route
        if not top + right:
            return code
        rows = trimmed(code.diagram.rows, top, right)
        return RankCode.from_mirrored(code.field, rows, self.delta, code.mirrored[:, top:, right:], None, code.origin)


class Witnesses:
    """Verified codes over one field, and which of them gives the most on a diagram."""

    def __init__(self) -> None:
        self._codes: list[RankCode] = []
        self._tables: dict[int, tuple[list[tuple[RankCode, Route]], Array, Array]] = {}

    def add(self, witness: RankCode) -> None:
        self._codes.append(witness)
        self._tables.clear()

    def _table(self, delta: int) -> tuple[list[tuple[RankCode, Route]], Array, Array]:
        """Each way from a witness to this distance, the shortest first; the rows that it ends on; the dimensions."""
        if delta not in self._tables:
            codes = sorted(self._codes, key=lambda code: code.delta)
            ways = [(code, route) for code in codes for route in routes(code.delta - delta)]
            ends = np.zeros((len(ways), MAX_N), np.int8)
            for end, (code, route) in zip(ends, ways, strict=True):
                rows = route.apply(code.diagram.rows)
                end[: len(rows)] = rows
            dimensions = np.array([code.dimension for code, _ in ways], np.int64)
            self._tables[delta] = ways, ends[:, ends.any(axis=0)], dimensions
        return self._tables[delta]

    def best(self, rows: Rows, delta: int) -> Carried | None:
        ways, ends, dimensions = self._table(delta)
        if not ways:
            return None
        height = ends.shape[1]
        lost = np.maximum(ends - np.array((rows + (0,) * height)[:height], np.int8), 0).sum(axis=1)
        return Carried(*ways[int(np.argmax(dimensions - lost))], rows, delta)


@dataclass(frozen=True)
class Refuted:
    """An enumeration, with this `record`, found no code of its `dimension` on the diagram."""

    q: int
    rows: Rows
    delta: int
    record: dict[str, Any]

    @property
    def dimension(self) -> int:
        return self.record["dimension"]

    def __str__(self) -> str:
        return f"rows {format_rows(self.rows)} at delta {self.delta}"

    @staticmethod
    def behind(code: RankCode, record: dict[str, Any]) -> Refuted:
        """The enumeration that a verified refutation on the code's diagram rests on."""
        if record["version"] != DERIVED_VERSION:
            return Refuted(code.field.q, code.diagram.rows, code.delta, record)
        base = record["follows_from"]
        return Refuted(code.field.q, tuple(base["rows"]), base["delta"], base["refutation"])


@dataclass(frozen=True)
class Deduction:
    """No code on these `rows` has this `dimension`, since `route` would take it near to a diagram that is refuted."""

    base: Refuted
    route: Route
    rows: Rows

    @property
    def extra(self) -> int:
        """The dots by which the end of the route sticks out of the refuted diagram."""
        return _dots_outside(self.route.apply(self.rows), self.base.rows)

    @property
    def dimension(self) -> int:
        return self.base.dimension + self.extra

    def record(self) -> dict[str, Any]:
        base, (conjugate, top, right) = self.base, self.route
        if (self.rows, top + right) == (base.rows, 0):
            return base.record
        return {
            **{"version": DERIVED_VERSION, "dimension": self.dimension},
            **{"conjugate": conjugate, "top_rows": top, "right_columns": right},
            "follows_from": {"rows": list(base.rows), "delta": base.delta, "refutation": base.record},
        }

    def reasons(self) -> list[str]:
        """The chain, a step a line."""
        base, (conjugate, top, right), end = self.base, self.route, self.route.apply(self.rows)
        delta = base.delta + top + right

        def k(rows: Rows, delta: int) -> str:
            return f"K({format_rows(rows)}; {delta})"

        steps = [f"= {k(conjugate_rows(self.rows), delta)}, by conjugation"] if conjugate else []
        if top + right:
            steps.append(f"<= {k(end, base.delta)}, by deleting {_lines(top, right)}")
        if self.extra:
            steps.append(
                f"<= {k(base.rows, base.delta)} + {self.extra}, by shortening at {_counted(self.extra, 'dot')}"
            )
        elif end != base.rows:
            steps.append(f"<= {k(base.rows, base.delta)}, by inclusion")
        steps.append(f"<= {self.dimension - 1}, since an enumeration refuted dimension {base.dimension} on {base}")
        return [f"{k(self.rows, delta)}, the largest dimension of a linear code, is", *(f"  {step}" for step in steps)]


def deduce(known: Iterable[Refuted], rows: Rows, delta: int) -> Deduction | None:
    """The most that these refutations, all over one field, say of a diagram; None if it is no more than Theorem 1."""
    deductions = (Deduction(base, route, rows) for base in known for route in routes(delta - base.delta))
    best = min(deductions, key=lambda each: (each.dimension, each.extra, each.route), default=None)
    return best if best and best.dimension <= min(nu(rows, delta)) else None


def upper_bound(known: Iterable[Refuted], rows: Rows, delta: int) -> int:
    """Theorem 1's bound, lowered by the refutations."""
    deduction = deduce(known, rows, delta)
    return deduction.dimension - 1 if deduction else min(nu(rows, delta))
