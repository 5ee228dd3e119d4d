"""The skeleton search: choose a skeleton, lift it, and say how far it can be from the best."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from searches.ferrers.witnesses import builder_for
from searches.skeleton import Skeleton, classical, engines, summary
from searches.skeleton.anneal import complete
from searches.skeleton.constructed import best_constructed
from searches.skeleton.graph import (
    MAX_VERTICES,
    SkeletonGraph,
    all_vectors,
    first_fit,
    heavy_vectors,
    to_masks,
    to_strings,
    vertex_count,
)
from searches.skeleton.optimise import Optimiser
from workbench.algebra.counting import gaussian
from workbench.algebra.jit import Array
from workbench.codes.block import Grassmannian
from workbench.codes.code import SubspaceCode
from workbench.codes.multilevel import multilevel_code, rank_distance
from workbench.errors import InputError
from workbench.parameters import decimal
from workbench.rank.construct import Builder
from workbench.runs.budget import Budget
from workbench.runs.search import Candidate
from workbench.tables.computed import upper_bound

_MOST_ENTRIES = 1 << 26  # in the bases of all blocks together
_POOL = 100_000


def _seconds_a_word(cell: Skeleton) -> float:
    """About how long one block takes to build, write and verify."""
    return (0.0004 if cell.d <= 4 else 0.003) + _entries_a_word(cell) * 4e-8 * (1 if cell.q == 2 else 3)


def _entries_a_word(cell: Skeleton) -> int:
    k = cell.n // 2 if cell.k is None else cell.k
    return (k * (cell.n - k)) ** 2 // (3 if vertex_count(cell.n, cell.k) <= MAX_VERTICES else 1) + 1


def _most_words(cell: Skeleton, budget: Budget) -> int:
    """A longer skeleton loses its lightest words, which would not fit in the memory or the time."""
    by_time = math.inf if budget.seconds is None else (budget.seconds + 1.5) / _seconds_a_word(cell) / 1.5
    return max(1, int(min(_MOST_ENTRIES // _entries_a_word(cell), by_time)))


def _vectors(cell: Skeleton, most: int) -> Array:
    """Every vector, in descending order; in a large cell, the heaviest ones and the start of the lexicode."""
    if vertex_count(cell.n, cell.k) <= MAX_VERTICES:
        return all_vectors(cell.n, cell.k)
    middle = cell.n // 2
    weights = [cell.k] if cell.k is not None else range(middle % cell.d, cell.n + 1, cell.d)
    pools = [to_masks(cell.start), to_masks(cell.skeleton)]
    for k in weights:
        start = to_masks([word for word in cell.start if word.count("1") == k])
        pools.append(classical.long_lexicode(cell.n, k, cell.d + cell.d % 2, start, most // len(weights) + 1))
        if cell.strategy != "lexicode":
            pools.append(heavy_vectors(cell.n, k, _POOL // len(weights)))
    return np.unique(np.concatenate(pools))[::-1].copy()


def _first_fit(cell: Skeleton, masks: Array) -> Array:
    ordered = np.concatenate([to_masks(cell.start), masks])
    return ordered[first_fit(ordered, cell.d, len(ordered))]


def _simple_skeletons(
    cell: Skeleton, graph: SkeletonGraph, budget: Budget, random: np.random.Generator
) -> dict[str, Array]:
    """The skeletons of the strategies that need no solver."""
    if cell.skeleton:
        return {"given": to_masks(cell.skeleton)}
    found, every, masks = {}, cell.strategy == "best", np.sort(graph.masks)[::-1]
    if cell.parity_check:
        words = classical.null_words(masks, cell.parity_check)
        if not len(words) or len(first_fit(words, cell.d, len(words))) < len(words):
            cell.check_words(tuple(to_strings(words, cell.n)))
            raise InputError(f"the parity-check matrix gives no skeleton with these weights and distance {cell.d}")
        found["hamming"] = words
    elif every or cell.strategy == "hamming":
        coset = classical.hamming_skeleton(graph, budget.share(0.05 if every else 0.8), random, 20 if every else 1000)
        found["hamming"] = _first_fit(cell, graph.masks[coset])
    if every or cell.strategy == "lexicode":
        found["lexicode"] = _first_fit(cell, masks)
    if every or cell.strategy in ("greedy", "clique"):
        found["greedy"] = _first_fit(cell, graph.masks)
    return found


def _whole_grassmannians(cell: Skeleton, builder: Builder) -> Candidate:
    """For d <= 2 the skeleton is every vector of the allowed weights."""
    q, n = cell.q, cell.n
    choices = (
        [range(first, n + 1, cell.d) for first in range(cell.d)] if cell.k is None else [range(cell.k, cell.k + 1)]
    )
    weights = max(choices, key=lambda ks: sum(gaussian(q, n, k) for k in ks))
    code = SubspaceCode(builder.field, n, cell.d, tuple(Grassmannian(builder.field, n, k) for k in weights))
    listed = vertex_count(n, cell.k) <= MAX_VERTICES
    skeleton = [word for k in weights for word in to_strings(all_vectors(n, k), n)] if listed else None
    bound = code.size if cell.d == 1 or cell.k is not None else None
    return Candidate(code, {"strategy": cell.strategy, "skeleton": skeleton}, bound, True)


def find_skeleton(cell: Skeleton, budget: Budget, seed: int) -> Candidate:
    builder, count = builder_for(cell.q, budget), vertex_count(cell.n, cell.k)
    if cell.d <= 2 and count > 1000 and not (cell.skeleton or cell.parity_check):
        return _whole_grassmannians(cell, builder)
    if count > MAX_VERTICES and (cell.strategy == "hamming" or cell.parity_check):
        raise InputError(f"the hamming strategy lists all {count:,} vectors, past the limit of {MAX_VERTICES:,}")
    random, most = np.random.default_rng(seed), len(cell.skeleton) or _most_words(cell, budget)
    if cell.skeleton and len(cell.skeleton) * _entries_a_word(cell) > 4 * _MOST_ENTRIES:
        raise InputError(f"a given skeleton may have at most {4 * _MOST_ENTRIES // _entries_a_word(cell):,} words here")
    graph = SkeletonGraph(cell.q, cell.n, cell.d, _vectors(cell, most))
    skeletons = _simple_skeletons(cell, graph, budget, random)
    first = max(skeletons.values(), key=graph.weigh_masks)
    optimiser = Optimiser(graph, np.sort(graph.vertices(first)), random)
    reserve = min(most, len(first)) * _seconds_a_word(cell)
    searching = cell.strategy in ("best", "clique") and not cell.skeleton

    def candidate(masks: Array, at_bound: Array, final: bool) -> Candidate:
        bound = None if cell.k is None else upper_bound(*cell.cell)
        if count <= MAX_VERTICES:
            bound = min(optimiser.exact.bound, bound or optimiser.exact.bound)
        kept = graph.heaviest(masks, most)
        words = list(cell.skeleton) or to_strings(np.sort(kept)[::-1], cell.n)
        code = multilevel_code(builder, cell.n, cell.d, words)
        winner = next(
            (name for name, other in skeletons.items() if set(other.tolist()) == set(masks.tolist())), "clique"
        )
        details = {
            "strategy": "given" if cell.skeleton else cell.strategy,
            "winner": winner,
            "skeleton": words,
            "truncated": len(kept) < len(masks) or (count > MAX_VERTICES and not cell.skeleton),
            "size_at_bound": decimal(graph.weigh_masks(at_bound)),
            "short": summary.short_diagrams(builder, cell.d, to_strings(graph.heaviest(at_bound, most), cell.n)),
            **summary.polynomial(code),
        }
        settled = final and not details["truncated"] and not details["short"]
        return Candidate(code, details, bound, settled or code.size == bound)

    if not searching:
        if count <= MAX_VERTICES:
            with budget.share(1, reserve).turn(5) as part:
                optimiser.prove(part)
        return candidate(first, first, cell.strategy != "hamming" or bool(cell.parity_check))
    if cell.engine != "branch":
        found = (
            engines.networkx_clique(graph)
            if cell.engine == "networkx"
            else engines.cpsat_clique(graph, budget.share(0.8, reserve), seed)
        )
        optimiser.local.offer(complete(graph, found))
    exactly_known = rank_distance(cell.d) <= 2  # Then every diagram meets its bound (Theorem 2).

    def save(best: Array) -> None:
        if budget.remaining > 10 * reserve:  # Otherwise building the code would eat the time that is left.
            budget.save(candidate(graph.masks[best], graph.masks[best], False))

    # Time is kept back for diagrams that fall short, and most of it is released if none does.
    for fraction in (1,) if exactly_known else (0.6, 0.85):
        phase = budget.share(fraction, reserve)
        optimiser.run(phase, save)
        budget.refund(phase)
        best = at_bound = graph.masks[optimiser.best]
        if summary.short_diagrams(builder, cell.d, to_strings(graph.heaviest(at_bound, most), cell.n)):
            break
    if not exactly_known:
        best = best_constructed(builder, graph, [at_bound, *skeletons.values()], most, budget.share(1, reserve), random)
    return candidate(best, at_bound, False)


def quick_multilevel(q: int, n: int, d: int, k: int | None, budget: Budget, seed: int) -> SubspaceCode:
    """The best multilevel code found in a budget, for searches that build on one."""
    quiet = dataclasses.replace(budget, save=lambda candidate: None)
    return find_skeleton(Skeleton(q=q, n=n, d=d, k=k, mixed=k is None), quiet, seed).code  # type: ignore[return-value]
