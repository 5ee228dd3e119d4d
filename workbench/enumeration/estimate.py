"""Estimates the size of a search from a sample of its nodes. No proof depends on it.

A population of weighted nodes goes down the tree. Each dot replaces it by a sample of its children, whose weights add
up to an estimate of the number of nodes at that depth. The estimate is unbiased, as is Knuth's from a single path; but
a population gets through the last dots of a row, which few nodes survive. What it misses there makes the estimate low.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from workbench.algebra.jit import Array
from workbench.enumeration.tree import WORK_A_STEP, Memory, Tree

_OVERHEAD = 150_000  # What Python adds to a sampled node, in the kernels' operations.


class Sampled(NamedTuple):
    """The first `depth` functionals of `chosen`, standing for `weight` nodes."""

    chosen: Array
    depth: int
    weight: float


def _child(parent: Sampled, functional: int, weight: float) -> Sampled:
    chosen = parent.chosen.copy()
    chosen[parent.depth] = functional
    return Sampled(chosen, parent.depth + 1, weight)


def _next_population(
    families: list[tuple[Sampled, int, Array]], most: int, random: np.random.Generator
) -> list[Sampled]:
    """From each parent, the number of its children, and up to `most` of them in a random order."""
    if sum(count for _, count, _ in families) <= most:
        return [_child(parent, each, parent.weight) for parent, _, children in families for each in children]
    ends = np.cumsum([parent.weight * count for parent, count, _ in families])
    weight = float(ends[-1]) / most
    drawn = np.searchsorted(ends, (np.arange(most) + random.random()) * weight, "right").clip(0, len(families) - 1)
    return [
        _child(parent, each, weight)
        for (parent, _, children), times in zip(families, np.bincount(drawn, minlength=len(families)), strict=True)
        for each in np.resize(children, times)
    ]


class Sample:
    """Iterate `advance`; then `nodes` and `steps` estimate the trees below a population, by samples of `most` nodes."""

    def __init__(self, tree: Tree, most: int, random: np.random.Generator) -> None:
        self._tree, self._most, self._random = tree, most, random
        self.nodes = self.steps = 0.0

    def advance(self, population: Sequence[Sampled], memory: Memory) -> Iterator[int]:
        """Yields the steps that the sampling itself takes."""
        tree, most, random, spent = self._tree, self._most, self._random, 0
        while population := [node for node in population if node.depth < len(tree.dots)]:
            families = []
            for node in population:
                branch = tree.branch(node.chosen, node.depth, memory)
                self.nodes += node.weight
                self.steps += node.weight * branch.work / WORK_A_STEP
                if count := len(branch.children):
                    families.append((node, count, random.choice(branch.children, min(count, most), replace=False)))
                steps, spent = divmod(spent + branch.work_from_the_root + _OVERHEAD, WORK_A_STEP)
                if steps:
                    yield steps
            population = _next_population(families, most, random)
