"""What an open result says: what was tried, what deciding it would cost, and what to try next."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from searches.ferrers import Ferrers
from searches.ferrers.invariant import race
from workbench.clock import duration, rounded
from workbench.enumeration.states import State, outlook
from workbench.rank.diagram import format_rows

SECONDS_A_STEP = 0.01
_WITHIN_REACH = 1e8  # Core seconds: some months of a small cluster.


def estimate_of(state: State | None, dimension: int) -> dict[str, Any] | None:
    """What is left of the enumeration, to two figures. It is an estimate from a sample, and proves nothing."""
    if not state or state["problem"][0] != dimension or (left := outlook(state)) is None:
        return None
    figures = {"nodes": left.nodes_left, "core_seconds": left.steps_left * SECONDS_A_STEP}
    return {name: float(f"{value:.2g}") for name, value in figures.items()} | {"levels": len(state["levels"])}


def advice(wanted: Ferrers, dimension: int, tried: Mapping[str, int], estimate: Mapping[str, Any] | None) -> list[str]:
    """Lines for a result in which this dimension is still open. `tried` has each engine's steps."""
    command = f"workbench ferrers -q {wanted.q} --rows {format_rows(wanted.rows)} --delta {wanted.delta}"
    command += f" --dimension {dimension}" * (dimension < wanted.diagram.bound(wanted.delta))
    engines = ", ".join(f"{name} ({steps:,} steps)" for name, steps in tried.items())
    state = "was not found as prescribed" if wanted.is_prescribed else "is open"
    lines = [f"Dimension {dimension} {state}. Tried: {engines or 'the constructions'}."]
    if wanted.is_prescribed:
        return [*lines, "A search with a prescribed group or subcode refutes nothing. Try another, or none."]
    if estimate:
        lines.append(
            f"The enumeration has about {rounded(estimate['nodes'])} nodes left, or "
            f"{duration(estimate['core_seconds'])} of one core: an estimate from a sample, below "
            f"{estimate['levels']} classified levels."
        )
    suited = ["groups"] * race.is_in_reach(wanted.q, wanted.rows, dimension) + ["local"]
    searches = [f"  {command} --engine {engine} --seed 1..8 --time-limit 600" for engine in suited]
    enumerate = f"{command} --engine exhaustive --time-limit 3600 --more"
    if estimate and estimate["core_seconds"] > _WITHIN_REACH:
        return [*lines, "To look further for a code, also with --generators or --subcode:", *searches]
    purpose = "To decide it, as often as it takes" if estimate else "To decide it, or learn what that would cost"
    return [*lines, "To look further for a code:", *searches, f"{purpose}:", f"  {enumerate}"]
