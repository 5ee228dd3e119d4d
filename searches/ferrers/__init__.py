"""Probes of the Ferrers bound (Conjecture 1 of the paper): one diagram, or an atlas of a box."""

from __future__ import annotations

import importlib.util
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from searches.lazy import lazy
from workbench.errors import InputError
from workbench.parameters import MAX_N, DiagramKey, Need, WitnessKey, integer, prime_power
from workbench.rank.diagram import FerrersDiagram
from workbench.runs.search import Search, Survey, option, rows_option

ENGINES = ("auto", "construct", "local", "groups", "cpsat", "sat", "exhaustive")
MAX_BOX = 8


def _diagram(given: Mapping[str, Any]) -> FerrersDiagram:
    rows, columns = given.get("rows", ()), given.get("columns", ())
    if bool(rows) == bool(columns):
        raise InputError("give either rows or columns" + (", not both" if rows else ""))
    diagram = FerrersDiagram(rows) if rows else FerrersDiagram.from_columns(columns)
    if not diagram.dots:
        raise InputError("the diagram has no dots")
    return diagram


def _check_engine(engine: str, q: int) -> None:
    if engine == "sat" and q % 2:
        raise InputError(f"the sat engine needs a field of characteristic 2, not GF({q}); use cpsat")
    if engine == "sat" and importlib.util.find_spec("pycryptosat") is None:
        raise InputError("the sat engine needs the package pycryptosat; install the workbench's [sat] extra")


def _generators(path: str, given: Mapping[str, Any]) -> tuple[str, ...]:
    from workbench.formats.foreign.vectors import read_generators

    prime_power(given["q"])
    return read_generators(path, given["q"], sum(_diagram(given).shape))


def _subcode(path: str, given: Mapping[str, Any]) -> tuple[str, ...]:
    """Smaller matrices go to the top right of the diagram. They are mirrored only if they do not fit as written."""
    from workbench.algebra.subspace import format_row
    from workbench.rank.code import RankCode, resize
    from workbench.runs.checked import verified

    code, diagram = verified(path, q=given["q"], delta=given["delta"]), _diagram(given)
    assert isinstance(code, RankCode)
    if not code.dimension:
        raise InputError(f"the code in {path} has no basis")
    for is_mirrored, basis in ((False, code.mirrored), (True, code.basis)):
        placed = resize(basis, *diagram.shape)[:, :, ::-1]
        if placed[:, diagram.mask()].sum() == basis.sum():
            if is_mirrored:
                warnings.warn(f"the matrices in {path} are mirrored, to put their dots at the right", stacklevel=1)
            return tuple(format_row(code.field.q, row) for matrix in placed for row in matrix)
    raise InputError(f"the code in {path} does not fit the diagram")


@dataclass(frozen=True, kw_only=True)
class Ferrers:
    """Probe one Ferrers diagram: is the bound of Theorem 1 attained, refuted or open?"""

    q: int = option("Field size.")
    rows: tuple[int, ...] = option("Row lengths from the top, such as 6,4,4,4,4.", ())
    columns: tuple[int, ...] = option("Column heights, in either order, in place of --rows.", ())
    delta: int = option("Rank distance.")
    engine: str = option(
        "How to look; auto constructs first, then runs the others side by side.", "auto", choices=ENGINES
    )
    dimension: int | None = option("Look for this dimension instead of the bound.", None)
    conjugate: bool = option("Enumerate on the other orientation of the diagram, for a second route.", False)
    generators: tuple[str, ...] = rows_option(
        "A group to prescribe: the rows of matrices diag(A, B), acting as M -> A^-1 M B; or a file.", _generators
    )
    subcode: tuple[str, ...] = rows_option("A code to extend: the rows of its basis matrices; or a file.", _subcode)

    def __post_init__(self) -> None:
        prime_power(self.q)
        _check_engine(self.engine, self.q)
        integer("delta", self.delta, 1, MAX_N)
        diagram = _diagram(vars(self))
        object.__setattr__(self, "rows", diagram.rows)
        object.__setattr__(self, "columns", ())
        if self.dimension is not None and integer("dimension", self.dimension, 1) > diagram.bound(self.delta):
            raise InputError(
                f"dimension {self.dimension} is above the bound {diagram.bound(self.delta)} of "
                "Theorem 1, so no code has it"
            )
        for name, count in (("generators", sum(diagram.shape)), ("subcode", diagram.shape[0])):
            if len(getattr(self, name)) % count:
                raise InputError(
                    f"{name} must list {count} rows for each matrix, not {len(getattr(self, name))} in all"
                )
        if self.is_prescribed and self.engine in ("construct", "groups", "exhaustive"):
            raise InputError(f"generators and subcode need the engine auto, local, cpsat or sat, not {self.engine}")
        if self.conjugate and (self.is_prescribed or self.engine not in ("auto", "cpsat", "exhaustive")):
            raise InputError("conjugate is for the enumeration, which does not run here; give the engine exhaustive")
        if self.is_prescribed and not self.target:
            raise InputError("generators and subcode need a positive bound, and this diagram's is 0")

    @property
    def is_prescribed(self) -> bool:
        return bool(self.generators or self.subcode)

    @property
    def diagram(self) -> FerrersDiagram:
        return FerrersDiagram(self.rows)

    @property
    def runs_alone(self) -> bool:
        """Whether an engine or a prescription is given. The search then uses no witness, and must find its own code."""
        return self.engine not in ("auto", "construct") or self.is_prescribed

    @property
    def target(self) -> int:
        return self.dimension or self.diagram.bound(self.delta)


@dataclass(frozen=True, kw_only=True)
class Atlas:
    """Probe every diagram of a box and every delta >= 2 with a positive bound, one of each conjugate pair."""

    q: int = option("Field size.")
    box: str = option("Rows by columns, such as 6x6.")
    engine: str = option("The engine for pairs that no construction or witness settles.", "auto", choices=ENGINES)

    def __post_init__(self) -> None:
        prime_power(self.q)
        _check_engine(self.engine, self.q)
        if not re.fullmatch(r"\d{1,3}x\d{1,3}", self.box, re.ASCII) or not all(
            1 < side <= MAX_BOX for side in self.sides
        ):
            raise InputError(f"box must look like 6x6, with sides from 2 to {MAX_BOX}, not {self.box!r}")

    @property
    def sides(self) -> tuple[int, ...]:
        return tuple(map(int, self.box.split("x")))


def witnesses_for(probe: Ferrers) -> list[Need]:
    """Refutations come from smaller distances, and witnesses from all."""
    return [WitnessKey(probe.q, delta) for delta in range(3, MAX_N + 1)]


def _subject(probe: Ferrers) -> DiagramKey:
    return DiagramKey(probe.q, probe.delta, probe.rows)


FERRERS = Search(
    "ferrers",
    Ferrers,
    lazy("searches.ferrers.probe", "probe"),
    time_limit=60.0,
    needs=witnesses_for,
    subject=_subject,
    progress=lazy("workbench.enumeration.states", "progress_of"),
    merge=lazy("workbench.enumeration.states", "merge"),
    outlook=lazy("workbench.enumeration.states", "outlook"),
    is_outdated=lazy("searches.ferrers.probe", "is_outdated"),
    writers={"model": lazy("searches.ferrers.sat", "write_model", "Write the exact model as DIMACS CNF and stop.")},
)
ATLAS = Survey("atlas", Atlas, lazy("searches.ferrers.atlas", "survey"), time_limit=10.0)
