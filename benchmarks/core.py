"""The main job, start-up, the word-by-word verifier, batched rank and parallel speed-up."""

import os
import subprocess
import sys

import galois
import numpy as np

from benchmarks.measure import command, row, timed
from workbench.algebra import matrices
from workbench.algebra.field import field


def run() -> None:
    for name, limit in (("with first compilation", 25), ("warm", 10)):
        ran = command("run", NUMBA_CACHE_DIR=os.path.abspath("cache"))
        met = ran.seconds < limit and ran.mebibytes < 1024
        row(f"main job, {name}", f"{ran.seconds:.1f} s, {ran.mebibytes} MiB", f"{limit} s, 1 GiB", met)
    helping = [sys.executable, "-m", "workbench", "--help"]
    seconds = float(np.median([timed(subprocess.run, helping, capture_output=True, check=True)[0] for _ in range(7)]))
    row("`--help`", f"{seconds:.2f} s", "0.3 s", seconds < 0.3)

    command("skeleton -q 2 -n 10 -d 4 -k 5 --strategy lexicode --out c.json")
    ran = min((command("verify c.json --method words --json") for _ in range(2)), key=lambda ran: ran.seconds)
    met = ran.seconds < 15 and ran.mebibytes < 2048
    row(f"{ran.lines[0]['size']} words, one by one", f"{ran.seconds:.1f} s, {ran.mebibytes} MiB", "15 s, 2 GiB", met)

    for q in (2, 4):
        batch = field(q).random(np.random.default_rng(q), 200_000, 8, 8)
        theirs = galois.GF(q)(batch[:500])
        matrices.ranks(field(q), batch[:2]), np.linalg.matrix_rank(theirs[0])
        ours, ranks = timed(matrices.ranks, field(q), batch)
        peer, expected = timed(list, map(np.linalg.matrix_rank, theirs))
        assert ranks[:500].tolist() == expected
        ratio = peer / 500 / (ours / len(batch))
        row(f"rank of 8 x 8 matrices, q = {q}", f"{ratio:.0f} times galois", "50 times", ratio >= 50)

    grid = "skeleton -q 2,3 -n 15..17 -d 4 -k 6,7 --steps 250 --fresh --jobs"
    one, two = (command(f"{grid} {jobs}").seconds for jobs in (1, 2))
    row(
        "two jobs against one, 12 cells",
        f"{one / two:.2f} times ({one:.1f} s, {two:.1f} s)",
        "1.6 times",
        one / two >= 1.6,
    )
