"""Cells laid out as the published tables are: n by k, for each q and d."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from workbench.parameters import decimal
from workbench.reporting.sheet import Sheet
from workbench.reporting.sheets import marked
from workbench.runs.lookup import TableCell
from workbench.tables.bound import Kind

_LINES = ("ours", *(kind.value for kind in Kind if kind is not Kind.CONSTRUCTED), "upper", "of upper")
_UNLIMITED = 1 << 20
_LEGEND = (
    "Ours are sizes of codes that we hold; `workbench code` rebuilds and verifies",
    "one. Exact, best known and published values are cited. A best known value was",
    "the best in its year, and one that is only published may have been passed.",
    "A computed or derived lower bound is shown where it passes all of these.",
    "Values marked * are cited, and those marked + rest on cited values.",
    "`workbench bounds` gives every source.",
)


@dataclass
class Grid:
    """The cells of one q and d, by n and k."""

    q: int
    d: int
    cells: dict[tuple[int, int | None], TableCell] = field(default_factory=dict)

    @property
    def lengths(self) -> list[int]:
        return sorted({n for n, _ in self.cells})

    @property
    def dimensions(self) -> list[int | None]:
        return sorted({k for _, k in self.cells}, key=lambda k: (k is None, k))


def grids(cells: Iterable[TableCell]) -> list[Grid]:
    """Of several entries for one cell, the largest is shown."""
    found: dict[tuple[int, int], Grid] = {}
    for each in sorted(cells, key=lambda each: -(each.size or 0)):
        q, n, d, k = each.cell
        found.setdefault((q, d), Grid(q, d)).cells.setdefault((n, k), each)
    return [found[key] for key in sorted(found)]


def _lines(cell: TableCell) -> dict[str, str]:
    """What a cell shows, by the name of its line. A number without a mark is padded, so that the digits line up."""
    known, lower = cell.known, cell.known.best_lower
    lines = {"ours": "- " if cell.size is None else f"{decimal(cell.size)} ", "upper": marked(known.best_upper, " ")}
    if cell.ratio_to_upper:
        lines["of upper"] = f"{cell.ratio_to_upper} "
    if cited := known.best_cited:
        lines[cited.kind.value] = (f"({cited.year}) " if cited.year else "") + marked(cited)
    if not lower.cited and lower.value > (cell.size or 0):
        lines[lower.kind.value] = marked(lower, " ")
    return lines


def _sheet(grid: Grid, dimensions: Sequence[int | None]) -> Sheet:
    rows = []
    for n in grid.lengths:
        shown = [_lines(grid.cells[n, k]) if (n, k) in grid.cells else {} for k in dimensions]
        names = [name for name in _LINES if any(name in lines for lines in shown)]
        rows += [[str(n) if name == "ours" else "", name, *(each.get(name, "") for each in shown)] for name in names]
    header = ["n", f"q = {grid.q}, d = {grid.d}", *("mixed " if k is None else f"k = {k} " for k in dimensions)]
    return Sheet(header, rows, right_aligned=range(2, len(header)), keys=1)


def _bands(grid: Grid, width: int) -> Iterator[str]:
    """As many columns side by side as fit. No number is ever broken, so a single one may be wider."""
    band: list[int | None] = []
    for k in grid.dimensions:
        if band and max(map(len, _sheet(grid, [*band, k]).text(_UNLIMITED).splitlines())) > width:
            yield _sheet(grid, band).text(width)
            band = []
        band.append(k)
    yield _sheet(grid, band).text(width)


def grids_text(cells: Iterable[TableCell], width: int) -> str:
    """The tables for a terminal of this width."""
    return "\n\n".join([*(band for grid in grids(cells) for band in _bands(grid, width)), "\n".join(_LEGEND)])
