"""Linear rank-metric codes, and the recipes that say why a large one has its distance.

Recipes and constructions work on *mirrored* matrices, whose columns are counted from the right. There a diagram's
dots stand at the top left, inclusion is padding with zeros, and conjugation is transposition.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field, is_galois
from workbench.algebra.jit import Array
from workbench.errors import InputError
from workbench.parameters import as_length, integer
from workbench.rank.diagram import FerrersDiagram, Rows, dot_mask, format_rows

FOUND = "found by"  # How the origin of a code starts when a search, not a construction, gave it.
Elements = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Gabidulin:
    """The code lies in a Gabidulin code over GF(q)[x] / (modulus).

    Column j < length is the element c_j = sum_i M[i, j] symbols[i], and sum_j c_j points[j]^(q^t) = 0 for every
    t < delta - 1. Both lists default to 1, x, x^2, ...
    """

    modulus: tuple[int, ...]
    length: int
    symbols: Elements | None = None
    points: Elements | None = None
    transposed: bool = False


@dataclass(frozen=True)
class Diagonals:
    """On each antidiagonal the entries form a code of Hamming distance delta."""

    transposed: bool = False


@dataclass(frozen=True)
class Split:
    """Every word is [[X, A], [B, 0]] with X of shape (row, column), so its rank is at least rank A + rank B.

    The A have distance `share`, the B have distance delta - share, A = 0 only if B = 0, and the words with
    B = 0 have distance delta. `upper`, `lower` and `kernel` are the recipes of these three codes.
    """

    row: int
    column: int
    share: int
    upper: Recipe | None
    lower: Recipe | None
    kernel: Recipe | None
    transposed: bool = False


Recipe = Gabidulin | Diagonals | Split


def transpose_recipe(recipe: Recipe | None) -> Recipe | None:
    return recipe and dataclasses.replace(recipe, transposed=not recipe.transposed)


def resize(batch: Array, height: int, width: int) -> Array:
    """Mirrored matrices, cut or padded with zeros."""
    result = matrices.zeros(len(batch), height, width)
    height, width = min(height, batch.shape[1]), min(width, batch.shape[2])
    result[:, :height, :width] = batch[:, :height, :width]
    return result


def vanishing(field: Field, basis: Array, where: Array) -> Array:
    """A basis of the subcode that is zero wherever the mask is true."""
    entries = basis[:, where]
    return matrices.combine(field, matrices.null_space(field, entries.T), basis) if entries.any() else basis


@dataclass(frozen=True, eq=False, repr=False)
class RankCode:
    """The span of `basis`, a (dimension, rows, columns) array with dots at the top right.

    `delta` is the rank distance claimed for it, and `origin` names its construction. Only the verifier vouches. For
    iterating, `len`, `in`, `<=` and `==` the code is the set of its matrices; smaller ones stand at the top right.
    """

    field: Field
    diagram: FerrersDiagram
    delta: int
    basis: Array
    recipe: Recipe | None = None
    origin: str = "given"

    def __post_init__(self) -> None:
        object.__setattr__(self, "delta", integer("delta", self.delta, 1))
        if is_galois(self.basis):
            object.__setattr__(self, "basis", self.field.array(self.basis, "the basis"))

    @property
    def dimension(self) -> int:
        return len(self.basis)

    @property
    def q(self) -> int:
        return self.field.q

    @property
    def size(self) -> int:
        return self.q**self.dimension

    def __len__(self) -> int:
        return as_length(self.size)

    def __bool__(self) -> bool:
        return True

    def __getitem__(self, index: int) -> Array:
        """The word whose coefficients are the base-q digits of the index, the least significant first."""
        digits = matrices.to_digits(integer("the index", index, 0, self.size - 1), self.q, self.dimension)
        return matrices.combine(self.field, digits, self.basis)

    def __iter__(self) -> Iterator[Array]:
        return map(self.__getitem__, range(self.size))

    def _spans(self, batch: Array) -> bool:
        height, width = np.maximum(self.basis.shape[1:], batch.shape[1:])
        ours, theirs = (matrices.flatten(resize(each[:, :, ::-1], height, width)) for each in (self.basis, batch))
        return matrices.rank(self.field, np.vstack([ours, theirs])) == matrices.rank(self.field, ours)

    def __contains__(self, matrix: Any) -> bool:
        entries = self.field.array(matrix)
        if entries.ndim != 2:
            raise InputError(f"a word of a rank-metric code is a matrix, not of shape {entries.shape}")
        return self._spans(entries[None])

    def __le__(self, other: RankCode) -> bool:
        return self.field == other.field and other._spans(self.basis) if isinstance(other, RankCode) else NotImplemented

    def __lt__(self, other: RankCode) -> bool:
        return self <= other and not other <= self if isinstance(other, RankCode) else NotImplemented

    def __eq__(self, other: object) -> bool:
        return self <= other and other <= self if isinstance(other, RankCode) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.field, np.count_nonzero(self.basis.any(axis=0))))

    @property
    def mirrored(self) -> Array:
        return self.basis[:, :, ::-1]

    @staticmethod
    def from_mirrored(
        field: Field, rows: Rows, delta: int, basis: Array, recipe: Recipe | None, origin: str
    ) -> RankCode:
        diagram = FerrersDiagram(rows)
        return RankCode(field, diagram, delta, resize(basis, *diagram.shape)[:, :, ::-1].copy(), recipe, origin)

    def conjugate(self) -> RankCode:
        """The same code on the conjugate diagram."""
        rows, basis = self.diagram.conjugate().rows, self.mirrored.transpose(0, 2, 1)
        return RankCode.from_mirrored(self.field, rows, self.delta, basis, transpose_recipe(self.recipe), self.origin)

    def fitted(self, diagram: FerrersDiagram) -> RankCode:
        """The words that fit another diagram: inclusion and shortening. A dot lost costs at most one dimension."""
        basis = vanishing(self.field, self.mirrored, ~dot_mask(diagram.rows, *self.basis.shape[1:]))
        return RankCode.from_mirrored(self.field, diagram.rows, self.delta, basis, self.recipe, self.origin)

    def __repr__(self) -> str:
        rows = format_rows(self.diagram.rows)
        return f"RankCode(q={self.field.q}, rows={rows}, delta={self.delta}, dimension={self.dimension})"

    def __str__(self) -> str:
        """The basis matrices side by side, blank off the diagram."""
        mask, size = self.diagram.mask(), len(str(self.field.q - 1))
        drawn = [
            [" ".join(str(e if dot else "").rjust(size) for e, dot in zip(*pair, strict=True)) for pair in lines]
            for lines in (zip(matrix, mask, strict=True) for matrix in self.basis)
        ]
        across = max(1, 82 // (mask.shape[1] * (size + 1) + 3))
        bands = (zip(*drawn[i : i + across], strict=True) for i in range(0, len(drawn), across))
        return "\n\n".join([repr(self), *("\n".join(" | ".join(line) for line in band) for band in bands)])

    def _repr_html_(self) -> str:
        return f"<pre>{self}</pre>"


def solutions(field: Field, checks: Array, mask: Array) -> Array:
    """A basis of the matrices, zero outside `mask`, that are orthogonal to each matrix in `checks`."""
    values = matrices.null_space(field, checks[:, mask])
    basis = np.zeros((len(values), *mask.shape), np.uint8)
    basis[:, mask] = values
    return basis
