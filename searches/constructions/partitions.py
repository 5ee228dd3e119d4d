"""Partitions of a set of subspaces into *classes*, each of which is a code of distance d.

A *spread* is a set of lines that covers each point once, and a *parallelism* a partition of all lines into spreads.
Where one is known it is used. Other partitions are colourings of the graph of conflicts.
"""

from __future__ import annotations

import itertools
from collections import defaultdict

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.extension import extension
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.runs.budget import Budget
from workbench.verifier.words import subspace_hashes

_KEYS_IN_ALL_COLOURINGS = 300_000  # About half a second.
_WORDS_A_CHUNK = 10_000
_OUT_OF_PLACE = 2  # Words that a new colouring takes first, on average; without them it would soon repeat itself.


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


def _first_fit_colours(keys: list[list[int]], order: Array, budget: Budget) -> Array:
    """Give each word in turn the least colour that no word with one of its keys has.

    Those that the time does not reach keep colour 0, which means none.
    """
    colours_of_key = defaultdict[int, int](int)  # As bit sets.
    colours = np.zeros(len(keys), np.int64)
    for count, word in enumerate(order.tolist(), 1):
        if count % _WORDS_A_CHUNK == 0 and not budget.remaining:
            break
        taken = 0
        for key in keys[word]:
            taken |= colours_of_key[key]
        least_free = ~taken & (taken + 1)
        for key in keys[word]:
            colours_of_key[key] |= least_free
        colours[word] = least_free.bit_length()
    return colours


def _class_by_class(colours: Array, largest_first: bool, random: np.random.Generator) -> Array:
    """An order that keeps classes together. First fit then needs no more colours (Culberson's iterated greedy)."""
    count = len(colours)
    if largest_first:
        places = -np.bincount(colours)[colours] - colours / (count + 1)
    else:
        places = random.random(count + 1)[colours]
    return np.argsort(np.where(random.random(count) < _OUT_OF_PLACE / count, -count, places))


def _classes(words: Array, colours: Array) -> list[Array]:
    order = np.argsort(colours, kind="stable")
    order = order[colours[order] > 0]
    return np.split(words[order], np.flatnonzero(np.diff(colours[order])) + 1)


def partition(
    field: Field, words: Array, d: int, wanted: int, budget: Budget, random: np.random.Generator
) -> list[Array]:
    """The words in classes of distance d, the largest first, with as many as can be in the first `wanted`."""
    count, k, n = words.shape
    if (n, k, d) == (4, 2, 4) and count == gaussian(field.q, 4, 2) and (spreads := parallelism(field)):
        return spreads
    if d > 2 * min(k, n - k):
        return [word[None] for word in words]

    def merit(classes: list[Array]) -> tuple[int, int]:
        sizes = sorted(map(len, classes), reverse=True)
        return sum(sizes[:wanted]), sum(size**2 for size in sizes)

    # Two words conflict if they share a subspace of this dimension. Its hash is a key of both.
    hashes = np.concatenate([run for _, run in subspace_hashes(field, words, k - d // 2 + 1)])
    keys, fewest_possible = hashes.tolist(), np.unique(hashes, return_counts=True)[1].max()
    colours = _first_fit_colours(keys, np.argsort(random.random(count)), budget)
    best = _classes(words, colours)
    for attempt in range(1, 1 + _KEYS_IN_ALL_COLOURINGS // hashes.size):
        if len(best) <= max(fewest_possible, wanted) or not budget.remaining:
            break
        colours = _first_fit_colours(keys, _class_by_class(colours, attempt % 2 == 0, random), budget)
        best = max(best, _classes(words, colours), key=merit)
    return sorted(best, key=len, reverse=True)
