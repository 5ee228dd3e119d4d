"""Guesses which nodes of the parity search are equivalent. A wrong guess costs time, and cannot change the answer.

A node becomes a graph. It has a vertex for each column x and row y of the box that the first dots lie in, for each
matrix x y on the diagram, and for each combination of the checks, which points to the x y where it is 1.
"""

from __future__ import annotations

import hashlib
from typing import NamedTuple

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.rank.diagram import Rows

_MOST_ARCS = 4_000_000
_COLUMN, _ROW, _FUNCTIONAL, _EARLY_MATRIX, _LATE_MATRIX, _CHECK = range(6)


class Guess(NamedTuple):
    """M -> left M right may take a node to the kept one of this `number`."""

    number: int
    left: Array
    right: Array


class Lookalikes:
    """For the nodes whose checks end before dot j."""

    def __init__(self, field: Field, rows: Rows, dots: list[tuple[int, int]], j: int) -> None:
        self._field, self._rows, self._dots, self._j = field, rows, dots, j
        self._height, self._width = len(rows) - dots[j - 1][0], rows[dots[j - 1][0]]
        self._colours: list[int] = []
        self._arcs: list[Array] = []
        self._met: dict[bytes, tuple[int, Array]] = {}

    def _add(self, colours: list[int]) -> int:
        """Returns the number of the first new vertex."""
        self._colours += colours
        return len(self._colours) - len(colours)

    def _add_space(self, dimension: int, colour: int) -> tuple[Array, int]:
        """The vectors, tied to their functionals and their multiples so that only linear maps keep the graph."""
        field = self._field
        vectors = matrices.span(field, matrices.identity(dimension))
        first, duals = self._add([colour] * len(vectors)), self._add([_FUNCTIONAL] * len(vectors))
        self._arcs.append(np.argwhere(matrices.product(field, vectors, vectors.T) == 1) + np.array([first, duals]))
        multiples = matrices.numbers(field, field.multiply(vectors, field.powers[1 % (field.q - 1)]))
        self._arcs.append(
            first + np.column_stack([np.arange(len(vectors)), multiples])[multiples != range(len(vectors))]
        )
        return vectors, first

    def _build_frame(self) -> None:
        """The part of the graph that all nodes share."""
        (self._xs, self._first_x), (self._ys, self._first_y) = map(
            self._add_space, (self._height, self._width), (_COLUMN, _ROW)
        )
        outer = matrices.zeros(len(self._xs), len(self._ys), len(self._rows), self._rows[0])
        outer[..., -self._height :, -self._width :] = self._field.multiply(
            self._xs[:, None, :, None], self._ys[None, :, None, :]
        )
        i, c = np.array(self._dots).T
        entries = outer[:, :, i, c]
        fits = entries.any(axis=2) & (np.count_nonzero(entries, axis=2) == np.count_nonzero(outer, axis=(2, 3)))
        self._matrices = entries[fits]
        is_early = self._matrices[:, : self._j].any(axis=1)
        self._first_matrix = self._add(np.where(is_early, _EARLY_MATRIX, _LATE_MATRIX).tolist())
        for ends in (np.argwhere(fits) + np.array([self._first_x, self._first_y])).T:
            self._arcs.append(np.column_stack([self._first_matrix + np.arange(len(ends)), ends]))

    def _canonical(self, node: Array) -> tuple[bytes, Array]:
        """A checksum of the node's graph, and its vertices in their canonical order."""
        import igraph

        values = matrices.span(self._field, matrices.product(self._field, node, self._matrices.T))
        arcs = np.vstack([*self._arcs, np.argwhere(values == 1) + np.array([len(self._colours), self._first_matrix])])
        colours = np.array(self._colours + [_CHECK] * len(values))
        graph = igraph.Graph(len(colours), zip(*arcs.T.tolist(), strict=True), directed=True)
        labels = graph.canonical_permutation(color=colours.tolist(), sh="fsm")
        numbered = igraph.Graph(len(colours), vertex_attrs={"old": range(len(colours))})
        order = np.array(numbered.permute_vertices(labels).vs["old"])
        new = np.argsort(order)[arcs]
        return hashlib.sha256(
            np.sort(new[:, 0] * len(order) + new[:, 1]).tobytes() + colours[order].tobytes()
        ).digest(), order

    def _linear_map(self, images: Array, vectors: Array, first: int, size: int) -> Array:
        """Its rows are the images of the unit vectors; the coordinates outside the box stay."""
        matrix, dimension = matrices.identity(size), vectors.shape[1]
        matrix[-dimension:, -dimension:] = vectors[images[first + self._field.q ** np.arange(dimension)] - first]
        return matrix

    def guess(self, node: Array, kept: list[Array]) -> Guess | None:
        """None if the node looks new; it is then expected to become the next of `kept`."""
        sides = (self._height + self._width + len(node), 2 * self._height, 2 * self._width)
        if self._field.q ** max(sides) > _MOST_ARCS:
            return None
        if not self._colours:
            self._build_frame()
        form, order = self._canonical(node)
        number, other_order = self._met.setdefault(form, (len(kept), order))
        if number == len(kept):
            return None
        images = other_order[np.argsort(order)]
        left = self._linear_map(images, self._xs, self._first_x, len(self._rows)).T
        return Guess(number, left, self._linear_map(images, self._ys, self._first_y, self._rows[0]))
