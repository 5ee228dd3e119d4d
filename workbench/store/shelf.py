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
from workbench.provenance import Parent, Provenance
from workbench.store.migrations import labels
from workbench.text import read_text, write_atomically

if TYPE_CHECKING:
    from workbench.codes.code import SubspaceCode
    from workbench.store.pool import Pool

FORMAT = "subspace-workbench library"
VERSION = 2
_RESTORE = "restore the file, or move it away and `workbench adopt` makes a new one"


@dataclass(frozen=True)
class Shelved:
    """A cell's code: its size, and how it was found.

    `code` is its name in the pool. `inputs` sums up the shorter codes that constructions last had for the cell.
    """

    cell: CellKey
    size: int
    provenance: Provenance
    code: str = ""
    inputs: str = ""

    @property
    def method(self) -> str:
        return self.provenance.label

    @property
    def as_parent(self) -> Parent:
        return Parent("library", self.code)

    def to_json(self) -> dict[str, Any]:
        _, n, d, k = self.cell
        how = {"provenance": list(map(_without_blanks, self.provenance.to_json())), "code": self.code}
        return {"n": n, "d": d, "k": k, "size": decimal(self.size), **how, "inputs": self.inputs}


def _without_blanks(step: dict[str, Any]) -> dict[str, Any]:
    """Most steps have no group and no parent, and there are thousands."""
    run = {key: value for key, value in (step["run"] or {}).items() if value is not None}
    return {**{key: value for key, value in step.items() if value}, "run": run}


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
        self.is_outdated = False
        self._named: dict[str, dict[str, Any]] = {}
        self._whole: set[str] = set()
        if path.exists():
            try:
                self._read(json.loads(read_text(path)))
            except (InputError, KeyError, TypeError, ValueError, AttributeError) as error:
                raise self._damaged(error, _RESTORE) from None

    def _read(self, data: dict[str, Any]) -> None:
        if (data["format"], data["q"]) != (FORMAT, self.q):
            raise InputError(f"it is not a library over GF({self.q})")
        if (version := integer("version", data["version"], 1)) > VERSION:
            raise InputError(f"it has format version {version}, and this release reads up to {VERSION}")
        self._named = dict(data["codes"])
        self.is_outdated = version < VERSION or any("provenance" not in entry for entry in data["cells"])
        for entry in data["cells"]:
            cell, size = check_cell(self.q, entry["n"], entry["d"], entry["k"]), parse_decimal("size", entry["size"])
            provenance = self._steps(entry, version)
            self.cells[cell] = Shelved(cell, size, provenance, str(entry["code"]), str(entry["inputs"]))
        if data["digest"] != _digest(self.q, data["cells"]):
            raise InputError("its list of cells was changed after the codes were verified")

    def _steps(self, entry: dict[str, Any], version: int) -> Provenance:
        if "provenance" in entry:
            return Provenance.from_json(entry["provenance"])
        try:
            return labels.of_library_entry(entry, self._named[entry["code"]]["parts"], version)
        except (KeyError, TypeError, AttributeError):  # A damaged code must not keep the file from being repaired.
            return labels.of_library_entry(entry, [], version)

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
