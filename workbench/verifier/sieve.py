"""Finds, in one pass over many words, all that could be close to one of a few given words, the *probes*.

As in `words`, two words are closer than d exactly when they share a subspace of some dimension t. The t-subspaces of
the probes are hashed once, and those of each word are looked up among them. An accidental collision only makes one more
word a *suspect*, which the caller compares in full.

A vector is hashed by an additive map to a short vector over the prime field, so that a combination of rows costs a few
machine additions whatever q and n are.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from workbench.algebra import lanes, matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.field import MULTIPLY, Field
from workbench.algebra.field import field as finite_field
from workbench.algebra.jit import Array, kernel, scramble
from workbench.algebra.lanes import Lanes, add
from workbench.errors import LimitError
from workbench.verifier.words import subspace_pattern

_MAX_PROBE_KEYS = 1 << 25
_MAX_KEYS_A_WORD = 1 << 18
_KEYS_A_RUN = 1 << 16
_KEYS_A_COMPARISON = 16  # What one distance costs, in hashed subspaces.
_FLAGS_A_KEY = 64
_MOST_FLAG_BITS = 26


@kernel
def _hashes(words: Array, combinations: Array, members: Array, entries: Array, layout: Lanes, tables: Array) -> Array:
    """For each word, a hash of each subspace spanned by the `members` among its `combinations` of rows.

    `entries[j, x]` is the additive hash of the vector with x in column j.
    """
    (count, k, n), q = words.shape, tables.shape[1]
    hashes = np.empty((count, len(members)), np.uint64)
    multiples, vectors = np.zeros((k, q), np.int64), np.empty(len(combinations), np.uint64)
    for w in range(count):
        for i in range(k):
            power = 1
            while power < q:  # The elements numbered by powers of p are a basis of the field.
                value = 0
                for j in range(n):
                    value = add(value, entries[j, tables[MULTIPLY, power, words[w, i, j]]], layout, tables)
                for scalar in range(power, power * layout[1]):
                    multiples[i, scalar] = add(multiples[i, scalar - power], value, layout, tables)
                power *= layout[1]
        for c in range(len(combinations)):
            value = 0
            for i in range(k):
                value = add(value, multiples[i, combinations[c, i]], layout, tables)
            vectors[c] = scramble(np.uint64(value))
        for s in range(len(members)):
            total = np.uint64(0)
            for i in range(members.shape[1]):
                total += vectors[members[s, i]]
            hashes[w, s] = total
    return hashes


@lru_cache(maxsize=16)
def _additive_hash(field: Field, n: int) -> tuple[Array, Lanes]:
    prime, degree = finite_field(field.p), len(field.modulus) - 1
    # The longest layout that adds by machine arithmetic. Only such a one holds p, which `_hashes` reads from it.
    length, layout = next(
        (m, each) for m in range(62, 0, -1) if (each := lanes.layout(prime, m)) and each[1] == field.p
    )
    images = prime.random(np.random.default_rng(0), n, degree, length)
    return lanes.pack(np.array([matrices.span(prime, column) for column in images]), layout), layout


class Sieve:
    """For reduced probes of one dimension, and reduced words of dimension k. `cost` is in hashes for each word."""

    def __init__(self, field: Field, probes: Array, k: int, d: int) -> None:
        self._field, self._probes, self._d = field, probes, d
        count, height, n = probes.shape
        self._dual = k + height > n  # Complements keep the distance, and then have fewer subspaces.
        k, height = (n - k, n - height) if self._dual else (k, height)
        self._t = t = (k + height - d) // 2 + 1
        self._keys: Array | None = None
        self._too_far = t > min(k, height)
        self.cost = 0 if self._too_far else count * _KEYS_A_COMPARISON
        if self._too_far or t <= 0:
            return
        each, each_probe = gaussian(field.q, k, t), gaussian(field.q, height, t)
        if each < self.cost and max(each, each_probe) <= _MAX_KEYS_A_WORD:
            if count * each_probe > _MAX_PROBE_KEYS:
                raise LimitError(f"the words to compare with have more than {_MAX_PROBE_KEYS:,} subspaces to hash")
            self.cost, self._keys = each, np.sort(self._hashes(probes), axis=None)
            # A table of the keys' leading bits spares most look-ups.
            bits = min(_MOST_FLAG_BITS, (len(self._keys) * _FLAGS_A_KEY).bit_length())
            self._flags, self._shift = np.zeros(1 << bits, bool), np.uint64(64 - bits)
            self._flags[self._keys >> self._shift] = True

    def _hashes(self, words: Array) -> Array:
        field = self._field
        words = matrices.complements(field, words) if self._dual else matrices.dense(words)
        pattern = subspace_pattern(field, words.shape[1], self._t)
        return _hashes(words, *pattern, *_additive_hash(field, words.shape[2]), field.tables)

    def suspects(self, words: Array) -> Array:
        """A mask that holds every word closer than d to a probe."""
        mask = np.zeros(len(words), bool)
        if self._keys is None:
            for probe in () if self._too_far else self._probes:
                mask |= matrices.distances(self._field, probe, words) < self._d
            return mask
        step = max(1, _KEYS_A_RUN // self.cost)
        for start in range(0, len(words), step):
            hashes = self._hashes(words[start : start + step]).ravel()
            flagged = np.flatnonzero(self._flags.take((hashes >> self._shift).view(np.int64)))
            found = self._keys.take(np.searchsorted(self._keys, hashes[flagged]), mode="clip") == hashes[flagged]
            mask[start + flagged[found] // self.cost] = True
        return mask
