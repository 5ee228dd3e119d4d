"""How soon `workbench best --fresh` reaches a size, on two cores."""

import workbench
from benchmarks.measure import command, row


def run() -> None:
    command("best -q 2 -n 6 -d 4 -k 3 --time-limit 1")
    for n, k, size, limit in ((6, 3, 77, 20), (7, 3, 315, 120), (8, 3, 1303, 300), (8, 4, 4797, 60)):
        ran = command(
            f"best -q 2 -n {n} -d 4 -k {k} --fresh --jobs 2 --target {size} --time-limit {limit} --out c.json"
        )
        verdict = workbench.verify("c.json", method="words")
        met = verdict.valid and verdict.size >= size and ran.seconds <= limit
        row(f"`best` at (2,{n},4,{k})", f"{verdict.size} in {ran.seconds:.1f} s", f"{size} in {limit} s", met)
