"""The skeleton problem: identifying vectors as vertices, weighing q^dimension, in conflict when closer than d.

A vector is held as the integer that its bit string spells.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from searches.solvers.exact import Problem
from workbench.algebra.jit import Array, kernel, popcount
from workbench.codes.multilevel import rank_distance
from workbench.rank.diagram import conjugate_rows
from workbench.rank.transfer import Refuted, routes

if TYPE_CHECKING:
    import networkx

MAX_VERTICES = 1 << 19
_MARKED_UP_TO_D, _MARKED_UP_TO_N, _MARKED_FROM = 4, 24, 1 << 15  # Balls of 2325 vectors, in a table of 16 MB.


def vertex_count(n: int, k: int | None) -> int:
    """How many vectors of length n there are, of weight k unless that is None."""
    return 2**n if k is None else math.comb(n, k)


@kernel
def _of_weight(count: int, first: np.uint64) -> Array:
    masks = np.empty(count, np.uint64)
    for i in range(count):
        masks[count - 1 - i] = first
        if i + 1 < count:  # Gosper's step to the next integer with as many ones.
            low = first & (~first + np.uint64(1))
            first = (first + low) | ((first ^ (first + low)) >> np.uint64(2)) // low
    return masks


def all_vectors(n: int, k: int | None) -> Array:
    """Every vector, of weight k unless that is None, in descending order."""
    if k is None:
        return np.arange(2**n, dtype=np.uint64)[::-1].copy()
    return _of_weight(math.comb(n, k), np.uint64(2**k - 1))


def heavy_vectors(n: int, k: int, count: int) -> Array:
    """The vectors of weight k whose diagrams have the most dots, `count` of them at most."""
    layer = np.array([2**n - 2 ** (n - k)], np.uint64)
    layers = [layer]
    while len(layer) and sum(map(len, layers)) < count:
        moved = [layer[layer >> np.uint64(j) & np.uint64(3) == 2] ^ np.uint64(3 << j) for j in range(n - 1)]
        layer = np.unique(np.concatenate(moved))
        layers.append(layer)
    return np.concatenate(layers)[:count]


@kernel
def ferrers_bounds(masks: Array, n: int, delta: int) -> Array:
    """Theorem 1's bound for the diagram of each vector."""
    bounds = np.empty(len(masks), np.int64)
    rows = np.empty(n, np.int64)
    for v in range(len(masks)):
        k = popcount(masks[v])
        row = k
        for j in range(n):
            if masks[v] >> np.uint64(j) & np.uint64(1):
                row -= 1
                rows[row] = j - (k - 1 - row)
        bounds[v] = n * n
        for i in range(delta):
            dots = 0
            for row in range(i, k):
                dots += max(0, rows[row] - (delta - 1 - i))
            bounds[v] = min(bounds[v], dots)
    return bounds


@kernel
def _dots_outside(masks: Array, n: int, other: Array) -> Array:
    """For each vector, how many dots of its diagram lie beyond the row lengths `other`."""
    counts = np.zeros(len(masks), np.int64)
    for v in range(len(masks)):
        row, zeros = popcount(masks[v]), 0
        for j in range(n):
            if masks[v] >> np.uint64(j) & np.uint64(1):
                row -= 1
                counts[v] += max(0, zeros - other[row])
            else:
                zeros += 1
    return counts


def refuted_bounds(masks: Array, n: int, delta: int, refuted: Iterable[Refuted]) -> tuple[Array, list[Refuted]]:
    """`ferrers_bounds`, lowered as by `transfer.upper_bound`; and the refutations that lower some."""
    bounds, used = ferrers_bounds(masks, n, delta), []
    for base in refuted:
        before = bounds
        for conjugate, top, right in routes(delta - base.delta):
            # The dots that count lie outside the refuted diagram with the deleted lines put back, at full length.
            rows = conjugate_rows(base.rows) if conjugate else base.rows
            top, right = (right, top) if conjugate else (top, right)
            grown = np.array([*[n] * top, *(row + right for row in rows), *[right] * n])
            bounds = np.minimum(bounds, base.dimension - 1 + _dots_outside(masks, n, grown))
        used += [base] if (bounds < before).any() else []
    return bounds, used


@kernel
def _fit_by_comparing(masks: Array, d: int, most: int) -> Array:
    kept, chosen = np.empty(min(most, len(masks)), np.int64), np.empty(min(most, len(masks)), np.uint64)
    count = 0
    for v in range(len(masks)):
        close, end = 0, count
        while end and not close:  # The latest words are the likeliest to be close.
            for word in chosen[max(0, end - 128) : end]:
                close += popcount(word ^ masks[v]) < d
            end = max(0, end - 128)
        if not close and count < len(kept):
            kept[count], chosen[count] = v, masks[v]
            count += 1
    return kept[:count]


@kernel
def _fit_by_marking(masks: Array, ball: Array, length: int, most: int) -> Array:
    kept, count = np.empty(min(most, len(masks)), np.int64), 0
    is_close = np.zeros(1 << length, np.bool_)
    for v in range(len(masks)):
        if not is_close[masks[v]] and count < len(kept):
            kept[count] = v
            count += 1
            for change in ball:
                is_close[masks[v] ^ change] = True
    return kept[:count]


def first_fit(masks: Array, d: int, most: int) -> Array:
    """Go through the vectors in order, and keep each that is at distance d from those kept. Returns positions.

    For a small d many are kept, and it is quicker to mark the vectors around each than to compare with them all.
    """
    if d == 2 and len(masks) and not np.ptp(np.bitwise_count(masks) % 2):  # Only a repeated vector is too close.
        return np.sort(np.unique(masks, return_index=True)[1])[:most]
    if d > _MARKED_UP_TO_D or len(masks) < _MARKED_FROM or (length := int(masks.max()).bit_length()) > _MARKED_UP_TO_N:
        return _fit_by_comparing(masks, d, most)
    ball = np.concatenate([all_vectors(length, weight) for weight in range(d)])
    return _fit_by_marking(masks, ball, length, most)


def to_strings(masks: Array, n: int) -> list[str]:
    """Vectors as bit strings of length n."""
    return [f"{mask:0{n}b}" for mask in masks.tolist()]


def to_masks(vectors: list[str] | tuple[str, ...]) -> Array:
    """Bit strings as integers."""
    return np.array([int(vector, 2) for vector in vectors], np.uint64)


class SkeletonGraph(Problem):
    """Vectors sorted by weight. `exponents` are the Ferrers bounds unless others are given."""

    def __init__(self, q: int, n: int, d: int, masks: Array, exponents: Array | None = None) -> None:
        self.q, self.n, self.d = q, n, d
        exponents = ferrers_bounds(masks, n, rank_distance(d)) if exponents is None else exponents
        self.order = np.lexsort((~masks, -exponents))
        self.masks, self.exponents = masks[self.order], exponents[self.order]
        self.powers = np.array([q**e for e in range(int(exponents.max(initial=0)) + 1)], object)
        self.weights = self.powers[self.exponents]

    def conflicts(self, first: Array, second: Array) -> Array:
        return np.bitwise_count(self.masks[first, None] ^ self.masks[second]) < self.d

    def weigh(self, vertices: Array) -> int:  # type: ignore[override]
        return int(np.bincount(self.exponents[vertices], minlength=len(self.powers)).astype(object) @ self.powers)

    @cached_property
    def _cliques(self) -> Array:
        """A label for each vertex, such that two with one label are in conflict."""
        if np.ptp(np.bitwise_count(self.masks)):
            # Vectors that agree outside the last d - 1 places.
            return self.masks >> np.uint64(self.d - 1) if self.d <= 64 else np.zeros_like(self.masks)
        labels = self.masks  # Vectors of one weight that agree once their last delta - 1 ones are cleared.
        for _ in range(rank_distance(self.d) - 1):
            labels = labels & (labels - np.uint64(1))
        return labels

    def tail_bound(self, vertices: Array) -> int:
        return self.weigh(vertices[np.unique(self._cliques[vertices], return_index=True)[1]])

    @cached_property
    def _by_mask(self) -> Array:
        return np.argsort(self.masks)

    def vertices(self, masks: Array) -> Array:
        """The vertex of each of `masks` that the graph has."""
        found = self._by_mask[np.searchsorted(self.masks, masks, sorter=self._by_mask) % len(self.masks)]
        return found[self.masks[found] == masks]

    def weigh_masks(self, masks: Array) -> int:
        """The weight of a skeleton that is given by its vectors."""
        return self.weigh(self.vertices(masks))

    def heaviest(self, masks: Array, count: int) -> Array:
        """The `count` heaviest of these vectors."""
        return self.masks[np.sort(self.vertices(masks))[:count]]

    def compatible_pairs(self) -> Iterator[tuple[int, int]]:
        for v in range(len(self.masks)):
            later = np.arange(v + 1, len(self.masks))
            yield from zip(itertools.repeat(v), later[~self.conflicts(np.array([v]), later)[0]].tolist())

    def to_networkx(self) -> networkx.Graph:
        """The compatibility graph: bit strings, joined when they can share a skeleton."""
        import networkx

        graph, names = networkx.Graph(q=self.q, n=self.n, d=self.d), to_strings(self.masks, self.n)
        for name, weight, exponent in zip(names, self.weights, self.exponents.tolist(), strict=True):
            graph.add_node(name, weight=weight, dimension=exponent)
        graph.add_edges_from((names[u], names[v]) for u, v in self.compatible_pairs())
        return graph
