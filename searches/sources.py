"""The parameters of a search that starts from a code: a file, or else a cell whose code it makes itself."""

from __future__ import annotations

from dataclasses import dataclass

from searches.skeleton import witnesses_for
from workbench.errors import InputError
from workbench.parameters import LAYOUTS
from workbench.runs.search import Cell, Source, option


@dataclass(frozen=True, kw_only=True)
class FileOrCell:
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

    @property
    def start(self) -> Cell:
        """The cell of the starting code."""
        if self.file is not None:
            data = self.file.certificate
            return Cell(
                q=data["q"],
                n=data["n"],
                d=data["d"] + (data["d"] % 2 if data["k"] is not None else 0),
                k=data["k"],
                mixed=data["k"] is None,
            )
        if self.q is None or self.n is None or self.d is None:
            raise InputError("give a file, or the q, n, d and k of a code to start from")
        return Cell(q=self.q, n=self.n, d=self.d, k=self.k, mixed=self.mixed)


def start_needs(parameters: FileOrCell) -> list[tuple[int | None, ...]]:
    return witnesses_for(parameters.start)
