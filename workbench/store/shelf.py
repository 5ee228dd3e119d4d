"""One file of the library: the best code of each cell over one field. Reading sizes from it builds no code."""

from __future__ import annotations

import contextlib
import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from workbench.caching import cached_property
from workbench.errors import InputError
from workbench.parameters import CellKey, check_cell, decimal, integer, parse_decimal
from workbench.store.origins import migrated
from workbench.text import read_text, write_atomically

if TYPE_CHECKING:
    from workbench.codes.code import SubspaceCode
    from workbench.store.pool import Pool

FORMAT = "subspace-workbench library"
VERSION = 2
_RESTORE = "restore the file, or move it away and `workbench adopt` makes a new one"


@dataclass(frozen=True)
class Shelved:
    """A cell's code: its size, and the `method`, `search` and `seed` of the run that stored it.

    Where those are unknown, `search` is empty and `seed` is None.
    `code` is its name in the pool. `inputs` sums up the shorter codes that constructions last had for the cell.
    """

    cell: CellKey
    size: int
    method: str
    search: str = ""
    seed: int | None = None
    code: str = ""
    inputs: str = ""

    @staticmethod
    def parse(q: int, data: dict[str, Any]) -> Shelved:
        cell, size = check_cell(q, data["n"], data["d"], data["k"]), parse_decimal("size", data["size"])
        method, search, code, inputs = (str(data[key]) for key in ("method", "search", "code", "inputs"))
        seed = None if data["seed"] is None else integer("seed", data["seed"], 0)
        return Shelved(cell, size, method, search, seed, code, inputs)

    def to_json(self) -> dict[str, Any]:
        _, n, d, k = self.cell
        how = {"method": self.method, "search": self.search, "seed": self.seed}
        return {"n": n, "d": d, "k": k, "size": decimal(self.size), **how, "code": self.code, "inputs": self.inputs}


def _digest(q: int, cells: list[dict[str, Any]]) -> str:
    """Sizes are shown without building their codes, so this holds them to the codes that were verified."""
    return hashlib.sha256(json.dumps([q, cells], sort_keys=True).encode()).hexdigest()


def _names_in(data: dict[str, Any]) -> Iterator[str]:
    """The inner codes and the rank-metric codes that a compact code names."""
    for part in data.get("parts", ()):
        yield from (value["parts"] for value in part.values() if isinstance(value, dict) and "parts" in value)
        if isinstance(part.get("basis"), str):
            yield part["basis"]


class Shelf:
    """The codes over GF(q) in the file at `path`; none if there is no such file."""

    def __init__(self, q: int, path: Path) -> None:
        self.q, self.path = q, path
        self.cells: dict[CellKey, Shelved] = {}
        self.version = VERSION
        self._named: dict[str, dict[str, Any]] = {}
        self._whole: set[str] = set()
        if path.exists():
            try:
                self._read(json.loads(read_text(path)))
            except (InputError, KeyError, TypeError, ValueError) as error:
                raise self._damaged(error, _RESTORE) from None

    def _read(self, data: dict[str, Any]) -> None:
        if (data["format"], data["q"]) != (FORMAT, self.q):
            raise InputError(f"it is not a library over GF({self.q})")
        self.version = integer("version", data["version"], 1)
        if self.version > VERSION:
            raise InputError(f"it has format version {self.version}, and this release reads up to {VERSION}")
        entries = (Shelved.parse(self.q, cell) for cell in data["cells"])
        self.cells = {each.cell: migrated(each) if self.version == 1 else each for each in entries}
        self._named = dict(data["codes"])
        if data["digest"] != _digest(self.q, data["cells"]):
            raise InputError("its list of cells was changed after the codes were verified")

    def _damaged(self, error: Exception, remedy: str = "`workbench adopt` repairs it") -> InputError:
        reason = error if isinstance(error, InputError) else f"it is malformed ({error!r})"
        return InputError(f"the library file {self.path} cannot be used: {reason}; {remedy}")

    @cached_property
    def pool(self) -> Pool:
        from workbench.algebra.field import field
        from workbench.store.pool import Pool

        return Pool(field(self.q), self._named)

    def code(self, entry: Shelved) -> SubspaceCode:
        """The code, rebuilt. It is checked to be of the cell and the size, but not verified."""
        try:
            code = self.pool.code(entry.code)
            _, n, d, k = entry.cell
            if (code.n, code.d, code.size) != (n, d, entry.size) or k not in (None, code.k):
                raise InputError(f"it has a {code!r} where it states {decimal(entry.size)} words in {entry.cell}")
        except (InputError, KeyError, TypeError, ValueError, AttributeError, RecursionError) as error:
            raise self._damaged(error) from None
        return code

    def is_whole(self, name: str) -> bool:
        """Whether the code, and each code inside it, is there and matches its checksum. This builds nothing."""
        if name not in self._whole:
            with contextlib.suppress(InputError, KeyError, TypeError, AttributeError):
                if all(map(self.is_whole, _names_in(self.pool.held(name)))):
                    self._whole.add(name)
        return name in self._whole

    def damaged_cells(self) -> list[CellKey]:
        return [cell for cell, entry in self.cells.items() if not self.is_whole(entry.code)]

    def _compact(self, name: str) -> dict[str, Any]:
        if name not in self._named:
            raise self._damaged(InputError(f"it has no code named {name}"))
        return self._named[name]

    def part_counts(self, entry: Shelved) -> Counter[str]:
        """How many parts of each type the code has."""
        counts: Counter[str] = Counter()
        for part in self._compact(entry.code)["parts"]:
            counts.update(["block"] * len(part["vectors"].split()) if part["type"] == "blocks" else [part["type"]])
        return counts

    @cached_property
    def _cell_of_code(self) -> dict[str, CellKey]:
        return {entry.code: cell for cell, entry in self.cells.items()}

    def built_on(self, entry: Shelved) -> list[CellKey]:
        """The other cells whose codes this one has inside it, without those that are inside these in turn."""
        names = self._reachable(_names_in(self._compact(entry.code)), stop_at=self._cell_of_code)
        return [self._cell_of_code[name] for name in names if name in self._cell_of_code]

    def _reachable(self, names: Iterable[str], stop_at: Iterable[str] = ()) -> list[str]:
        found = list(dict.fromkeys(names))
        seen = set(found)
        for name in found:  # It grows on the way.
            inner = () if name in stop_at else dict.fromkeys(_names_in(self._compact(name)))
            found += [each for each in inner if each not in seen]
            seen.update(inner)
        return found

    def write(self) -> None:
        """Write a cell a line and a code a line, without the codes that no cell needs any more."""
        entries = sorted(self.cells.values(), key=lambda e: (e.cell.k is None, e.cell.d, e.cell.n, e.cell.k or 0))
        # What a damaged code names cannot be told, so nothing is left out until all are repaired.
        names = sorted(self._named if self.damaged_cells() else self._reachable(entry.code for entry in entries))
        cells = ",\n".join(json.dumps(entry.to_json()) for entry in entries)
        codes = ",\n".join(f'"{name}":{json.dumps(self._named[name], separators=(",", ":"))}' for name in names)
        head = f'"format": "{FORMAT}", "version": {VERSION}, "q": {self.q}'
        head += f', "digest": "{_digest(self.q, [entry.to_json() for entry in entries])}"'
        write_atomically(self.path, [f'{{{head},\n"cells": [\n{cells}\n],\n"codes": {{\n{codes}\n}}}}\n'])
