"""The library's compact form of codes: a certificate's parts, without whatever can be named or rebuilt.

Each code is held once, under its checksum, and is never changed. A long code names its short ones, so improving a cell
cannot spoil the codes that were built on its old code. Three things differ from a certificate:

- An inner code is {"parts": NAME}.
- A rank-metric code is {"basis": NAME}; or {"basis": COUNT, "delta": ...} if it is what the constructions give, with no
  witness, on the diagram without COUNT dots at the left of its top row.
- Consecutive blocks of that kind are one part, {"type": "blocks", "delta": ..., "vectors": ...}. A vector is followed
  by "+" and the values of its COUNT pending dots, if it has any.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from workbench.algebra.field import Field
from workbench.codes.code import SubspaceCode
from workbench.errors import InputError
from workbench.formats.certificate import Json, digest
from workbench.formats.certificate.reader import Reader
from workbench.formats.certificate.writer import Writer
from workbench.rank.code import RankCode
from workbench.rank.construct import Builder
from workbench.rank.diagram import FerrersDiagram, rows_of_vector, without_top_dots

_NAME_LENGTH = 12
_CODES_KEPT = 128  # In memory: a few columns of a table.


class Pool:
    """The codes of one field. `named` has their compact forms by name, and `add` writes to it."""

    def __init__(self, field: Field, named: dict[str, Json]) -> None:
        self.field, self.named, self._builder = field, named, Builder(field)
        self.code = lru_cache(_CODES_KEPT)(self._code)

    def held(self, name: str) -> Json:
        if digest(data := self.named[name])[:_NAME_LENGTH] != name:
            raise InputError(f"its code {name} was changed after it was verified")
        return data

    def _code(self, name: str) -> SubspaceCode:
        data = self.held(name)
        parts = [each for part in data["parts"] for each in _single_blocks(part)]
        return Reader.code(_PoolReader(self), {**data, "parts": parts})

    def add(self, code: SubspaceCode) -> str:
        """Returns its name."""
        return str(_PoolWriter(self).code(code)["parts"])

    def name(self, data: Json) -> str:
        name = digest(data)[:_NAME_LENGTH]
        self.named[name] = data
        return name

    def constructed(self, diagram: FerrersDiagram, delta: int, left_out: int) -> RankCode:
        code = self._builder.code(without_top_dots(diagram.rows, left_out), delta)
        return code.fitted(diagram) if left_out else code


def _single_block(label: str, delta: int) -> Json:
    vector, _, values = label.partition("+")
    block = {"type": "block", "vector": vector, "basis": len(values), "delta": delta}
    return {**block, "offset": values.ljust(sum(rows_of_vector(vector)), "0")} if values.strip("0") else block


def _single_blocks(part: Json) -> list[Json]:
    if part["type"] != "blocks":
        return [part]
    return [_single_block(label, part["delta"]) for label in part["vectors"].split()]


def _label(part: Json) -> str | None:
    """The few characters from which `_single_block` gives the part back, if there are such."""
    if part["type"] != "block" or not isinstance(part["basis"], int):
        return None
    values = part.get("offset", "").ljust(part["basis"], "0")[: part["basis"]]
    label = f"{part['vector']}+{values}" if values else part["vector"]
    return label if _single_block(label, part["delta"]) == part else None


def _joined_blocks(parts: list[Json]) -> Iterator[Json]:
    for delta, run in itertools.groupby(parts, lambda part: _label(part) and part["delta"]):
        if delta is None:
            yield from run
        else:
            yield {"type": "blocks", "delta": delta, "vectors": " ".join(filter(None, map(_label, run)))}


class _PoolReader(Reader):
    def __init__(self, pool: Pool) -> None:
        super().__init__(pool.field)
        self._pool = pool

    def code(self, data: Json, depth: int = 0) -> SubspaceCode:
        return self._pool.code(data["parts"])

    def rank_code(self, data: Json, diagram: FerrersDiagram) -> RankCode:
        basis: Any = data["basis"]
        if isinstance(basis, int):
            return self._pool.constructed(diagram, data["delta"], basis)
        return super().rank_code(self._pool.held(basis), diagram)


class _PoolWriter(Writer):
    def __init__(self, pool: Pool) -> None:
        super().__init__(pool.field)
        self._pool = pool
        self.written = 1 << 62  # So that no basis is written which a recipe implies.

    def code(self, code: SubspaceCode) -> Json:
        data = super().code(code)
        return {"parts": self._pool.name({**data, "parts": list(_joined_blocks(data["parts"]))})}

    def rank_code(self, code: RankCode) -> Json:
        rows = code.diagram.rows
        overhang = rows[0] - (*rows, 0)[1] if rows else 0
        for left_out in range(overhang + 1):
            built = self._pool.constructed(code.diagram, code.delta, left_out)
            if (built.recipe, built.origin) == (code.recipe, code.origin) and np.array_equal(built.basis, code.basis):
                return {"basis": left_out, "delta": code.delta}
            if built.dimension < code.dimension:
                break
        return {"basis": self._pool.name(super().rank_code(code))}
