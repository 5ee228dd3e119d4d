"""The choice of the skeleton code (section IV-C of the paper)."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from searches.lazy import lazy
from workbench.errors import InputError
from workbench.parameters import MAX_N, Need, WitnessKey, integer
from workbench.rank.diagram import check_vector
from workbench.runs.search import Cell, Search, option, rows_option

if TYPE_CHECKING:
    import networkx


def _bit_vectors(path: str, cell: Mapping[str, Any], is_code: bool) -> tuple[str, ...]:
    from workbench.formats.foreign.vectors import read_bit_vectors

    return read_bit_vectors(path, integer("n", cell["n"], 1, MAX_N), is_code)


_words, _checks = partial(_bit_vectors, is_code=True), partial(_bit_vectors, is_code=False)


@dataclass(frozen=True, kw_only=True)
class Skeleton(Cell):
    """Find a skeleton, then build and verify its multilevel code."""

    strategy: str = option(
        "How to choose the skeleton; best runs all that apply.",
        "best",
        choices=("lexicode", "hamming", "greedy", "clique", "best"),
    )
    engine: str = option("The solver of the clique strategy.", "branch", choices=("branch", "cpsat", "networkx"))
    skeleton: tuple[str, ...] = rows_option(
        "Your own skeleton: bit strings with commas between them, or a file.", _words
    )
    start: tuple[str, ...] = rows_option("Words that the lexicode or greedy skeleton starts from.", _words)
    parity_check: tuple[str, ...] = rows_option(
        "Rows of a binary parity-check matrix, for the hamming strategy.", _checks
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for word in (*self.skeleton, *self.start, *self.parity_check):
            check_vector(word, self.n)
        for words in (self.skeleton, self.start):
            self.check_words(words)
        if self.skeleton and (self.start or self.parity_check or self.strategy != "best"):
            raise InputError("a given skeleton is used as it is; leave out strategy, start and parity_check")
        if self.start and self.strategy not in ("lexicode", "greedy"):
            raise InputError("start needs the lexicode or greedy strategy")
        if self.parity_check and self.strategy not in ("hamming", "best"):
            raise InputError("parity_check needs the hamming strategy")
        if len(self.parity_check) > 64:
            raise InputError("a parity-check matrix may have at most 64 rows")
        if self.engine != "branch" and self.strategy != "clique":
            raise InputError("engine needs the clique strategy")

    def check_words(self, words: tuple[str, ...]) -> None:
        for word in words:
            if self.k not in (None, word.count("1")):
                raise InputError(f"the skeleton word {word} has weight {word.count('1')}, not k = {self.k}")
        # Pairs beyond these are left to the verifier, which is compiled.
        for a, b in itertools.combinations([int(word, 2) for word in words[:2000]], 2):
            if (distance := (a ^ b).bit_count()) < self.d:
                raise InputError(
                    f"the skeleton words {a:0{self.n}b} and {b:0{self.n}b} are at distance "
                    f"{distance}, less than d = {self.d}"
                )


def compatibility_graph(*, q: int, n: int, d: int, k: int | None = None) -> networkx.Graph:
    """The graph whose heaviest clique is the best skeleton. A node is a bit string, with `weight` q^`dimension`."""
    from searches.skeleton.export import small_graph

    return small_graph(Cell(q=q, n=n, d=d, k=k, mixed=k is None)).to_networkx()


def _needs(wanted: Skeleton) -> list[Need]:
    """A witness of a larger distance gives one of this by losing rows or columns."""
    delta = (wanted.d + 1) // 2
    return [WitnessKey(wanted.q, each) for each in range(3, MAX_N + 1)] if delta > 2 else []


SKELETON = Search(
    "skeleton",
    Skeleton,
    lazy("searches.skeleton.search", "find_skeleton"),
    needs=_needs,
    follows_store=True,
    describe=lazy("searches.skeleton.summary", "describe"),
    writers={
        "graph": lazy(
            "searches.skeleton.export", "write_graph", "Write the compatibility graph (.graphml, or DIMACS) and stop."
        )
    },
)
