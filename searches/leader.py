"""The largest code that any of several methods has found for a cell."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable

from workbench.codes.code import SubspaceCode
from workbench.parameters import CellKey
from workbench.provenance import Provenance
from workbench.runs.search import Candidate
from workbench.tables.computed import upper_bound


class Leader:
    """Holds the largest code so far and its `provenance`. Each improvement is passed to `save`.

    `enough` is the size at which to stop: the `target`, or else the computed upper bound.
    """

    def __init__(self, cell: CellKey, save: Callable[[Candidate], None], target: int | None = None) -> None:
        self.cell, self._save, self._limit = cell, save, upper_bound(*cell)
        self.enough = min(self._limit, target or self._limit)
        self.code: SubspaceCode | None = None
        self.provenance = Provenance()

    @property
    def size(self) -> int:
        return 0 if self.code is None else self.code.size

    @property
    def method(self) -> str:
        return self.provenance.label

    @property
    def has_enough(self) -> bool:
        return self.size >= self.enough

    def offer(self, how: str | Provenance, code: SubspaceCode) -> None:
        """Take the code if it is larger. One of the dual dimension is dualised (Lemma 3)."""
        if code.size > self.size:
            if self.cell.k not in (None, code.k):
                code = code.dual()
            self.code, self.provenance = dataclasses.replace(code, d=self.cell.d), Provenance.of(how)
            self._save(self.candidate())

    def candidate(self) -> Candidate:
        assert self.code is not None
        is_final, is_mixed = self.size == self._limit, self.cell.k is None
        return Candidate(self.code, {"method": self.method}, final=is_final, mixed=is_mixed, provenance=self.provenance)
