"""What an open result says: what was tried, what deciding it would cost, and what to try next."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from searches.ferrers import Ferrers, gibbs, prescribed, symmetric
from searches.ferrers.invariant import race
from workbench.algebra.field import field
from workbench.clock import duration, rounded
from workbench.enumeration import tree
from workbench.enumeration.run import prefers_conjugate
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


def _searches(wanted: Ferrers, dimension: int) -> dict[str, str]:
    """The engines that take the question, each with a remark if only a part of it does."""
    engines, base = {}, field(wanted.q)
    if race.is_in_reach(wanted.q, wanted.rows, dimension):
        engines["groups"] = ""
    if gibbs.is_in_reach(base, wanted.rows, dimension):
        engines["local"] = ""
    elif symmetric.is_in_reach(wanted.q, wanted.rows, dimension):
        engines["local"] = " under cyclic groups, the one local search that takes this size"
    return engines


def _enumeration(wanted: Ferrers, dimension: int) -> str | None:
    """The options of an enumeration that is within the limits; in the user's orientation, if that is."""
    for other in (wanted.conjugate, not wanted.conjugate):
        is_conjugate = prefers_conjugate(wanted.diagram, wanted.delta) != other
        rows = wanted.diagram.conjugate().rows if is_conjugate else wanted.rows
        if tree.obstacle(field(wanted.q), rows, wanted.delta, dimension) is None:
            return "--engine exhaustive" + " --conjugate" * other
    return None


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
    searches, enumeration = _searches(wanted, dimension), _enumeration(wanted, dimension)
    if searches:
        lines.append(f"To look further for a code{''.join(searches.values())}:")
        lines += [f"  {command} --engine {engine} --seed 1..8 --time-limit 600" for engine in searches]
    if enumeration is None:
        lines.append(f"No engine can {'refute' if searches else 'take'} a dimension of this size.")
    elif not estimate or estimate["core_seconds"] <= _WITHIN_REACH:
        lines.append(
            "To decide it, as often as it takes:" if estimate else "To decide it, or learn what that would cost:"
        )
        lines.append(f"  {command} {enumeration} --time-limit 3600 --more")
    elif prescribed.is_in_reach(wanted.q, wanted.rows, dimension):
        lines.append("A group or a subcode of your own would narrow the search: see --generators and --subcode.")
    return lines
