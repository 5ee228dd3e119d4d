"""The engines side by side on the irreducible pairs of the 5 x 5 box, and local search on the 8 x 9 diagram."""

from statistics import geometric_mean

import workbench
from benchmarks.measure import row, timed
from workbench.rank.diagram import pairs_in_box

SEEDS = (0, 1, 2)
PATIENCE = 3


def run() -> None:
    cases = [{"rows": d.rows, "delta": delta} for d, delta in pairs_in_box(5, 5) if d.is_irreducible(delta)]
    means = {}
    for engine in ("construct", "local", "exhaustive", "cpsat"):
        workbench.ferrers(q=2, rows=(5, 4, 4, 4, 1), delta=3, engine=engine, time_limit=0.5)
        runs = [
            timed(workbench.ferrers, q=2, **case, engine=engine, seed=seed, time_limit=PATIENCE, fresh=True)
            for case in cases
            for seed in SEEDS
        ]
        solved = sum(result.status == "attained" and result.engine == engine for _, result in runs)
        means[engine] = geometric_mean(seconds for seconds, _ in runs)
        text = f"{solved} of {len(runs)} within {PATIENCE} s, geometric mean {1000 * means[engine]:.1f} ms"
        row(f"`{engine}`, {len(cases)} pairs, {len(SEEDS)} seeds", text)
    ratio = means["cpsat"] / means["local"]
    row("`local` against `cpsat`", f"{ratio:.0f} times", "10 times", ratio >= 10)
    for q in (2, 3, 4, 5):
        runs = [
            timed(workbench.ferrers, q=q, rows=(9, 8, 7, 6, 5, 5, 5, 5), delta=7, engine="local", seed=s) for s in SEEDS
        ]
        worst = max(seconds for seconds, _ in runs)
        row(
            f"8 x 9 diagram, q = {q}, slowest seed",
            f"{worst:.2f} s",
            "2 s",
            worst < 2 and all(r.dimension == 6 for _, r in runs),
        )
    seconds, result = timed(workbench.ferrers, q=2, rows=(6, 4, 4, 4, 4), delta=3, engine="exhaustive", time_limit=1800)
    row("rows 6,4,4,4,4 refuted and replayed", f"{seconds:.1f} s", "30 minutes", result.status == "refuted")
