"""Sends an `orbits` task to the search that lists the subspaces, or to the one that does without a list."""

from __future__ import annotations

from typing import Any

from searches.orbits import OrbitPacking, state
from searches.orbits.large import state as large_state
from searches.orbits.large.search import pack_large_orbits
from searches.orbits.search import pack_orbits
from searches.orbits.space import can_list
from workbench.runs.budget import Budget
from workbench.runs.search import Candidate


def pack(wanted: OrbitPacking, budget: Budget, seed: int) -> Candidate:
    return (pack_orbits if can_list(wanted.cell) else pack_large_orbits)(wanted, budget, seed)


def merge(states: list[Any]) -> Any:
    is_large = any(map(large_state.is_large_state, states))
    return (large_state.merge_states if is_large else state.merge)(states)
