"""The known bounds on a cell, with the sizes of the library's codes among them."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache, lru_cache, partial

from workbench.store.library import FIELDS, shelf
from workbench.store.shelf import Shelf
from workbench.tables.bound import Cell
from workbench.tables.cited import Table
from workbench.tables.known import BoundsTable, KnownBounds


def _with_library(held: Shelf, table: Table | None) -> BoundsTable:
    return BoundsTable(table, {cell: (each.size, f"our library: {each.method}") for cell, each in held.cells.items()})


@lru_cache(maxsize=len(FIELDS))
def _bundled_bounds(held: Shelf) -> BoundsTable:
    return _with_library(held, None)


def bounds_table(q: int, table: Table | None = None) -> BoundsTable:
    """The known bounds over GF(q), with the library's sizes and the user's `table`."""
    return _bundled_bounds(shelf(q)) if table is None else _with_library(shelf(q), table)


def known_bounds_of(cells: Iterable[Cell], table: Table | None = None) -> list[KnownBounds]:
    """The known bounds on many cells, with the work for each field done once."""
    over = cache(partial(bounds_table, table=table))
    return [over(cell[0]).cell(*cell) for cell in cells]
