"""Extensions of the lifted MRD code that need no list of subspaces, and so work for large q."""

from __future__ import annotations

import itertools

import numpy as np

from searches.skeleton.graph import (
    MAX_VERTICES,
    SkeletonGraph,
    all_vectors,
    first_fit,
    to_masks,
    to_strings,
    vertex_count,
)
from searches.solvers.exact import heaviest_independent_set
from workbench.algebra import matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.extension import extension
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.codes.block import Block
from workbench.codes.code import Part, SubspaceCode, listed_code
from workbench.codes.multilevel import lift
from workbench.codes.product import Product
from workbench.rank.construct import Builder
from workbench.rank.diagram import FerrersDiagram, rows_of_vector
from workbench.runs.budget import Budget
from workbench.verifier.words import subspace_hashes

_MOST_CHOICES = 2500
_MOST_VALUES = 8
_MOST_FACTORS = 300_000
_MOST_BLOCKS = 3000


def _graph(builder: Builder, n: int, d: int, k: int) -> SkeletonGraph:
    return SkeletonGraph(builder.field.q, n, d, all_vectors(n, k))


def can_pend(n: int, d: int, k: int) -> bool:
    return vertex_count(n, k) <= MAX_VERTICES // 4 and 4 <= d <= 2 * min(k, n - k)


def _pending_choices(builder: Builder, word: str, delta: int) -> list[tuple[int, ...]]:
    """The values to try for the dots at the left of the top row that the block's code can do without."""
    rows, q = rows_of_vector(word), builder.field.q
    dimension, count = builder.plan(rows, delta).dimension, 0
    while (
        rows
        and rows[0] - count > (*rows, 0)[1]
        and q**count < _MOST_VALUES
        and builder.plan(_without(rows, count + 1), delta).dimension >= dimension
    ):
        count += 1
    return list(itertools.islice(itertools.product(range(q), repeat=count), _MOST_VALUES if count < 2 else None))


def _without(rows: tuple[int, ...], count: int) -> tuple[int, ...]:
    return tuple(row for row in (rows[0] - count, *rows[1:]) if row) if count else rows


def pending_dots(builder: Builder, n: int, d: int, k: int, budget: Budget) -> SubspaceCode:
    """A multilevel code whose vectors may be d - 2 apart, if they start alike and differ in a pending dot."""
    graph, delta = _graph(builder, n, d, k), d // 2
    choices: list[tuple[str, tuple[int, ...]]] = []
    for word in to_strings(graph.masks[:_MOST_CHOICES], n):
        if len(choices) < _MOST_CHOICES and (budget.remaining or not choices):
            choices += [(word, values) for values in _pending_choices(builder, word, delta)]
    masks, leads = to_masks([word for word, _ in choices]), np.array([word.index("1") for word, _ in choices])
    distances = np.bitwise_count(masks[:, None] ^ masks)
    differ = np.zeros(distances.shape, bool)
    for place in range(max(len(values) for _, values in choices)):
        value = np.array([values[place] if place < len(values) else -1 for _, values in choices])
        differ |= (value[:, None] != value) & (value[:, None] >= 0) & (value >= 0)
    conflicts = distances + 2 * (differ & (leads[:, None] == leads)) < d
    weights = [builder.field.q ** builder.plan(rows_of_vector(word), delta).dimension for word, _ in choices]
    blocks: list[Block] = []
    for word, values in (choices[i] for i in heaviest_independent_set(weights, conflicts, budget, [0])[0]):
        diagram = FerrersDiagram.from_vector(word)
        offset = matrices.zeros(*diagram.shape)
        offset[:1, : len(values)] = values
        code = builder.code(_without(diagram.rows, len(values)), delta).fitted(diagram)
        blocks.append(Block(builder.field, word, code, offset if any(values) else None))
    taken, rest = to_masks([block.vector for block in blocks]), graph.masks
    for mask in taken:
        rest = rest[np.bitwise_count(rest ^ mask) >= d]
    blocks += [lift(builder, word, d) for word in to_strings(rest[first_fit(rest, d, _MOST_BLOCKS)], n)]
    return SubspaceCode(builder.field, n, d, tuple(blocks))


def parallelism(field: Field) -> list[Array]:
    """The lines of PG(3, q), as q^2 + q + 1 spreads, for q > 2.

    One is the regular spread of a field K of 2 x 2 matrices: x = 0 and the lines y = x M. The others come from the
    spread of a second field, with the regulus that the two share reversed, under the maps (x, y) -> (x A, x B + y)
    for A and B in K.
    """
    one, zero, root = matrices.identity(2), matrices.zeros(2, 2), extension(field, 2).companion
    if field.q == 2:  # There is only one such field.
        return []
    # The normaliser of K is too small to hold all three of these.
    for change in ([[1, 1], [0, 1]], [[1, 0], [0, 2]], [[1, 0], [1, 1]]):
        turn = field.array(change)
        other = matrices.product(field, matrices.product(field, turn, root), matrices.inverse(field, turn))
        if matrices.rank(field, matrices.flatten(np.array([one, root, other]))) == 3:
            break

    def lines(generator: Array) -> Array:
        members = matrices.span(field, matrices.flatten(np.array([one, generator]))).reshape(-1, 2, 2)
        return np.concatenate([np.broadcast_to(one, members.shape), members], axis=2)

    directions = matrices.points(field, 2)
    reversed_regulus = np.array([np.kron(one, direction) for direction in directions])
    hall = np.concatenate([lines(other)[field.q :], reversed_regulus])
    spreads = [np.concatenate([lines(root), np.hstack([zero, one])[None]])]
    for a, c in itertools.product(matrices.combine(field, directions, np.array([one, root])), range(field.q)):
        spreads.append(
            matrices.echelons(
                field, matrices.product(field, hall, np.block([[a, field.multiply(root, c)], [zero, one]]))
            )[0]
        )
    return spreads


def _greedy_classes(field: Field, words: Array, random: np.random.Generator) -> list[Array]:
    """Words coloured at random, first fit, so that no two of a colour share a hyperplane."""
    hashes = np.concatenate([run for _, run in subspace_hashes(field, words, words.shape[1] - 1)]).tolist()
    used: dict[int, int] = {}
    colours = np.zeros(len(words), np.int64)
    for i in random.permutation(len(words)).tolist():
        taken = 0
        for key in hashes[i]:
            taken |= used.get(key, 0)
        free = ~taken & taken + 1
        used.update({key: used.get(key, 0) | free for key in hashes[i]})
        colours[i] = free.bit_length()
    return [words[colours == colour] for colour in np.unique(colours)]


def _classes(field: Field, n: int, k: int, budget: Budget, random: np.random.Generator) -> list[Array]:
    """The k-subspaces of GF(q)^n in codes of distance 4, the largest first."""
    if (n, k) == (4, 2) and (spreads := parallelism(field)):
        return spreads
    words = matrices.grassmannian(field, n, k)
    if k == 1 or k >= n - 1:
        return [word[None] for word in words]
    best, fewest = [words[:0]], max(gaussian(field.q, n - k + 1, 1), gaussian(field.q, k + 1, 1))
    for turn in range(1 + 200_000 // len(words)):
        if turn and (len(best) == fewest or not budget.remaining):
            break
        best = max(best, _greedy_classes(field, words, random), key=lambda classes: sum(len(c) ** 2 for c in classes))
    return sorted(best, key=len, reverse=True)


def can_use_cosets(q: int, n: int, d: int, k: int) -> bool:
    return (
        d == 4 and 3 <= k <= n - 3 and gaussian(q, k, 2) + gaussian(q, n - k, 2) <= _MOST_FACTORS and can_pend(n, d, k)
    )


def coset_construction(builder: Builder, n: int, k: int, budget: Budget, random: np.random.Generator) -> SubspaceCode:
    """For d = 4: the lifted MRD code, then words [[A, F], [0, B]] with A and B from matching classes, then blocks."""
    field, graph = builder.field, _graph(builder, n, 4, k)
    filling = builder.code((n - k - 2,) * (k - 2), 2)
    pairs = zip(_classes(field, k, k - 2, budget, random), _classes(field, n - k, 2, budget, random), strict=False)
    parts: list[Part] = [lift(builder, "1" * k + "0" * (n - k), 4)]
    parts += [
        Product(field, listed_code(field, 4, left), listed_code(field, 4, right), filling) for left, right in pairs
    ]
    rest = graph.masks[np.bitwise_count(graph.masks >> np.uint64(n - k)).astype(int) <= k - 4]
    parts += [lift(builder, word, 4) for word in to_strings(rest[first_fit(rest, 4, _MOST_BLOCKS // 10)], n)]
    return SubspaceCode(field, n, 4, tuple(parts))
