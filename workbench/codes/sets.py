"""Subspace codes as sets of words: inclusion and equality, whatever their parts and their order."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.errors import LimitError
from workbench.rank.code import RankCode

if TYPE_CHECKING:
    from workbench.codes.code import SubspaceCode

MOST_HASHED = 200_000  # A larger code finds a word by the structure of its parts.
_MOST_COMPARED = 5_000_000
_SAMPLE = 16


def keys(field: Field, batches: Iterable[Array]) -> set[bytes]:
    """The bytes of each word's reduced basis."""
    return {word.tobytes() for batch in batches for word in matrices.echelons(field, batch)[0]}


def _are_built_alike(first: Any, second: Any) -> bool:
    """Whether two codes, or their pieces, have the same description."""
    if first is second:
        return True
    if isinstance(first, np.ndarray):
        return np.array_equal(first, second)
    if type(first) is not type(second):
        return False
    if isinstance(first, tuple | list):
        return len(first) == len(second) and all(map(_are_built_alike, first, second))
    if isinstance(first, RankCode):
        return np.array_equal(first.basis, second.basis)
    if dataclasses.is_dataclass(first):
        return all(_are_built_alike(getattr(first, f.name), getattr(second, f.name)) for f in dataclasses.fields(first))
    return bool(first == second)


def is_subcode(small: SubspaceCode, large: SubspaceCode) -> bool:
    """Raises `LimitError` if neither their parts nor a sample tell, and the words are too many to compare."""
    if (small.field, small.n) != (large.field, large.n) or small.size > large.size:
        return False
    if _are_built_alike(small.parts, large.parts[: len(small.parts)]) or not small.size:
        return True
    if not all(small[(small.size - 1) * i // _SAMPLE] in large for i in range(_SAMPLE + 1)):
        return False
    if large.size <= _MOST_COMPARED:
        return keys(small.field, small.batches()) <= keys(large.field, large.batches())
    if small.size <= MOST_HASHED:
        return all(word in large for word in small)
    raise LimitError(f"the codes are built differently, and have too many words to compare: over {_MOST_COMPARED:,}")
