"""Proofs of the best skeleton, beside the plain CP-SAT packing model, networkx and Cliquer."""

import itertools
import multiprocessing
import shutil
import subprocess
from pathlib import Path

import networkx
from ortools.sat.python import cp_model

import workbench
from benchmarks.measure import command, row, timed
from searches.skeleton import compatibility_graph
from searches.skeleton.export import write_graph
from searches.skeleton.graph import SkeletonGraph, all_vectors, to_strings

CELLS = [(10, 4, 4), (11, 4, 5), (12, 4, 6), (16, 4, 4), (12, 6, 6), (13, 6, 4), (14, 6, 4)]
PATIENCE = 3


def plain_cpsat(n: int, d: int, k: int) -> int | None:
    graph, model, holders = SkeletonGraph(2, n, d, all_vectors(n, k)), cp_model.CpModel(), {}
    chosen = [model.new_bool_var("") for _ in graph.masks]
    for flag, word in zip(chosen, to_strings(graph.masks, n), strict=True):
        for subset in itertools.combinations([j for j in range(n) if word[j] == "1"], k - d // 2 + 1):
            holders.setdefault(subset, []).append(flag)
    for flags in holders.values():
        model.add_at_most_one(flags)
    model.maximize(cp_model.LinearExpr.weighted_sum(chosen, graph.weights.tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 2, 20
    return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None


def with_networkx(n: int, d: int, k: int) -> str:
    graph = compatibility_graph(q=2, n=n, d=d, k=k)
    process = multiprocessing.get_context("fork").Process(target=networkx.max_weight_clique, args=(graph,))
    process.start()
    seconds, _ = timed(process.join, PATIENCE)
    finished = not process.is_alive()
    process.kill()
    return f"{seconds:.2f} s" if finished else f"over {PATIENCE} s"


def with_cliquer(n: int, d: int, k: int) -> str:
    if not shutil.which("cliquer") or sum(SkeletonGraph(2, n, d, all_vectors(n, k)).weights) >= 2**31:
        return "overflows" if shutil.which("cliquer") else "not installed"
    write_graph(workbench.Cell(q=2, n=n, d=d, k=k), Path("graph.clq"))
    try:
        cliquer = ["cliquer", "-q", "-q", "graph.clq"]
        seconds, _ = timed(subprocess.run, cliquer, capture_output=True, timeout=PATIENCE, check=True)
        return f"{seconds:.2f} s"
    except subprocess.TimeoutExpired:
        return f"over {PATIENCE} s"


def run() -> None:
    workbench.skeleton(q=2, n=12, d=6, k=5)
    for n, d, k in CELLS:
        ours, result = timed(workbench.skeleton, q=2, n=n, d=d, k=k, jobs=2)
        peer, optimum = timed(plain_cpsat, n, d, k)
        assert int(result.size_at_bound) == result.bound
        assert optimum in (None, result.bound)
        over = "" if optimum else "over "
        text = f"{ours:.3f} s; CP-SAT {over}{peer:.2f} s ({over}{peer / ours:.0f} times); "
        text += f"networkx {with_networkx(n, d, k)}; Cliquer {with_cliquer(n, d, k)}"
        row(f"proof at (2,{n},{d},{k})", text, *(("10 times", peer / ours >= 10) if peer > 1 else ()))
    for cell in ("-q 9 -n 19 -d 4 -k 9", "-q 2 -n 19 -d 6 -k 9", "-q 9 -n 19 -d 8 -k 9", "-q 2 -n 19 -d 3 --mixed"):
        ran = command(f"skeleton {cell} --time-limit 5 --json")
        met = ran.lines[0]["seconds"] <= 7 and ran.mebibytes < 2048
        row(f"`{cell}`, limit 5 s", f"{ran.lines[0]['seconds']:.1f} s, {ran.mebibytes} MiB", "7 s, 2 GiB", met)
