"""Orbit packing for one cell, under a given group or under many, without a list of the subspaces."""

from __future__ import annotations

import dataclasses
from functools import lru_cache

from searches.leader import Leader
from searches.needs import known_codes
from searches.orbits import OrbitPacking
from searches.orbits.given import GIVEN_GROUP, given_maps
from searches.orbits.large.catalogue import designs, families
from searches.orbits.large.explorer import Explorer
from searches.orbits.large.group import Group
from searches.orbits.large.incidence import claims_a_word, top_dimension
from searches.orbits.large.ladder import least_order
from searches.orbits.large.packing import Packing, packing_of
from searches.orbits.large.tuning import LIMITS
from workbench.algebra import lanes
from workbench.algebra.counting import mrd_dimension
from workbench.algebra.field import field
from workbench.codes.code import SubspaceCode
from workbench.codes.tracing import MAX_ORBIT_WORDS
from workbench.errors import InputError, LimitError, OutOfTime
from workbench.parameters import CellKey
from workbench.runs.budget import Budget
from workbench.runs.search import Candidate


def has_choices(cell: CellKey) -> bool:
    """Whether some words of the cell, which has k <= n/2, are too close and others are not."""
    return 2 < cell.d <= (cell.n if cell.k is None else 2 * cell.k)


def _obstacle_to_any_group(cell: CellKey) -> str | None:
    q, n, k = cell.q, cell.n, cell.n // 2 if cell.k is None else cell.k
    if not has_choices(cell):
        return "there is nothing to pack at this distance"
    if q ** mrd_dimension(k, n - k, (cell.d + 1) // 2) > MAX_ORBIT_WORDS:
        return f"the cell's codes have more than the {MAX_ORBIT_WORDS:,} words that a union of orbits may have"
    if lanes.layout(field(q), n) is None or least_order(q, n, top_dimension(cell)) > LIMITS.order:
        return "every group that can be listed has too many orbits"
    if claims_a_word(cell, k) > LIMITS.claims:
        return f"a word has more than {LIMITS.claims:,} subspaces near it that no other word may share"
    return None


@lru_cache(maxsize=1024)
def obstacle(cell: CellKey) -> str | None:
    """Why the search cannot choose groups for the cell; or None."""
    cell = cell.smaller_side
    if reason := _obstacle_to_any_group(cell):
        return reason
    if not any(designs(cell, family) for family in families(cell.n)):
        return "every group in its catalogue has too many orbits"
    return None


def start_explorer(cell: CellKey, budget: Budget, seed: int, saved: object) -> Explorer:
    """An explorer that goes on from a saved state, and from those known codes of the cell that are unions of orbits."""
    explorer = Explorer(cell, seed, saved)
    for code in known_codes(cell, budget):
        if packing := packing_of(code, "that of a known code"):
            explorer.start_from(packing, code.size)
    return explorer


def _require_searchable(cell: CellKey, is_group_given: bool) -> None:
    if reason := _obstacle_to_any_group(cell.smaller_side) if is_group_given else obstacle(cell):
        raise InputError(f"orbit packing cannot search this cell: {reason}; see docs/large-orbits.md")


def require_in_reach(wanted: OrbitPacking) -> None:
    """Refuse what cannot be done without a list of the subspaces."""
    if wanted.solver == "cpsat":
        raise InputError("the cpsat solver needs a list of the subspaces, and this cell has too many; use tabu")
    if any(wanted.dualities):
        raise InputError("a group with a duality needs a list of the subspaces, and this cell has too many")
    _require_searchable(wanted.cell, bool(wanted.generators))


def pack_large_orbits(wanted: OrbitPacking, budget: Budget, seed: int, start: SubspaceCode | None = None) -> Candidate:
    """The largest union of orbits found within the budget: of the user's group, or of any that is tried.

    Improvements go to `budget.save`. The search goes on from `budget.state`, and saves its own, which `merge_states`
    unites. Raises `InputError` if the cell or the group is out of reach, and `OutOfTime` if the budget ends before any
    code is found. A given group begins at `start`, a union of its orbits.
    """
    require_in_reach(wanted)
    maps = tuple(given_maps(wanted))
    given = Group(field(wanted.q), maps, "given by its generators") if maps else None
    return pack_cell(wanted.cell, budget, seed, given, wanted.target, start)


def pack_cell(
    cell: CellKey,
    budget: Budget,
    seed: int,
    given: Group | None = None,
    target: int | None = None,
    start: SubspaceCode | None = None,
) -> Candidate:
    """`pack_large_orbits` for a `Group`."""
    side = cell.smaller_side
    _require_searchable(cell, given is not None)
    if given:
        explorer = Explorer(side, seed, budget.state, given if cell == side else given.dual())
        if start and (known := packing_of(start, given.name)):
            explorer.start_from(known if cell == side else known.dual(), start.size)
    else:
        explorer = start_explorer(side, budget, seed, budget.state)

    def described(candidate: Candidate) -> Candidate:
        assert explorer.best is not None
        details = {**candidate.details, "group_order": explorer.best.order}
        is_final = candidate.final or explorer.is_proved
        if given:
            details |= {"orbits": sum(map(len, explorer.best.representatives)), "best_for_group": is_final}
        return dataclasses.replace(candidate, details=details, final=is_final)

    def report(packing: Packing) -> None:
        code = (packing if cell == side else packing.dual()).code(cell.d)
        leader.offer(GIVEN_GROUP if given else packing.method, code)

    leader = Leader(cell, lambda candidate: budget.save(described(candidate)), target)
    try:
        explorer.run(budget, leader.enough, report, budget.save_state)
    except LimitError as error:
        raise InputError(str(error)) from error
    if leader.code is not None:
        return described(leader.candidate())
    if explorer.spent:
        raise InputError(f"no orbit of {'this group' if given else 'any group tried'} is a code with this distance")
    raise OutOfTime("the budget ended before the search had a first code; give it more time")
