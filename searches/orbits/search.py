"""The `orbits` search: the largest code found under any group that it tries, or under the user's."""

from __future__ import annotations

import contextlib
import dataclasses
from typing import Any

import numpy as np

from searches.orbits import OrbitPacking
from searches.orbits.classify import claims
from searches.orbits.classify.classifier import Classifier
from searches.orbits.classify.space import can_list, subspace_count
from searches.orbits.driver import Driver
from searches.orbits.given import candidate_of, given_group, pack_given_group
from searches.orbits.problem import Solution
from searches.orbits.propose.tori import largest_order
from searches.orbits.start import Start, known_starts, starting_code
from workbench import clock
from workbench.algebra.field import field
from workbench.codes.code import SubspaceCode
from workbench.codes.multilevel import lifted_mrd_code
from workbench.errors import InputError, OutOfTime
from workbench.groups.group import Group
from workbench.parameters import CellKey
from workbench.provenance import Provenance
from workbench.rank.construct import Builder
from workbench.runs.budget import Budget
from workbench.runs.result import CodeResult
from workbench.runs.search import Candidate
from workbench.tables.computed import upper_bound

_TRANSLATIONS = "the lifted MRD code, one orbit of its translations"
_SLOW_START = 1_000_000  # With more subspaces, a first packing can take seconds.
_SECONDS_A_CHECKPOINT, _SECONDS_AFTER_A_GAIN = 15.0, 1.0


def obstacle(cell: CellKey, is_group_given: bool = False) -> str | None:
    """Why the cell cannot be searched; or None."""
    cell = cell.smaller_side
    if can_list(cell):
        return None
    if reason := claims.obstacle(cell):
        return reason
    if not is_group_given and largest_order(field(cell.q), cell.n) < claims.smallest_order(cell):
        return "every group that it knows has too many orbits"
    return None


def start_driver(cell: CellKey, deadline: Budget, state: Any) -> Driver:
    """One with the pool of a saved state, and those of the cell's known codes that are unions of orbits."""
    driver = Driver(Classifier(cell, deadline), state)
    for place, known in enumerate(known_starts(cell, deadline)):
        if (place == 0 or not known.is_from_library) and (solution := Solution.of(known.code, known.provenance)):
            driver.admit(solution)
            if known.is_from_library:
                deadline.library.lend(cell)
    return driver


def _candidate(cell: CellKey, code: SubspaceCode, provenance: Provenance, order: int | None) -> Candidate:
    return Candidate(code, {"group_order": order}, final=code.size == upper_bound(*cell), provenance=provenance)


def _one_orbit(cell: CellKey) -> Candidate:
    """A code that needs no search: the matrices [[I, M], [0, I]], for M in an MRD code, move [I, 0] to each word."""
    code = lifted_mrd_code(Builder(field(cell.q)), cell.n, cell.d, cell.n // 2 if cell.k is None else cell.k)
    return _candidate(cell, code, Provenance.of(_TRANSLATIONS), code.size)


def _pack_any_group(wanted: OrbitPacking, budget: Budget, seed: int) -> Candidate:
    """Every improvement is saved."""
    cell, side = wanted.cell, wanted.cell.smaller_side
    best: Candidate | None = None
    size, saved_size, saved_at = 0, 0, clock.now()

    def keep(candidate: Candidate) -> None:
        nonlocal best, size
        best, size = candidate, candidate.subspace_code.size
        budget.save(candidate)

    def improved(solution: Solution) -> None:
        if solution.size >= size:  # Of two equal codes, the later has the larger group.
            code = (solution if cell == side else solution.dual()).code(cell.d)
            keep(_candidate(cell, code, solution.provenance, solution.order))

    def checkpoint() -> None:
        nonlocal saved_at, saved_size
        if clock.now() >= saved_at + (_SECONDS_AFTER_A_GAIN if size > saved_size else _SECONDS_A_CHECKPOINT):
            budget.save_state(driver.state())
            saved_at, saved_size = clock.now(), size

    if subspace_count(cell) > _SLOW_START:
        keep(_one_orbit(cell))
    enough = min(upper_bound(*cell), wanted.target or upper_bound(*cell))
    if size < enough:
        driver = start_driver(side, budget, budget.state)
        try:
            driver.run(budget, np.random.default_rng(seed), enough, improved, checkpoint)
        finally:
            budget.save_state(driver.state())
        for solution in driver.pool.codes[:1]:
            improved(solution)
    return best or _one_orbit(cell)


def _unimproved(cell: CellKey, group: Group | None, start: Start) -> Candidate:
    if group:
        held = candidate_of(start.code, group, start, start.code.size == upper_bound(*cell))
    else:
        solution = Solution.of(start.code, start.provenance)
        order = solution.order if solution and solution.size == start.code.size else 1
        held = _candidate(cell, start.code, start.provenance, order)
    return dataclasses.replace(held, details={**held.details, "unimproved": True})


def pack(wanted: OrbitPacking, budget: Budget, seed: int) -> Candidate:
    """The search's code, or the known code that it started from if that is as good."""
    if reason := obstacle(wanted.cell, bool(wanted.generators)):
        raise InputError(f"orbit packing cannot search this cell: {reason}; see docs/orbits.md")
    group = given_group(wanted)
    start = starting_code(wanted.cell, group, budget)

    def search(budget: Budget) -> Candidate:
        return pack_given_group(wanted, group, budget, seed, start) if group else _pack_any_group(wanted, budget, seed)

    if start is None:
        return search(budget)
    held, size = _unimproved(wanted.cell, group, start), start.code.size
    if held.final or size >= (wanted.target or size + 1):
        return held

    def save_gains(found: Candidate) -> None:
        if found.subspace_code.size > size:
            budget.save(found)

    with contextlib.suppress(OutOfTime):
        found = search(dataclasses.replace(budget, save=save_gains))
        if (found.subspace_code.size, found.final) > (size, False):
            return found
    return held


def describe(result: CodeResult) -> str:
    """A line under the result."""
    if result.details.get("best_for_group"):
        return "No union of this group's orbits is larger."
    if result.details.get("unimproved"):
        return "This is the code that the search started from; it found none larger."
    if result.method == _TRANSLATIONS:
        return "No group that was tried in the time gave a larger code."
    return "The certificate holds the generators and a representative of each orbit."
