"""Ferrers diagrams and the bound of Theorem 1.

As in the paper, rows are listed from the top and their dots stand at the right.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from workbench.errors import InputError
from workbench.parameters import MAX_N, integer, shorten

if TYPE_CHECKING:
    from workbench.algebra.jit import Array

Rows = tuple[int, ...]


def without_top_dots(rows: Rows, count: int) -> Rows:
    """The diagram less `count` dots at the left of its top row."""
    return tuple(row for row in (rows[0] - count, *rows[1:]) if row) if count else rows


def trimmed(rows: Rows, top: int, right: int) -> Rows:
    """The diagram less `top` rows and `right` columns."""
    return tuple(row - right for row in rows[top:] if row > right)


def format_rows(rows: Rows) -> str:
    return ",".join(map(str, rows))


def conjugate_rows(rows: Rows) -> Rows:
    """The column heights, from the right."""
    heights: list[int] = []
    for i in range(len(rows), 0, -1):
        heights += [i] * (rows[i - 1] - len(heights))
    return tuple(heights)


def nu(rows: Rows, delta: int) -> list[int]:
    """For each i < delta, the dots outside the first i rows and the rightmost delta - 1 - i columns."""
    return [sum([r - delta + 1 + i for r in rows[i:] if r >= delta - i]) for i in range(delta)]


def rows_of_vector(vector: str) -> Rows:
    """The diagram of an echelon Ferrers form: each one has a dot for each zero to its right."""
    rows, zeros = [], vector.count("0")
    for bit in vector:
        if bit == "0":
            zeros -= 1
        elif zeros:
            rows.append(zeros)
    return tuple(rows)


def check_vector(vector: str, n: int | None = None) -> str:
    """An identifying vector, after checking that it is one."""
    if not isinstance(vector, str) or not vector or vector.strip("01") or len(vector) > MAX_N:
        raise InputError(f"an identifying vector is a string of 1 to {MAX_N} bits, not {shorten(repr(vector))}")
    if n is not None and len(vector) != n:
        raise InputError(f"the identifying vector {vector} has length {len(vector)}, not n = {n}")
    return str(vector)


def echelon_ferrers_form(vector: str) -> list[str]:
    """The rows of EF(v), with * for a dot.

    >>> echelon_ferrers_form("1001001")
    ['1**0**0', '0001**0', '0000001']
    """
    marks = check_vector(vector).translate(str.maketrans("01", "*0"))
    return ["0" * j + "1" + marks[j + 1 :] for j, bit in enumerate(vector) if bit == "1"]


@dataclass(frozen=True, repr=False)
class FerrersDiagram:
    """A diagram, by its row lengths from the top.

    >>> FerrersDiagram((4, 2, 1, 1)).nu(3)
    [2, 1, 2]
    """

    rows: Rows

    def __post_init__(self) -> None:
        integer("the number of rows", len(self.rows), 0, MAX_N)
        rows = tuple(integer("a row length", row, 0, MAX_N) for row in self.rows)
        if any(upper < lower for upper, lower in itertools.pairwise(rows)):
            hint = "; if they are column heights, give them as --columns" if list(rows) == sorted(rows) else ""
            raise InputError(
                f"rows {list(rows)} are no Ferrers diagram: a row may not be longer than the one above it{hint}"
            )
        object.__setattr__(self, "rows", tuple(row for row in rows if row))

    @staticmethod
    def from_columns(heights: Sequence[int]) -> FerrersDiagram:
        """The diagram with these column heights, listed from either side."""
        heights = [integer("a column height", height, 0, MAX_N) for height in heights]
        if heights not in (sorted(heights), sorted(heights, reverse=True)):
            raise InputError(f"columns {heights} are no Ferrers diagram: the heights must rise or fall")
        return FerrersDiagram(tuple(sorted(heights, reverse=True))).conjugate()

    @staticmethod
    def from_vector(vector: str) -> FerrersDiagram:
        return FerrersDiagram(rows_of_vector(check_vector(vector)))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), max(self.rows, default=0)

    @property
    def dots(self) -> int:
        return sum(self.rows)

    def __le__(self, other: FerrersDiagram) -> bool:
        """Whether the diagram fits in the other, with their top right corners together."""
        if not isinstance(other, FerrersDiagram):
            return NotImplemented
        return sum(map(min, self.rows, other.rows)) == self.dots

    def __lt__(self, other: FerrersDiagram) -> bool:
        return self <= other and self != other

    def conjugate(self) -> FerrersDiagram:
        return FerrersDiagram(conjugate_rows(self.rows))

    def nu(self, delta: int) -> list[int]:
        return nu(self.rows, integer("delta", delta, 1, MAX_N))

    def bound(self, delta: int) -> int:
        """Theorem 1: no code on the diagram with rank distance delta has a larger dimension."""
        return min(self.nu(delta))

    def mask(self) -> Array:
        """True at the dots."""
        return dot_mask(self.rows, *self.shape)[:, ::-1]

    def neighbours(self) -> Iterator[FerrersDiagram]:
        """The diagrams with one dot more or less."""
        rows = (*self.rows, 0)
        for i, step in itertools.product(range(len(rows)), (1, -1)):
            changed = (*rows[:i], rows[i] + step, *rows[i + 1 :])
            if changed[i] >= 0 and list(changed) == sorted(changed, reverse=True):
                yield FerrersDiagram(changed)

    def is_irreducible(self, delta: int) -> bool:
        """Whether no neighbour's optimal code gives an optimal one here by inclusion or shortening."""
        bound = self.bound(delta)
        return all(other.bound(delta) != bound + (other.dots > self.dots) for other in self.neighbours())

    def __repr__(self) -> str:
        return f"FerrersDiagram({self.rows})"

    def __str__(self) -> str:
        return "\n".join("  " * (self.rows[0] - row) + " ".join("*" * row) for row in self.rows)

    def _repr_html_(self) -> str:
        return f'<pre style="line-height:1.1">{str(self).replace("*", "&bull;")}</pre>'


def dot_mask(rows: Rows, height: int, width: int) -> Array:
    """True at the dots, mirrored to the top left of a height x width array and cut to it."""
    import numpy as np

    return np.arange(width) < np.array((rows + (0,) * height)[:height], np.int64)[:, None]


def diagrams_in_box(height: int, width: int) -> Iterator[FerrersDiagram]:
    """Every non-empty diagram that fits."""
    for rows in itertools.combinations_with_replacement(range(width, -1, -1), height):
        if rows[0]:
            yield FerrersDiagram(rows)


def pairs_in_box(height: int, width: int) -> list[tuple[FerrersDiagram, int]]:
    """Every (diagram, delta) of the box with delta >= 2 and a positive bound, one of each conjugate pair."""
    diagrams = {diagram.rows: diagram for diagram in diagrams_in_box(height, width)}
    kept = [d for d in diagrams.values() if d.conjugate().rows not in diagrams or d.rows >= d.conjugate().rows]
    return [(d, delta) for delta in range(2, min(height, width) + 1) for d in kept if d.bound(delta)]
