"""What the ranks on windows say about distances.

A *window* is the first t or the last t coordinates, and a subspace's *rank* on it is the dimension of its projection.
The ranks on the leading windows count the pivots, so they are the identifying vector in another form. Lemma 2 then
says that the distance of two words is at least the total movement of the difference of their ranks, as t runs from 0 to
n. The same holds for the trailing windows, by reversing the coordinates.

A *profile* holds what is known of some words: profile[side, end, t] is the least (end 0) or greatest (end 1) rank that
they can have on the leading (side 0) or trailing (side 1) window of t coordinates.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.jit import Array

LEADING, TRAILING = 0, 1
LEAST, GREATEST = 0, 1


def of_any_words(n: int, least_k: int, greatest_k: int) -> Array:
    """The profile of words of which only the dimensions are known."""
    lengths = np.arange(n + 1, dtype=np.int16)
    ends = [np.maximum(0, least_k - n + lengths), np.minimum(lengths, greatest_k)]
    return np.array([ends, ends], np.int16)


def of_vectors(bits: Array) -> Array:
    """A profile for each row of zeros and ones: that of the words with this identifying vector."""
    count, n = bits.shape
    profiles = np.zeros((count, 2, 2, n + 1), np.int16)
    profiles[:, LEADING, :, 1:] = np.cumsum(bits, axis=1)[:, None]
    profiles[:, TRAILING, LEAST, 1:] = np.cumsum(bits[:, ::-1], axis=1)
    profiles[:, TRAILING, GREATEST] = np.minimum(np.arange(n + 1), bits.sum(axis=1)[:, None])
    return profiles


def of_vector(vector: str) -> Array:
    return of_vectors(np.array([list(map(int, vector))]))[0]


def of_words(field: Field, words: Array) -> Array:
    """The profile of a batch of words."""
    lengths, sides = np.arange(words.shape[2] + 1), []
    for side in (words, words[:, :, ::-1]):
        pivots = matrices.pivots(matrices.echelons(field, side)[0])
        sides.append([(extreme[:, None] < lengths).sum(axis=0) for extreme in (pivots.max(axis=0), pivots.min(axis=0))])
    return np.array(sides, np.int16)


def of_union(profiles: Iterable[Array]) -> Array:
    stack = np.array(list(profiles))
    return np.stack([stack[:, :, LEAST].min(axis=0), stack[:, :, GREATEST].max(axis=0)], axis=1)


def of_reversed(profile: Array) -> Array:
    return profile[::-1]


def of_product(left: Array, right: Array, max_rank: int) -> Array:
    """The words [[A, F], [0, B]], for A and B of constant dimension with these profiles, and F of at most this rank."""
    a, b = left[LEADING, LEAST, -1], right[LEADING, LEAST, -1]
    leading = np.concatenate([left[LEADING], a + right[LEADING, :, 1:]], axis=1)
    # A trailing window holds some columns of B and of F; or all of those, and some of A. The rank of a block
    # triangular matrix is at least that of its diagonal blocks together, and F adds at most its own.
    least = np.concatenate([right[TRAILING, LEAST], b + left[TRAILING, LEAST, 1:]])
    greatest = np.concatenate([right[TRAILING, GREATEST], b + left[TRAILING, GREATEST, 1:]]) + max_rank
    greatest = np.minimum(greatest, np.minimum(a + b, np.arange(len(greatest))))
    return np.array([leading, [least, greatest]], np.int16)


def of_copies(n: int, k: int, window: int, rank: int) -> Array:
    """Words of dimension k that have at least this rank on one leading window."""
    profile = of_any_words(n, k, k)
    profile[LEADING, LEAST] = np.maximum(profile[LEADING, LEAST], rank - np.maximum(0, window - np.arange(n + 1)))
    return profile


def distances(first: Array, second: Array) -> Array:
    """For two stacks of profiles, a matrix of lower bounds on the distance between their words.

    The difference of two words' ranks has to stay between bounds. It moves least if it moves only when it must.
    """
    movement = np.zeros((2, len(first), len(second)), np.int16)
    for side in (LEADING, TRAILING):
        difference = np.zeros_like(movement[side])
        for t in range(first.shape[-1]):
            low = first[:, side, LEAST, t, None] - second[:, side, GREATEST, t]
            high = first[:, side, GREATEST, t, None] - second[:, side, LEAST, t]
            moved = np.clip(difference, low, high)
            movement[side] += np.abs(moved - difference)
            difference = moved
    return movement.max(axis=0)
