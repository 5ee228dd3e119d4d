"""The methods of `best` that puncture: for odd d, a mixed code from a constant-dimension one with n + 1 and d + 1."""

from __future__ import annotations

import dataclasses

from searches.best.construction import construction
from searches.constructions.layers import with_outer_layers
from searches.orbits.classify.space import can_list
from searches.puncture import Puncture
from searches.puncture.search import puncture_code
from searches.skeleton.search import known_or_multilevel
from workbench.codes.code import SubspaceCode
from workbench.codes.restricted import Restricted
from workbench.errors import OutOfTime
from workbench.parameters import MAX_N, CellKey
from workbench.runs.budget import Budget

_MOST_LISTED = 300_000  # Rank-restricted words of a parent. They are punctured one by one.
_PUNCTURING_SHARE = 0.9  # The rest is for the layers around the punctured code.
_SUPPORTS_A_SECOND = 5000  # Listing those words cannot be stopped.


def _applies(cell: CellKey) -> bool:
    return cell.k is None and cell.d % 2 == 1 and 1 < cell.d <= cell.n < MAX_N


def _obstacle(cell: CellKey) -> str | None:
    """For even n, puncturing leaves about (q + 1) / q^delta times the words of the middle layer."""
    if cell.n % 2 == 0 and cell.q ** ((cell.d + 1) // 2) > 2 * (cell.q + 1) and not can_list(cell):
        return "for even n it gives far fewer words than one layer has"
    return None


def _parent_cell(cell: CellKey) -> CellKey:
    return CellKey(cell.q, cell.n + 1, cell.d + 1, (cell.n + 1) // 2)


def _puncture(cell: CellKey, parent: SubspaceCode, tune: bool, budget: Budget, seed: int) -> SubspaceCode:
    wanted = Puncture(q=parent.q, n=parent.n, d=parent.d, k=parent.k, tune=tune, ends=True, augment=can_list(cell))
    code = puncture_code(wanted, parent, puncturing := budget.share(_PUNCTURING_SHARE), seed).subspace_code
    budget.refund(puncturing)
    layered = with_outer_layers(dataclasses.replace(code, parts=code.parts[:1]), budget, seed)
    return max(code, layered, key=lambda each: each.size)


def _supports(code: SubspaceCode) -> int:
    own = sum(part.fillings.supports for part in code.parts if isinstance(part, Restricted))
    return own + sum(_supports(inner) for part in code.parts for inner in part.inner_codes)


def _of_best_parent(cell: CellKey, budget: Budget, seed: int) -> SubspaceCode:
    parent = known_or_multilevel(_parent_cell(cell), budget, seed, lambda code: code.unstructured_words <= _MOST_LISTED)
    if _supports(parent) > (budget.remaining + 0.5) * _SUPPORTS_A_SECOND:
        raise OutOfTime  # A later, longer turn may do.
    return _puncture(cell, parent, False, budget, seed)


def _of_tuned_parent(cell: CellKey, budget: Budget, seed: int) -> SubspaceCode:
    """Only a multilevel code can be tuned, so no stored code is used."""
    return _puncture(
        cell, known_or_multilevel(_parent_cell(cell), budget, seed, lambda code: False), True, budget, seed
    )


PUNCTURED = construction(
    "puncture", _of_best_parent, applies=_applies, obstacle=_obstacle, builds_on=lambda cell: [_parent_cell(cell)]
)
TUNED = construction("puncture: tune", _of_tuned_parent, applies=_applies, obstacle=_obstacle)
