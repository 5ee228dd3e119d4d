"""Two rules, by linear algebra, for blocks that their identifying vectors do not separate from other words.

With the pivots moved to the front, the words of a block are [I | M], for M in a coset of a linear code.

**Blocks with one vector.** The differences of their M span one linear code. If that has rank distance delta and the
cosets are disjoint, the words are at distance 2 delta.

**A given word X.** Reduce it to [[P, Y], [0, Z]]. A word [I | M] meets X in dimension t or more exactly when, for some
reduced matrix G with t rows, each row of G P M - G Y lies in the row space of Z. For each G that is a linear system.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.codes.block import Block
from workbench.errors import LimitError
from workbench.verifier.rank import direct_costs, low_rank_word

MAX_SYSTEMS = 30_000_000
_CHEAP_SYSTEMS = 100_000  # Past this, more than q systems for each word are slower than listing the blocks.
_MAX_SPAN_OPERATIONS = 10**9
_MAX_BASES = 200
_ENTRIES_A_RUN = 1 << 21


@dataclass(frozen=True)
class _Translates:
    """Blocks with one vector and one basis. `basis` and `offsets` hold matrices M."""

    blocks: list[Block]
    basis: Array
    offsets: Array


def by_vector(blocks: Sequence[Block]) -> list[list[Block]]:
    families: dict[str, list[Block]] = {}
    for block in blocks:
        families.setdefault(block.vector, []).append(block)
    return list(families.values())


def _by_basis(family: Sequence[Block]) -> list[_Translates]:
    others = family[0].coset.others
    groups: dict[bytes, list[Block]] = {}
    for block in family:
        groups.setdefault(block.coset.basis.tobytes(), []).append(block)
    return [
        _Translates(same, same[0].coset.basis[:, :, others], np.array([b.coset.offset[:, others] for b in same]))
        for same in groups.values()
    ]


def _are_disjoint(field: Field, first: _Translates, second: _Translates) -> bool:
    """Two cosets meet exactly when their offsets agree modulo the sum of their codes."""
    checks = matrices.null_space(field, matrices.flatten(np.concatenate([first.basis, second.basis]))).T
    ours, theirs = (
        set(map(np.ndarray.tobytes, matrices.product(field, matrices.flatten(side.offsets), checks)))
        for side in (first, second)
    )
    return len(ours) == len(first.offsets) if first is second else ours.isdisjoint(theirs)


def common_code(family: Sequence[Block], delta: int) -> Array | None:
    """A basis of the differences of blocks with one vector, if they are disjoint and it has distance delta."""
    field, groups = family[0].field, _by_basis(family)
    origin = groups[0].offsets[0]
    if len(groups) > _MAX_BASES or not origin.size:
        return None
    spanning = [each for group in groups for each in (group.basis, field.subtract(group.offsets, origin))]
    span = matrices.echelon(field, matrices.flatten(np.concatenate(spanning))).reshape(-1, *origin.shape)
    if len(span) and delta > 1:
        if len(span) > max(origin.shape) * (min(origin.shape) - delta + 1):  # The Singleton bound.
            return None
        if min(direct_costs(field, span.shape, delta)) > _MAX_SPAN_OPERATIONS:
            return None
        if low_rank_word(field, span, delta)[0] is not None:
            return None
    pairs = itertools.combinations_with_replacement(groups, 2)
    return span if all(_are_disjoint(field, *pair) for pair in pairs) else None


def _systems(field: Field, group: _Translates, chosen: Array, vanishing: Array) -> tuple[Array, Array]:
    """For each [G P | G Y] in `chosen` and Z in `vanishing`: spanning rows, and for each block the vector to span."""
    (count, t, _), (k, width) = chosen.shape, group.offsets.shape[1:]

    def times(batch: Array) -> Array:
        images = matrices.product(field, chosen[:, :, :k], batch.transpose(1, 0, 2).reshape(k, len(batch) * width))
        return images.reshape(count, t, len(batch), width).transpose(0, 2, 1, 3).reshape(count, len(batch), t * width)

    slack = matrices.zeros(count, t, vanishing.shape[1], t, width)
    for row in range(t):
        slack[:, row, :, row] = vanishing
    rows = np.concatenate([times(group.basis), slack.reshape(count, t * vanishing.shape[1], t * width)], axis=1)
    return rows, field.subtract(chosen[:, :, k:].reshape(count, 1, t * width), times(group.offsets))


def _are_spanned(field: Field, rows: Array, targets: Array) -> Array:
    """For each matrix of rows and each of its targets, whether that is a combination of the rows."""
    if rows.size:
        reduced, ranks = matrices.echelons(field, rows)
        for row in reduced.transpose(1, 0, 2)[: ranks.max()]:
            factors = targets[np.arange(len(row)), :, matrices.pivots(row)]
            targets = field.subtract(targets, field.multiply(factors[:, :, None], row[:, None]))
    return np.asarray(~targets.any(axis=2))


class Meetings:
    """The search for a word of some blocks with one vector that meets one of `words` in dimension t or more."""

    def __init__(self, family: Sequence[Block], words: Array, t: int) -> None:
        self._field, self._family, self._words, self._t = family[0].field, family, words, t
        coset = family[0].coset
        self._k = k = len(coset.pivots)
        self._reduced = matrices.echelons(self._field, words[:, :, np.concatenate([coset.pivots, coset.others])])[0]
        self._heights = self._reduced[:, :, :k].any(axis=2).sum(axis=1)  # The number of rows of P.
        counts = enumerate(np.bincount(self._heights).tolist())
        self.systems = len(family) * sum(count * gaussian(self._field.q, r, t) for r, count in counts if r >= t > 0)

    def _runs(self, step: int) -> Iterator[tuple[Array, Array, Array]]:
        """At most about `step` systems at a time, as (the words' numbers, [G P | G Y], Z)."""
        field, t = self._field, self._t
        for height in np.unique(self._heights[self._heights >= t]).tolist():
            numbers = np.flatnonzero(self._heights == height)
            for cell in matrices.schubert_cells(field, height, t):
                for choices in (cell[i : i + step] for i in range(0, len(cell), step)):
                    each = max(1, step // len(choices))
                    for some in (numbers[i : i + each] for i in range(0, len(numbers), each)):
                        upper = self._reduced[some, :height]
                        chosen = matrices.left_product(field, choices.reshape(-1, height), upper)
                        owners = np.repeat(some, len(choices))
                        yield owners, chosen.reshape(len(owners), t, -1), self._reduced[owners, height:, self._k :]

    def find(self) -> tuple[Array, Array] | None:
        """Such a word of the blocks and the given word that it meets, if there are any."""
        if self._t <= 0:
            return self._family[0].word(0), self._words[0]
        field, (_, height, n) = self._field, self._words.shape
        for group in _by_basis(self._family) if self.systems else ():
            entries = (len(group.blocks) + len(group.basis) + self._t * height) * self._t * n
            for owners, chosen, vanishing in self._runs(max(1, _ENTRIES_A_RUN // entries)):
                rows, targets = _systems(field, group, chosen, vanishing)
                for system, block in np.argwhere(_are_spanned(field, rows, targets))[:1]:
                    solution = matrices.solve(field, rows[system], targets[system, block])
                    assert solution is not None
                    index = matrices.from_digits(solution[: len(group.basis)], field.q)
                    return group.blocks[block].word(index), self._words[owners[system]]
        return None


def first_meeting(questions: Sequence[tuple[Sequence[Block], Array, int]]) -> tuple[Array, Array] | None:
    """The first find of `Meetings` for any of these arguments; `LimitError` if listing the blocks would be better."""
    blocks = {block for family, _, _ in questions for block in family}
    most = min(MAX_SYSTEMS, max(_CHEAP_SYSTEMS, sum(block.field.q * block.size for block in blocks)))
    too_many = LimitError(f"comparing listed words with blocks would take more than {most:,} linear systems")
    if sum(len(words) for _, words, _ in questions) > most:
        raise too_many
    # Each search holds a copy of its words, so only one is kept at a time.
    if sum(Meetings(*question).systems for question in questions) > most:
        raise too_many
    return next(filter(None, (Meetings(*question).find() for question in questions)), None)
