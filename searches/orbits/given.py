"""The best packing of the orbits of one group, which the user gives by its generators."""

from __future__ import annotations

import math

import numpy as np

from searches.orbits import OrbitPacking
from searches.orbits.arena import Arena
from searches.orbits.groups import Generators, generate
from searches.orbits.quotient import MAX_EDGES
from searches.orbits.symmetries import EXPONENT, matrix_of
from searches.saving import Saving
from searches.solvers.cpsat import solve_packing
from searches.solvers.independent import Solution, solve_graph
from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.algebra.groups import Isometry
from workbench.algebra.jit import Array
from workbench.algebra.subspace import parse_row
from workbench.codes.code import SubspaceCode
from workbench.codes.orbits import Orbits
from workbench.errors import InputError, OutOfTime
from workbench.parameters import CellKey
from workbench.runs.budget import Budget
from workbench.runs.search import Candidate

GIVEN_GROUP = "orbits of a given group"
_MOST_CPSAT_EDGES = 10**6  # Each is a constraint, made in Python.
_RANDOM_ORBITS = 50


def given_maps(wanted: OrbitPacking) -> list[Isometry]:
    """The user's generators; none if the search is to choose its groups."""
    base, n, count = field(wanted.q), wanted.n, len(wanted.generators) // wanted.n
    stack = np.array([parse_row(base, row, n) for row in wanted.generators], np.uint8).reshape(-1, n, n)
    if (matrices.ranks(base, stack) < n).any():
        raise InputError("a group generator is not an invertible matrix")
    return list(map(Isometry, stack, wanted.frobenius or (0,) * count, map(bool, wanted.dualities or (0,) * count)))


def _candidate(cell: CellKey, maps: list[Isometry], batches: list[Array], proved: bool = False) -> Candidate:
    parts = tuple(Orbits.under(field(cell.q), maps, batch) for batch in batches)
    details = {"method": GIVEN_GROUP, "orbits": sum(map(len, batches)), "best_for_group": proved}
    return Candidate(SubspaceCode(field(cell.q), cell.n, cell.d, parts), details, final=proved)


def _one_orbit(cell: CellKey, maps: list[Isometry], seed: int) -> Candidate | None:
    """A first code that needs no listing: the orbit of a random subspace, if one of a few is a code."""
    base, random, k = field(cell.q), np.random.default_rng(seed), cell.n // 2 if cell.k is None else cell.k
    group = generate(base, cell.n, Generators.of_maps(base, cell.n, maps).rows)
    if group is None or group.elements[:, EXPONENT:].any():
        return None
    for _ in range(_RANDOM_ORBITS):
        word = matrices.echelon(base, matrices.random_invertible(base, cell.n, random)[:k])
        distances = matrices.distances(base, word, matrices.left_product(base, word, matrix_of(group.elements, cell.n)))
        if ((distances == 0) | (distances >= cell.d)).all():
            return _candidate(cell, maps, [word[None]])
    return None


def pack_given_group(wanted: OrbitPacking, budget: Budget, seed: int, start: SubspaceCode | None = None) -> Candidate:
    """The largest union of the group's orbits that is found. It is final if the exact search has proved it best.

    The tabu search begins at `start`, which is such a union.
    """
    maps = given_maps(wanted)
    if first := _one_orbit(wanted.cell, maps, seed):
        budget.save(first)
    try:
        return _pack(wanted, maps, budget, seed, start)
    except OutOfTime:
        if first is None:
            raise
        return first


def _pack(
    wanted: OrbitPacking, maps: list[Isometry], budget: Budget, seed: int, start: SubspaceCode | None
) -> Candidate:
    arena = Arena(wanted.cell, budget)
    group = Generators.of_maps(arena.field, wanted.n, maps)
    quotient = arena.conflicts.quotient(group, arena.usable(arena.orbits(group)), budget)
    leaders, graph = quotient.leaders, quotient.graph(budget)
    if graph is None:
        raise InputError(f"the orbits of this group have more than {MAX_EDGES:,} conflicts; give a larger group")
    if not len(leaders):
        raise InputError("no orbit of this group is a code with this distance")
    if wanted.solver == "cpsat" and len(graph.neighbours) > 2 * _MOST_CPSAT_EDGES:
        raise InputError("this group has too many orbits for CP-SAT; use the tabu solver")

    def candidate(chosen: Array, proved: bool = False) -> Candidate:
        return _candidate(wanted.cell, maps, arena.space.words(np.sort(leaders[chosen])), proved)

    def progress(best: Array | list[int]) -> None:
        chosen = np.array(best, np.int64)
        saving.offer(graph.weigh(chosen), lambda: candidate(chosen))

    saving, largest_orbit = Saving(budget), np.array([graph.weights.argmax()])
    budget.save(candidate(largest_orbit))
    if wanted.solver == "cpsat":
        found = solve_packing(graph.weights.tolist(), graph.edges(), budget, seed, progress)
        solution = Solution(np.array(found, np.int64), False)
    else:
        known = np.flatnonzero(np.isin(leaders, arena.space.numbers(start.batches() if start else ())))
        solution = solve_graph(graph, budget, np.random.default_rng(seed), wanted.target or math.inf, progress, known)
    if graph.weigh(solution.vertices) < graph.weigh(largest_orbit):
        return candidate(largest_orbit)
    return candidate(*solution)
