"""Parameters that several searches share: a size to stop at, and a code to start from."""

from __future__ import annotations

from dataclasses import dataclass

from searches.needs import witnesses_for
from workbench.errors import InputError
from workbench.parameters import LAYOUTS, Need, integer
from workbench.runs.search import Cell, Source, option


@dataclass(frozen=True, kw_only=True)
class Targeted(Cell):
    target: int | None = option("Stop as soon as the code has this many words.", None)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.target is not None:
            integer("target", self.target, 1)


@dataclass(frozen=True, kw_only=True)
class FileOrCell:
    """A code to start from: a file, or else a cell whose code the search makes itself."""

    file: Source | None = option("A certificate or code file.", None)
    q: int | None = option("Field size.", None)
    n: int | None = option("Length of the starting code.", None)
    d: int | None = option("Distance of the starting code.", None)
    k: int | None = option("Dimension of the starting code's words.", None)
    mixed: bool = option("Without a file: start from a code of mixed dimension.", False)
    format: str | None = option("The file's layout, where it cannot be inferred.", None, choices=LAYOUTS)
    modulus: str | None = option("The file's field modulus, such as x^3+x^2+1.", None)

    def __post_init__(self) -> None:
        if self.file is None:
            object.__setattr__(self, "d", self.start.d)
            if self.format is not None or self.modulus is not None:
                raise InputError("format and modulus say how to read a file, and none is given")
        elif self.mixed and self.file.certificate.get("k") is not None:
            raise InputError("mixed names a cell to start from, and the file's code has constant dimension")

    @property
    def start(self) -> Cell:
        """The cell of the starting code."""
        if self.file is not None:
            q, n, d, k = (self.file.certificate[letter] for letter in "qndk")
            if k is None:
                return Cell(q=q, n=n, d=d, mixed=True)
            return Cell(q=q, n=n, d=d + d % 2, k=k)  # Distances in constant dimension are even.
        if self.q is None or self.n is None or self.d is None:
            raise InputError("give a file, or the q, n, d and k of a code to start from")
        return Cell(q=self.q, n=self.n, d=self.d, k=self.k, mixed=self.mixed)


def start_needs(parameters: FileOrCell) -> list[Need]:
    return witnesses_for(parameters.start.cell)
