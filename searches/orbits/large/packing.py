"""A union of orbits of one group: as a code, in words for the user, and as JSON."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from searches.orbits.large.group import Group
from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.groups import Isometry
from workbench.algebra.jit import Array
from workbench.codes.code import Dual, Listed, SubspaceCode
from workbench.codes.orbits import Orbits
from workbench.errors import InputError
from workbench.parameters import integer


@dataclass(frozen=True, eq=False)
class Packing:
    """`representatives` has a batch of reduced bases for each dimension. An `order` of 0 is not yet known.

    If the packing was found by going down from a larger group, `first_order` is that group's, and the name too.
    """

    group: Group
    representatives: tuple[Array, ...] = ()
    size: int = 0
    order: int = 0
    first_order: int = 0

    def code(self, d: int) -> SubspaceCode:
        field = self.group.field
        parts = tuple(Orbits.under(field, self.group.generators, batch) for batch in self.representatives)
        return SubspaceCode(field, self.group.n, d, parts)

    def dual(self) -> Packing:
        """The orthogonal complements of the words."""
        field = self.group.field
        batches = (matrices.complements(field, matrices.echelons(field, batch)[0]) for batch in self.representatives)
        return dataclasses.replace(self, group=self.group.dual(), representatives=tuple(batches))

    @property
    def method(self) -> str:
        order = self.first_order or self.order
        if order == 1:
            return "single words"
        return (
            f"orbits of a group of order {order} ({self.group.name}){', then its subgroups' * bool(self.first_order)}"
        )

    def to_json(self) -> dict[str, Any]:
        """Each row is a number in base q."""
        field, generators = self.group.field, self.group.generators
        return {
            "name": self.group.name,
            "generators": [matrices.numbers(field, each.matrix).tolist() for each in generators],
            "frobenius": [each.frobenius for each in generators],
            "representatives": [matrices.numbers(field, batch).tolist() for batch in self.representatives],
            "size": self.size,
            "order": self.order,
            "first_order": self.first_order,
        }

    @staticmethod
    def from_json(field: Field, n: int, data: dict[str, Any]) -> Packing:
        """Malformed data raise an error. The size and the orders are taken as they are written."""

        def batch(numbers: list[list[int]]) -> Array:
            rows = matrices.dense(np.array(numbers, np.int64)[:, :, None] // field.q ** np.arange(n) % field.q)
            if (matrices.ranks(field, rows) < rows.shape[1]).any():
                raise InputError("a saved matrix has dependent rows")
            return rows

        exponents = [integer("frobenius", each, 0, len(field.modulus) - 2) for each in data["frobenius"]]
        pairs = zip(batch(data["generators"]).reshape(len(exponents), n, n), exponents, strict=True)
        group = Group(field, tuple(Isometry(*pair) for pair in pairs), str(data["name"]))
        counts = (integer(name, data[name], 0) for name in ("size", "order", "first_order"))
        return Packing(group, tuple(map(batch, data["representatives"])), *counts)


def packing_of(code: SubspaceCode, name: str) -> Packing | None:
    """The code's orbits as a packing whose size and order are yet to be found, if they all have one group.

    Listed words beside them are left out, since subgroups can put those back.
    """
    if len(code.parts) == 1 and isinstance(code.parts[0], Dual):
        packing = packing_of(code.parts[0].code, name)
        return packing and packing.dual()
    parts = [part for part in code.parts if isinstance(part, Orbits) and len(part.generators)]
    others = [part for part in code.parts if part not in parts and not isinstance(part, Listed)]
    if not parts or others or any(any(part.dualities) for part in parts):
        return None
    if len({(part.generators.tobytes(), part.frobenius) for part in parts}) > 1:
        return None
    return Packing(Group(code.field, tuple(parts[0].isometries), name), tuple(part.representatives for part in parts))
