"""The orbit search: time to target, the gain from a second thread, and its solver beside CHILS and CP-SAT.

`python -m benchmarks.packing [PART ...]` runs some of `PARTS`. Set `RELEASED_PYTHON` to an interpreter that has an
earlier release installed, to see its times too. CHILS is left out unless the package `chils` is installed.
"""

import importlib.util
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from functools import partial
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

import workbench
from benchmarks.measure import row, timed
from searches.orbits.arena import Arena
from searches.orbits.dense import BitGraph, DenseSearch
from searches.orbits.packer import Packer
from searches.solvers.tabu import Graph
from workbench import Budget
from workbench.parameters import CellKey

SEEDS = range(201, 211)  # None was used for tuning.
LIMIT = 120
RELEASED_LIMIT = 60  # Most of its runs use all their time.
TARGETS = {CellKey(2, 7, 3, None): 660, CellKey(2, 8, 3, None): 6353}
SOLVER_CELLS = (CellKey(2, 7, 4, 3), CellKey(2, 8, 4, 3), CellKey(2, 7, 3, None), CellKey(2, 8, 3, None))
SOLVER_SECONDS = 4.0
SOLVER_ORBITS = range(1000, 4500)  # Smaller graphs do not tell the solvers apart, and CP-SAT cannot load larger ones.
POOL_STEPS = 500


class Reached(NamedTuple):
    size: int
    seconds: float
    cpu_seconds: float


def _name(cell: CellKey) -> str:
    return f"({cell.q},{cell.n},{cell.d},{'mixed' if cell.k is None else cell.k})"


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def reach(python: str, cell: CellKey, target: int, seed: int, limit: int) -> Reached:
    """One run of `best` in a new process and an empty folder. Its code is then verified word by word."""
    layer = "--mixed" if cell.k is None else f"-k {cell.k}"
    line = f"best -q {cell.q} -n {cell.n} -d {cell.d} {layer} --fresh --jobs 2 --seed {seed} --target {target}"
    line += f" --time-limit {limit} --out c.json --json"
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        before = _children_cpu()
        isolated = [] if python == sys.executable else ["-I"]
        command = [python, *isolated, "-m", "workbench", *line.split()]
        seconds, done = timed(subprocess.run, command, check=True, capture_output=True)
        verdict = workbench.verify("c.json", method="words")
        assert verdict.valid
        assert verdict.size == int(json.loads(done.stdout)["size"])
        return Reached(verdict.size, seconds, _children_cpu() - before)


def times_to_target(label: str, python: str, cell: CellKey, target: int, limit: int) -> None:
    """The expected cost of a hit is that of all runs, the failed ones too, divided by the hits."""
    runs = [reach(python, cell, target, seed, limit) for seed in SEEDS]
    hits, cpu = sum(run.size >= target for run in runs), sum(run.cpu_seconds for run in runs)
    cost = f"{cpu / hits:.0f} CPU s a hit" if hits else f"none in {cpu:.0f} CPU s"
    each = ", ".join(f"{run.size} in {run.seconds:.0f}" for run in runs)
    measured = f"{hits} of {len(runs)}, median {statistics.median(run.seconds for run in runs):.0f} s, {cost} ({each})"
    is_met = hits >= 9 or python != sys.executable  # An earlier release has no target to meet.
    row(f"{label} `best` to {target} at {_name(cell)}", measured, f"9 of 10 in {limit} s", is_met)


def targets() -> None:
    for cell, target in TARGETS.items():
        reach(sys.executable, cell, target, 0, 10)  # Compiles the kernels.
        times_to_target("our", sys.executable, cell, target, LIMIT)


def released() -> None:
    if python := os.environ.get("RELEASED_PYTHON"):
        for cell, target in TARGETS.items():
            reach(python, cell, target, 0, 10)
            times_to_target("the released", python, cell, target, RELEASED_LIMIT)


def _packer(cell: CellKey, steps: int, jobs: int = 1) -> Packer:
    packer = Packer(Arena(cell, Budget()))
    packer.run(Budget(steps=steps, jobs=jobs), np.random.default_rng(SEEDS[0]), sys.maxsize, lambda packing: None)
    return packer


def threads() -> None:
    """A budget in steps makes the same trials on any number of threads."""
    for cell in TARGETS:
        _packer(cell, POOL_STEPS // 5)
        one, two = (timed(_packer, cell, POOL_STEPS, jobs)[0] for jobs in (1, 2))
        row(f"two threads against one at {_name(cell)}", f"{one / two:.2f} times as fast", "1.7", one / two >= 1.7)


def _by_tabu(graph: BitGraph, seed: int) -> int:
    search, end = DenseSearch(graph, np.random.default_rng(seed)), time.perf_counter() + SOLVER_SECONDS
    while time.perf_counter() < end:
        search.move(10_000)
    return search.weight


def _by_chils(graph: Graph, seed: int) -> int:
    os.environ["OMP_NUM_THREADS"] = "1"
    from chils import CHILS

    solver = CHILS()
    for weight in graph.weights.tolist():
        solver.add_vertex(weight)
    for u, v in graph.edges().tolist():
        solver.add_edge(u, v)
    solver.run_full(SOLVER_SECONDS, 16, seed)
    return int(solver.get_solution_weight())


def _cliques(graph: Graph) -> list[list[int]]:
    """Maximal cliques that hold every edge, found greedily. CP-SAT does far better with them than with edges."""
    neighbours = [0] * len(graph.weights)
    for u, v in graph.edges().tolist():
        neighbours[u] |= 1 << v
        neighbours[v] |= 1 << u
    uncovered, cliques = neighbours.copy(), []
    for first in range(len(neighbours)):
        while uncovered[first]:
            clique, common = [first], neighbours[first]
            while common:
                clique.append((common & uncovered[first] or common).bit_length() - 1)
                common &= neighbours[clique[-1]]
            members = sum(1 << v for v in clique)
            for v in clique:
                uncovered[v] &= ~members
            cliques.append(clique)
    return cliques


def _cpsat_model(graph: Graph) -> cp_model.CpModel:
    model = cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in graph.weights]
    for clique in _cliques(graph):
        model.add_at_most_one(chosen[v] for v in clique)
    model.maximize(cp_model.LinearExpr.weighted_sum(chosen, graph.weights.tolist()))
    return model


def _by_cpsat(model: cp_model.CpModel, seed: int) -> int:
    """Its presolve would use up the time."""
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.random_seed = SOLVER_SECONDS, seed
    solver.parameters.num_workers, solver.parameters.cp_model_presolve = 1, False
    solver.parameters.symmetry_level = solver.parameters.cp_model_probing_level = 0
    solver.parameters.linearization_level = 0
    return round(solver.objective_value) if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else 0


def solvers() -> None:
    """Each solver has one thread and starts from nothing, on the best group of a short search with such a graph.

    Making a graph or a model is not timed. The sizes are medians over the seeds.
    """
    for cell in SOLVER_CELLS:
        packer = _packer(cell, POOL_STEPS)
        arena = packer.arena
        for packing in packer.pool.groups:
            generators = arena.groups.generate(packing.generators).generators
            quotient = arena.conflicts.quotient(generators, arena.usable(arena.orbits(generators)), Budget())
            if len(quotient.leaders) in SOLVER_ORBITS:
                break
        graph = quotient.graph(Budget())
        peers = {"ours": partial(_by_tabu, quotient.bit_graph(Budget()))}
        if importlib.util.find_spec("chils"):
            peers["CHILS"] = partial(_by_chils, graph)
        peers["CP-SAT"] = partial(_by_cpsat, _cpsat_model(graph))
        sizes = {name: statistics.median(map(solve, SEEDS[:3])) for name, solve in peers.items()}
        what = f"{SOLVER_SECONDS:.0f} s on {len(graph.weights)} orbits at {_name(cell)}, group order {packing.order}"
        measured = "; ".join(f"{name} {size}" for name, size in sizes.items())
        row(what, measured, "no less", sizes["ours"] == max(sizes.values()))


def first_targets() -> None:
    reach(sys.executable, CellKey(2, 6, 4, 3), 77, 0, 1)
    for n, k, size, limit in ((6, 3, 77, 20), (7, 3, 315, 120), (8, 3, 1303, 300), (8, 4, 4797, 60)):
        ran = reach(sys.executable, CellKey(2, n, 4, k), size, 0, limit)
        met = ran.size >= size and ran.seconds <= limit
        row(f"`best` at (2,{n},4,{k})", f"{ran.size} in {ran.seconds:.1f} s", f"{size} in {limit} s", met)


PARTS = {part.__name__: part for part in (first_targets, targets, released, threads, solvers)}


def run() -> None:
    for part in PARTS.values():
        part()


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"no part is named {unknown.pop()}; choose from {', '.join(PARTS)}")
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
