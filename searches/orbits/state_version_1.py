"""Reads the checkpoints of version 1, of which there are two kinds. Malformed data raise an error."""

from __future__ import annotations

import base64
from typing import Any

import numpy as np

from searches.orbits.classify.space import can_list, numbered_words, subspace_count
from searches.orbits.pool import Findings
from searches.orbits.problem import Solution
from workbench.algebra import matrices
from workbench.algebra.groups import Isometry
from workbench.algebra.jit import Array
from workbench.algebra.symmetries import from_row
from workbench.errors import InputError
from workbench.groups.group import Group
from workbench.parameters import CellKey
from workbench.provenance import UNKNOWN_RUN, Kind, Provenance, Step, UsedGroup
from workbench.store.migrations.labels import from_label


def _array(text: str, dtype: str) -> Array:
    return np.frombuffer(base64.b64decode(text, validate=True), dtype).copy()


def _of_a_list(cell: CellKey, data: Any) -> Solution:
    """Its representatives are numbers in the list of the cell's subspaces, where k may be above n/2."""
    rows, leaders = _array(data["generators"], "u1").reshape(-1, cell.n**2 + 2), np.sort(_array(data["leaders"], "<i4"))
    if not 0 <= leaders[0] <= leaders[-1] < subspace_count(cell):
        raise InputError("no subspace has this number")
    group, provenance = Group((from_row(row, cell.n) for row in rows), q=cell.q, n=cell.n), from_label(data["source"])
    if data["is_descendant"]:
        provenance = provenance.under(group.record)
    elif len(provenance) == 1 and provenance[0].kind is Kind.ORBITS:
        provenance = Provenance.of(Step(Kind.ORBITS, provenance[0].name, (group.record,)))
    batches = tuple(numbered_words(cell, leaders))
    solution = Solution(group, batches, data["size"], provenance, 0, int(data["kind"], 16), data["visits"])
    return solution if cell == cell.smaller_side else solution.dual()


def _of_a_ladder(cell: CellKey, data: Any) -> Solution:
    """Each row is a number in base q."""

    def batch(numbers: list[list[int]]) -> Array:
        return matrices.dense(np.array(numbers, np.int64)[:, :, None] // cell.q ** np.arange(cell.n) % cell.q)

    maps = zip(batch(data["generators"]), data["frobenius"], strict=True)
    group = Group((Isometry(*each) for each in maps), q=cell.q, n=cell.n)
    first = UsedGroup(int(data["first_order"])) if data["first_order"] else group.record
    step = Step(Kind.ORBITS, str(data["name"]), (first,))
    if step.name == "that of a known code":  # Which code that was has not been recorded.
        step = Step(Kind.METHOD, "a stored code or the library's", (first,), UNKNOWN_RUN)
    provenance = Provenance.of(step)
    if data["first_order"]:
        provenance = provenance.under(group.record)
    batches = tuple(map(batch, data["representatives"]))
    return Solution(group, batches, data["size"], provenance, data["bound"], int(data["fingerprint"]))


def findings(cell: CellKey, state: Any) -> Findings:
    """The groups and codes of a state, for a cell with k <= n/2."""
    if state.get("kind") == "large orbits":
        # A member without a size is a known code that was waiting, which the search is handed again.
        codes = [_of_a_ladder(cell, data) for data in state["pool"] if data["size"]]
        return Findings([each for each in codes if len(each.provenance) == 1], codes)
    saved = CellKey(*state["cell"])
    if saved.smaller_side != cell or not can_list(saved):
        raise InputError("another cell")
    groups, codes = ([_of_a_list(saved, data) for data in state[name]] for name in ("groups", "codes"))
    return Findings(groups, codes, _array(state["tried"], "<u8").tolist())
