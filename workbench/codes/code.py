"""A subspace code is a union of parts. A part knows its size and its i-th word, and lists itself in batches."""

from __future__ import annotations

import bisect
import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.groups import Isometry
from workbench.algebra.jit import Array
from workbench.algebra.subspace import Subspace
from workbench.caching import cached_property
from workbench.codes import sets
from workbench.codes.coset import Coset
from workbench.errors import LimitError
from workbench.parameters import MAX_N, as_length, decimal, integer, shorten

MAX_LISTED_WORDS = 20_000_000
MAX_LISTED_ENTRIES = 1 << 30


class Part(ABC):
    """Some words of a code, in a fixed order. A word is a reduced basis, and a batch a (count, k, n) array."""

    field: Field

    @property
    @abstractmethod
    def size(self) -> int: ...

    @property
    @abstractmethod
    def dimensions(self) -> frozenset[int]: ...

    @abstractmethod
    def word(self, index: int) -> Array: ...

    @abstractmethod
    def batches(self) -> Iterator[Array]: ...

    def holds(self, word: Array) -> bool:
        """Whether a reduced basis, of one of the part's dimensions, is that of a word."""
        alike = (batch for batch in self._listing if batch.shape[1] == len(word))
        return any((batch == word).all(axis=(1, 2)).any() for batch in alike)

    @cached_property
    def _listing(self) -> list[Array]:
        require_listable(self.size, self.word(0).size)
        return list(self.batches())

    @property
    def common_pivots(self) -> tuple[int, ...] | None:
        """The pivot columns of the words, if they are known to be the same for all."""
        return None

    def pieces(self) -> list[Coset | Array]:
        """The same words, in any order, as cosets where the part has them and as batches where it has not."""
        require_listable(self.size, 1)
        return list(self.batches())

    def examples(self) -> list[Array]:
        """A word of each dimension that the part has, found without listing it."""
        return [self.word(0)]

    @property
    def inner_codes(self) -> tuple[SubspaceCode, ...]:
        """The codes that the part is made from."""
        return ()

    @property
    def unstructured_words(self) -> int:
        """How many words `pieces` would have to list, here and in the inner codes, that no certificate lists."""
        return sum(inner.unstructured_words for inner in self.inner_codes)


def require_listable(size: int, entries: int, what: str = "words") -> None:
    """Refuse, before any memory is spent, to hold `size` words, or other things, of `entries` entries each."""
    if size > MAX_LISTED_WORDS:
        raise LimitError(f"{shorten(decimal(size))} {what} are too many to list: the limit is {MAX_LISTED_WORDS:,}")
    if size * entries > MAX_LISTED_ENTRIES:
        raise LimitError(
            f"{size} {what} are too many to list: with {entries} matrix entries each, they pass the limit of "
            f"{MAX_LISTED_ENTRIES:,} entries"
        )


def running_totals(sizes: Iterable[int]) -> list[int]:
    return list(itertools.accumulate(sizes, initial=0))


def locate(starts: list[int], index: int) -> tuple[int, int]:
    """Which run holds `index`, given the running totals, and where in it."""
    which = bisect.bisect_right(starts, index) - 1
    return which, index - starts[which]


@dataclass(frozen=True, eq=False, repr=False)
class SubspaceCode:
    """Subspaces of GF(q)^n claimed to be at distance at least d. Only the verifier vouches for the claim.

    `code.size` is an exact integer, `code[i]` is the i-th word, and iterating lists the words lazily. For `len`, `in`,
    `<=` and `==` a code is the set of its words.
    """

    field: Field
    n: int
    d: int
    parts: tuple[Part, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", integer("n", self.n, 1, MAX_N))
        object.__setattr__(self, "d", integer("d", self.d, 1))

    @property
    def q(self) -> int:
        return self.field.q

    @cached_property
    def starts(self) -> list[int]:
        return running_totals(part.size for part in self.parts)

    @property
    def size(self) -> int:
        return self.starts[-1]

    @cached_property
    def nonempty_parts(self) -> tuple[Part, ...]:
        return tuple(part for part in self.parts if part.size)

    @cached_property
    def dimensions(self) -> frozenset[int]:
        return frozenset().union(*(part.dimensions for part in self.nonempty_parts))

    @property
    def k(self) -> int | None:
        """The dimension of every word, or None if they differ."""
        return min(self.dimensions) if len(self.dimensions) == 1 else None

    def word(self, index: int) -> Array:
        which, position = locate(self.starts, index)
        return self.parts[which].word(position)

    def __getitem__(self, index: int) -> Subspace:
        return Subspace(self.field, self.word(integer("the index", index, 0, self.size - 1)))

    def batches(self) -> Iterator[Array]:
        for part in self.nonempty_parts:
            yield from part.batches()

    def __iter__(self) -> Iterator[Subspace]:
        return (Subspace(self.field, word) for batch in self.batches() for word in batch)

    def __len__(self) -> int:
        return as_length(self.size)

    def __bool__(self) -> bool:
        return True

    @cached_property
    def _keys(self) -> set[bytes]:
        return sets.keys(self.field, self.batches())

    @cached_property
    def _by_pivots(self) -> dict[tuple[int, ...] | None, list[Part]]:
        parts: dict[tuple[int, ...] | None, list[Part]] = {}
        for part in self.nonempty_parts:
            parts.setdefault(part.common_pivots, []).append(part)
        return parts

    def holds(self, word: Array) -> bool:
        """Whether a reduced basis is that of a word."""
        if self.size <= sets.MOST_HASHED:
            return word.tobytes() in self._keys
        parts = (part for key in (tuple(matrices.pivots(word).tolist()), None) for part in self._by_pivots.get(key, ()))
        return any(len(word) in part.dimensions and part.holds(word) for part in parts)

    def __contains__(self, word: Any) -> bool:
        """The word is a `Subspace`, or rows that span it."""
        if isinstance(word, Subspace) and (word.field, word.n) != (self.field, self.n):
            return False
        return self.holds(Subspace.of(word, q=self.q, n=self.n).basis)

    def __le__(self, other: SubspaceCode) -> bool:
        return sets.is_subcode(self, other) if isinstance(other, SubspaceCode) else NotImplemented

    def __lt__(self, other: SubspaceCode) -> bool:
        return self.size < other.size and self <= other if isinstance(other, SubspaceCode) else NotImplemented

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SubspaceCode):
            return NotImplemented
        return self.size == other.size and self <= other and other <= self

    def __hash__(self) -> int:
        return hash((self.field, self.n, self.size))

    def require_listable(self) -> None:
        require_listable(self.size, self.n * max(self.dimensions, default=0))

    def listing(self) -> dict[int, Array]:
        """Every word, in one batch for each dimension."""
        self.require_listable()
        return by_dimension(self.batches())

    @property
    def unstructured_words(self) -> int:
        return sum(part.unstructured_words for part in self.parts)

    def pieces(self) -> list[Coset | Array]:
        require_listable(self.unstructured_words, self.n * max(self.dimensions, default=0))
        return [piece for part in self.nonempty_parts for piece in part.pieces()]

    def examples(self) -> list[Array]:
        """A word of each dimension, found without listing the code."""
        return list({len(word): word for part in self.nonempty_parts for word in part.examples()}.values())

    def claiming(self, d: int) -> SubspaceCode:
        """The same words, claimed to be at distance d unless more is claimed already."""
        return self if self.d >= d else SubspaceCode(self.field, self.n, d, self.parts)

    def extended(self, parts: Iterable[Part]) -> SubspaceCode:
        return SubspaceCode(self.field, self.n, self.d, (*self.parts, *parts))

    def image(self, isometry: Isometry) -> SubspaceCode:
        """Where an element of a `Group` takes the words. They are listed."""
        isometry = isometry.checked(self.field, self.n)
        batches = (isometry.images(self.field, batch) for batch in self.listing().values())
        return SubspaceCode(self.field, self.n, self.d, listed_parts(self.field, batches))

    def dual(self) -> SubspaceCode:
        """The orthogonal complements of the words, which keep their distances (Lemma 3)."""
        if len(self.parts) == 1 and isinstance(self.parts[0], Dual):
            return self.parts[0].code.claiming(self.d)
        return SubspaceCode(self.field, self.n, self.d, (Dual(self.field, self),))

    def __repr__(self) -> str:
        k = "" if self.k is None else f", {self.k}"
        return f"({self.n}, {decimal(self.size)}, {self.d}{k})_{self.q} code"

    def __str__(self) -> str:
        lines = [f"  {part!r}: {decimal(part.size)}" for part in self.parts[:40]]
        more = [f"  and {len(self.parts) - 40} more parts"] if len(self.parts) > 40 else []
        return "\n".join([repr(self), *lines, *more])

    def _repr_html_(self) -> str:
        return f"<pre>{self}</pre>"


def by_dimension(batches: Iterable[Array]) -> dict[int, Array]:
    groups: dict[int, list[Array]] = {}
    for batch in batches:
        if len(batch):
            groups.setdefault(batch.shape[1], []).append(batch)
    return {k: group[0] if len(group) == 1 else np.concatenate(group) for k, group in sorted(groups.items())}


@dataclass(frozen=True, eq=False, repr=False)
class Listed(Part):
    """Words of one dimension, written out."""

    field: Field
    words: Array

    @property
    def size(self) -> int:
        return len(self.words)

    @property
    def dimensions(self) -> frozenset[int]:
        return frozenset({self.words.shape[1]})

    def word(self, index: int) -> Array:
        return self.words[index]

    def batches(self) -> Iterator[Array]:
        return (self.words[i : i + 65536] for i in range(0, len(self.words), 65536))

    def __repr__(self) -> str:
        return f"listed words of dimension {self.words.shape[1]}"


def listed_parts(field: Field, batches: Iterable[Array]) -> tuple[Part, ...]:
    return tuple(Listed(field, words) for words in by_dimension(batches).values())


def listed_code(field: Field, d: int, words: Array) -> SubspaceCode:
    return SubspaceCode(field, words.shape[2], d, (Listed(field, words),))


@dataclass(frozen=True, eq=False, repr=False)
class Dual(Part):
    """The orthogonal complements of another code's words."""

    field: Field
    code: SubspaceCode

    @property
    def size(self) -> int:
        return self.code.size

    @property
    def dimensions(self) -> frozenset[int]:
        return frozenset(self.code.n - k for k in self.code.dimensions)

    def word(self, index: int) -> Array:
        return matrices.complements(self.field, self.code.word(index)[None])[0]

    def batches(self) -> Iterator[Array]:
        return (matrices.complements(self.field, batch) for batch in self.code.batches())

    def holds(self, word: Array) -> bool:
        return self.code.holds(matrices.complements(self.field, word[None])[0])

    def pieces(self) -> list[Coset | Array]:
        return [p.dual() if isinstance(p, Coset) else matrices.complements(self.field, p) for p in self.code.pieces()]

    def examples(self) -> list[Array]:
        return [matrices.complements(self.field, word[None])[0] for word in self.code.examples()]

    @property
    def inner_codes(self) -> tuple[SubspaceCode, ...]:
        return (self.code,)

    def __repr__(self) -> str:
        return f"dual of a {self.code!r}"
