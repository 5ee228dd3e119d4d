"""The conflicts of a cell: by covers in constant dimension, and in the lattice of subspaces in mixed dimension."""

from __future__ import annotations

from searches.orbits.covers import ByCovers
from searches.orbits.lattice import InLattice
from searches.orbits.quotient import Conflicts
from workbench.parameters import CellKey
from workbench.runs.budget import Budget


def conflicts_in(cell: CellKey, budget: Budget) -> Conflicts:
    """Lists the cell's subspaces, which `can_list` must allow."""
    return InLattice(cell, budget) if cell.k is None else ByCovers(cell, budget)
