"""What an engine is asked, and what it may answer.

An engine is made for a `Question`, and raises `LimitError` then if the question is too large for it. It is run in
turns, each with a small budget, and goes on where it stopped.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from searches.ferrers import Ferrers
from searches.ferrers.prescribed import Prescription
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.rank.code import FOUND, RankCode
from workbench.rank.construct import Builder
from workbench.runs.budget import Budget


@dataclass(frozen=True)
class Refutation:
    """The record of a finished enumeration that found no code, or of a deduction from one. The verifier checks it."""

    record: dict[str, Any]

    @property
    def dimension(self) -> int:
        return self.record["dimension"]


Answer = RankCode | Refutation | None


@dataclass(frozen=True)
class Question:
    """Does the diagram of `wanted` have a code of this `dimension`, and with the `prescription` if there is one?

    `start` is the best code known. `budget` is that of the whole task, which holds its checkpoint. `note` adds a line
    to the result, and `enumerate` gives the exhaustive engine a turn on the same question.
    """

    wanted: Ferrers
    builder: Builder
    dimension: int
    start: RankCode
    prescription: Prescription | None
    seed: int
    random: np.random.Generator
    budget: Budget
    note: Callable[[str], None]
    enumerate: Callable[[Budget], Answer]

    @property
    def field(self) -> Field:
        return self.builder.field

    def code(self, mirrored_basis: Array, how: str) -> RankCode:
        wanted = self.wanted
        return RankCode.from_mirrored(self.field, wanted.rows, wanted.delta, mirrored_basis, None, f"{FOUND} {how}")


class Engine(Protocol):
    @property
    def spent(self) -> bool:
        """Whether further turns would be of no use."""

    def run(self, budget: Budget) -> Answer:
        """Work until the budget ends. None means that the question is still open."""
