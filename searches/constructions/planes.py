"""Planes in GF(q)^6 that meet in at most a point: q^6 + 2q^2 + 2q + 1 of them, the size of Honold, Kiermaier and Kurz
(arXiv:1311.0464).

Write GF(q)^6 as pairs (x, y) of elements of K = GF(q^3), and let S be the plane x = 0. The lifted Gabidulin code has
the graphs of the maps x -> a x + b x^q. Taking out the q^3 graphs of the maps [u, .], where [u, x] = u x^q - u^q x,
frees their lines. Those are put together again into q^3 + q^2 + q planes that meet S in a point. Then q^2 + q + 1
planes fit that meet S in a line.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from searches.best.construction import construction
from workbench.algebra import matrices
from workbench.algebra.extension import extension
from workbench.algebra.field import Field, field
from workbench.algebra.jit import Array
from workbench.codes.block import Block
from workbench.codes.code import Listed, SubspaceCode
from workbench.parameters import CellKey
from workbench.rank.code import RankCode
from workbench.rank.diagram import FerrersDiagram

_LARGEST_Q = 32  # The q^3 new planes are listed, and the verifier hashes their q^5 lines.


class _Planes:
    """An element of K is a vector of three coefficients, and a map of K is the matrix of the images of a basis."""

    def __init__(self, base: Field) -> None:
        self.field, self.ring, self.unit = base, extension(base, 3), matrices.identity(3)
        self.conjugates = self.ring.conjugate(self.unit)

    def _bracket(self, u: Array) -> Array:
        """The map [u, .], whose kernel is the point u."""
        ring = self.ring
        return self.field.subtract(ring.multiply(self.conjugates, u), ring.multiply(self.unit, ring.conjugate(u)))

    def kept_blocks(self) -> Iterator[Block]:
        """The Gabidulin code without the brackets, as cosets: by the last nonzero coefficient of a."""
        basis = np.array([*map(self._bracket, self.unit), *(self.ring.multiply(self.unit, a) for a in self.unit)])
        for last in range(3, 6):
            code = RankCode(self.field, FerrersDiagram((3, 3, 3)), 2, basis[:last], None, "part of a Gabidulin code")
            for scalar in range(1, self.field.q):
                yield Block(self.field, "111000", code, self.field.multiply(basis[last], scalar))

    def spreads(self) -> list[Block]:
        """The maps x -> a x + [u, x], for u = 0 and for one other u. Their differences for one u are invertible."""
        basis = np.array([self.ring.multiply(self.unit, a) for a in self.unit])
        code = RankCode(self.field, FerrersDiagram((3, 3, 3)), 3, basis, None, "part of a Gabidulin code")
        return [Block(self.field, "111000", code, offset) for offset in (None, self._bracket(self.unit[0]))]

    def through_a_point_of_s(self) -> Iterator[Array]:
        """For each line <a, b> of K and each u modulo it: the graph of [u, .] on that line, and (0, [a, b])."""
        base = self.field
        for line in matrices.grassmannian(base, 3, 2):
            (outside,) = np.delete(self.unit, matrices.pivots(line), axis=0)
            point = matrices.product(base, line[1], self._bracket(line[0]))
            for scalar in range(base.q):
                images = matrices.product(base, line, self._bracket(base.multiply(outside, scalar)))
                yield np.block([[line, images], [matrices.zeros(3), point]])

    def through_a_line_of_s(self) -> Iterator[Array]:
        """For each point x of K: the line [K, x] of S, which is x^(q+1) times the elements of trace 0, and one more
        vector (x, y) with y off that line.
        """
        for x in matrices.points(self.field, 3):
            line = matrices.echelon(self.field, self._bracket(x))
            (off_the_line,) = np.delete(self.unit, matrices.pivots(line), axis=0)
            yield np.block([[x, off_the_line], [matrices.zeros(2, 3), line]])


def rearranged_planes(q: int) -> SubspaceCode:
    """The code for the cell (q, 6, 4, 3)."""
    planes = _Planes(field(q))
    new = np.array([*planes.through_a_point_of_s(), *planes.through_a_line_of_s()])
    listed = Listed(planes.field, matrices.echelons(planes.field, new)[0])
    return SubspaceCode(planes.field, 6, 4, (*planes.kept_blocks(), listed))


def gabidulin_spreads(q: int) -> list[Block]:
    """Two partial spreads of q^3 planes with no plane in common. `rearranged_planes` has all but one word of each."""
    return _Planes(field(q)).spreads()


def _is_its_cell(cell: CellKey) -> bool:
    return (cell.n, cell.d, cell.k) == (6, 4, 3)


def quick_planes(cell: CellKey) -> list[SubspaceCode]:
    """The code, if it is one for this cell and is not too large to verify."""
    return [rearranged_planes(cell.q)] if _is_its_cell(cell) and cell.q <= _LARGEST_Q else []


METHOD = construction(
    "rearranged planes",
    lambda cell, budget, seed: rearranged_planes(cell.q),
    # For q = 2 orbit packing finds as large a code at once, and its certificate also gives a group.
    applies=lambda cell: _is_its_cell(cell) and cell.q > 2,
    obstacle=lambda cell: None if cell.q <= _LARGEST_Q else "its listed words are too many to verify",
)
