"""The systematic form: a code projects injectively onto the dots that a minimising nu_i counts (Theorem 1's proof)."""

from __future__ import annotations

from workbench.algebra.jit import Array
from workbench.rank.diagram import Rows, dot_mask, nu


def information_dots(rows: Rows, delta: int, which: int = 0) -> tuple[int, int, Array]:
    """(rows deleted, columns deleted, the mirrored mask of the dots left), for one of the least nu_i."""
    counts = nu(rows, delta)
    least = [i for i, count in enumerate(counts) if count == min(counts)]
    deleted = least[which % len(least)]
    mask = dot_mask(rows, len(rows), rows[0])
    mask[:deleted] = mask[:, : delta - 1 - deleted] = False
    return deleted, delta - 1 - deleted, mask
