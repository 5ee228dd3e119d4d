"""What brackets hold, whichever program printed them. Every node knows the line where it starts."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(slots=True)
class Text:
    """A string, or a number or a name that stands by itself."""

    text: str
    line: int


@dataclass(slots=True)
class Vector:
    """Brackets with no brackets inside. `text` has a comma after each entry; `spaced` if the file had none.

    `column` is where a spaced row starts on its line.
    """

    text: str
    line: int
    spaced: bool = False
    column: int = 0

    @property
    def entries(self) -> list[str]:
        return self.text.split(",")[:-1]


@dataclass(slots=True)
class Nest:
    """A list of nodes. `is_matrix` if the notation says so, and `rank` where the file states the span's dimension.

    `is_span` if the notation makes it one subspace, whose rows can then not be several words. `is_group` if it
    makes the items the generators of a group.
    """

    items: list[Node]
    line: int
    is_matrix: bool = False
    rank: int | None = None
    is_span: bool = False
    is_group: bool = False


@dataclass(slots=True)
class Record:
    """A JSON object, a Python dictionary or a GAP record."""

    fields: dict[str, Node]
    line: int


Node = Text | Vector | Nest | Record


def vector_of(entries: list[str], line: int) -> Vector:
    return Vector("".join(f"{entry}," for entry in entries), line)
