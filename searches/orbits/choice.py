"""Sends an `orbits` task to the search that lists the subspaces, or to the one that does without a list."""

from __future__ import annotations

import dataclasses
from typing import Any

from searches.orbits import OrbitPacking, state
from searches.orbits.given import GIVEN_GROUP, given_maps
from searches.orbits.large import state as large_state
from searches.orbits.large.search import pack_large_orbits, require_in_reach
from searches.orbits.search import pack_orbits
from searches.orbits.space import can_list
from searches.orbits.start import Start, group_order, starting_code
from workbench.codes.orbits import Orbits
from workbench.errors import OutOfTime
from workbench.lineage import continued
from workbench.runs.budget import Budget
from workbench.runs.search import Candidate
from workbench.tables.computed import upper_bound


def _unimproved(wanted: OrbitPacking, start: Start) -> Candidate:
    code, details = start.code, dict[str, Any](method=start.lineage, unimproved=True)
    is_final = code.size == upper_bound(*wanted.cell)
    if wanted.generators:
        orbits = sum(len(part.representatives) for part in code.parts if isinstance(part, Orbits))
        details |= {"method": continued(start.lineage, GIVEN_GROUP), "orbits": orbits, "best_for_group": is_final}
    if not (wanted.generators and can_list(wanted.cell)):
        details["group_order"] = group_order(code)
    return Candidate(code, details, final=is_final)


def pack(wanted: OrbitPacking, budget: Budget, seed: int) -> Candidate:
    """The search's code, or the known code that it started from if that is as good."""
    search = pack_orbits if can_list(wanted.cell) else pack_large_orbits
    if search is pack_large_orbits:
        require_in_reach(wanted)
    start = starting_code(wanted.cell, given_maps(wanted), budget)
    if start is None:
        return search(wanted, budget, seed)
    held, size = _unimproved(wanted, start), start.code.size
    if held.final or size >= (wanted.target or size + 1):
        return held

    def with_lineage(found: Candidate) -> Candidate:
        method = (held if wanted.generators else found).details["method"]
        return dataclasses.replace(found, details={**found.details, "method": method})

    def save_gains(found: Candidate) -> None:
        if found.subspace_code.size > size:
            save(with_lineage(found))

    save, budget.save = budget.save, save_gains
    try:
        found = search(wanted, budget, seed, start.code)
    except OutOfTime:
        return held
    finally:
        budget.save = save
    return with_lineage(found) if (found.subspace_code.size, found.final) > (size, False) else held


def merge(states: list[Any]) -> Any:
    is_large = any(map(large_state.is_large_state, states))
    return (large_state.merge_states if is_large else state.merge)(states)
