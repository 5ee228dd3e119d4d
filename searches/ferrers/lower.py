"""Templates whose lower rows are an algebraic code, so that only the top rows are left to find."""

from __future__ import annotations

import numpy as np

from searches.ferrers.templates import Dots, Template, above
from workbench.algebra import matrices
from workbench.rank.construct import Builder
from workbench.rank.diagram import Rows, trimmed

_MOST_FREE_ROWS = 2


class LowerCodes:
    """Without its top t rows, a code has distance delta - t and the same dimension k.

    Where the best known such code has dimension k, it gives one template. Where it has more, each subcode gives one.
    """

    def __init__(self, builder: Builder, rows: Rows, delta: int, k: int, random: np.random.Generator) -> None:
        self._dots, self._k, self._random = Dots(builder.field, rows), k, random
        tops = range(1, min(_MOST_FREE_ROWS + 1, delta, len(rows)))
        codes = (builder.code(trimmed(rows, top, 0), delta - top) for top in tops)
        self._bases = [code.mirrored for code in codes if code.dimension >= k]

    def draw(self) -> Template | None:
        """The next in turn; None if there is no lower code."""
        if not self._bases:
            return None
        field, (basis, *others) = self._dots.field, self._bases
        self._bases = [*others, basis]
        mixing = matrices.random_invertible(field, len(basis), self._random)
        return above(self._dots, matrices.combine(field, mixing[: self._k], basis))
