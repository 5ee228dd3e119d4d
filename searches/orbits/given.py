"""The best packing of the orbits of one group, which the user gives."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from searches.orbits import OrbitPacking
from searches.orbits.classify.classifier import Classifier
from searches.orbits.pool import Pool
from searches.orbits.problem import Solution, finish
from searches.orbits.start import Start
from searches.orbits.state import from_state, to_state
from searches.saving import Saving
from searches.solvers.solve import solve, solve_by_cpsat
from workbench.algebra.groups import Isometry
from workbench.algebra.jit import Array
from workbench.codes.code import SubspaceCode
from workbench.codes.orbits import Orbits
from workbench.errors import InputError, LimitError, OutOfTime
from workbench.groups.group import Group
from workbench.provenance import Kind, Provenance, Step
from workbench.runs.budget import Budget
from workbench.runs.search import Candidate


def given_group(wanted: OrbitPacking) -> Group | None:
    """None if the search is to choose its groups."""
    n, count = wanted.n, len(wanted.generators) // wanted.n
    stack = [wanted.generators[n * i : n * i + n] for i in range(count)]
    maps = map(Isometry, stack, wanted.frobenius or (0,) * count, wanted.dualities or (0,) * count)  # type: ignore[arg-type]
    return Group(maps, q=wanted.q, n=n) if count else None


def candidate_of(code: SubspaceCode, group: Group, start: Start | None, is_best: bool = False) -> Candidate:
    """That of a code which is given by the group's orbits."""
    earlier = start.provenance if start else Provenance()
    orbits = sum(len(part.representatives) for part in code.parts if isinstance(part, Orbits))
    details = {"orbits": orbits, "group_order": group.order, "best_for_group": is_best}
    return Candidate(code, details, final=is_best, provenance=earlier.then(Step(Kind.GIVEN_GROUP, "", (group.record,))))


def pack_given_group(wanted: OrbitPacking, group: Group, budget: Budget, seed: int, start: Start | None) -> Candidate:
    """The largest union of the group's orbits that is found. It is final if an exact search has proved it best.

    The search begins at `start`, which is such a union, or at a larger one in its saved state.
    """
    cell, random = wanted.cell.smaller_side, np.random.default_rng(seed)
    is_dual = cell != wanted.cell
    try:
        problem = finish(Classifier(cell, budget).problem(group.dual() if is_dual else group), budget)
        system = finish(problem.system(), budget)
    except OutOfTime:
        raise
    except LimitError as error:
        raise InputError(str(error)) from error
    if not len(system):
        searched = "" if problem.is_complete else ", in the dimensions that can be searched,"
        raise InputError(f"no orbit of this group{searched} is a code with this distance")

    def candidate(columns: Array, proved: bool = False) -> Candidate:
        solution = problem.solution(columns, Provenance.of(Step(Kind.GIVEN_GROUP, "", (problem.group.record,))))
        budget.save_state(to_state(cell, Pool(codes=[solution])))
        code = dataclasses.replace(solution.dual() if is_dual else solution, group=group).code(cell.d)
        return candidate_of(code, group, start, proved and problem.is_complete)

    def progress(columns: Array) -> None:
        saving.offer(int(system.weights[columns].sum()), lambda: candidate(columns))

    known = [each for each in from_state(cell, budget.state).codes[:1] if each.group == problem.group]
    if start and (solution := Solution.of(start.code, start.provenance)):
        known.append(solution.dual() if is_dual else solution)
    packings = [np.array([system.weights.argmax()]), *(problem.columns(each.code(cell.d).batches()) for each in known)]
    first, saving = max(packings, key=lambda columns: system.weights[columns].sum()), Saving(budget)
    budget.save(candidate(first))
    solver = solve_by_cpsat if wanted.solver == "cpsat" else solve
    return candidate(*solver(system, budget, random, wanted.target or math.inf, progress, first))
