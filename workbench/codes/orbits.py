"""Unions of orbits of a group of semilinear maps and dualities."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.groups import Isometry
from workbench.algebra.jit import Array
from workbench.caching import cached_property
from workbench.codes.code import Part, locate, running_totals
from workbench.codes.tracing import trace
from workbench.errors import InputError
from workbench.parameters import integer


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

    @property
    def isometries(self) -> list[Isometry]:
        """The generators, each with its field automorphism and its duality."""
        count = len(self.generators)
        return list(map(Isometry, self.generators, self.frobenius or (0,) * count, self.dualities or (False,) * count))

    @cached_property
    def _layers(self) -> list[Array]:
        return trace(self.field, self.isometries, self.representatives)

    @cached_property
    def _starts(self) -> list[int]:
        return running_totals(map(len, self._layers))

    @property
    def words(self) -> Array:
        """Every word in one batch, for a part of one dimension."""
        if len(self.dimensions) > 1:
            raise InputError("these orbits have words of two dimensions, which make no single batch")
        return self._layers[0]

    @property
    def size(self) -> int:
        return self._starts[-1]

    @property
    def dimensions(self) -> frozenset[int]:
        _, k, n = self.representatives.shape
        return frozenset({k, n - k} if any(self.dualities) else {k})

    def word(self, index: int) -> Array:
        layer, position = locate(self._starts, index)
        return self._layers[layer][position]

    def batches(self) -> Iterator[Array]:
        return iter(self._layers)

    def examples(self) -> list[Array]:
        return [self.word(start) for start in self._starts[:-1]]

    def __repr__(self) -> str:
        return f"{len(self.representatives)} orbits of dimension {' and '.join(map(str, sorted(self.dimensions)))}"
