"""The `orbits` search: the largest code found under any group that the packer tries, or under the user's."""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np

from searches.needs import known_codes, lineage_of, stored_codes
from searches.orbits import OrbitPacking
from searches.orbits.arena import Arena
from searches.orbits.given import pack_given_group
from searches.orbits.packer import Packer
from searches.orbits.pool import Packing
from searches.orbits.space import can_list, subspace_count
from searches.orbits.tuning import SHIFTS
from workbench import clock
from workbench.algebra.field import field
from workbench.codes.code import SubspaceCode
from workbench.codes.multilevel import lifted_mrd_code
from workbench.errors import InputError, OutOfTime
from workbench.parameters import CellKey
from workbench.rank.construct import Builder
from workbench.runs.budget import Budget
from workbench.runs.result import CodeResult
from workbench.runs.search import Candidate
from workbench.store.library import LIBRARY_CODE
from workbench.tables.computed import upper_bound

_SLOW_START = 1_000_000  # With more subspaces, the first packing can take many seconds.
_TRANSLATIONS = "the lifted MRD code, one orbit of its translations"


def start_packer(cell: CellKey, deadline: Budget, state: Any) -> Packer:
    """A packer with the pool of a saved state, and the cell's known codes, those that are unions of orbits."""
    packer, stored = Packer(Arena(cell, deadline), state), len(stored_codes(cell, deadline))
    for i, code in enumerate(known_codes(cell, deadline)):
        if packing := packer.arena.packing_of(code, lineage_of(code, cell, deadline) if i < stored else LIBRARY_CODE):
            packer.admit(packing)
    return packer


def _candidate(cell: CellKey, code: SubspaceCode, method: str, group_order: int) -> Candidate:
    return Candidate(code, {"method": method, "group_order": group_order}, final=code.size == upper_bound(*cell))


def _one_orbit(cell: CellKey) -> Candidate:
    """A code that needs no listing: the matrices [[I, M], [0, I]], for M in an MRD code, move [I, 0] to each word."""
    code = lifted_mrd_code(Builder(field(cell.q)), cell.n, cell.d, cell.n // 2 if cell.k is None else cell.k)
    return _candidate(cell, code, _TRANSLATIONS, code.size)


def pack_orbits(wanted: OrbitPacking, budget: Budget, seed: int, start: SubspaceCode | None = None) -> Candidate:
    """The largest union of orbits found within the budget. Every improvement is saved.

    A given group begins at `start`. Other groups begin at the known codes that are unions of orbits.
    """
    cell = wanted.cell
    if not can_list(cell):
        raise InputError(
            "orbit packing lists every subspace, and this cell has too many (or only one word); see docs/limits.md"
        )
    if wanted.generators:
        return pack_given_group(wanted, budget, seed, start)
    best: Candidate | None = None
    size, saved_size, saved_at = 0, 0, clock.now()

    def keep(candidate: Candidate) -> None:
        nonlocal best, size
        if candidate.subspace_code.size >= size:  # Of two equal codes, the later has the larger group.
            best, size = candidate, candidate.subspace_code.size
            budget.save(candidate)

    def keep_packing(packing: Packing) -> None:
        keep(_candidate(cell, packer.arena.code(packing), packing.lineage, packing.order))

    def checkpoint() -> None:
        """A better code is soon followed by its pool, which alone knows its lineage."""
        nonlocal saved_at, saved_size
        pause = SHIFTS.seconds_after_a_gain if size > saved_size else SHIFTS.seconds_a_checkpoint
        if clock.now() >= saved_at + pause:
            budget.save_state(packer.state())
            saved_at, saved_size = clock.now(), size

    if subspace_count(cell) > _SLOW_START:
        keep(_one_orbit(cell))
    enough = min(upper_bound(*cell), wanted.target or upper_bound(*cell))
    if size < enough:
        with contextlib.suppress(OutOfTime):
            packer = start_packer(cell, budget, budget.state)
            for packing in packer.pool.codes[:1]:
                keep_packing(packing)
            try:
                packer.run(budget, np.random.default_rng(seed), enough, keep_packing, checkpoint)
            finally:
                budget.save_state(packer.state())
            for packing in packer.pool.codes[:1]:
                keep_packing(packing)
    return best or _one_orbit(cell)


def describe(result: CodeResult) -> str:
    """A line under the result."""
    if result.details.get("best_for_group"):
        return "No union of this group's orbits is larger."
    if result.details.get("unimproved"):
        return "This is the code that the search started from; it found none larger."
    if result.details.get("method") == _TRANSLATIONS:
        return "No group that was tried in the time gave a larger code."
    return "The certificate holds the generators and a representative of each orbit."
