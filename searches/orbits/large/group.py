"""Groups of semilinear maps, and the list of their elements. Maps that differ by a scalar are one element."""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from searches.orbits.large import _kernels
from searches.orbits.large._kernels import Elements
from searches.orbits.large.tuning import LIMITS
from workbench.algebra import lanes, matrices
from workbench.algebra.field import DIVIDE, Field
from workbench.algebra.groups import Isometry, prime_factors
from workbench.algebra.jit import Array
from workbench.errors import LimitError

T = TypeVar("T")
Steps = Generator[None, None, T]  # Long work that pauses after each step, and returns a T.
_FIRST_ROOM = 1 << 12  # Elements.


def _conjugates(field: Field) -> Array:
    """[f, a] is a^(p^f), for each automorphism of the field."""
    table = np.zeros((len(field.modulus) - 1, field.q), np.uint8)
    for f in range(len(table)):
        table[f, 1:] = field.powers[field.logarithms[1:] * field.p**f % (field.q - 1)]
    return table


def compose(field: Field, first: Isometry, second: Isometry) -> Isometry:
    """The map that applies `first` and then `second`."""
    frobenius = (first.frobenius + second.frobenius) % (len(field.modulus) - 1)
    return Isometry(second.of_vectors(field, first.matrix), frobenius)


def power(field: Field, map_: Isometry, exponent: int) -> Isometry:
    result = Isometry(matrices.identity(len(map_.matrix)))
    for bit in bin(exponent)[2:]:
        result = compose(field, result, result)
        if bit == "1":
            result = compose(field, result, map_)
    return result


@dataclass(frozen=True, eq=False)
class Group:
    """The group of some invertible maps: at least one, and no duality. `name` is what the user is told of it."""

    field: Field
    generators: tuple[Isometry, ...]
    name: str

    @property
    def n(self) -> int:
        return len(self.generators[0].matrix)

    def order(self) -> int:
        """By listing the elements at one go. Raises `LimitError` if they are too many."""
        steps = list_elements(self)
        while True:
            try:
                next(steps)
            except StopIteration as end:
                return len(end.value.maps)

    def dual(self) -> Group:
        """The group as it acts on orthogonal complements: by the inverse transposes."""
        maps = (
            Isometry(matrices.dense(matrices.inverse(self.field, g.matrix).T), g.frobenius) for g in self.generators
        )
        return Group(self.field, tuple(maps), self.name)


def _is_scalar(field: Field, map_: Isometry) -> bool:
    scalar = field.multiply(matrices.identity(len(map_.matrix)), map_.matrix[0, 0])
    return not map_.frobenius and np.array_equal(map_.matrix, scalar)


def subgroups(group: Group, order: int, random: np.random.Generator) -> list[tuple[int, Group]]:
    """Groups in which one generator gives way to its p-th power, each with that prime, the least first.

    The other generators stay, or are multiplied by a power of that one, which can give a subgroup that is not
    conjugate. The index is usually p, but the other generators may make up for the loss.
    """
    field, found = group.field, []
    for p in prime_factors(order):
        for place, generator in enumerate(group.generators):
            if _is_scalar(field, power(field, generator, order // math.gcd(order, p ** order.bit_length()))):
                continue
            others = [*group.generators[:place], *group.generators[place + 1 :]]
            factor = power(field, generator, int(random.integers(1, p)))
            for rest in (others, [compose(field, factor, other) for other in others])[: 1 + bool(others)]:
                generators = [*rest[:place], power(field, generator, p), *rest[place:]]
                needed = [each for each in generators if not _is_scalar(field, each)] or generators[:1]
                found.append((p, Group(field, tuple(needed), group.name)))
    return found


def _distinct_maps(group: Group, layout: lanes.Lanes) -> Array:
    """The identity and the other generators, in the kernels' form."""
    field, rows = group.field, []
    for generator in (Isometry(matrices.identity(group.n)), *group.generators):
        matrix = generator.matrix
        scaled = field.multiply(matrix, field.tables[DIVIDE, 1, matrix[0, matrices.pivots(matrix[0])]])
        rows.append((*lanes.pack(scaled, layout).tolist(), generator.frobenius))
    return np.array(list(dict.fromkeys(rows)), np.int64)


def enlarged(array: Array, length: int, fill: int = 0) -> Array:
    """A copy with more entries along the first axis."""
    result = np.full((length, *array.shape[1:]), fill, array.dtype)
    result[: len(array)] = array
    return result


def list_elements(group: Group) -> Steps[Elements]:
    """Every element, with its inverse. Raises `LimitError` if they are too many."""
    field, layout = group.field, lanes.layout(group.field, group.n)
    if layout is None:
        raise LimitError(f"a vector of {field}^{group.n} does not fit in a machine word")
    maps = _distinct_maps(group, layout)
    generators, done, count = len(maps) - 1, 0, len(maps)
    elements = Elements(
        maps, np.zeros(0, np.int32), np.zeros(count, np.int32), layout, field.tables, _conjugates(field)
    )
    origins, work = np.zeros((count, 2), np.int32), LIMITS.work_a_step(field.q)
    while done < count:
        if count > LIMITS.order:
            raise LimitError(f"the group has more than {LIMITS.order:,} elements, which are too many to list")
        if count + generators >= len(elements.maps):
            room = min(max(_FIRST_ROOM, 4 * count), LIMITS.order + 1) + generators
            origins, slots = enlarged(origins, room), np.full(2 << room.bit_length(), -1, np.int32)
            elements = elements._replace(
                maps=enlarged(elements.maps, room), slots=slots, inverses=enlarged(elements.inverses, room)
            )
            _kernels.enter(elements, 0, count)
        before = done
        done, count = _kernels.multiply_out(elements, generators, origins, done, count, work)
        if (done - before) * generators * group.n > work // 2:
            yield
    for start in range(generators + 1, count, work // group.n):
        _kernels.invert(elements, origins, start, min(count, start + work // group.n))
        yield
    return elements._replace(maps=elements.maps[:count], inverses=elements.inverses[:count])
