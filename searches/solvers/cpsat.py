"""Runs OR-Tools' CP-SAT within a budget."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from workbench.algebra.jit import Array
from workbench.errors import OutOfTime
from workbench.runs.budget import Budget

_STEPS_A_DETERMINISTIC_SECOND = 100
_CLIQUES_A_CHUNK = 10_000
_CLIQUES_A_SECOND = 200_000  # CP-SAT cannot be stopped while it loads a model.


def run_solver(
    model: Any, budget: Budget, seed: int, callback: Any = None, waiting: Callable[[], None] = lambda: None
) -> tuple[Any, str]:
    """Returns the solver and the name of its status. `waiting` is called in this thread, ten times a second."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.catch_sigint_signal = False
    # Several workers race, so a budget counted in steps, which promises one answer, gets one.
    solver.parameters.num_workers = budget.jobs if budget.steps is None else 1
    if math.isfinite(budget.remaining):
        solver.parameters.max_time_in_seconds = budget.remaining
    if budget.steps is not None:
        solver.parameters.max_deterministic_time = max(0, budget.steps) / _STEPS_A_DETERMINISTIC_SECOND
    # Python sees Ctrl-C only between its own instructions, so the solver gets a thread.
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(solver.solve, model, callback)
        try:
            while not wait([future], 0.1).done and budget.remaining:
                waiting()
        finally:
            while not future.done():
                solver.stop_search()
                wait([future], 0.02)
    status = solver.status_name(future.result())
    if status == "MODEL_INVALID":
        raise RuntimeError(f"CP-SAT rejected the model: {model.validate()}")
    budget.step(math.ceil(solver.deterministic_time * _STEPS_A_DETERMINISTIC_SECOND))
    return solver, status


def solve_packing(
    weights: list[int],
    cliques: Sequence[Sequence[int] | Array] | Array,
    budget: Budget,
    seed: int,
    progress: Callable[[list[int]], None] = lambda best: None,
) -> list[int]:
    """The heaviest set that CP-SAT finds with at most one item of each clique. Keep the weights' sum below 2^31.

    `progress` is shown the best set so far, ten times a second. The answer is empty if the time was too short.
    """
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in weights]
    try:
        for chunk in budget.chunks(len(cliques), _CLIQUES_A_CHUNK):
            for clique in cliques[chunk]:
                model.add_at_most_one(chosen[v] for v in clique)
    except OutOfTime:
        return []
    if len(cliques) > (budget.remaining + 1) * _CLIQUES_A_SECOND:
        return []
    model.maximize(cp_model.LinearExpr.weighted_sum(chosen, weights))
    latest: list[int] = []

    class Watcher(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            nonlocal latest
            latest = [v for v, flag in enumerate(chosen) if self.value(flag)]

    solver, status = run_solver(model, budget, seed, Watcher(), lambda: progress(latest))
    return [v for v, flag in enumerate(chosen) if solver.value(flag)] if status in ("OPTIMAL", "FEASIBLE") else []
