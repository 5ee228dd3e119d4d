"""Templates: affine spaces of bases, in which a solver looks for one that spans a code.

Each way to narrow the search is linear in the basis X, a k x N matrix with a column for each dot:

- The code projects injectively onto the dots that a least nu_i counts, its *information dots*. At the bound, X may be
  taken to be the identity there.
- A subcode to extend fixes some rows of X, and a code on the lower rows fixes some columns.
- A symmetry is an N x N matrix G, and keeps the code if X G = T X for some T, its action on the messages. If G keeps
  the matrices that vanish on the information dots, then T is its action on those dots.

Matrices are mirrored, and their dots are numbered row by row.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from searches.ferrers.systematic import information_dots
from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.caching import cached_property
from workbench.errors import LimitError
from workbench.rank.diagram import Rows, dot_mask

MAX_ENTRIES = 4000  # The directions take the square of this.


class Dots:
    """The space of matrices on a diagram, as vectors."""

    def __init__(self, field: Field, rows: Rows) -> None:
        self.field, self.rows, self.count = field, rows, sum(rows)
        self.mask = dot_mask(rows, len(rows), rows[0])

    def matrices(self, vectors: Array) -> Array:
        batch = matrices.zeros(*vectors.shape[:-1], *self.mask.shape)
        batch[..., self.mask] = vectors
        return batch

    def action(self, left: Array, right: Array) -> Array:
        """The matrix of M -> left M right^T, which must keep the diagram."""
        i, j = np.nonzero(self.mask)
        return matrices.dense(self.field.multiply(left[np.ix_(i, i)], right[np.ix_(j, j)]).T)

    @cached_property
    def transposition(self) -> Array:
        """The number of each dot's mirror image, on a diagram that is its own conjugate."""
        numbers = np.cumsum(self.mask).reshape(self.mask.shape) - 1
        return numbers.T[self.mask]

    def information(self, delta: int, which: int) -> Array:
        """The numbers of the information dots, for one of the least nu_i."""
        return np.flatnonzero(information_dots(self.rows, delta, which)[2][self.mask])


@dataclass(frozen=True)
class Template:
    """The bases `base` + any combination of the `directions`. Each of `actions` is a symmetry's T."""

    dots: Dots
    base: Array
    directions: Array
    actions: tuple[Array, ...] = ()

    @staticmethod
    def free(dots: Dots, base: Array, is_free: Array) -> Template:
        """The bases that equal `base` wherever the mask `is_free` is false."""
        if base.size > MAX_ENTRIES:
            raise LimitError(f"a template takes a basis of {MAX_ENTRIES:,} entries, and this has {base.size:,}")
        directions = matrices.identity(base.size)[is_free.ravel()]
        return Template(dots, base, directions.reshape(len(directions), *base.shape))

    def basis(self, coefficients: Array) -> Array:
        field = self.dots.field
        return self.dots.matrices(field.add(self.base, matrices.combine(field, coefficients, self.directions)))

    def of_messages(self, messages: Array) -> Template:
        """The bases of the subcode with these messages."""
        field = self.dots.field
        directions = matrices.left_product(field, messages, self.directions)
        return Template(self.dots, matrices.product(field, messages, self.base), directions)

    def invariant(self, symmetry: Array, on_messages: Array) -> Template | None:
        """Those of the bases with X G = T X; None if there is none."""
        field, spanning = self.dots.field, np.concatenate([self.directions, self.base[None]])
        defects = field.subtract(
            matrices.product(field, spanning, symmetry), matrices.left_product(field, on_messages, spanning)
        )
        # The last vector of the null space is the only one that can use the base, and it does so with a 1.
        solutions = matrices.null_space(field, matrices.flatten(defects).T)
        if not len(solutions) or not solutions[-1, -1]:
            return None
        combined = matrices.combine(field, solutions, spanning)
        return Template(self.dots, combined[-1], combined[:-1], (*self.actions, on_messages))


def systematic(dots: Dots, information: Array, subcode: Array) -> Template:
    """The codes at the bound that hold the subcode, whose basis comes first."""
    others = np.delete(information, matrices.pivots(matrices.echelon(dots.field, subcode[:, information])))
    base = np.vstack([subcode, matrices.identity(dots.count)[others]])
    is_free = np.ones(base.shape, bool)
    is_free[: len(subcode)] = is_free[:, information] = False
    return Template.free(dots, base, is_free)


def above(dots: Dots, lower: Array) -> Template:
    """The bases whose lower rows are these mirrored matrices. Only the top rows are free."""
    base, top = matrices.zeros(len(lower), *dots.mask.shape), len(dots.rows) - lower.shape[1]
    base[:, top:, : lower.shape[2]] = lower
    is_free = np.broadcast_to(np.nonzero(dots.mask)[0] < top, (len(lower), dots.count))
    return Template.free(dots, base[:, dots.mask], is_free)


def keeps(symmetry: Array, information: Array) -> bool:
    """Whether the symmetry keeps the matrices that vanish on the information dots."""
    return not np.delete(symmetry, information, axis=0)[:, information].any()


def on_messages(field: Field, basis: Array, symmetry: Array, columns: Array) -> Array:
    """The T with X G = T X on some columns, where X is invertible."""
    images = matrices.product(field, basis, symmetry)[:, columns]
    return matrices.product(field, images, matrices.inverse(field, basis[:, columns]))
