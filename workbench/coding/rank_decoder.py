"""Decodes a lifted rank-metric code {[I | M]} from a received space of any dimension.

The received rows [X | Y] give equations Y = X M + errors. Reduced, they say that M = R + L E1 + E2 D + E3, where L
(erasures) and D (deviations) are known, E1 and E2 are not, and E3 has small rank: the reduction of Silva,
Kschischang and Koetter. Once the column space of E3 is known too, M is the solution of one linear system. For a
Gabidulin code that space is the roots of a linearised polynomial, which the syndromes give; for any other code
it is searched for.

Matrices are mirrored. A decoder may return a wrong word or None beyond distance delta - 1; the caller checks.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.extension import quotient_ring
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.coding import _decoding
from workbench.errors import LimitError
from workbench.rank.code import Diagonals, Gabidulin, Recipe, Split, solutions, vanishing
from workbench.verifier.rank import split_codes, syndrome_map

MAX_GUESSES = 1 << 20


def subquotient(field: Field, received: Array, vanish: Sequence[int] | Array, keep: Sequence[int] | Array) -> Array:
    """The vectors of a space that are zero in the columns `vanish`, cut down to the columns `keep`.

    This never increases the distance between two spaces.
    """
    reduced = matrices.echelon(field, received[:, np.concatenate([vanish, keep]).astype(int)])
    return matrices.dense(reduced[matrices.pivots(reduced) >= len(vanish), len(vanish) :])


class RankDecoder:
    """A general decoder: it tries every column space that the error could have."""

    def __init__(self, field: Field, basis: Array, delta: int) -> None:
        self.field, self.basis, self.delta = field, basis, delta
        self.height, self.width = basis.shape[1:]

    def candidates(self, received: Array) -> Iterator[Array]:
        """Words of the code, or just matrices, among which is M if [I | M] is within delta - 1 of `received`."""
        if not len(self.basis):
            yield matrices.zeros(self.height, self.width)
            return
        word, columns, rows = _decoding.reduction(matrices.dense(received), self.height, self.field.tables)
        errors = (self.delta - 1 - len(columns) - len(rows)) // 2
        if errors < 0:
            return
        by_rows = self.width < self.height
        side = min(self.height, self.width)
        if self.field.q ** len(self.basis) <= min(MAX_GUESSES, 20 * gaussian(self.field.q, side, errors)):
            distances = matrices.distances(self.field, matrices.echelon(self.field, received), self._lifted)
            yield self._lifted[distances.argmin(), :, self.height :]
            return
        if gaussian(self.field.q, side, errors) > MAX_GUESSES:
            raise LimitError(
                f"decoding a rank-metric code without a recipe would take more than {MAX_GUESSES:,} guesses"
            )
        for guesses in matrices.schubert_cells(self.field, side, errors):
            solved, result = _decoding.first_solution(
                word, columns, rows, guesses, by_rows, self._checks, self.field.tables
            )
            if solved:
                yield result
                return

    @cached_property
    def _lifted(self) -> Array:
        words = matrices.span(self.field, matrices.flatten(self.basis)).reshape(-1, self.height, self.width)
        return np.concatenate(
            [np.broadcast_to(matrices.identity(self.height), (len(words), self.height, self.height)), words], axis=2
        )

    @cached_property
    def _checks(self) -> Array:
        """The syndrome of each unit matrix."""
        everywhere = np.ones((self.height, self.width), bool)
        return matrices.dense(solutions(self.field, self.basis, everywhere).transpose(1, 2, 0))

    def _shifted(self, received: Array, word: Array) -> Array:
        """What would have been received for the sent word minus `word`."""
        known = matrices.product(self.field, received[:, : self.height], word)
        return np.hstack([received[:, : self.height], self.field.subtract(received[:, self.height :], known)])


class GabidulinDecoder(RankDecoder):
    """Errors, erasures and deviations, for any subcode of a Gabidulin code."""

    def __init__(self, field: Field, basis: Array, delta: int, recipe: Gabidulin) -> None:
        super().__init__(field, basis, delta)
        ring, m = quotient_ring(field, recipe.modulus), len(recipe.modulus) - 1
        symbols = matrices.identity(m) if recipe.symbols is None else field.array(recipe.symbols)
        points = matrices.identity(m)[: recipe.length] if recipe.points is None else field.array(recipe.points)
        checks = syndrome_map(field, recipe, delta).reshape(m, recipe.length, -1)
        self._code = (checks, symbols, matrices.inverse(field, symbols), points, ring.frobenius, ring.coefficients)
        self._transposed = recipe.transposed

    def candidates(self, received: Array) -> Iterator[Array]:
        solved, word = _decoding.gabidulin(
            matrices.dense(received), self.height, self._transposed, self._code, self.field.tables
        )
        if solved:
            yield word


class TransposedDecoder(RankDecoder):
    """The complement of [I | M] is [-M^T | I], so a decoder for the transposed code will do."""

    def __init__(self, inner: RankDecoder) -> None:
        super().__init__(inner.field, inner.basis.transpose(0, 2, 1), inner.delta)
        self._inner = inner

    def candidates(self, received: Array) -> Iterator[Array]:
        dual = matrices.null_space(self.field, received)
        flipped = np.hstack([dual[:, self.height :], self.field.negate(dual[:, : self.height])])
        return (word.T for word in self._inner.candidates(flipped))


class SplitDecoder(RankDecoder):
    """For words [[X, A], [B, 0]] the errors in A and in B add up, so one of the two decodes. Either tells B."""

    def __init__(self, field: Field, basis: Array, delta: int, recipe: Split) -> None:
        super().__init__(field, basis, delta)
        upper, lower, rest = split_codes(field, basis, recipe)
        self._kernel = rank_decoder(field, rest, delta, recipe.kernel)
        top, bottom = np.split(np.arange(self.height), [recipe.row])
        left, right = np.split(self.height + np.arange(self.width), [recipe.column])
        self._halves = [
            (rank_decoder(field, upper, recipe.share, recipe.upper), top[:0], top, right),
            (
                rank_decoder(field, lower, delta - recipe.share, recipe.lower),
                np.concatenate([top, right]),
                bottom,
                left,
            ),
        ]

    def candidates(self, received: Array) -> Iterator[Array]:
        for decoder, vanish, rows, columns in self._halves:
            entries = matrices.flatten(self.basis[:, rows][:, :, columns - self.height])
            for half in decoder.candidates(subquotient(self.field, received, vanish, np.concatenate([rows, columns]))):
                if (digits := matrices.solve(self.field, entries, half.ravel())) is not None:
                    word = matrices.combine(self.field, digits, self.basis)
                    yield from (
                        self.field.add(word, rest) for rest in self._kernel.candidates(self._shifted(received, word))
                    )


class DiagonalDecoder(RankDecoder):
    """Peels the antidiagonals from the last. Each entry of the last one is a 1 x 1 problem, and their errors add up."""

    def candidates(self, received: Array) -> Iterator[Array]:
        field, height = self.field, self.height
        word, basis = matrices.zeros(height, self.width), self.basis
        for diagonal in range(height + self.width - 2, -1, -1):
            rows = np.arange(max(0, diagonal - self.width + 1), min(height, diagonal + 1))
            rows = rows[basis[:, rows, diagonal - rows].any(axis=0)]
            if not len(rows):
                continue
            # In this order of columns, what is left of the word is in echelon form, each pivot just before its entry.
            order = np.argsort([*(2 * np.arange(height)), *(2 * (diagonal - np.arange(self.width)) + 1)])
            reduced = matrices.echelon(field, self._shifted(received, word)[:, order])
            places, leading = np.argsort(order)[rows], matrices.pivots(reduced)
            heard = np.isin(places, leading) & ~np.isin(places + 1, leading)
            symbols = np.array([reduced[leading == place, place + 1].sum() for place in places], np.uint8)
            digits = self._nearest(basis[:, rows, diagonal - rows], symbols, np.flatnonzero(heard))
            if digits is None:
                return
            word = field.add(word, matrices.combine(field, digits, basis))
            where = np.zeros(word.shape, bool)
            where[rows, diagonal - rows] = True
            basis = vanishing(field, basis, where)
        yield word

    def _nearest(self, code: Array, symbols: Array, heard: Array) -> Array | None:
        """The message whose word agrees with `symbols` on the heard positions, but for a correctable few."""
        errors = (self.delta - 1 - (len(symbols) - len(heard))) // 2
        for kept in map(list, itertools.combinations(heard, len(heard) - errors) if errors >= 0 else ()):
            if (digits := matrices.solve(self.field, code[:, kept], symbols[kept])) is not None:
                return digits
        return None


def rank_decoder(field: Field, basis: Array, delta: int, recipe: Recipe | None) -> RankDecoder:
    """The decoder that a true recipe allows."""
    if recipe is None or delta <= 1 or not len(basis):
        return RankDecoder(field, basis, max(delta, 1))
    if isinstance(recipe, Gabidulin):
        return GabidulinDecoder(field, basis, delta, recipe)
    oriented = basis.transpose(0, 2, 1) if recipe.transposed else basis
    decoder = (
        DiagonalDecoder(field, oriented, delta)
        if isinstance(recipe, Diagonals)
        else SplitDecoder(field, oriented, delta, recipe)
    )
    return TransposedDecoder(decoder) if recipe.transposed else decoder
