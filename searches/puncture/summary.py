"""What is reported of a punctured code."""

from __future__ import annotations

from collections import Counter

import numpy as np

from workbench.algebra import matrices
from workbench.codes.coset import Coset
from workbench.codes.punctured import Punctured
from workbench.parameters import decimal
from workbench.reporting.sheet import Sheet
from workbench.runs.result import CodeResult

_SHOWN = 40


def contributions(part: Punctured) -> list[dict[str, str]]:
    """The paper's table: how many words of each identifying vector lie inside Q, and how many pass through v.

    The words of a dual code's block are counted under the block's information set.
    """
    counts: tuple[Counter[str], Counter[str]] = Counter(), Counter()
    for piece, cut in part.survivors:
        if isinstance(piece, Coset):
            groups = [(piece.pivots, piece.size)]
        else:
            groups = list(zip(*np.unique(matrices.pivots(piece), axis=0, return_counts=True), strict=True))
        for pivots, count in groups:
            counts[cut]["".join("01"[j in pivots] for j in range(part.parent.n))] += int(count)
    vectors = sorted(counts[0] | counts[1], reverse=True)
    return [{"vector": v, "inside": decimal(counts[0][v]), "through": decimal(counts[1][v])} for v in vectors]


def describe(result: CodeResult) -> str:
    details = result.details
    rows = [list(row.values()) for row in details["contributions"]]
    more = [f"... and {len(rows) - _SHOWN} more; --json has them."] * (len(rows) > _SHOWN)
    blocks = [
        f"Q is orthogonal to {details['hyperplane']}, and v = {details['vector']}. Puncturing gives "
        f"{details['punctured_size']} words.",
        Sheet(["identifying vector", "inside Q", "through v"], rows[:_SHOWN], more).text(),
    ]
    if "swept_size" in details:
        scope = (
            f"all {details['pairs']} pairs"
            if details["exhaustive"]
            else f"{details['pairs']} pairs searched, which is not exhaustive,"
        )
        blocks.append(f"The best of {scope} gives {details['swept_size']} words from the code as it was given.")
    if "averaging_bound" in details:
        blocks.append(f"The averaging bound (Theorem 5) promises a pair with {details['averaging_bound']}.")
    if distribution := details.get("distribution"):
        best = [[size, str(count)] for size, count in distribution[::-1]]
        more = [f"... and {len(best) - _SHOWN} smaller sizes, down to {best[-1][0]}; --json has them."] * (
            len(best) > _SHOWN
        )
        blocks.append(Sheet(["size", "pairs"], best[:_SHOWN], more).text())
    elif details["exhaustive"]:
        blocks.append("The distribution of sizes is too costly to count here.")
    return "\n\n".join(blocks)
