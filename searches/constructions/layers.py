"""A code of mixed dimension in *layers*: constant-dimension codes whose dimensions are at least d apart.

The distance of two subspaces is at least the difference of their dimensions. The best choice of layers is found by
dynamic programming over the dimension.
"""

from __future__ import annotations

from collections.abc import Iterable

from searches.best.construction import construction
from searches.constructions.windows import Windows
from searches.needs import layer_cell, shorter_cells
from workbench.codes.code import Part, SubspaceCode
from workbench.parameters import CellKey
from workbench.runs.budget import Budget


def _best_layers(table: Windows, cell: CellKey, dimensions: Iterable[int]) -> list[Part]:
    """The largest union of layers with some of these dimensions."""
    n = cell.n
    middle_first = sorted(dimensions, key=lambda k: abs(2 * k - n))  # They matter most, and get the time.
    sizes = {k: table.short(n, k).size for k in middle_first}
    best: dict[int, list[int]] = {}  # The dimensions to take, among those up to k.
    for k in range(n + 1):
        choices = [best.get(k - 1, [])] + ([[*best.get(k - cell.d, []), k]] if k in sizes else [])
        best[k] = max(choices, key=lambda chosen: sum(sizes[each] for each in chosen))
    return [part for k in best[n] for part in table.short(n, k).build().parts]


def layered(cell: CellKey, budget: Budget, seed: int) -> SubspaceCode:
    """The largest union of layers, each the best code that is known or that two windows give."""
    table = Windows(cell.q, cell.d + cell.d % 2, budget, seed)
    return SubspaceCode(table.field, cell.n, cell.d, tuple(_best_layers(table, cell, range(cell.n + 1))))


def with_outer_layers(code: SubspaceCode, budget: Budget, seed: int) -> SubspaceCode:
    """A code with the best layers that fit below and above all its dimensions."""
    cell, table = CellKey(code.q, code.n, code.d, None), Windows(code.q, code.d + code.d % 2, budget, seed)
    free = [k for k in range(code.n + 1) if all(abs(k - taken) >= code.d for taken in code.dimensions)]
    return code.extended(_best_layers(table, cell, free))


def _needs(cell: CellKey) -> list[CellKey]:
    layers = [layer_cell(cell, k) for k in range((cell.d + 1) // 2, cell.n // 2 + 1)]
    return [each for layer in layers for each in (layer, *shorter_cells(layer))]


def _main_layers(cell: CellKey) -> list[CellKey]:
    """The middle dimension, and those d above and below it, which is nearly always the best choice."""
    layers = (
        layer_cell(cell, k) for k in (cell.n // 2, cell.n // 2 + cell.d, cell.n // 2 - cell.d) if 0 <= k <= cell.n
    )
    return [layer for layer in dict.fromkeys(layers) if layer.k is not None and 2 * layer.k >= layer.d]


METHOD = construction(
    "layers",
    layered,
    applies=lambda cell: cell.k is None and 3 <= cell.d <= cell.n,
    needs=_needs,
    builds_on=_main_layers,
)
