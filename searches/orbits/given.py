"""The best packing of the orbits of one group, which the user gives by its generators."""

from __future__ import annotations

import math

import numpy as np

from searches.orbits import OrbitPacking
from searches.orbits.arena import Arena
from searches.orbits.groups import Generators, generate
from searches.orbits.quotient import MAX_EDGES
from searches.orbits.symmetries import matrix_of
from searches.saving import Saving
from searches.solvers.cpsat import solve_packing
from searches.solvers.independent import Solution, solve_graph
from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.algebra.jit import Array
from workbench.algebra.subspace import parse_row
from workbench.codes.code import SubspaceCode
from workbench.codes.orbits import Orbits
from workbench.errors import InputError, OutOfTime
from workbench.parameters import CellKey
from workbench.runs.budget import Budget
from workbench.runs.search import Candidate

_MOST_CPSAT_EDGES = 10**6  # Each is a constraint, made in Python.
_RANDOM_ORBITS = 50


def _generators(wanted: OrbitPacking) -> list[Array]:
    base, n = field(wanted.q), wanted.n
    generators = np.array([parse_row(base, row, n) for row in wanted.generators]).reshape(-1, n, n)
    if (matrices.ranks(base, generators) < n).any():
        raise InputError("a group generator is not an invertible matrix")
    return list(generators)


def _candidate(cell: CellKey, parts: tuple[Orbits, ...], proved: bool = False) -> Candidate:
    orbits = sum(len(part.representatives) for part in parts)
    details = {"method": "orbits of a given group", "orbits": orbits, "best_for_group": proved}
    return Candidate(SubspaceCode(field(cell.q), cell.n, cell.d, parts), details, final=proved)


def _one_orbit(cell: CellKey, generators: list[Array], seed: int) -> Candidate | None:
    """A first code that needs no listing: the orbit of a random subspace, if one of a few is a code."""
    base, random, k = field(cell.q), np.random.default_rng(seed), cell.n // 2 if cell.k is None else cell.k
    group = generate(base, cell.n, Generators.of_matrices(base, cell.n, generators).rows)
    if group is None:
        return None
    for _ in range(_RANDOM_ORBITS):
        word = matrices.echelon(base, matrices.random_invertible(base, cell.n, random)[:k])
        distances = matrices.distances(base, word, matrices.left_product(base, word, matrix_of(group.elements, cell.n)))
        if ((distances == 0) | (distances >= cell.d)).all():
            return _candidate(cell, (Orbits(base, np.array(generators), word[None]),))
    return None


def pack_given_group(wanted: OrbitPacking, budget: Budget, seed: int) -> Candidate:
    """The largest union of the group's orbits that is found. It is final if the exact search has proved it best."""
    generators = _generators(wanted)
    if first := _one_orbit(wanted.cell, generators, seed):
        budget.save(first)
    try:
        return _pack(wanted, generators, budget, seed)
    except OutOfTime:
        if first is None:
            raise
        return first


def _pack(wanted: OrbitPacking, generators: list[Array], budget: Budget, seed: int) -> Candidate:
    arena = Arena(wanted.cell, budget)
    group = Generators.of_matrices(arena.field, wanted.n, generators)
    quotient = arena.conflicts.quotient(group, arena.usable(arena.orbits(group)), budget)
    leaders, graph = quotient.leaders, quotient.graph(budget)
    if graph is None:
        raise InputError(f"the orbits of this group have more than {MAX_EDGES:,} conflicts; give a larger group")
    if not len(leaders):
        raise InputError("no orbit of this group is a code with this distance")
    if wanted.solver == "cpsat" and len(graph.neighbours) > 2 * _MOST_CPSAT_EDGES:
        raise InputError("this group has too many orbits for CP-SAT; use the tabu solver")

    def candidate(chosen: Array, proved: bool = False) -> Candidate:
        batches = arena.space.words(np.sort(leaders[chosen]))
        return _candidate(
            wanted.cell, tuple(Orbits(arena.field, np.array(generators), each) for each in batches), proved
        )

    def progress(best: Array | list[int]) -> None:
        chosen = np.array(best, np.int64)
        saving.offer(graph.weigh(chosen), lambda: candidate(chosen))

    saving, largest_orbit = Saving(budget), np.array([graph.weights.argmax()])
    budget.save(candidate(largest_orbit))
    if wanted.solver == "cpsat":
        found = solve_packing(graph.weights.tolist(), graph.edges(), budget, seed, progress)
        solution = Solution(np.array(found, np.int64), False)
    else:
        solution = solve_graph(graph, budget, np.random.default_rng(seed), wanted.target or math.inf, progress)
    if graph.weigh(solution.vertices) < graph.weigh(largest_orbit):
        return candidate(largest_orbit)
    return candidate(*solution)
