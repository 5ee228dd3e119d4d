"""Puncturing (section V-A): the words inside a hyperplane Q, and the traces on Q of the words through a vector v."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import DIVIDE, Field
from workbench.algebra.jit import Array
from workbench.algebra.subspace import format_row
from workbench.caching import cached_property
from workbench.codes.code import Part, SubspaceCode, locate, running_totals
from workbench.codes.coset import Coset
from workbench.errors import InputError

Piece = Coset | Array


def piece_size(piece: Piece | None) -> int:
    return 0 if piece is None else piece.size if isinstance(piece, Coset) else len(piece)


def _dimension(piece: Piece) -> int:
    return len(piece.pivots) if isinstance(piece, Coset) else piece.shape[1]


def inside(field: Field, piece: Piece, hyperplane: Array) -> Piece | None:
    if isinstance(piece, Coset):
        return piece.inside(hyperplane)
    return piece[~matrices.product(field, piece, hyperplane[:, None]).any(axis=(1, 2))]


def through(field: Field, piece: Piece, vector: Array) -> Piece | None:
    if isinstance(piece, Coset):
        return piece.through(vector)
    return piece[matrices.distances(field, vector[None], piece) < piece.shape[1]]


@dataclass(frozen=True, eq=False, repr=False)
class Punctured(Part):
    """The paper's C'_{Q,v}, where Q is orthogonal to `hyperplane`. Its distance is one less than the parent's."""

    field: Field
    parent: SubspaceCode
    hyperplane: Array
    vector: Array

    def __post_init__(self) -> None:
        if not self.hyperplane.any():
            raise InputError("the hyperplane's normal vector must not be zero")
        if not self._height(self.vector):
            raise InputError(
                f"v = {format_row(self.field.q, self.vector)} lies in Q, the hyperplane orthogonal to "
                f"{format_row(self.field.q, self.hyperplane)}; puncturing needs v outside Q"
            )

    def _height(self, rows: Array) -> Array:
        return matrices.product(self.field, rows, self.hyperplane[:, None])[..., 0]

    @cached_property
    def tau(self) -> int:
        """The deleted coordinate: the zero in the identifying vector of Q."""
        return int(np.flatnonzero(self.hyperplane)[-1])

    @cached_property
    def survivors(self) -> list[tuple[Piece, bool]]:
        """The parent's words that are kept, and whether they are those through v."""
        pieces = self.parent.pieces()
        kept = [(inside(self.field, piece, self.hyperplane), False) for piece in pieces]
        kept += [(through(self.field, piece, self.vector), True) for piece in pieces]
        return [(piece, cut) for piece, cut in kept if piece is not None and piece_size(piece)]

    @cached_property
    def starts(self) -> list[int]:
        return running_totals(piece_size(piece) for piece, _ in self.survivors)

    @property
    def size(self) -> int:
        return self.starts[-1]

    @cached_property
    def dimensions(self) -> frozenset[int]:
        return frozenset(_dimension(piece) - cut for piece, cut in self.survivors)

    @cached_property
    def _projection(self) -> Array:
        """Along v onto Q, then without coordinate tau. It takes a word through v to its trace on Q."""
        shares = self.field.tables[DIVIDE][self.hyperplane, self._height(self.vector)]
        along = self.field.multiply(shares[:, None], self.vector)
        return np.delete(self.field.subtract(matrices.identity(self.parent.n), along), self.tau, axis=1)

    def embed(self, rows: Array) -> Array:
        """Vectors of the punctured space, as vectors of Q."""
        full = np.insert(rows, self.tau, 0, axis=1)
        full[:, self.tau] = self.field.negate(self.field.tables[DIVIDE][self._height(full), self.hyperplane[self.tau]])
        return full

    def shorten(self, batch: Array, cut: bool) -> Array:
        reduced, _ = matrices.echelons(self.field, matrices.product(self.field, batch, self._projection))
        return matrices.dense(reduced[:, : batch.shape[1] - cut])

    def word(self, index: int) -> Array:
        which, position = locate(self.starts, index)
        piece, cut = self.survivors[which]
        return self.shorten((piece.matrix(position) if isinstance(piece, Coset) else piece[position])[None], cut)[0]

    def index(self, word: Array) -> int | None:
        """The position of what a word of the parent becomes, if it is kept."""
        for start, (piece, _) in zip(self.starts, self.survivors, strict=False):
            if isinstance(piece, Coset):
                if (position := piece.index(word)) is not None:
                    return start + position
            elif piece.shape[1] == len(word) and (equal := (piece == word).all(axis=(1, 2))).any():
                return start + int(equal.argmax())
        return None

    def batches(self) -> Iterator[Array]:
        for piece, cut in self.survivors:
            for batch in piece.batches() if isinstance(piece, Coset) else [piece]:
                yield self.shorten(batch, cut)

    def holds(self, word: Array) -> bool:
        in_hyperplane = self.embed(word)
        lifts = (in_hyperplane, np.vstack([in_hyperplane, self.vector]))
        return any(self.parent.holds(matrices.echelon(self.field, rows)) for rows in lifts)

    def examples(self) -> list[Array]:
        firsts = {
            _dimension(piece) - cut: start for (piece, cut), start in zip(self.survivors, self.starts, strict=False)
        }
        return [self.word(index) for index in firsts.values()]

    @property
    def inner_codes(self) -> tuple[SubspaceCode, ...]:
        return (self.parent,)

    def __repr__(self) -> str:
        return f"punctured from a {self.parent!r}"


def punctured_code(parent: SubspaceCode, hyperplane: Array, vector: Array) -> SubspaceCode:
    return SubspaceCode(
        parent.field, parent.n - 1, parent.d - 1, (Punctured(parent.field, parent, hyperplane, vector),)
    )
