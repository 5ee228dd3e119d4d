"""What is left of a cell's packing problem once a group is prescribed.

Two subspaces *conflict* if they are closer than d. An orbit is *good* if it is a code by itself. Two orbits conflict if
the leader of one conflicts with any word of the other. A code with the group is an independent set in the graph of the
good orbits.

*Work* is counted in the unit of the tabu search, a neighbour visited, which takes about a nanosecond.
"""

from __future__ import annotations

from typing import Protocol

from searches.orbits.dense import BitGraph
from searches.orbits.groups import Generators
from searches.orbits.partition import Partitions
from searches.orbits.space import Space
from searches.solvers.tabu import Graph
from workbench.algebra.jit import Array
from workbench.runs.budget import Budget

MAX_EDGES = 50_000_000  # 200 MB for each graph, and several may be in use at once.
MAX_BITS = 1 << 30  # 128 MB for each graph of bit sets.
WORK_A_STEP = 10_000_000
WORK_A_CHUNK = 1 << 26


class Quotient(Protocol):
    """The good orbits of a group: that of `leaders[i]` has `weights[i]` words. The leaders ascend.

    Finding them took `work`. Their graph as bit sets would take `bit_graph_work`.
    """

    leaders: Array
    weights: Array
    work: int
    bit_graph_work: int

    def bound(self) -> int:
        """No code of these orbits is larger. Nor is one with a larger group, whose good orbits are unions of these."""

    def fingerprint(self) -> int:
        """A hash of how the orbits meet, by colour refinement. Conjugate groups have the same; others seldom do."""

    def graph(self, budget: Budget) -> Graph | None:
        """Vertex i is the orbit of `leaders[i]`. None if the graph is too large."""

    def bit_graph(self, budget: Budget) -> BitGraph | None:
        """The same graph as bit sets, or None if those are too large."""


class Conflicts(Protocol):
    """The conflicts of one cell. Each method raises `OutOfTime` if the budget's time ends first."""

    space: Space
    partitions: Partitions

    def count(self, code: Array, budget: Budget, among: Array | None = None) -> Array:
        """For each subspace, or each of `among`, a count of its conflicts with a code; 0 only if there is none."""

    def count_work(self, words: int, among: int) -> int:
        """What `count` takes for so many."""

    def quotient(self, generators: Generators, among: Array, budget: Budget) -> Quotient:
        """That of the group's orbits with these ascending places in its partition."""
