"""Lifting (section IV-A): a rank-metric code written into the dots of an echelon Ferrers form."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.caching import cached_property
from workbench.codes.code import Part, require_listable
from workbench.codes.coset import Coset
from workbench.rank.code import RankCode
from workbench.rank.diagram import FerrersDiagram


@dataclass(frozen=True, eq=False, repr=False)
class Block(Part):
    """The coset `offset` + `code`, lifted. Every word has the identifying vector `vector`."""

    field: Field
    vector: str
    code: RankCode
    offset: Array | None = None

    @property
    def size(self) -> int:
        return self.field.q**self.code.dimension

    @property
    def dimensions(self) -> frozenset[int]:
        return frozenset({self.vector.count("1")})

    @cached_property
    def coset(self) -> Coset:
        bits = np.frombuffer(self.vector.encode(), np.uint8)
        pivots, others = np.flatnonzero(bits == 49), np.flatnonzero(bits == 48)
        height, width = self.code.diagram.shape
        columns = others[len(others) - width :]
        basis = matrices.zeros(self.code.dimension, len(pivots), len(bits))
        basis[:, :height, columns] = self.code.basis
        offset = matrices.identity(len(bits))[pivots]
        if self.offset is not None:
            offset[:height, columns] = self.offset
        return Coset(self.field, pivots, basis, offset)

    def word(self, index: int) -> Array:
        return self.coset.matrix(index)

    def batches(self) -> Iterator[Array]:
        return self.coset.batches()

    def holds(self, word: Array) -> bool:
        return self.coset.index(word) is not None

    @property
    def common_pivots(self) -> tuple[int, ...]:
        return tuple(column for column, bit in enumerate(self.vector) if bit == "1")

    def pieces(self) -> list[Coset | Array]:
        return [self.coset]

    def __repr__(self) -> str:
        return f"block {self.vector}"


def weight_vectors(n: int, k: int) -> Iterator[str]:
    """The bit strings of weight k, in descending order."""
    return (f"{sum(ones):0{n}b}" for ones in itertools.combinations([1 << j for j in range(n)][::-1], k))


@dataclass(frozen=True, eq=False, repr=False)
class Grassmannian(Part):
    """Every k-subspace: the multilevel code of all words of weight k, held without its many blocks."""

    field: Field
    n: int
    k: int

    @property
    def size(self) -> int:
        return gaussian(self.field.q, self.n, self.k)

    @property
    def dimensions(self) -> frozenset[int]:
        return frozenset({self.k})

    def block(self, vector: str) -> Block:
        diagram = FerrersDiagram.from_vector(vector)
        basis = matrices.zeros(diagram.dots, *diagram.shape)
        basis[:, diagram.mask()] = matrices.identity(diagram.dots)
        return Block(self.field, vector, RankCode(self.field, diagram, 1, basis))

    def _leading(self, column: int, ones: int, dots: int) -> int:
        """How many words continue a prefix with a pivot at `column`, when `ones` pivots are left."""
        q, rest = self.field.q, self.n - column - 1
        return q ** (dots + rest - ones + 1) * gaussian(q, rest, ones - 1) if ones else 0

    def word(self, index: int) -> Array:
        vector, ones, dots = "", self.k, 0
        for column in range(self.n):
            count = self._leading(column, ones, dots)
            if index < count:
                vector, dots, ones = vector + "1", dots + self.n - column - ones, ones - 1
            else:
                vector, index = vector + "0", index - count
        return self.block(vector).word(index)

    def index(self, word: Array) -> int:
        leading, index, ones, dots = tuple(matrices.pivots(word).tolist()), 0, self.k, 0
        for column in range(self.n):
            if column in leading:
                dots, ones = dots + self.n - column - ones, ones - 1
            else:
                index += self._leading(column, ones, dots)
        return index + matrices.from_digits(word[matrices.free_entries(leading, self.n)], self.field.q)

    def batches(self) -> Iterator[Array]:
        return (batch for vector in weight_vectors(self.n, self.k) for batch in self.block(vector).batches())

    def holds(self, word: Array) -> bool:
        return True

    def pieces(self) -> list[Coset | Array]:
        require_listable(math.comb(self.n, self.k), self.k**2 * self.n**2, "blocks")
        return [self.block(vector).coset for vector in weight_vectors(self.n, self.k)]

    def __repr__(self) -> str:
        return f"all subspaces of dimension {self.k}"
