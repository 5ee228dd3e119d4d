"""What the searches ask of the store, and how they find that, or the library's codes, through their budget."""

from __future__ import annotations

from typing import TYPE_CHECKING

from workbench.parameters import CellKey, Need, WitnessKey
from workbench.provenance import Kind, Provenance, Step
from workbench.store import library

if TYPE_CHECKING:
    from workbench.codes.code import SubspaceCode
    from workbench.runs.budget import Budget

STORED_CODE = "a stored code"


def witnesses_for(cell: CellKey) -> list[Need]:
    """The stored rank-metric codes that a multilevel code for the cell could use. Theorem 2 covers delta <= 2."""
    return [WitnessKey(cell.q, delta) for delta in range(3, (cell.d + 1) // 2 + 1)]


def shorter_cells(cell: CellKey) -> list[CellKey]:
    """The cells above a constant-dimension one in its column of the table, for the smaller of k and n - k."""
    if cell.k is None:
        return []
    k = min(cell.k, cell.n - cell.k)
    return [CellKey(cell.q, length, cell.d, k) for length in range(k + 1, cell.n)]


def inner_cell(cell: CellKey) -> CellKey:
    """The cell of the code that the coset construction takes its B from."""
    assert cell.k is not None
    return CellKey(cell.q, cell.n - cell.k, cell.d - 2, cell.d // 2)


def layer_cell(cell: CellKey, k: int) -> CellKey:
    """The words of dimension k in a mixed cell, or their duals if k > n/2. Their distance is even: d or d + 1."""
    return CellKey(cell.q, cell.n, cell.d + cell.d % 2, k).smaller_side


def with_duals(cells: list[CellKey]) -> list[Need]:
    """Each cell and then its dual, whose codes are as large (Lemma 3)."""
    return [each for cell in cells for each in (cell, cell.dual)]


def stored_codes(cell: CellKey, budget: Budget) -> list[SubspaceCode]:
    """The codes of `budget.known` that lie in the cell, and the duals of those that lie in its dual."""
    from workbench.codes.code import SubspaceCode

    codes = [code for code in budget.known if isinstance(code, SubspaceCode)]
    codes = [code for code in codes if (code.q, code.n, code.d) == (cell.q, cell.n, cell.d)]
    if cell.k is None:
        return codes
    return [code if code.k == cell.k else code.dual() for code in codes if code.k in (cell.k, cell.dual.k)]


def lineage_of(code: SubspaceCode, cell: CellKey, budget: Budget) -> str:
    """How one of the cell's `stored_codes` was found."""
    return budget.lineages.get((cell.smaller_side, code.size), STORED_CODE)


def provenance_of(code: SubspaceCode, cell: CellKey, budget: Budget) -> Provenance:
    """That of one of the cell's `stored_codes`, as the start of a search."""
    key = cell.smaller_side, code.size
    return budget.provenances.get(key) or Provenance.of(budget.lineages.get(key, STORED_CODE))


def library_provenance(cell: CellKey, budget: Budget) -> Provenance:
    """That of the library's code, as the start of a search. This is not yet a loan."""
    held = budget.library.used.get(cell.smaller_side) or library.entry(cell)
    return held.provenance.taken_as(held.as_parent) if held else Provenance.of(Step(Kind.LIBRARY))


def known_codes(cell: CellKey, budget: Budget) -> list[SubspaceCode]:
    """The stored codes of the cell, and the library's if it is larger than those."""
    codes = stored_codes(cell, budget)
    if budget.library.size(cell) > max((code.size for code in codes), default=0):
        codes.append(budget.library.code(cell))
    return codes
