"""Adding words around a code, in spaces small enough to list.

To *augment* is to keep every word, and add a largest set of those that fit. To *exchange* is to let words go too.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from searches.orbits.arena import Arena
from searches.orbits.conflicts import conflicts_in
from searches.orbits.groups import Generators
from searches.orbits.packer import Packer
from searches.orbits.pool import Packing
from searches.orbits.space import can_list
from searches.orbits.trials import NO_GROUP, least
from searches.orbits.tuning import EXCHANGE
from searches.solvers.independent import solve_graph
from searches.solvers.tabu import Graph, TabuSearch
from workbench.algebra import matrices
from workbench.algebra.jit import Array
from workbench.codes.code import Listed, SubspaceCode, listed_parts
from workbench.errors import OutOfTime
from workbench.parameters import CellKey
from workbench.runs.budget import Budget

Improved = Callable[[SubspaceCode], None]
_SINGLE_WORDS_FIRST = 0.15  # Of the budget. If they can be proved best, no group is needed.


def with_ends(code: SubspaceCode) -> SubspaceCode:
    """The code with the null space and the whole space, where they fit."""
    if min(code.dimensions) >= code.d:
        code = code.extended([Listed(code.field, matrices.zeros(1, 0, code.n))])
    if code.n - max(code.dimensions) >= code.d:
        code = code.extended([Listed(code.field, matrices.identity(code.n)[None])])
    return code


def can_surround(code: SubspaceCode, k: int | None) -> bool:
    """Whether the code, and the subspaces of dimension k (or of every dimension), are few enough."""
    return can_list(CellKey(code.q, code.n, code.d, k)) and code.size <= EXCHANGE.largest_code


class Augmented(NamedTuple):
    """A code with words added, and whether it is proved that no more could be."""

    code: SubspaceCode
    proved: bool


class Surroundings:
    """The subspaces of a cell, as candidates for its codes. It raises `OutOfTime` when the `deadline` has passed."""

    def __init__(self, cell: CellKey, deadline: Budget) -> None:
        self.cell, self.deadline = cell, deadline
        self.conflicts = conflicts_in(cell, deadline)
        self.space = self.conflicts.space
        self._no_group = Generators.of_matrices(self.space.field, cell.n, [])

    def _graph(self, candidates: Array, keep: int = 0) -> tuple[Array, Graph]:
        """The first `keep` candidates and as many of the next as fit, in ascending order, and their conflicts."""
        count = keep + EXCHANGE.candidates
        while True:
            quotient = self.conflicts.quotient(self._no_group, np.sort(candidates[:count]), self.deadline)
            if graph := quotient.graph(self.deadline):
                return quotient.leaders, graph
            count = min(count, len(candidates)) * 2 // 3

    def _fits(self, code: SubspaceCode) -> Array:
        """For each subspace, whether it could be added."""
        return self.conflicts.count(self.space.numbers(code.batches()), self.deadline) == 0

    def augment(
        self, code: SubspaceCode, budget: Budget, random: np.random.Generator, improved: Improved = lambda code: None
    ) -> Augmented:
        """The code with the largest set found of the words that fit. `improved` sees each gain on the way."""
        fitting = np.flatnonzero(self._fits(code))
        if not len(fitting):
            budget.step()
            return Augmented(code, True)
        words, graph = self._graph(random.permutation(fitting))
        most = 0

        def with_words(chosen: Array) -> SubspaceCode:
            return code.extended(listed_parts(code.field, self.space.words(words[chosen])))

        def progress(chosen: Array) -> None:
            nonlocal most
            if len(chosen) > most:
                most = len(chosen)
                improved(with_words(chosen))

        chosen, proved = solve_graph(graph, budget, random, progress=progress)
        return Augmented(with_words(chosen), proved and len(words) == len(fitting))

    def start_packing(
        self, kept: SubspaceCode, budget: Budget, random: np.random.Generator, improved: Improved
    ) -> Packer | None:
        """Augment the code, and give a packer for orbits of the words that fit; None if that could not do better.

        Its groups keep the subspace that the words of the lifted MRD code avoid.
        """
        part = budget.share(_SINGLE_WORDS_FIRST)
        code, proved = self.augment(kept, part, random, improved)
        budget.refund(part)
        improved(code)
        if proved:
            return None
        packer = Packer(Arena(self.cell, self.deadline, self._fits(kept), kept.k or 0))
        added = self.space.numbers(batch for new in code.parts[len(kept.parts) :] for batch in new.batches())
        if len(added):
            packer.admit(Packing(self._no_group.rows, 1, added.astype(np.int32), len(added), NO_GROUP))
        return packer

    def exchange(
        self,
        code: SubspaceCode,
        budget: Budget,
        random: np.random.Generator,
        improved: Improved,
        enough: float = math.inf,
    ) -> SubspaceCode:
        """Tabu search among the code's own words and those that conflict with few of them. Returns the best code."""
        current = self.space.numbers(code.batches())
        with contextlib.suppress(OutOfTime):
            while not budget.expired and code.size < enough:
                conflicts = self.conflicts.count(current, self.deadline) + random.random(self.space.size)
                conflicts[current] = -1
                words, graph = self._graph(least(conflicts, len(current) + EXCHANGE.candidates), len(current))
                start = np.flatnonzero(np.isin(words, current))
                for _ in range(EXCHANGE.walks_a_graph):
                    start = _best_walk(graph, start, budget, random)
                    if len(start) >= len(current):
                        current = words[start]
                    if len(current) > code.size:
                        parts = listed_parts(code.field, self.space.words(current))
                        code = SubspaceCode(code.field, code.n, code.d, parts)
                        improved(code)
        return code


def pack_around(
    kept: SubspaceCode, packer: Packer, budget: Budget, random: np.random.Generator, enough: int, improved: Improved
) -> None:
    """Add orbits to the code that `Surroundings.start_packing` made the packer for."""

    def with_orbits(packing: Packing) -> None:
        improved(kept.extended(packer.arena.parts(packing.generators, packing.leaders)))

    packer.run(budget, random, enough - kept.size, with_orbits)


def _walk(graph: Graph, start: Array, budget: Budget, random: np.random.Generator) -> Array:
    search = TabuSearch(graph, random, start, int(random.choice(EXCHANGE.kicks)))
    for _ in range(min(EXCHANGE.steps_a_walk, budget.steps or 0)):
        if budget.remaining:
            search.step()
    return search.best


def _best_walk(graph: Graph, start: Array, budget: Budget, random: np.random.Generator) -> Array:
    steps = EXCHANGE.walks * EXCHANGE.steps_a_walk
    with budget.turn(steps) as part:
        ends = budget.map(partial(_walk, graph, start, part), random.spawn(EXCHANGE.walks))
        part.step(steps)
    return max(ends, key=len)
