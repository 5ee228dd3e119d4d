"""How a code was found: the steps from a first code to this one, with every group on the way.

The label that users see as `method` is made from the steps. Nothing here is verified: it is a record of what happened.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from workbench.parameters import decimal, integer, parse_decimal

LIBRARY_CODE = "the library's code"
UNKNOWN_ORIGIN = "origin unknown"


class Kind(StrEnum):
    ORBITS = "orbits"  # A first code, from the orbits of a group that the search chose.
    GIVEN_GROUP = "given group"  # Orbits of the user's group.
    SUBGROUPS = "subgroups"  # The code of the step before, improved under each of some subgroups in turn.
    METHOD = "method"  # A construction or another search, by its name.
    STORED = "stored"  # The run took the code of the steps before as it was stored. No label mentions this.
    LIBRARY = "library"  # The run took that code from the library. The label begins here.


class Map(NamedTuple):
    """A generator: the rows of its matrix as digit strings, its field automorphism, and whether it is a duality."""

    matrix: tuple[str, ...]
    frobenius: int = 0
    duality: bool = False


@dataclass(frozen=True)
class UsedGroup:
    """A group by its order, scalars aside, and its generators. What was not recorded is None."""

    order: int | None
    generators: tuple[Map, ...] | None = None

    def to_json(self) -> dict[str, Any]:
        maps = self.generators and [{**each._asdict(), "matrix": list(each.matrix)} for each in self.generators]
        order = None if self.order is None else decimal(self.order)
        return {"order": order, "generators": None if maps is None else list(maps)}

    @staticmethod
    def from_json(data: dict[str, Any]) -> UsedGroup:
        order = None if data["order"] is None else parse_decimal("a group's order", data["order"])
        if data["generators"] is None:
            return UsedGroup(order)
        maps = (
            Map(tuple(map(str, each["matrix"])), integer("frobenius", each["frobenius"], 0), bool(each["duality"]))
            for each in data["generators"]
        )
        return UsedGroup(order, tuple(maps))


@dataclass(frozen=True)
class Run:
    """A search as it was started. `budget` has its limits in "seconds" and "steps". What is unknown is None."""

    search: str | None = None
    parameters: dict[str, Any] | None = field(default=None, hash=False)
    seed: int | None = None
    budget: dict[str, float | None] | None = field(default=None, hash=False)
    release: str | None = None


UNKNOWN_RUN = Run()


class Parent(NamedTuple):
    """A code that a step was made from. `source` is "file", "stored" or "library".

    `digest` is that of the code's certificate without its `run`; or the code's name in the library.
    """

    source: str
    digest: str


@dataclass(frozen=True)
class Step:
    """`name` is that of the method, or says what the first of the `groups` is.

    A search leaves `run` as None, and the runner fills it in. A step whose run nobody recorded has `UNKNOWN_RUN`.
    """

    kind: Kind
    name: str = ""
    groups: tuple[UsedGroup, ...] = ()
    run: Run | None = None
    parents: tuple[Parent, ...] = ()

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
            case Kind.LIBRARY:
                return LIBRARY_CODE
        return self.name

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": str(self.kind),
            "name": self.name,
            "groups": [group.to_json() for group in self.groups],
            "run": self.run and dict(vars(self.run)),
            "parents": [parent._asdict() for parent in self.parents],
        }

    @staticmethod
    def from_json(data: dict[str, Any]) -> Step:
        """An empty value may be left out."""
        step = Step(
            Kind(data["kind"]),
            str(data.get("name", "")),
            tuple(map(UsedGroup.from_json, data.get("groups", ()))),
            None if data.get("run") is None else Run(**data["run"]),
            tuple(Parent(str(each["source"]), str(each["digest"])) for each in data.get("parents", ())),
        )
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

    def __len__(self) -> int:
        return len(self.steps)

    def __iter__(self) -> Iterator[Step]:
        return iter(self.steps)

    def __getitem__(self, index: int) -> Step:
        return self.steps[index]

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
        if last.kind is not Kind.SUBGROUPS or last.run is not None:
            return self.then(Step(Kind.SUBGROUPS, groups=(subgroup,)))
        return Provenance((*earlier, dataclasses.replace(last, groups=(*last.groups, subgroup))))

    def taken_as(self, parent: Parent) -> Provenance:
        """As the start of another search. An earlier run that only took the code and stored it again is left out."""
        steps = self.steps[:-1] if self.steps and self.steps[-1].kind is Kind.STORED else self.steps
        kind = Kind.LIBRARY if parent.source == "library" else Kind.STORED
        return Provenance((*steps, Step(kind, parents=(parent,))))

    def stamped(self, run: Run, parents: Iterable[Parent] = ()) -> Provenance:
        """With this run for each step that has none. The first of those to make a code was made from `parents`."""
        named = {parent for step in self.steps if step.run is None for parent in step.parents}
        unnamed = tuple(parent for parent in dict.fromkeys(parents) if parent not in named)
        steps = []
        for step in self.steps:
            if step.run is not None:
                steps.append(step)
            elif step.kind in (Kind.STORED, Kind.LIBRARY):
                steps.append(dataclasses.replace(step, run=run))
            else:
                steps.append(dataclasses.replace(step, run=run, parents=(*step.parents, *unnamed)))
                unnamed = ()
        return Provenance(tuple(steps))

    def adopted(self) -> Provenance:
        """As the library holds it. There the label goes back to the first code, through those that this replaces."""
        steps = (dataclasses.replace(step, kind=Kind.STORED) if step.kind is Kind.LIBRARY else step for step in self)
        return Provenance(tuple(steps))

    @property
    def label(self) -> str:
        """Each way is named once, however many runs have taken it."""
        start = max((place for place, step in enumerate(self.steps) if step.kind is Kind.LIBRARY), default=0)
        return ", then ".join(dict.fromkeys(step.label for step in self.steps[start:] if step.kind is not Kind.STORED))

    def to_json(self) -> list[dict[str, Any]]:
        return [step.to_json() for step in self.steps]

    @staticmethod
    def from_json(data: list[dict[str, Any]]) -> Provenance:
        """Malformed data raise a `ValueError`, `TypeError` or `KeyError`."""
        return Provenance(tuple(map(Step.from_json, data)))


def method_in_words(search: str, details: Mapping[str, Any]) -> str:
    """The method of a search that gives no steps, by its details."""
    how = details.get("winner") if details.get("strategy") == "best" else details.get("strategy")
    return str(details.get("method") or (f"{search}: {how}" if how else search))
