"""Planes in GF(q)^n, n = 9, 12, ..., that meet in at most a point (Kurz, doi:10.1007/s10623-019-00699-6).

Let S be the plane of the last three coordinates, and take an *outer* (n - 3, 4; 3) code on the others. Linkage puts a
lifted MRD code, of q^6 words disjoint from S, into U + S for each outer word U, and adds S. The rearranged planes have
2q^2 + 2q more words beside any one of them, which we take as S; but some meet S in a point. That does no harm between
disjoint U. So each word of a partial spread inside the outer code gains 2q^2 + 2q words.

For n = 9 the outer code is the rearranged planes too, with a partial spread of q^3 - 1 words, and the size is
q^12 + 2q^8 + 2q^7 + q^6 + 2q^5 + 2q^4 - 2q^2 - 2q + 1.

To repeat the step, a second partial spread of the outer code, of p words, keeps the MRD
code, which is a union of partial spreads of q^3 words. Two of these give the new code two of p q^3, and S joins one.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from searches.best.construction import construction
from searches.constructions.carving import carve, offset_of, subcoset
from searches.constructions.planes import gabidulin_spreads, rearranged_planes
from workbench.algebra import matrices
from workbench.algebra.field import field as finite_field
from workbench.codes.block import Block
from workbench.codes.code import Listed, Part, SubspaceCode
from workbench.codes.copies import Copies
from workbench.codes.multilevel import lift
from workbench.codes.restricted import Reversed
from workbench.rank.construct import Builder

_LARGEST_Q = 16  # The verifier compares the q^3 listed planes with some 9q^2 blocks.


@dataclass(frozen=True)
class _Divided:
    """The words of an (n, 4; 3) code, as some partial spreads and the rest."""

    n: int
    spreads: list[list[Part]]
    rest: list[Part]


def _divided(parts: Iterable[Part], spreads: Iterable[Block], n: int) -> _Divided:
    """Take out the words that lie in each of some blocks of rank distance 3."""
    found, rest = [], list(parts)
    for spread in spreads:
        taken, rest = carve(rest, spread)
        found.append(taken)
    return _Divided(n, found, rest)


def _mrd_spreads(builder: Builder) -> list[Block]:
    """Two cosets of the Gabidulin code of rank distance 3, inside the lifted MRD code."""
    whole, spread = (lift(builder, "111000", d) for d in (4, 6))
    rows = matrices.flatten(spread.code.basis)
    outside = next(each for each in whole.code.basis if matrices.solve(builder.field, rows, each.ravel()) is None)
    return [spread, subcoset(spread, spread.code.basis, outside)]


def _planes_beside_s(q: int) -> SubspaceCode:
    """The rearranged planes without one word, in coordinates that make that word S.

    The map (x, y) -> (x, y - x M) takes the word [I | M] to [I | 0], and reversing the coordinates takes that to S.
    """
    planes = rearranged_planes(q)
    field, moved = planes.field, list[Part]()
    blocks = [part for part in planes.parts if isinstance(part, Block)]
    shift, change = offset_of(blocks[0]), matrices.identity(6)
    change[:3, 3:] = field.negate(shift)
    for part in planes.parts:
        if isinstance(part, Block):
            moved.append(subcoset(part, part.code.basis, field.subtract(offset_of(part), shift)))
        else:
            images = (matrices.product(field, batch, change) for batch in part.batches())
            moved += [Listed(field, matrices.echelons(field, batch)[0]) for batch in images]
    _, others = carve(moved, subcoset(blocks[0], matrices.zeros(0, 3, 3), matrices.zeros(3, 3)))
    return SubspaceCode(field, 6, 4, (Reversed(field, SubspaceCode(field, 6, 4, tuple(others))),))


class _Tower:
    """Lengthens codes over one field, three coordinates at a time."""

    def __init__(self, builder: Builder) -> None:
        self.field, self._builder = builder.field, builder
        self._planes, self._mrd = _planes_beside_s(self.field.q), [lift(builder, "111000", 4)]

    def _copies(self, n: int, outer: Iterable[Part], inner: Iterable[Part]) -> Part:
        field = self.field
        return Copies(field, SubspaceCode(field, n, 4, tuple(outer)), SubspaceCode(field, 6, 4, tuple(inner)))

    def _step(self, outer: _Divided, spreads: int) -> _Divided:
        """The longer code, with this many partial spreads. If that is not 0, `outer` must have two."""
        n, (gaining, *kept) = outer.n, outer.spreads
        s = Listed(self.field, matrices.identity(n + 3)[None, n:])
        rest = [self._copies(n, outer.rest, self._mrd), self._copies(n, gaining, self._planes.parts)]
        if not spreads:
            return _Divided(n + 3, [], [*rest, s])
        mrd = _divided(self._mrd, _mrd_spreads(self._builder)[:spreads], 6)
        found = [[self._copies(n, kept[0], spread)] for spread in mrd.spreads]
        found[0].append(s)
        return _Divided(n + 3, found, [*rest, self._copies(n, kept[0], mrd.rest)])

    def build(self, n: int) -> SubspaceCode:
        q, steps = self.field.q, (n - 6) // 3
        code = _divided(rearranged_planes(q).parts, gabidulin_spreads(q)[:steps], 6)
        for left in reversed(range(steps)):
            code = self._step(code, min(2, left))
        return SubspaceCode(self.field, n, 4, tuple(code.rest))


def copied_planes(q: int, n: int) -> SubspaceCode:
    """The code for the cell (q, n, 4, 3), where n = 9, 12, 15, ..."""
    return _Tower(Builder(finite_field(q))).build(n)


METHOD = construction(
    "copies of rearranged planes",
    lambda cell, budget, seed: copied_planes(cell.q, cell.n),
    # For other n, linking these codes by a wider MRD code gives more than starting from n = 7 or 8.
    applies=lambda cell: (cell.d, cell.k) == (4, 3) and cell.n >= 9 and cell.n % 3 == 0,
    obstacle=lambda cell: None if cell.q <= _LARGEST_Q else "its blocks and listed words are too many to verify",
)
