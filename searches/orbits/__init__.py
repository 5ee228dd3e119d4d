"""Codes that are unions of orbits of a matrix group, and other searches in a list of all subspaces."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from searches.lazy import lazy
from searches.parameters import Targeted
from workbench.errors import InputError
from workbench.parameters import Need, check_cell
from workbench.runs.search import Search, option, rows_option


def _generators(path: str, given: Mapping[str, Any]) -> tuple[str, ...]:
    from workbench.formats.foreign.vectors import read_generators

    cell = check_cell(given["q"], given["n"], given["d"], None)
    return read_generators(path, cell.q, cell.n)


@dataclass(frozen=True, kw_only=True)
class OrbitPacking(Targeted):
    """Pack the orbits of a group: one that you give, or many that the search picks."""

    generators: tuple[str, ...] = rows_option(
        "Rows of the generating matrices, n for each, acting as X -> X g; or a file.", _generators
    )
    solver: str = option(
        "For given generators: tabu search, then branch and cut if small; or CP-SAT.", "tabu", choices=("tabu", "cpsat")
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.generators) % self.n:
            raise InputError(
                f"generators must list n = {self.n} rows for each matrix, not {len(self.generators)} in all"
            )
        if self.solver == "cpsat" and not self.generators:
            raise InputError("the cpsat solver needs generators")


def _needs(wanted: OrbitPacking) -> list[Need]:
    return [wanted.cell]


ORBITS = Search(
    "orbits",
    OrbitPacking,
    lazy("searches.orbits.choice", "pack"),
    time_limit=60.0,
    needs=_needs,
    describe=lazy("searches.orbits.search", "describe"),
    merge=lazy("searches.orbits.choice", "merge"),
)
