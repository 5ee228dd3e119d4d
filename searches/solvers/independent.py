"""A heavy independent set of a sparse graph: tabu search, in turns with the exact search if the graph is small."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from searches.solvers.exact import heaviest_independent_set
from searches.solvers.tabu import Graph, TabuSearch
from workbench.algebra.jit import Array
from workbench.runs.budget import Budget

_MOST_FOR_A_PROOF = 1000  # Vertices. The exact search hardly ever finishes on more.
_FIRST_STEP = 0.1  # Of a step: enough for a maximal set, even if the budget is spent.


class Solution(NamedTuple):
    """An independent set, and whether it is proved that none is heavier."""

    vertices: Array
    proved: bool


def solve_graph(
    graph: Graph,
    budget: Budget,
    random: np.random.Generator,
    enough: float = math.inf,
    progress: Callable[[Array], None] = lambda best: None,
    start: Array | None = None,
) -> Solution:
    """Search until the budget ends or a set weighs `enough`. `progress` is shown the best set after every step."""
    search = TabuSearch(graph, random, start)
    best, turn = search.best, 1
    search.step(_FIRST_STEP)

    def heavier() -> Array:
        return search.best if search.weight > graph.weigh(best) else best

    while True:
        with budget.turn(turn) as part:
            while part.step() and search.weight < enough:
                search.step()
                progress(heavier())
        best = heavier()
        if len(graph.weights) <= _MOST_FOR_A_PROOF:
            with budget.turn(turn) as part:
                chosen, bound = heaviest_independent_set(
                    graph.weights.tolist(), graph.matrix(), part, best.tolist(), lambda found: progress(np.array(found))
                )
            best = np.array(chosen, np.int64)
            if bound == graph.weigh(best):
                return Solution(best, True)
        if budget.expired or graph.weigh(best) >= enough:
            return Solution(best, False)
        turn *= 2
