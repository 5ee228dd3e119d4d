"""What the outer and inner codes of `copies` parts must satisfy for their words to be at distance d.

Let W in U + S and W' in U' + S be words of dimension k. The projection along S takes their intersection into that of
U and U', and its kernel lies in both W and W'. So

    dim(W ∩ W') <= dim(U ∩ U') + min(dim(W ∩ S), dim(W' ∩ S)).

That settles words with different U. Those with one U are as far apart as the inner words that they are copies of.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.jit import Array
from workbench.codes.block import Block
from workbench.codes.code import SubspaceCode, require_listable
from workbench.codes.copies import Copies
from workbench.codes.restricted import Reversed
from workbench.verifier import cosets


def _largest_meeting(code: SubspaceCode, space: Array) -> int:
    """The greatest dimension in which a word of a constant-dimension code meets the row space of a basis."""
    k, largest = min(code.dimensions), 0
    for part in code.nonempty_parts:
        if isinstance(part, Reversed):
            largest = max(largest, _largest_meeting(part.code, space[:, ::-1]))
        elif not isinstance(part, Block):
            require_listable(part.size, 1)
            nearest = min(int(matrices.distances(code.field, space, batch).min()) for batch in part.batches())
            largest = max(largest, (k + len(space) - nearest) // 2)
    families = cosets.by_vector([part for part in code.parts if isinstance(part, Block)])
    while cosets.first_meeting([(family, space[None], largest + 1) for family in families]):
        largest += 1
    return largest


def overlap(part: Copies) -> int:
    """The greatest dimension in which a word meets S."""
    return _largest_meeting(part.inner, matrices.identity(part.inner.n)[part.cut :])


def outer_distance(part: Copies, overlap: int, d: int) -> int:
    """The distance of U and U' that keeps their copies d apart, if those of one meet S in at most this dimension."""
    may_share = min(part.dimensions) - (d + 1) // 2 - overlap
    return max(2, 2 * (part.cut - may_share))


def _are_identical(first: object, second: object) -> bool:
    """Whether two codes, or two of their ingredients, are written alike. Then they have the same words and bases."""
    if first is second:
        return True
    if type(first) is not type(second):
        return False
    if isinstance(first, np.ndarray):
        return np.array_equal(first, np.asarray(second))
    if isinstance(first, tuple) and isinstance(second, tuple):
        return len(first) == len(second) and all(map(_are_identical, first, second))
    if dataclasses.is_dataclass(first):
        names = (field.name for field in dataclasses.fields(first))
        return all(_are_identical(getattr(first, name), getattr(second, name)) for name in names)
    return first == second


def by_outer_code(parts: Sequence[Copies]) -> list[list[Copies]]:
    """The parts of a group have one outer code, so together they are copies of the union of their inner codes."""
    groups: list[list[Copies]] = []
    for part in parts:
        group = next((group for group in groups if _are_identical(group[0].outer, part.outer)), None)
        if group is None:
            groups.append([part])
        else:
            group.append(part)
    return groups
