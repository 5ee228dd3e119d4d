"""Exact counts of a code's words and pairs. Each raises `LimitError`, before any work, for a code that is too large."""

from __future__ import annotations

from collections import Counter

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.jit import Array, kernel, popcount
from workbench.codes.block import Block
from workbench.codes.code import Part, SubspaceCode
from workbench.errors import LimitError
from workbench.rank.code import RankCode

MAX_LISTED = 5_000_000  # Words that are looked at one by one.
MAX_PAIRS, MAX_SHORT_PAIRS = 2 * 10**7, 2 * 10**9  # The second for spaces of at most `SHORT` vectors.
SHORT = 2048
MAX_RANK_WORDS = 1 << 26
_SPANNED = 1 << 16  # Words of a rank-metric code in one batch.
_PAIRS_A_CALL = 1 << 22


def _require_listable(parts: list[Part]) -> None:
    if sum(part.size for part in parts) > MAX_LISTED:
        raise LimitError(f"more than {MAX_LISTED:,} words would have to be listed")


def dimension_counts(code: SubspaceCode) -> dict[int, int]:
    mixed = [part for part in code.nonempty_parts if len(part.dimensions) > 1]
    _require_listable(mixed)
    counts: Counter[int] = Counter()
    for part in code.nonempty_parts:
        if len(part.dimensions) == 1:
            counts[min(part.dimensions)] += part.size
    for batch in (batch for part in mixed for batch in part.batches() if len(batch)):
        counts[batch.shape[1]] += len(batch)
    return dict(sorted(counts.items()))


def identifying_vector_counts(code: SubspaceCode) -> dict[str, int]:
    """The commonest first."""
    others = [part for part in code.nonempty_parts if not isinstance(part, Block)]
    _require_listable(others)
    counts: Counter[str] = Counter()
    for part in code.nonempty_parts:
        if isinstance(part, Block):
            counts[part.vector] += part.size
    for batch in (batch for part in others for batch in part.batches()):
        leading = matrices.pivots(matrices.echelons(code.field, batch)[0]).astype(np.uint64)
        masks = (np.uint64(1) << np.uint64(code.n - 1) - leading).sum(axis=1, dtype=np.uint64)
        for mask, count in zip(*np.unique(masks, return_counts=True), strict=True):
            counts[f"{int(mask):0{code.n}b}"] += int(count)
    return dict(sorted(counts.items(), key=lambda item: (item[1], item[0]), reverse=True))


@kernel
def _count_by_common_vectors(
    sets: Array, dimensions: Array, logarithms: Array, start: int, end: int, counts: Array
) -> None:
    """Count the pairs of words i < j, for j from `start` to `end`. A word is the bit set of its vectors."""
    for j in range(start, end):
        for i in range(j):
            common = 0
            for w in range(sets.shape[1]):
                common += popcount(sets[i, w] & sets[j, w])
            counts[dimensions[i] + dimensions[j] - 2 * logarithms[common]] += 1


def _vector_sets(code: SubspaceCode) -> Array:
    words = [word for batch in code.batches() for word in batch]
    holds = np.zeros((len(words), -(-(code.q**code.n) // 64) * 64), bool)
    for row, word in zip(holds, words, strict=True):
        row[matrices.numbers(code.field, matrices.span(code.field, word))] = True
    return np.packbits(holds, axis=1).view(np.int64)


def distance_counts(code: SubspaceCode) -> dict[int, int]:
    """For each distance, the number of unordered pairs of words."""
    is_short, size = code.q**code.n <= SHORT, code.size
    if size * (size - 1) // 2 > (most := MAX_SHORT_PAIRS if is_short else MAX_PAIRS):
        raise LimitError(f"there are more than {most:,} pairs of words")
    counts = np.zeros(code.n + 1, np.int64)
    if is_short:
        sets, step = _vector_sets(code), max(1, _PAIRS_A_CALL // size)
        dimensions = np.concatenate([np.full(len(batch), batch.shape[1]) for batch in code.batches()])
        logarithms = np.searchsorted(code.q ** np.arange(code.n + 1), np.arange(code.q**code.n + 1))
        for start in range(0, size, step):
            _count_by_common_vectors(sets, dimensions, logarithms, start, min(size, start + step), counts)
    else:
        batches = list(code.listing().values())
        for number, batch in enumerate(batches):
            for place, word in enumerate(batch):
                for others in (*batches[:number], batch[:place]):
                    counts += np.bincount(matrices.distances(code.field, word, others), minlength=len(counts))
    return {distance: count for distance, count in enumerate(counts.tolist()) if count}


def rank_counts(code: RankCode) -> dict[int, int]:
    """For each rank, the number of words; the zero matrix is one of them."""
    field, shape = code.field, code.diagram.shape
    if field.q**code.dimension > MAX_RANK_WORDS:
        raise LimitError(f"there are more than {MAX_RANK_WORDS:,} words")
    basis, counts = matrices.flatten(code.basis), np.zeros(min(shape) + 1, np.int64)
    inner = max(each for each in range(len(basis) + 1) if field.q**each <= _SPANNED)
    for offset in matrices.span(field, basis[inner:]):
        words = matrices.span(field, basis[:inner], offset)
        counts += np.bincount(matrices.ranks(field, words.reshape(len(words), *shape)), minlength=len(counts))
    return {rank: count for rank, count in enumerate(counts.tolist()) if count}
