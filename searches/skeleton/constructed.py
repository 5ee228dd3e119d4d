"""The best skeleton by the codes that can be built, for distances at which some fall short of the Ferrers bound."""

from __future__ import annotations

import numpy as np

from searches.skeleton.graph import SkeletonGraph, to_strings
from searches.skeleton.optimise import Optimiser
from workbench.algebra.jit import Array
from workbench.codes.multilevel import rank_distance
from workbench.rank.construct import Builder
from workbench.rank.diagram import rows_of_vector
from workbench.runs.budget import Budget


def _dimensions(builder: Builder, graph: SkeletonGraph, masks: Array) -> list[int]:
    return [builder.plan(rows_of_vector(v), rank_distance(graph.d)).dimension for v in to_strings(masks, graph.n)]


def best_constructed(
    builder: Builder, graph: SkeletonGraph, starts: list[Array], most: int, budget: Budget, random: np.random.Generator
) -> Array:
    """Where a diagram's known code falls short of its bound, lower its weight and search again."""
    exponents = graph.exponents.copy()

    def size(masks: Array) -> int:
        vertices = np.sort(graph.vertices(masks))[:most]
        exponents[vertices] = _dimensions(builder, graph, graph.masks[vertices])
        return sum(graph.powers[exponents[vertices]])

    best, looked = starts[0], 0
    if size(best) == graph.weigh_masks(graph.heaviest(best, most)):
        return best
    while not budget.expired:
        best = max([best, *starts], key=size)
        with budget.share(0.15).turn(20) as part:
            while looked < len(exponents) and part.step():
                size(graph.masks[looked : looked + 20])
                looked += 20
        lowered = SkeletonGraph(graph.q, graph.n, graph.d, graph.masks, exponents)
        optimiser = Optimiser(lowered, np.sort(lowered.vertices(best)), random)
        part = budget.share(0.3)
        with part.turn(200) as turn:
            optimiser.run(turn)
        budget.refund(part)
        starts = [lowered.masks[optimiser.best]]
        if size(starts[0]) == optimiser.exact.bound:
            break
    return max([best, *starts[:1]], key=size)
