"""How soon `workbench best --fresh` reaches a size where the subspaces are too many to list, on two cores."""

import workbench
from benchmarks.measure import command, row

_MOST_MEBIBYTES = 4096
_TARGETS = ((11, 90068, 40, 5), (13, 1597245, 1800, 3))  # n, size, seconds, seeds.


def run() -> None:
    command("best -q 2 -n 11 -d 4 -k 3 --fresh --steps 600")  # Compiles the kernels.
    for n, size, limit, seeds in _TARGETS:
        runs, reached = [], 0
        for seed in range(seeds):
            cell = f"-q 2 -n {n} -d 4 -k 3 --seed {seed}"
            ran = command(f"best {cell} --fresh --jobs 2 --target {size} --time-limit {limit} --out c.json")
            verdict = workbench.verify("c.json", method="words")
            reached += verdict.valid and verdict.size >= size and ran.seconds <= limit
            runs.append(ran)
        seconds, memory = [ran.seconds for ran in runs], max(ran.mebibytes for ran in runs)
        times = f"in {', '.join(f'{each:.0f}' for each in sorted(seconds))} s"
        row(
            f"`best` at (2,{n},4,3)",
            f"{reached} of {seeds} seeds, {times}, {memory} MiB",
            f"{size} in {limit} s, 4 GiB",
            reached == seeds and memory <= _MOST_MEBIBYTES,
        )
