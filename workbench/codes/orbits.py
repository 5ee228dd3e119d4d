"""Unions of orbits of a group of semilinear maps and dualities."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.groups import Isometry
from workbench.algebra.jit import Array
from workbench.caching import cached_property
from workbench.codes.code import Part, locate, require_listable, running_totals
from workbench.codes.coset import Coset
from workbench.codes.tracing import Layer, trace
from workbench.errors import InputError
from workbench.parameters import integer

_WORDS_A_BATCH = 65536


@dataclass(frozen=True, eq=False, repr=False)
class Orbits(Part):
    """The images of each representative under the group that the generators make.

    Generator j raises the entries to the power p^frobenius[j], multiplies by the matrix generators[j], and takes the
    orthogonal complement if dualities[j]. An empty tuple stands for zeros, or for no duality.

    With a duality and n != 2k the words have two dimensions, and those of dimension k come first. The orbits are traced
    here, whoever made them. Two representatives of one orbit give its words twice.
    """

    field: Field
    generators: Array
    representatives: Array
    frobenius: tuple[int, ...] = ()
    dualities: tuple[bool, ...] = ()

    def __post_init__(self) -> None:
        n = self.representatives.shape[2]
        if len(self.generators) and self.generators.shape[1:] != (n, n):
            raise InputError(f"a group generator must be a {n} x {n} matrix")
        if max(self.generators.max(initial=0), self.representatives.max(initial=0)) >= self.field.q:
            raise InputError(f"the generators and representatives of orbits must have entries in {self.field}")
        if (matrices.ranks(self.field, self.generators) < self.generators.shape[1]).any():
            raise InputError("a group generator is not an invertible matrix")
        for name, values in (("frobenius", self.frobenius), ("dualities", self.dualities)):
            if len(values) not in (0, len(self.generators)):
                raise InputError(
                    f"{name} must have an entry for each of the {len(self.generators)} generators, not {len(values)}"
                )
        degree = len(self.field.modulus) - 1
        exponents = tuple(integer("an entry of frobenius", i, 0, degree - 1) for i in self.frobenius)
        object.__setattr__(self, "frobenius", exponents)
        object.__setattr__(self, "dualities", tuple(map(bool, self.dualities)))

    @staticmethod
    def under(field: Field, maps: Sequence[Isometry], representatives: Array) -> Orbits:
        """The orbits under the group of these maps, of which there is at least one."""
        frobenius, dualities = tuple(each.frobenius for each in maps), tuple(each.duality for each in maps)
        stack = np.array([each.matrix for each in maps])
        return Orbits(field, stack, representatives, frobenius * any(frobenius), dualities * any(dualities))

    @property
    def isometries(self) -> list[Isometry]:
        """The generators, each with its field automorphism and its duality."""
        count = len(self.generators)
        return list(map(Isometry, self.generators, self.frobenius or (0,) * count, self.dualities or (False,) * count))

    @cached_property
    def _layers(self) -> list[Layer]:
        reduced, ranks = matrices.echelons(self.field, self.representatives)
        if (ranks < reduced.shape[1]).any():
            raise InputError("the representative of an orbit has dependent rows")
        return trace(self.field, self.isometries, reduced)

    @cached_property
    def _starts(self) -> list[int]:
        return running_totals(map(len, self._layers))

    @cached_property
    def words(self) -> Array:
        """Every word in one batch, for a part of one dimension."""
        if len(self.dimensions) > 1:
            raise InputError("these orbits have words of two dimensions, which make no single batch")
        self._require_listable()
        return self._layers[0].words(0, self.size)

    def _require_listable(self) -> None:
        require_listable(self.size, max(self.dimensions) * self.representatives.shape[2])

    @property
    def size(self) -> int:
        return self._starts[-1]

    @property
    def dimensions(self) -> frozenset[int]:
        _, k, n = self.representatives.shape
        return frozenset({k, n - k} if any(self.dualities) else {k})

    def word(self, index: int) -> Array:
        layer, position = locate(self._starts, index)
        return self._layers[layer].words(position, position + 1)[0]

    def batches(self) -> Iterator[Array]:
        for layer in self._layers:
            yield from (layer.words(i, i + _WORDS_A_BATCH) for i in range(0, len(layer), _WORDS_A_BATCH))

    def pieces(self) -> list[Coset | Array]:
        self._require_listable()
        return list(self.batches())

    def examples(self) -> list[Array]:
        return [self.word(start) for start in self._starts[:-1]]

    def __repr__(self) -> str:
        return f"{len(self.representatives)} orbits of dimension {' and '.join(map(str, sorted(self.dimensions)))}"
