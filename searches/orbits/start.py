"""The known code that an orbit search starts from, so that its answer is never smaller.

Under a given group that is the union of the group's orbits within a known code.
"""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from searches.needs import lineage_of, stored_codes
from searches.orbits import symmetries
from searches.orbits.groups import generate
from searches.orbits.large.group import Group
from workbench.algebra import matrices
from workbench.algebra.groups import Isometry, orbit_labels
from workbench.algebra.jit import Array
from workbench.codes.code import Dual, SubspaceCode
from workbench.codes.orbits import Orbits
from workbench.errors import LimitError
from workbench.parameters import CellKey
from workbench.runs.budget import Budget
from workbench.store.library import LIBRARY_CODE

_MOST_LISTED = 4_000_000  # Words of a known code that are searched for a given group's orbits.


class Start(NamedTuple):
    code: SubspaceCode
    lineage: str


def _known(cell: CellKey, budget: Budget) -> list[Start]:
    """The largest first. The library's code is only looked at, and is not yet a loan."""
    known = [Start(code, lineage_of(code, cell, budget)) for code in stored_codes(cell, budget)]
    if budget.library.size(cell):
        known.append(Start(dataclasses.replace(budget.library, used={}).code(cell), LIBRARY_CODE))
    return sorted(known, key=lambda each: -each.code.size)


def _as_keys(words: Array) -> Array:
    """Each word as one value that can be sorted. The extra byte is for the word without rows."""
    rows = np.concatenate([matrices.flatten(words), matrices.zeros(len(words), 1)], axis=1)
    return np.ascontiguousarray(rows).view(f"S{rows.shape[1]}")[:, 0]


class _Numbering:
    """The words of a code, numbered by dimension and then in sorted order."""

    def __init__(self, code: SubspaceCode) -> None:
        self.field, self.size = code.field, code.size
        self.batches = {k: words[np.argsort(_as_keys(words))] for k, words in code.listing().items()}
        self.starts = dict(zip(self.batches, np.cumsum([0, *map(len, self.batches.values())]).tolist(), strict=False))

    def _numbers(self, words: Array) -> Array:
        """`size` for a subspace that is no word."""
        k = words.shape[1]
        if k not in self.batches:
            return np.full(len(words), self.size)
        keys, wanted = _as_keys(self.batches[k]), _as_keys(words)
        places = np.searchsorted(keys, wanted) % len(keys)
        return np.where(keys[places] == wanted, self.starts[k] + places, self.size)

    def images(self, isometry: Isometry) -> Array:
        return np.concatenate([self._numbers(isometry.images(self.field, words)) for words in self.batches.values()])


def orbits_within(code: SubspaceCode, maps: Sequence[Isometry], budget: Budget) -> SubspaceCode | None:
    """The orbits of the maps' group that lie wholly in a code; None unless they are at least half of it."""
    if code.size > _MOST_LISTED:
        return None
    numbering, moves = _Numbering(code), []
    for each in maps:
        moves.append(numbering.images(each))
        if 2 * np.count_nonzero(moves[-1] < code.size) < code.size or not budget.remaining:
            return None
    inside = np.arange(code.size + 1) < code.size
    while (leaving := inside[:-1] & ~np.all([inside[move] for move in moves], axis=0)).any():
        inside[:-1] &= ~leaving
    if 2 * np.count_nonzero(inside) < code.size:
        return None
    numbers = np.arange(code.size)
    labels = orbit_labels(code.size, [np.where(inside[:-1], move, numbers) for move in moves])
    is_leader = inside[:-1] & (labels == numbers)
    batches = (words[is_leader[numbering.starts[k] :][: len(words)]] for k, words in numbering.batches.items())
    return dataclasses.replace(code, parts=tuple(Orbits.under(code.field, maps, each) for each in batches if len(each)))


def starting_code(cell: CellKey, maps: Sequence[Isometry], budget: Budget) -> Start | None:
    """The largest known code, or with `maps` the largest union of their orbits within one."""
    best: Start | None = None
    for known in _known(cell, budget):
        if best and best.code.size >= known.code.size:
            break
        code = orbits_within(known.code, maps, budget) if maps else known.code
        if code and code.size > (best.code.size if best else 0):
            best = Start(code, known.lineage)
    if best and best.lineage is LIBRARY_CODE:
        budget.library.lend(cell)
    return best


def group_order(code: SubspaceCode) -> int | None:
    """That of the group whose orbits the code is given by: 1 if there is no such group, None if it is too large."""
    if len(code.parts) == 1 and isinstance(code.parts[0], Dual):
        return group_order(code.parts[0].code)
    groups = [part.isometries if isinstance(part, Orbits) else [] for part in code.parts]
    rows = [[symmetries.symmetry(code.field, *dataclasses.astuple(each)) for each in maps] for maps in groups]
    if not rows[0] or not all(np.array_equal(each, rows[0]) for each in rows):
        return 1
    if small := generate(code.field, code.n, rows[0]):
        return small.order
    if not any(each.duality for each in groups[0]):
        with contextlib.suppress(LimitError):
            return Group(code.field, tuple(groups[0]), "").order()
    return None
