"""The skeleton search: choose a skeleton, lift it, and say how far it can be from the best.

A skeleton's *weight* is the size that its code would have if every diagram met its bound: that of Theorem 1, or
less where that is refuted. For delta <= 2 they all do (Theorem 2).
For more, some known codes *fall short*, and a lighter skeleton may give the larger code.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from searches.ferrers.witnesses import knowledge_for
from searches.needs import known_codes
from searches.saving import Saving
from searches.skeleton import Skeleton, engines, sizes, strategies, summary
from searches.skeleton.anneal import complete
from searches.skeleton.constructed import best_constructed
from searches.skeleton.graph import (
    MAX_VERTICES,
    SkeletonGraph,
    all_vectors,
    refuted_bounds,
    to_masks,
    to_strings,
    vertex_count,
)
from searches.skeleton.optimise import Optimiser
from searches.skeleton.tuning import PHASES, SIZE
from workbench.algebra.field import field
from workbench.algebra.jit import Array
from workbench.codes.block import Grassmannian
from workbench.codes.code import SubspaceCode
from workbench.codes.multilevel import multilevel_code, rank_distance
from workbench.codes.polynomial import polynomial
from workbench.errors import InputError
from workbench.parameters import CellKey, decimal
from workbench.runs.budget import Budget
from workbench.runs.search import Candidate
from workbench.tables.computed import upper_bound


class SkeletonSearch:
    """Call `run` once, or again and again: it goes on where it stopped.

    `task` is the whole budget, which has the witnesses and decides how many vectors of a large cell are listed.
    `slack` is as for `sizes.most_words`. `settled` is true once more time could give no larger code.
    """

    def __init__(self, cell: Skeleton, task: Budget, seed: int, slack: float = SIZE.slack) -> None:
        self._slack = slack
        self.cell, self.seed, self.random = cell, seed, np.random.default_rng(seed)
        self._known = knowledge_for(cell.q, task)
        self.builder = self._known.builder
        count = vertex_count(cell.n, cell.k)
        self._lists_all = count <= MAX_VERTICES
        if not self._lists_all and (cell.strategy == "hamming" or cell.parity_check):
            raise InputError(f"the hamming strategy lists all {count:,} vectors, past the limit of {MAX_VERTICES:,}")
        if len(cell.skeleton) > sizes.most_given_words(cell.cell):
            raise InputError(f"a given skeleton may have at most {sizes.most_given_words(cell.cell):,} words here")
        self._most = self._most_for_task = self._most_words(task)
        masks = strategies.vectors(cell, self._most)
        exponents, self._refuted = refuted_bounds(masks, cell.n, rank_distance(cell.d), self._known.refuted)
        self.graph = SkeletonGraph(cell.q, cell.n, cell.d, masks, exponents)
        self.settled = self._has_saved = False
        self._simple: dict[str, Array] = {}
        self._optimiser: Optimiser | None = None

    def _most_words(self, budget: Budget) -> int:
        return len(self.cell.skeleton) or sizes.most_words(self.cell.cell, budget.seconds, self._slack)

    def _seconds_for(self, masks: Array) -> float:
        return min(self._most, len(masks)) * sizes.seconds_a_word(self.cell.cell)

    @property
    def building_seconds(self) -> float:
        """About how long the whole code of the best skeleton so far takes to build and verify."""
        words = 0 if self._optimiser is None else len(self._optimiser.best)
        return min(self._most_for_task, words) * sizes.seconds_a_word(self.cell.cell)

    def _bound(self) -> int | None:
        """No multilevel code of the cell is larger. The exact search shows it only if it has seen every vector."""
        bounds = [] if self.cell.k is None else [upper_bound(*self.cell.cell)]
        if self._lists_all and self._optimiser is not None:
            bounds.append(self._optimiser.exact.bound)
        return min(bounds, default=None)

    def _short(self, masks: Array, most: int) -> list[dict[str, object]]:
        words = to_strings(self.graph.heaviest(masks, most), self.cell.n)
        return summary.short_diagrams(self._known, self.cell.d, words)

    def _winner(self, masks: Array) -> str:
        words = set(masks.tolist())
        same = (name for name, other in self._simple.items() if set(other.tolist()) == words)
        return next(same, "hamming" if self.cell.strategy == "hamming" else "clique")

    def _candidate(self, masks: Array, heaviest: Array | None = None, most: int | None = None) -> Candidate:
        """The code of a skeleton, cut to `most` words. `heaviest` is another that may weigh more but falls short."""
        cell, graph, most = self.cell, self.graph, most or self._most
        heaviest = masks if heaviest is None else max(heaviest, masks, key=graph.weigh_masks)
        kept = np.union1d(graph.heaviest(masks, most), to_masks(cell.start))
        words = list(cell.skeleton) or to_strings(np.sort(kept)[::-1], cell.n)
        code = multilevel_code(self.builder, cell.n, cell.d, words)
        truncated = len(kept) < len(masks) or not (self._lists_all or cell.skeleton)
        short, bound = self._short(heaviest, most), self._bound()
        details = {
            "strategy": "given" if cell.skeleton else cell.strategy,
            "winner": self._winner(masks),
            "skeleton": words,
            "truncated": truncated,
            "size_at_bound": decimal(graph.weigh_masks(heaviest)),
            "short": short,
            "refutations": [{"rows": each.rows, "delta": each.delta} for each in self._refuted],
            **polynomial(code),
        }
        if cell.k is None and not self._lists_all and cell.strategy in ("lexicode", "greedy"):
            details["method"] = f"skeleton: {cell.strategy} on weights {cell.d} apart"
        return Candidate(code, details, bound, code.size == bound or (self.settled and not truncated and not short))

    def _save(self, saving: Saving, masks: Array) -> None:
        saving.offer(self.graph.weigh_masks(masks), partial(self._candidate, masks), self._seconds_for(masks))

    def _save_heaviest_words(self, masks: Array, budget: Budget) -> None:
        """A first code at once, where the whole one takes long."""
        if budget.saves and self._seconds_for(masks) > 1 and not (self.cell.skeleton or self._has_saved):
            self._has_saved = True
            most = max(1, int(SIZE.first_code_seconds / sizes.seconds_a_word(self.cell.cell)))
            budget.save(self._candidate(masks, most=most))

    def _let_engine_start(self, optimiser: Optimiser, budget: Budget, saving: Saving, reserve: float) -> None:
        def offer(found: Array) -> None:
            optimiser.local.offer(complete(self.graph, found))

        def progress(found: Array) -> None:
            # The optimiser sees only the engine's last answer, so that it does not depend on the timing.
            best = max(optimiser.best, complete(self.graph, found), key=self.graph.weigh)
            self._save(saving, self.graph.masks[best])

        if self.cell.engine == "branch":
            return
        if budget.saves and reserve < 1:  # An engine may be silent for long. A large code has been saved already.
            budget.save(self._candidate(self.graph.masks[optimiser.best]))
        if self.cell.engine == "networkx":  # It takes no steps.
            offer(engines.networkx_clique(self.graph, budget.within(budget.remaining * PHASES.engine_share), progress))
        else:
            offer(engines.cpsat_clique(self.graph, budget.share(PHASES.engine_share, reserve), self.seed, progress))

    def _bound_briefly(self, optimiser: Optimiser, budget: Budget) -> bool:
        """For a strategy without a solver. Returns whether a larger budget would give the same bound."""
        if not self._lists_all:
            return True
        has_steps = budget.steps is None or budget.steps >= PHASES.bounding_steps
        with budget.turn(PHASES.bounding_steps) as part:
            optimiser.prove(part)
        return optimiser.exact.finished or (has_steps and budget.remaining > 0)

    def _search(self, optimiser: Optimiser, budget: Budget, saving: Saving, reserve: float) -> Candidate:
        """`reserve` seconds are kept for building the code."""
        graph, none_falls_short = self.graph, rank_distance(self.cell.d) <= 2
        for share in (1,) if none_falls_short else PHASES.shares_at_bound:
            phase = budget.share(share, reserve)
            optimiser.run(phase, lambda: self._save(saving, graph.masks[optimiser.best]))
            budget.refund(phase)
            heaviest = graph.masks[optimiser.best]
            if self._short(heaviest, self._most):
                break
        best, proved = heaviest, optimiser.exact.finished
        if not none_falls_short:
            built = Saving(budget)  # Its merits are sizes, not weights.

            def progress(masks: Array, size: int) -> None:
                built.offer(size, partial(self._candidate, masks, heaviest), reserve)

            starts, rest = [heaviest, *self._simple.values()], budget.share(1, reserve)
            best, proved_lowered = best_constructed(
                self.builder, graph, starts, self._most, rest, self.random, progress
            )
            proved = proved_lowered or (proved and best is heaviest and not self._short(best, self._most))
        candidate = self._candidate(best, heaviest)
        self.settled = proved and len(best) <= self._most
        return candidate

    def run(self, budget: Budget) -> Candidate:
        """The best multilevel code so far. Improvements are saved on the way."""
        cell, saving, is_first = self.cell, Saving(budget), self._optimiser is None
        self._most = self._most_words(budget)

        def progress(masks: Array) -> None:
            self._save_heaviest_words(masks, budget)
            self._save(saving, masks)

        if is_first:
            self._simple = strategies.simple_skeletons(cell, self.graph, budget, self.random, progress)
        start = max(self._simple.values(), key=self.graph.weigh_masks)
        if self._optimiser is None:
            self._optimiser = Optimiser(self.graph, np.sort(self.graph.vertices(start)), self.random)
            self._save_heaviest_words(start, budget)
        reserve = self._seconds_for(start)
        if cell.skeleton or cell.strategy not in ("best", "clique"):
            is_bounded = self._bound_briefly(self._optimiser, budget.share(1, reserve))
            self.settled = is_bounded and (cell.strategy != "hamming" or bool(cell.parity_check))
            return self._candidate(start)
        if is_first:
            self._let_engine_start(self._optimiser, budget, saving, reserve)
        return self._search(self._optimiser, budget, saving, reserve)


def whole_grassmannians(cell: Skeleton) -> Candidate | None:
    """For d <= 2, the code of every subspace of some dimensions, if that is what the strategy gives."""
    weights, count = strategies.whole_weights(cell), vertex_count(cell.n, cell.k)
    if weights is None or count <= SIZE.most_blocks_for_d2:
        return None
    base, n = field(cell.q), cell.n
    code = SubspaceCode(base, n, cell.d, tuple(Grassmannian(base, n, k) for k in weights))
    skeleton = [word for k in weights for word in to_strings(all_vectors(n, k), n)] if count <= MAX_VERTICES else None
    bound = code.size if cell.d == 1 or cell.k is not None else None
    details = {"strategy": cell.strategy, "skeleton": skeleton, "truncated": False, "short": []}
    return Candidate(code, {**details, "size_at_bound": decimal(code.size)}, bound, True)


def find_skeleton(cell: Skeleton, budget: Budget, seed: int) -> Candidate:
    """The multilevel code of the strategy's skeleton, with a bound on every multilevel code of the cell."""
    return whole_grassmannians(cell) or SkeletonSearch(cell, budget, seed).run(budget)


def skeleton_task(cell: CellKey) -> Skeleton:
    """The search for the best skeleton of a cell."""
    return Skeleton(q=cell.q, n=cell.n, d=cell.d, k=cell.k, mixed=cell.k is None)


def multilevel_input(cell: CellKey, budget: Budget, seed: int) -> SubspaceCode:
    """The best multilevel code found in a budget, for a search that builds on one."""
    wanted = skeleton_task(cell)
    found = whole_grassmannians(wanted) or SkeletonSearch(wanted, budget, seed, SIZE.slack_of_input).run(budget)
    return found.subspace_code


def quick_multilevel(cell: CellKey, budget: Budget, seed: int) -> SubspaceCode:
    """`multilevel_input`, with nothing saved on the way."""
    return multilevel_input(cell, budget.quiet(), seed)


def known_or_multilevel(
    cell: CellKey, budget: Budget, seed: int, is_usable: Callable[[SubspaceCode], bool] = lambda code: True
) -> SubspaceCode:
    """The largest usable code of the cell that is known; if there is none, a multilevel code made quickly."""
    if known := list(filter(is_usable, known_codes(cell, budget))):
        return max(known, key=lambda code: code.size)
    with budget.share(PHASES.quick_share).turn(PHASES.quick_steps) as part:
        return quick_multilevel(cell, part, seed)
