"""The heaviest skeleton of a graph: local search finds good ones, and the exact search bounds and proves."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable

import numpy as np

from searches.skeleton.anneal import Annealer, complete
from searches.skeleton.graph import SkeletonGraph
from searches.solvers.exact import ExactSearch
from workbench.algebra.jit import Array
from workbench.runs.budget import Budget

_WIDTH = 2


def _roll(graph: SkeletonGraph, best: Array, random: np.random.Generator, budget: Budget) -> tuple[Array, int]:
    """Keep the heaviest words, then slide a window down the weights: solve it, and keep its heavier part.

    Returns the skeleton and the steps that it took.
    """
    kept = best[: int(len(best) ** random.random())]
    free = graph.compatible(np.arange(len(graph.masks)), kept)
    size, steps = int(200 * 10 ** random.random()), 1
    while len(free) and budget.remaining:
        window = free[:size]
        part = SkeletonGraph(graph.q, graph.n, graph.d, graph.masks[window], graph.exponents[window])
        search = ExactSearch(part)
        search.offer(complete(part, window[:0]))
        search.run(dataclasses.replace(budget, steps=1 + size // 500, jobs=1))
        found = window[search.best if len(free) <= size else search.best[: len(search.best) // 4 + 1]]
        kept, free, steps = np.concatenate([kept, found]), graph.compatible(free, found), steps + 1
        level = graph.exponents[kept[-1]]
        ours, theirs = (graph.weigh(words[graph.exponents[words] > level]) for words in (kept, best))
        if 4 * (theirs - ours) > graph.weigh(best) - theirs:  # Too far behind to catch up.
            return best, steps
    return complete(graph, kept), steps


class Optimiser:
    """`best` is a maximal skeleton, and no skeleton of the graph weighs more than `exact.bound`."""

    def __init__(self, graph: SkeletonGraph, start: Array, random: np.random.Generator) -> None:
        self.graph, self.random = graph, random
        self.local, self.exact = Annealer(graph, start, random), ExactSearch(graph)
        self.exact.offer(self.local.best)

    @property
    def best(self) -> Array:
        return self.local.best

    def prove(self, budget: Budget) -> None:
        self.exact.offer(self.best)
        self.exact.run(budget)
        self.local.offer(complete(self.graph, self.exact.best))
        self.exact.offer(self.best)

    def _roll(self, budget: Budget) -> None:
        while not budget.expired:
            for found, steps in budget.map(
                lambda r: _roll(self.graph, self.best, r, budget), self.random.spawn(_WIDTH)
            ):
                self.local.offer(found)
                budget.step(steps)

    def run(self, budget: Budget, improved: Callable[[Array], None] = lambda best: None) -> None:
        """Give the three methods turns of growing length, until the best is proved or the budget ends."""
        turn, weight = 2, self.local.weight
        while not budget.expired and not self.exact.finished:
            for method, steps in ((self._roll, turn), (self.prove, 4 * turn), (self.local.run, turn)):
                if not self.exact.finished:
                    with budget.turn(steps) as part:
                        method(part)
            turn += turn // 2
            if self.local.weight > weight and turn > 50:
                weight = self.local.weight
                improved(self.best)
        self.exact.offer(self.best)
