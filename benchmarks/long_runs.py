"""Long orbit searches: what a second worker adds, locally and on Dask, and what a kill loses."""

import itertools
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import workbench
from benchmarks.measure import row
from searches.orbits.state import from_state
from workbench.parameters import CellKey
from workbench.store.checkpoints import read_checkpoint

CELL = CellKey(2, 8, 3, None)
WORKER_CELL, WORKER_SECONDS, SEEDS = CellKey(2, 7, 3, None), 30, range(3)
ARGUMENTS = {"q": WORKER_CELL.q, "n": WORKER_CELL.n, "d": WORKER_CELL.d, "mixed": True}
SECONDS_TO_THE_KILL = 200  # By then the rounds of `best` have their full length.


def _checkpoint_in(folder: str) -> Path | None:
    return next(Path(folder, "checkpoints").glob("*.checkpoint"), None)


def _state_in(folder: str) -> Any:
    path = _checkpoint_in(folder)
    assert path is not None
    return read_checkpoint(path).state


def _groups_tried_by_best(folder: str) -> set[int]:
    return set(from_state(CELL, _state_in(folder)["methods"]["orbits"][str(tuple(CELL))]).tried)


def _count_groups(name: str, workers: int, **options: Any) -> list[int]:
    """For each seed, the distinct groups that a search tries."""
    counts = []
    for seed in SEEDS:
        folder, limit = f"{name}-{workers}-{seed}", WORKER_SECONDS / workers
        workbench.orbits(**ARGUMENTS, fresh=True, seed=seed, time_limit=limit, results=folder, **options)
        counts.append(len(from_state(WORKER_CELL, _state_in(folder)).tried))
    return counts


def _locally(workers: int) -> list[int]:
    return _count_groups("local", workers, jobs=workers)


def _on_dask(workers: int) -> list[int]:
    from distributed import LocalCluster

    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=workers, scheduler_port=0, **options) as cluster:
        scheduler = cluster.scheduler_address
        workbench.orbits(**ARGUMENTS, fresh=True, time_limit=3, scheduler=scheduler)  # The workers load the kernels.
        return _count_groups("dask", workers, scheduler=scheduler)


def workers() -> None:
    """Two workers get half the time of one, since new groups become rarer as a search goes on."""
    workbench.orbits(**ARGUMENTS, fresh=True, steps=100)
    for where, count_groups in (("locally", _locally), ("on Dask", _on_dask)):
        one, two = count_groups(1), count_groups(2)
        ratio = 2 * sum(two) / sum(one)
        measured = f"{ratio:.2f} times ({two} groups in {WORKER_SECONDS // 2} s, {one} in {WORKER_SECONDS} s)"
        row(f"two workers against one, {where}", measured, "1.7", ratio >= 1.7)


def kill() -> None:
    """A kill loses the work since the last checkpoint, so the longest pause between two is the worst case."""
    line = f"best -q {CELL.q} -n {CELL.n} -d {CELL.d} --mixed --jobs 1 --results killed --time-limit"
    command = [sys.executable, "-m", "workbench", *line.split()]
    saves = {time.time()}
    with subprocess.Popen([*command, "3600"], stdout=subprocess.DEVNULL) as process:
        while time.time() < min(saves) + SECONDS_TO_THE_KILL:
            if path := _checkpoint_in("killed"):
                saves.add(path.stat().st_mtime)
            time.sleep(0.5)
        process.kill()
    times = [*sorted(saves), time.time()]
    pause = max(later - earlier for earlier, later in itertools.pairwise(times))
    before = _groups_tried_by_best("killed")
    subprocess.run([*command, "10"], check=True, stdout=subprocess.DEVNULL)
    after = _groups_tried_by_best("killed")
    measured = (
        f"at most {pause:.0f} s lost; {len(before & after)} of {len(before)} groups kept, {len(after - before)} new"
    )
    row("`best` killed and resumed", measured, "a minute", pause <= 60 and before < after)


def run() -> None:
    workers()
    kill()
