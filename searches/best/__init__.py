"""Shares one budget among all the searches that apply to a cell."""

from __future__ import annotations

from dataclasses import dataclass

from searches.lazy import lazy
from searches.packing import Targeted, inner_cells, shorter_cells
from workbench.runs.search import Search


@dataclass(frozen=True, kw_only=True)
class Best(Targeted):
    """Find the largest code that any search reaches in the time, and say which won."""


def related_cells(cell: Best) -> list[tuple[int | None, ...]]:
    """The cell and its dual, its column for linkage, and for mixed dimension the codes that can be punctured or
    kept.
    """
    q, n, d, k = cell.cell
    if k is not None:
        return [cell.cell, (q, n, d, n - k), *inner_cells(cell), *shorter_cells(cell)]
    return [cell.cell, *((q, m, d + d % 2, m // 2) for m in (n, n + d % 2)), *shorter_cells(cell)]


BEST = Search(
    "best",
    Best,
    lazy("searches.best.portfolio", "best"),
    60.0,
    related_cells,
    lazy("searches.best.portfolio", "describe"),
)
