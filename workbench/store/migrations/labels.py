"""Steps for the certificates and library entries that have only a label, such as "pending dots, then exchange".

A label gives the order of the first group, and the code has the generators of the last. The one run on record is that
of the last step. Everything else stays unknown.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from workbench.provenance import (
    UNKNOWN_ORIGIN,
    UNKNOWN_RUN,
    Kind,
    Map,
    Provenance,
    Run,
    Step,
    UsedGroup,
    method_in_words,
)

_Json = dict[str, Any]
_EARLIER_CODE = "an earlier code of the library"
# Version 1 of the library could not say that an origin is unknown, and has labels that no search wrote.
# These are by the code's name and that label. The new label says what the code itself shows.
_UNRECORDED = {
    ("cc744c27db02", "orbits of a group, then its subgroups"): "orbits",
    ("cc744c27db02", "a constant-dimension code"): "a constant-dimension code",
    ("dc1085b925ab", "orbits of a group, then its subgroups"): "orbits and single words",
    ("3b56d21c48ba", "orbits of a group of order 120"): "orbits of a group of order 120",
}


def _step(words: str) -> Step:
    """The step that has this label."""
    readings = [Step(kind) for kind in (Kind.SUBGROUPS, Kind.GIVEN_GROUP, Kind.LIBRARY)]
    readings.append(Step(Kind.ORBITS, groups=(UsedGroup(1),)))
    groups: tuple[UsedGroup, ...] = ()
    if found := re.search(r"a group of order (\d+)(?: \((.*)\))?", words):
        groups = (UsedGroup(int(found[1])),)
        readings.append(Step(Kind.ORBITS, found[2] or "", groups))
    step = next((each for each in readings if each.label == words), Step(Kind.METHOD, words, groups))
    return replace(step, run=UNKNOWN_RUN)


def from_label(label: str) -> Provenance:
    """The steps that a label names, with no run known.

    >>> [(str(step.kind), step.groups) for step in from_label("orbits of a group of order 63, then its subgroups")]
    [('orbits', (UsedGroup(order=63, generators=None),)), ('subgroups', ())]
    """
    return Provenance(tuple(map(_step, label.split(", then "))))


def _generators(parts: list[_Json]) -> tuple[Map, ...] | None:
    """Those of a code's orbits, if they all have the same."""
    groups = set()
    for part in (each for each in parts if each["type"] == "orbits"):
        matrices = [tuple(matrix.split()) for matrix in part["generators"]]
        frobenius = part.get("frobenius", [0] * len(matrices))
        dualities = part.get("dualities", [False] * len(matrices))
        groups.add(tuple(map(Map, matrices, frobenius, dualities)))
    return groups.pop() if len(groups) == 1 else None


def _with_own_group(step: Step, parts: list[_Json], order: int | None) -> Step:
    """A code's last step, with the code's group if that is the step's. `order` is that group's, if it is known."""
    is_of_a_group = step.groups or step.kind in (Kind.SUBGROUPS, Kind.GIVEN_GROUP)
    if not is_of_a_group or (generators := _generators(parts)) is None:
        return step
    stated = step.groups[0].order if step.groups else order
    return replace(step, groups=(UsedGroup(stated, generators),)) if order in (None, stated) else step


def of_certificate(data: _Json) -> Provenance:
    """For one whose `run` has no steps."""
    run, details = data["run"], data["run"]["details"]
    *steps, last = from_label(method_in_words(run["search"], details))
    steps.append(_with_own_group(last, data.get("parts", []), details.get("group_order")))
    if steps[0].kind is Kind.LIBRARY:
        steps = [*from_label(details.get("library_method", _EARLIER_CODE)), *steps]
    was_stored = "size" in data and details.get("sizes", {}).get("a stored code") == data["size"]
    if was_stored or details.get("unimproved") or run["search"] == "code":  # The run only handed the code on.
        steps.append(Step(Kind.STORED))
    budget = run["finished"] and {limit: run["finished"][limit] for limit in ("seconds", "steps")}
    steps[-1] = replace(steps[-1], run=Run(run["search"], run["parameters"], run["seed"], budget, run["release"]))
    return Provenance(tuple(steps))


def of_library_entry(entry: _Json, parts: list[_Json], version: int) -> Provenance:
    """For one that has `method`, `search` and `seed`. `parts` are its code's."""
    label, run = str(entry["method"]), Run(entry["search"] or None, seed=entry["seed"])
    if version == 1 and (shown := _UNRECORDED.get((entry["code"], label))):
        label, run = f"{shown}, {UNKNOWN_ORIGIN}", UNKNOWN_RUN
    elif version == 1 and (run.search, str(run.seed)) == ("orbits", entry["size"]):  # The size stood in for a seed.
        run = UNKNOWN_RUN
    *steps, last = from_label(label)
    return Provenance((*steps, replace(_with_own_group(last, parts, None), run=run)))
