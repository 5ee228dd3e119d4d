"""The saved states of an enumeration: reading older ones, comparing, merging, and what they say of the work left."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from workbench.enumeration.parts import Parts, furthest
from workbench.errors import InputError

VERSION = 2
State = dict[str, Any]


def upgraded(state: State) -> State:
    """The state in the present form. Version 1 has no `version`, and takes the classes in order, each as one part."""
    if state.get("version", 1) > VERSION:
        raise InputError("the enumeration's checkpoint is of a later release: upgrade the workbench")
    if "version" in state:
        return state
    next_part, nodes, paths = state["progress"]
    parts = Parts.of_classes(len(state["classes"]))
    parts.positions = {part: (part, *(child for child in path if child >= 0)) for part, path in paths}
    parts.done[:next_part] = bytes(part not in parts.positions for part in range(next_part))
    parts.base = nodes
    kept = {key: value for key, value in state.items() if key != "progress"}
    added = {"parts": parts.to_json(), "next_level": None, "estimate": None, "steps_to_sample": 0}
    return {**kept, **added, "version": VERSION}


def _nodes(state: State) -> int:
    return state["parts"]["base"] + sum(state["parts"]["nodes"])


def _phase(state: State) -> tuple[int, ...]:
    """A smaller dimension follows a refutation, and each level starts its own count."""
    classifying = state["next_level"]["done"] if state["next_level"] else (0, 0)
    is_cut = state["parts"]["roots"] is not None
    return -state["problem"][0], len(state["levels"]), state["classified"], is_cut, *classifying


def progress_of(state: State) -> tuple[int, ...]:
    """Orders the states of one probe."""
    state = upgraded(state)
    return *_phase(state), _nodes(state), state["parts"]["done"].count("1")


def merge(states: Sequence[State]) -> State:
    """The furthest state, with the work that the others have done on the very same parts."""
    states = list(map(upgraded, states))
    best = max(states, key=progress_of)

    def is_alike(state: State) -> bool:
        same_classes = all(state[key] == best[key] for key in ("problem", "classes"))
        return same_classes and state["parts"]["roots"] == best["parts"]["roots"]

    return {**best, "parts": furthest([Parts.parse(each["parts"]) for each in states if is_alike(each)]).to_json()}


class Outlook(NamedTuple):
    """The nodes visited below the present classes, and estimates of the nodes and the steps that are left there."""

    nodes_done: int
    nodes_left: float
    steps_left: float


def outlook(state: State) -> Outlook | None:
    """None until the first sample, and while the search has gone past what the last one expected."""
    state = upgraded(state)
    estimate, done = state["estimate"], _nodes(state)
    if estimate is None:
        return None
    since = done - estimate["after"] if estimate["levels"] == len(state["levels"]) else 0
    left = estimate["nodes"] - since
    return Outlook(done, left, left * estimate["steps_a_node"]) if left > 0 else None
