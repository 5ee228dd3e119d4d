"""The second route to a refutation: a search for the code's parity checks, row by row.

It shares no search code with `enumeration`, which chooses the code's generator matrix.

Number the N dots from the bottom row up, and from left to right. A code C of dimension k is the kernel of N - k
*checks*, and these can be taken to end at different dots, each with a 1. A *node* at dot j is the checks that end
before j. Its kernel is C + U, where U is the space of matrices on the dots from j on. Three facts are used.

1. For t < delta and a space W of dimension below delta - t, let Z be the matrices whose rows, after the top t, lie in
   W. They have rank below delta, so C meets Z in 0; and if it meets every Z with t = 0 so, it has distance delta. A
   check cuts at most one dimension from Z. So once Z has as many dimensions left as there are checks to come, each must
   cut it.
2. If a row or column operation adds dot s to dot j and changes no dot before j, then it changes a check that ends at j
   by a multiple of the unit vector at s, and no earlier check. So that check matters only modulo these unit vectors.
3. If M -> A M B keeps the diagram and U, and takes one node's kernel to another's, then one of the two may be dropped.
   `lookalikes` guesses A and B; it is not trusted, for they are checked here.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from workbench.algebra import lanes, matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.field import ADD, DIVIDE, MULTIPLY, SUBTRACT, Field
from workbench.algebra.jit import Array, inline, kernel, popcount
from workbench.algebra.lanes import Lanes, add_scaled, entry
from workbench.errors import LimitError
from workbench.rank.diagram import Rows
from workbench.verifier.lookalikes import Lookalikes

MAX_SPACES, MAX_CHECKS = 100_000, 1 << 21


@inline
def _value(check: int, matrix: int, layout: Lanes, tables: Array) -> int:
    if tables.shape[1] == 2:
        return popcount(check & matrix) & 1
    total = dot = 0
    while check >> layout[0] * dot:
        term = tables[MULTIPLY, entry(check, dot, layout), entry(matrix, dot, layout)]
        total = int(tables[ADD, total, term])
        dot += 1
    return total


@kernel
def _cut(spaces: Array, check: int, layout: Lanes, tables: Array) -> Array:
    """What the check leaves of each space. A space is a row of independent matrices and zeros."""
    left = spaces.copy()
    for z in range(len(left)):
        first = first_value = 0
        for i in range(left.shape[1]):
            value = _value(check, left[z, i], layout, tables)
            if value and not first:
                first, first_value = left[z, i], value
            if value:
                factor = tables[SUBTRACT, 0, tables[DIVIDE, value, first_value]]
                left[z, i] = add_scaled(left[z, i], np.int64(factor), first, layout, tables)
    return left


@kernel
def _cut_all(checks: Array, spaces: Array, layout: Lanes, tables: Array) -> Array:
    """For each check, whether it cuts every one of the spaces."""
    cuts = np.ones(len(checks), np.bool_)
    for c in range(len(checks)):
        for z in range(len(spaces)):
            i = 0
            while i < spaces.shape[1] and not _value(checks[c], spaces[z, i], layout, tables):
                i += 1
            if i == spaces.shape[1]:
                cuts[c] = False
                break
    return cuts


class ParitySearch:
    """The search for a code of dimension k. A matrix or a check is a vector with an entry for each dot."""

    def __init__(self, field: Field, rows: Rows, delta: int, k: int) -> None:
        self.field, self.rows, self.delta, self.k, self.nodes = field, rows, delta, k, 0
        self.dots = [(i, c) for i in reversed(range(len(rows))) for c in range(rows[0] - rows[i], rows[0])]
        self.unit = matrices.identity(len(self.dots))
        layout = lanes.layout(field, len(self.dots))
        count = sum(gaussian(field.q, row, min(row, delta - 1 - t)) for t, row in enumerate(rows[:delta]))
        if layout is None or count > MAX_SPACES or field.q**k > MAX_CHECKS:
            raise LimitError(
                f"the second route takes a matrix that fits in 62 bits, {MAX_SPACES:,} spaces and {MAX_CHECKS:,} words"
            )
        self.layout: Lanes = layout
        bases = list(self._low_rank_spaces())
        self.spaces = np.zeros((len(bases), max(map(len, bases))), np.int64)
        for space, basis in zip(self.spaces, bases, strict=True):
            space[: len(basis)] = lanes.pack(basis, layout)

    def as_matrices(self, vectors: Array) -> Array:
        batch = matrices.zeros(len(vectors), len(self.rows), self.rows[0])
        i, c = np.array(self.dots).T
        batch[:, i, c] = vectors
        return batch

    def _low_rank_spaces(self) -> Iterator[Array]:
        """Fact 1: a basis of each Z. Row t is the longest that must lie in W, so W is taken within it."""
        units = self.as_matrices(self.unit)
        for t, row in enumerate(self.rows[: self.delta]):
            for normals in matrices.grassmannian(self.field, row, max(0, row - (self.delta - 1 - t))):
                equations = matrices.product(self.field, units[:, t:, -row:], normals.T)
                yield matrices.null_space(self.field, matrices.flatten(equations).T)

    def _shifts(self, j: int) -> list[int]:
        """Fact 2: a dot of this row whose column ends here, or the dot of this column that starts a lower row."""
        (row, column), dots = self.dots[j], self.dots
        return [
            s
            for s, (i, c) in enumerate(dots[:j])
            if (i == row and (i + 1, c) not in dots) or (c == column and (i, c - 1) not in dots)
        ]

    def _children(self, node: Array, j: int, spaces: Array) -> Iterator[Array]:
        """The nodes at dot j + 1: with a check that ends at j, or none. `node` leaves `spaces` of the Z."""
        field, to_come = self.field, len(self.dots) - self.k - len(node)
        self.nodes += 1
        if to_come:
            spanned = matrices.pivots(matrices.echelon(field, np.vstack([node, self.unit[self._shifts(j)]])))
            checks = matrices.span(field, np.delete(self.unit[:j], spanned, axis=0), self.unit[j])
            tight = spaces[np.count_nonzero(spaces, axis=1) == to_come]
            for check in checks[_cut_all(lanes.pack(checks, self.layout), tight, self.layout, field.tables)]:
                yield np.vstack([node, check])
        if to_come < len(self.dots) - j:
            yield node

    def _left_by(self, checks: Array, spaces: Array) -> Array:
        for check in lanes.pack(checks, self.layout):
            spaces = _cut(spaces, check, self.layout, self.field.tables)
        return spaces

    def _complete(self, node: Array, j: int, spaces: Array) -> Array | None:
        """All the checks of some code that has this node, or None."""
        if j == len(self.dots):
            return node
        for child in self._children(node, j, spaces):
            if (found := self._complete(child, j + 1, self._left_by(child[len(node) :], spaces))) is not None:
                return found
        return None

    def _are_equivalent(self, first: Array, second: Array, j: int, left: Array, right: Array) -> bool:
        """Fact 3, for A = `left` and B = `right`."""
        field, kernels = self.field, [matrices.null_space(self.field, node) for node in (first, second)]
        if matrices.rank(field, left) < len(self.rows) or matrices.rank(field, right) < self.rows[0]:
            return False
        for source, target in ((self.unit, self.unit), (self.unit[j:], self.unit[j:]), kernels):
            image = matrices.product(field, matrices.left_product(field, left, self.as_matrices(source)), right)
            got, wanted = (matrices.echelon(field, matrices.flatten(m)) for m in (image, self.as_matrices(target)))
            if not np.array_equal(got, wanted):
                return False
        return True

    def _without_copies(self, nodes: list[Array], j: int) -> list[Array]:
        lookalikes, kept = Lookalikes(self.field, self.rows, self.dots, j), list[Array]()
        for node in nodes:
            guess = lookalikes.guess(node, kept) if len(nodes) > 1 else None
            if guess is None or not self._are_equivalent(node, kept[guess.number], j, guess.left, guess.right):
                kept.append(node)
        return kept

    def find(self, depth: int) -> Array | None:
        """The basis of a code, or None if there is none. Equivalent nodes are dropped on the first `depth` dots."""
        if np.count_nonzero(self.spaces, axis=1).max() > len(self.dots) - self.k:
            return None
        nodes, depth = [self.unit[:0]], min(depth, len(self.dots))
        for j in range(depth):
            children = [child for node in nodes for child in self._children(node, j, self._left_by(node, self.spaces))]
            nodes = self._without_copies(children, j + 1)
        for node in nodes:
            if (checks := self._complete(node, depth, self._left_by(node, self.spaces))) is not None:
                return self.as_matrices(matrices.null_space(self.field, checks))
        return None
