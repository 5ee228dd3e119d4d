"""Subspaces of GF(q)^n, held by their reduced row echelon form E(X)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field, field_of
from workbench.algebra.groups import Isometry
from workbench.algebra.jit import Array
from workbench.errors import InputError
from workbench.parameters import integer, shorten

Rows = Iterable[str] | Iterable[Sequence[int]] | Array


def format_row(q: int, row: Array) -> str:
    """A vector as digits, column 0 first; with commas for q > 10."""
    return (row + 48).tobytes().decode() if q <= 10 else ",".join(map(str, row.tolist()))


def parse_row(field: Field, text: str, length: int | None = None) -> Array:
    """The inverse of `format_row`."""
    if not isinstance(text, str):
        raise InputError(f"a row must be a string of digits, not {shorten(repr(text))}")
    if "," in text or (field.q > 10 and text):
        entries = [entry.strip() for entry in text.split(",")]
        row = np.array([int(e) if e.isascii() and e.isdigit() and len(e) < 5 else field.q for e in entries])
        valid = row.max() < field.q
    else:
        row = np.frombuffer(text.encode("ascii", "replace"), np.uint8) - np.uint8(48)
        valid = not text or row.max() < field.q
    if not valid:
        separated = ", separated by commas" if field.q > 10 else ""
        raise InputError(f"the row {shorten(text)!r} must have entries from 0 to {field.q - 1}{separated}")
    if length is not None and len(row) != length:
        raise InputError(f"the row {shorten(text)!r} has {len(row)} entries, not {length}")
    return row.astype(np.uint8)


def format_word(q: int, basis: Array) -> list[str]:
    """The rows of a basis; the null space is one row of zeros."""
    return [format_row(q, row) for row in (basis if len(basis) else matrices.zeros(1, basis.shape[1]))]


def _is_one_vector(given: object) -> bool:
    if isinstance(given, np.ndarray):
        return given.ndim == 1 and given.dtype.kind not in "UO" and len(given) > 0
    return isinstance(given, list | tuple) and bool(given) and not isinstance(given[0], str) and np.ndim(given[0]) == 0


@dataclass(frozen=True, eq=False, repr=False)
class Subspace:
    """A subspace. `basis` is its reduced row echelon form; make one with `Subspace.span`.

    >>> X = Subspace.span(["1010011", "0011110", "0001011"], q=2)
    >>> X.rows, X.identifying_vector
    (['1000110', '0010101', '0001011'], '1011000')
    """

    field: Field
    basis: Array
    __array_ufunc__ = None  # So that `array <= X` asks X, and not about each entry.

    @staticmethod
    def of(given: Spanning, *, q: int | None = None, n: int | None = None) -> Subspace:
        """A subspace as it is, once it is known to lie in GF(q)^n; or the span of some rows, or of one vector."""
        if not isinstance(given, Subspace):
            return Subspace.span([given] if _is_one_vector(given) else given, q=q, n=n)  # type: ignore[arg-type]
        if q not in (None, given.field.q) or n not in (None, given.n):
            raise InputError(f"the subspaces lie in different spaces: GF({q})^{n or 'n'}, {given.field}^{given.n}")
        return given

    @staticmethod
    def span(rows: Rows, *, q: int | None = None, n: int | None = None) -> Subspace:
        """The span of any rows, zero or dependent ones too: strings of digits, lists, or a NumPy or galois array.

        `q` may be left out for a galois array. `n` is needed only when there are no rows.
        """
        field, n = field_of(rows, q), None if n is None else integer("n", n, 0)
        if not isinstance(rows, Iterable) or getattr(rows, "ndim", 1) == 0:
            raise InputError(f"rows must be a list of vectors, not {shorten(repr(rows))}")
        listed: Array | list[object]
        if isinstance(rows, np.ndarray) and rows.dtype.kind != "U":
            listed = rows
        else:
            given = rows.split() if isinstance(rows, str) else rows
            listed = [parse_row(field, row, n) if isinstance(row, str) else row for row in given]
        if len(listed) == 0 and n is None:
            raise InputError("n is needed to span no rows")
        matrix = field.array(listed) if len(listed) else matrices.zeros(0, n or 0)
        if matrix.ndim != 2 or n not in (None, matrix.shape[1]):
            raise InputError(f"rows must be a list of vectors of length {n or 'n'}")
        return Subspace(field, matrices.echelon(field, matrix))

    @property
    def n(self) -> int:
        return self.basis.shape[1]

    @property
    def dimension(self) -> int:
        return len(self.basis)

    @property
    def rows(self) -> list[str]:
        return format_word(self.field.q, self.basis)

    @property
    def identifying_vector(self) -> str:
        """Ones in the columns of the leading entries."""
        leading = set(matrices.pivots(self.basis).tolist())
        return "".join("01"[j in leading] for j in range(self.n))

    def _beside(self, other: Spanning) -> Subspace:
        return Subspace.of(other, q=self.field.q, n=self.n)

    def __add__(self, other: Spanning) -> Subspace:
        return Subspace(self.field, matrices.echelon(self.field, np.vstack([self.basis, self._beside(other).basis])))

    def __and__(self, other: Spanning) -> Subspace:
        return (self.complement() + self._beside(other).complement()).complement()

    def __le__(self, other: Spanning) -> bool:
        return self._beside(other) >= self

    def __ge__(self, other: Spanning) -> bool:
        return (self + other).dimension == self.dimension

    def __lt__(self, other: Spanning) -> bool:
        return self._beside(other) > self

    def __gt__(self, other: Spanning) -> bool:
        other = self._beside(other)
        return self.dimension > other.dimension and self >= other

    def __contains__(self, vector: str | Sequence[int] | Array) -> bool:
        if not (_is_one_vector(vector) or (isinstance(vector, str) and len(vector.split()) == 1)):
            raise InputError("`in` takes one vector; for a subspace, use <=")
        return self >= vector

    def complement(self) -> Subspace:
        """The orthogonal complement."""
        return Subspace(self.field, matrices.echelon(self.field, matrices.null_space(self.field, self.basis)))

    def image(self, isometry: Isometry) -> Subspace:
        """Where an element of a `Group` takes it."""
        return Subspace(self.field, isometry.checked(self.field, self.n).images(self.field, self.basis[None])[0])

    def distance(self, other: Spanning) -> int:
        """dim X + dim Y - 2 dim(X intersected with Y)."""
        other = self._beside(other)
        return 2 * (self + other).dimension - self.dimension - other.dimension

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Subspace) and self.field == other.field and np.array_equal(self.basis, other.basis)

    def __hash__(self) -> int:
        return hash((self.field, self.n, self.basis.tobytes()))

    def __repr__(self) -> str:
        return f"Subspace({' '.join(self.rows)} over {self.field})"


Spanning = Subspace | Rows | Sequence[int]  # Whatever may stand for a subspace.
