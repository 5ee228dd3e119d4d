"""Migrates the entries of a version 1 library, which had no way to say that an origin is unknown."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

from workbench.lineage import UNKNOWN_ORIGIN

if TYPE_CHECKING:
    from workbench.store.shelf import Shelved

# By the code's name and its label, which no search wrote. The new label says what the code itself shows.
_UNRECORDED = {
    ("cc744c27db02", "orbits of a group, then its subgroups"): "orbits",
    ("cc744c27db02", "a constant-dimension code"): "a constant-dimension code",
    ("dc1085b925ab", "orbits of a group, then its subgroups"): "orbits and single words",
    ("3b56d21c48ba", "orbits of a group of order 120"): "orbits of a group of order 120",
}


def migrated(entry: Shelved) -> Shelved:
    """The entry without what was filled in for lack of a record: a label, or the size in place of a seed."""
    if shown := _UNRECORDED.get((entry.code, entry.method)):
        return dataclasses.replace(entry, method=f"{shown}, {UNKNOWN_ORIGIN}", search="", seed=None)
    if entry.search == "orbits" and entry.seed == entry.size:
        return dataclasses.replace(entry, search="", seed=None)
    return entry
