"""Tests the paper's two claims about skeletons (section IV-C), and prints the table in claims.md."""

import numpy as np

import workbench
from searches.skeleton.graph import SkeletonGraph, all_vectors
from searches.solvers.exact import heaviest_independent_set
from workbench.reporting.sheet import Sheet

HEADER = ["claim", "q", "n", "claimed skeleton", "best rival found", "proved bound on rivals", "outcome"]


def hamming_claim(q: int, n: int, seconds: float) -> list[object]:
    checks = ["".join(str(j >> bit & 1) for j in range(n)) for bit in range(n.bit_length() - 1)] + ["1" * n]
    hamming = workbench.skeleton(q=q, n=n, d=4, k=4, strategy="hamming", parity_check=checks).size
    best = workbench.skeleton(q=q, n=n, d=4, k=4, time_limit=seconds, jobs=1)
    outcome = "true" if hamming == best.bound else "false" if best.size > hamming else "open"
    return ["extended Hamming is best", q, n, hamming, best.size, best.bound, outcome]


def lexicode_claim(q: int) -> list[object]:
    """A bonus for each word, larger than any code, makes the longest skeletons win; the best of them is proved."""
    graph = SkeletonGraph(q, 10, 4, all_vectors(10, 4))
    everything = np.arange(len(graph.masks))
    bonus = graph.weigh(everything)
    conflicts = graph.conflicts(everything, everything)
    chosen, bound = heaviest_independent_set(list(graph.weights + bonus), conflicts, workbench.Budget(120))
    rival, bound = graph.weigh(np.array(chosen)), bound - 30 * bonus
    assert len(chosen) == 30
    lexicode = workbench.skeleton(q=q, n=10, d=4, k=4, strategy="lexicode").size
    outcome = "true" if lexicode > bound else "false" if rival >= lexicode else "open"
    return ["the lexicode beats all of 30 words", q, 10, lexicode, rival, bound, outcome]


if __name__ == "__main__":
    rows = [hamming_claim(q, n, 30) for q in (2, 3) for n in (8, 16)] + [hamming_claim(2, 32, 60)]
    rows += [lexicode_claim(q) for q in (2, 3)]
    print("# The paper's claims about skeletons\n\nMade by `python results/claims.py`. Here d = 4 and k = 4.\n")
    print(Sheet(HEADER, [list(map(str, row)) for row in rows]).markdown(), end="")
