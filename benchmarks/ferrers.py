"""The engines side by side on hard binary pairs, and the exact solvers on the same narrowed models."""

import json
import subprocess
import sys
from collections.abc import Iterator
from statistics import geometric_mean

import numpy as np

import workbench
from benchmarks.measure import row, timed
from searches.ferrers.backtrack import Backtracking
from searches.ferrers.invariant.race import Race
from searches.ferrers.lower import LowerCodes
from searches.ferrers.template_model import TemplateModel
from searches.ferrers.templates import Template
from searches.ferrers.xor import solve_with_xors
from workbench.algebra.field import field
from workbench.algebra.jit import random_state
from workbench.rank.construct import Builder
from workbench.store.witnesses import shipped_witnesses

SEEDS, PATIENCE = (100, 101, 102), 3
# Rows and delta of pairs that no construction attains, and that the library has a witness for: the largest such.
PAIRS = """
7755322/4 7755331/4 775543/4 7766662/6 7766442/5 7766532/5 7766622/5 7775433/5 7775442/5 7775532/5 7655521/4
7755422/4 7755431/4 7765332/4 7766322/4 7766542/5 7765432/4 7765522/4 7766332/4 7766422/4
""".split()  # noqa: SIM905
TEMPLATES, SOLVER_SECONDS = 8, 2
# Run as a program, so that the released commit can run it too. Prints the seconds of each run, or null for no code.
_RUNNER = """
import json, sys, time, workbench
engine, patience, runs = json.loads(sys.argv[1])
same = {"q": 2, "engine": engine, "fresh": True, "jobs": 1}
workbench.ferrers(**same, rows=(6, 6, 6, 5, 5, 3), delta=5, time_limit=2)
for rows, delta, seed in runs:
    started = time.perf_counter()
    result = workbench.ferrers(**same, rows=rows, delta=delta, seed=seed, time_limit=patience)
    print(json.dumps(time.perf_counter() - started if result.status == "attained" else None))
"""


def _engine(engine: str) -> None:
    """The mean is geometric, and in it a run without a code counts with its limit."""
    runs = [(list(map(int, pair[:-2])), int(pair[-1]), seed) for pair in PAIRS for seed in SEEDS]
    command = [sys.executable, "-c", _RUNNER, json.dumps([engine, PATIENCE, runs])]
    ran = subprocess.run(command, capture_output=True, check=True)
    times = list(map(json.loads, ran.stdout.splitlines()))
    mean = geometric_mean(each or PATIENCE for each in times)
    row(
        f"`{engine}`, {len(PAIRS)} hard pairs",
        f"{sum(map(bool, times))} of {len(times)} runs within {PATIENCE} s, mean {mean:.2f} s",
    )


def _by_xor_clauses(template: Template, delta: int) -> bool:
    return solve_with_xors(TemplateModel(template, delta), workbench.Budget(SOLVER_SECONDS), 0)[0] != "open"


def _by_cpsat(template: Template, delta: int) -> bool:
    return TemplateModel(template, delta).solve(workbench.Budget(SOLVER_SECONDS), 0)[0] != "open"


def _by_backtracking(template: Template, delta: int) -> bool:
    attempt = Backtracking(template, delta).run(SOLVER_SECONDS * 10**8, random_state(np.random.default_rng(0)))
    return attempt.is_empty or attempt.basis is not None


def _templates(kind: str) -> Iterator[tuple[Template, int]]:
    random = np.random.default_rng(0)
    codes = [c for c in shipped_witnesses(2) if c.diagram.shape[0] < 7 and c.dimension == c.diagram.bound(c.delta)]
    for code in sorted(codes, key=lambda code: (code.dimension, code.diagram.rows))[-3 * TEMPLATES :: 3]:
        rows, delta = code.diagram.rows, code.delta
        lower = LowerCodes(Builder(field(2)), rows, delta, code.dimension, random)
        draw = (
            lower.draw if kind == "above lower rows" else Race(field(2), rows, delta, code.dimension, random).promising
        )
        yield from [(each, delta) for each in (draw() for _ in range(200)) if each][-1:]


def solvers() -> None:
    found = {"CP-SAT": _by_cpsat, "backtracking": _by_backtracking, "CryptoMiniSat": _by_xor_clauses}
    for kind in ("above lower rows", "under a group"):
        templates = list(_templates(kind))
        decided = (f"{name} {sum(solve(*each) for each in templates)}" for name, solve in found.items())
        row(f"{len(templates)} models {kind}, decided within {SOLVER_SECONDS} s", "; ".join(decided))


def run() -> None:
    for engine in ("auto", "local", "groups", "exhaustive", "cpsat", "sat"):
        _engine(engine)
    solvers()
    for q in (2, 3, 4, 5):
        workbench.ferrers(q=q, rows=(9, 8, 7, 6, 5, 5, 5, 5), delta=7, engine="local", seed=99)  # Compiles the kernels.
        runs = [
            timed(workbench.ferrers, q=q, rows=(9, 8, 7, 6, 5, 5, 5, 5), delta=7, engine="local", seed=s) for s in SEEDS
        ]
        worst = max(seconds for seconds, _ in runs)
        met = worst < 2 and all(result.dimension == 6 for _, result in runs)
        row(f"8 x 9 diagram, q = {q}, slowest seed", f"{worst:.2f} s", "2 s", met)
    seconds, result = timed(workbench.ferrers, q=2, rows=(6, 4, 4, 4, 4), delta=3, engine="exhaustive", fresh=True)
    row("rows 6,4,4,4,4 refuted and replayed", f"{seconds:.1f} s", "30 minutes", result.status == "refuted")
