"""How a code was found: the steps from a first code to this one, with every group on the way.

The label that users see as `method` is made from the steps. Nothing here is verified: it is a record of what happened.
"""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from workbench.parameters import decimal, integer, parse_decimal


class Kind(StrEnum):
    ORBITS = "orbits"  # A first code, from the orbits of a group that the search chose.
    GIVEN_GROUP = "given group"  # Orbits of the user's group.
    SUBGROUPS = "subgroups"  # The code of the step before, improved under each of some subgroups in turn.
    METHOD = "method"  # A construction or another search, by its name.


class Map(NamedTuple):
    """A generator: the rows of its matrix as digit strings, its field automorphism, and whether it is a duality."""

    matrix: tuple[str, ...]
    frobenius: int = 0
    duality: bool = False


@dataclass(frozen=True)
class UsedGroup:
    """A group by its order, scalars aside, and its generators. Those are None if they were not recorded."""

    order: int
    generators: tuple[Map, ...] | None = None

    def to_json(self) -> dict[str, Any]:
        maps = self.generators and [{**each._asdict(), "matrix": list(each.matrix)} for each in self.generators]
        return {"order": decimal(self.order), "generators": None if maps is None else list(maps)}

    @staticmethod
    def from_json(data: dict[str, Any]) -> UsedGroup:
        order = parse_decimal("a group's order", data["order"])
        if data["generators"] is None:
            return UsedGroup(order)
        maps = (
            Map(tuple(map(str, each["matrix"])), integer("frobenius", each["frobenius"], 0), bool(each["duality"]))
            for each in data["generators"]
        )
        return UsedGroup(order, tuple(maps))


@dataclass(frozen=True)
class Step:
    """`name` is that of the method, or says what the first of the `groups` is."""

    kind: Kind
    name: str = ""
    groups: tuple[UsedGroup, ...] = ()

    @property
    def label(self) -> str:
        match self.kind:
            case Kind.ORBITS if self.groups[0].order == 1:
                return "orbits of single words, with no group"
            case Kind.ORBITS:
                return f"orbits of a group of order {self.groups[0].order}" + (f" ({self.name})" if self.name else "")
            case Kind.GIVEN_GROUP:
                return "orbits of a given group"
            case Kind.SUBGROUPS:
                return "its subgroups"
        return self.name

    def to_json(self) -> dict[str, Any]:
        return {"kind": str(self.kind), "name": self.name, "groups": [group.to_json() for group in self.groups]}

    @staticmethod
    def from_json(data: dict[str, Any]) -> Step:
        step = Step(Kind(data["kind"]), str(data["name"]), tuple(map(UsedGroup.from_json, data["groups"])))
        if step.kind is Kind.ORBITS and not step.groups:
            raise ValueError("a step of orbits has no group")
        return step


@dataclass(frozen=True)
class Provenance:
    """The steps, the earliest first.

    >>> first = Provenance.of(Step(Kind.ORBITS, groups=(UsedGroup(63),)))
    >>> first.under(UsedGroup(21)).under(UsedGroup(7)).then("exchange").label
    'orbits of a group of order 63, then its subgroups, then exchange'
    """

    steps: tuple[Step, ...] = ()

    @staticmethod
    def of(how: str | Step | Provenance) -> Provenance:
        """That of a first code. Words are the name of a method."""
        return how if isinstance(how, Provenance) else Provenance().then(how)

    def then(self, step: str | Step) -> Provenance:
        """With a further step, unless that only repeats the last."""
        step = Step(Kind.METHOD, step) if isinstance(step, str) else step
        return self if self.steps[-1:] == (step,) else Provenance((*self.steps, step))

    def under(self, subgroup: UsedGroup) -> Provenance:
        """After the code has been improved under a subgroup."""
        *earlier, last = self.steps
        if last.kind is not Kind.SUBGROUPS:
            return self.then(Step(Kind.SUBGROUPS, groups=(subgroup,)))
        return Provenance((*earlier, dataclasses.replace(last, groups=(*last.groups, subgroup))))

    @property
    def label(self) -> str:
        """Each way is named once, however many runs have taken it."""
        return ", then ".join(dict.fromkeys(step.label for step in self.steps))

    def to_json(self) -> list[dict[str, Any]]:
        return [step.to_json() for step in self.steps]

    @staticmethod
    def from_json(data: list[dict[str, Any]]) -> Provenance:
        """Malformed data raise a `ValueError`, `TypeError` or `KeyError`."""
        return Provenance(tuple(map(Step.from_json, data)))
