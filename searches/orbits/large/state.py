"""The checkpoint of a search under large groups, as JSON, and the union of several.

A state is a hint and is not trusted: a saved packing counts only once a trial has found it in its group's set system.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from typing import Any

from searches.orbits.large.packing import Packing
from searches.orbits.large.pool import Member
from searches.orbits.large.trial import Standing
from searches.orbits.large.tuning import SCHEDULE
from workbench.algebra.field import Field
from workbench.parameters import integer

_KIND, _VERSION = "large orbits", 1
_MALFORMED = (AttributeError, LookupError, OverflowError, TypeError, ValueError)


@dataclass
class State:
    """`tried` has the size of each design's first code, by its key. `met` has pairs of a fingerprint and a size."""

    draws: int = 0  # Random generators handed to trials.
    tried: dict[str, int] = field(default_factory=dict)
    met: set[tuple[int, int]] = field(default_factory=set)
    members: list[Member] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        return _as_json(self.draws, self.tried, self.met, [_member_to_json(member) for member in self.members])


def _as_json(draws: int, tried: dict[str, int], met: set[tuple[int, int]], pool: list[Any]) -> dict[str, Any]:
    return {
        "kind": _KIND,
        "version": _VERSION,
        "draws": draws,
        "tried": dict(tried),
        "met": sorted(map(list, met)),
        "pool": sorted(pool, key=lambda member: -member["size"]),
    }


def _member_to_json(member: Member) -> dict[str, Any]:
    standing = member.standing
    return {
        **standing.packing.to_json(),
        "steps": standing.steps,
        "bound": standing.bound,
        "by_cover": standing.by_cover,
        "fingerprint": standing.fingerprint,
        "descents": member.descents,
    }


def _member_from_json(base: Field, n: int, data: Any) -> Member:
    counts = {name: integer(name, data[name], 0) for name in ("steps", "bound", "fingerprint")}
    standing = Standing(Packing.from_json(base, n, data), by_cover=bool(data["by_cover"]), columns=None, **counts)
    return Member(standing, descents=integer("descents", data["descents"], 0))


def is_large_state(saved: Any) -> bool:
    """Whether a search under large groups wrote this, in any release."""
    return isinstance(saved, dict) and saved.get("kind") == _KIND


def _history(saved: Any) -> State:
    """All but the pool."""
    if not is_large_state(saved) or saved["version"] != _VERSION:
        raise ValueError("another kind or version of state")
    tried = {str(key): integer("a size", size, 0) for key, size in saved["tried"].items()}
    return State(integer("draws", saved["draws"], 0), tried, {(int(name), int(size)) for name, size in saved["met"]})


def _warn() -> None:
    warnings.warn("a checkpoint of the search under large groups cannot be read, so it is passed over", stacklevel=1)


def read_state(base: Field, n: int, saved: Any) -> State:
    """An empty state if nothing was saved, and also, with a warning, if it cannot be read."""
    if saved is None:
        return State()
    try:
        state = _history(saved)
        state.members = [_member_from_json(base, n, each) for each in saved["pool"]]
    except _MALFORMED:
        _warn()
        return State()
    return state


def merge_states(states: list[Any]) -> Any:
    """One state for searches of one cell that went side by side: all that any has tried, and the best packings.

    A group that several have searched keeps its largest packing, and the most steps that any gave it.
    """
    union = State()
    pool: dict[str, Any] = {}
    for saved in (each for each in states if each is not None):
        try:
            history = _history(saved)
            members = [
                (str((each["generators"], each["frobenius"])), int(each["size"]), int(each["steps"]), each)
                for each in saved["pool"]
            ]
        except _MALFORMED:
            _warn()
            continue
        union.draws, union.met = max(union.draws, history.draws), union.met | history.met
        union.tried |= {key: max(size, union.tried.get(key, 0)) for key, size in history.tried.items()}
        for group, size, steps, member in members:
            new = {**member, "size": size, "steps": steps}
            old = pool.get(group, new)
            better = max(old, new, key=lambda each: (each["size"], each["steps"]))
            pool[group] = {**better, "steps": max(steps, old["steps"])}
    best = sorted(pool.values(), key=lambda member: -member["size"])[: 2 * SCHEDULE.pool]
    return _as_json(union.draws, union.tried, union.met, best)
