"""The orbits of a group on subspaces, one dimension after another, without a list of the subspaces.

Every subspace of dimension j + 1 is the image of one that contains the representative of an orbit of dimension j. Those
are the *nodes* of that representative: one for each point of its quotient space. A node holds the orbit of its
subspace, and an element that moves the subspace to that orbit's representative. So the orbit of any subspace is found
by *climbing*: take its basis vectors one by one, look up the node, and move the rest. This is Schmalz's ladder game.

Orbits are numbered by dimension, from the zero space, which is orbit 0.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from searches.orbits.large import _kernels
from searches.orbits.large._kernels import Elements, Rungs
from searches.orbits.large.group import Steps, enlarged
from searches.orbits.large.tuning import LIMITS
from workbench.algebra import lanes, matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.errors import LimitError


@dataclass(frozen=True, eq=False)
class Ladder:
    """The orbits of dimension j are those from `starts[j]` to `starts[j + 1]`."""

    field: Field
    elements: Elements
    rungs: Rungs
    starts: list[int]

    @property
    def n(self) -> int:
        return self.elements.maps.shape[1] - 1

    @property
    def lengths(self) -> Array:
        return self.rungs.lengths[: self.starts[-1]]

    def representatives(self, k: int) -> Array:
        """A basis of one member of each orbit of dimension k."""
        return lanes.unpack(self.rungs.bases[self.starts[k] : self.starts[k + 1], :k], self.n, self.elements.lanes)

    def identify(self, bases: Array) -> Array:
        """The orbit of each subspace in a batch of bases."""
        return _kernels.identify(self.elements, self.rungs, lanes.pack(bases, self.elements.lanes))


def least_order(q: int, n: int, top: int) -> int:
    """A smaller group has too many orbits or nodes up to dimension `top`, even if all its orbits are full."""
    subspaces = sum(gaussian(q, n, j) for j in range(top + 1))
    flags = sum(gaussian(q, n, j) * gaussian(q, n - j, 1) for j in range(top))
    return max(-(-subspaces // LIMITS.orbits), -(-flags // LIMITS.nodes))


@lru_cache(maxsize=64)
def _flags(field: Field, dimension: int) -> Array:
    """For each hyperplane of GF(q)^dimension, its basis followed by a vector outside it."""
    normals = matrices.points(field, dimension)
    outside = matrices.identity(dimension)[matrices.pivots(normals)]
    return matrices.dense(np.concatenate([matrices.complements(field, normals[:, None]), outside[:, None]], axis=1))


def _within(count: int, limit: int, what: str) -> int:
    if count > limit:
        raise LimitError(f"this group needs more than {limit:,} {what}; give one with fewer short orbits")
    return count


def _with_room(rungs: Rungs, count: int, expected: int, order: int) -> Rungs:
    """Room for the orbits that are expected after the first `count`, and for one more stabiliser."""
    if count + 2 > len(rungs.lengths):
        room = min(_within(count, LIMITS.orbits, "orbits") + expected + count // 4, LIMITS.orbits) + 2
        names = ("bases", "pivots", "lengths", "first_node", "first_stabiliser")
        rungs = rungs._replace(**{name: enlarged(getattr(rungs, name), room) for name in names})
    used = _within(int(rungs.first_stabiliser[count]), LIMITS.stabilisers, "elements of stabilisers")
    if used + order > len(rungs.stabilisers):
        rungs = rungs._replace(stabilisers=enlarged(rungs.stabilisers, 2 * (used + order)))
    return rungs


def build_ladder(field: Field, elements: Elements, top: int) -> Steps[Ladder]:
    """The orbits up to dimension `top`. A group that is too small is refused with a `LimitError` before any work."""
    q, order, n = field.q, len(elements.maps), elements.maps.shape[1] - 1
    if order < least_order(q, n, top):
        raise LimitError(
            f"a group of order {order} has too many orbits on this space; "
            f"give one of order at least {least_order(q, n, top):,}, scalars aside"
        )
    rungs = Rungs(
        bases=np.zeros((2, top), np.int64),
        pivots=np.zeros(2, np.int64),
        lengths=np.ones(2, np.int64),
        first_node=np.zeros(2, np.int64),
        first_stabiliser=np.array([0, order], np.int64),
        stabilisers=np.arange(order, dtype=np.int32),
        labels=np.zeros(0, np.int32),
        movers=np.zeros(0, np.int32),
    )
    starts, work = [0, 1], LIMITS.work_a_step(q)
    for dimension in range(1, top + 1):
        parent, count, node, points = starts[-2], starts[-1], len(rungs.labels), gaussian(q, n - dimension + 1, 1)
        stop = _within(node + (count - parent) * points, LIMITS.nodes, "nodes")
        rungs.first_node[parent : count + 1] = np.arange(node, stop + 1, points)
        movers = rungs.movers if dimension == top else enlarged(rungs.movers, stop)
        rungs = rungs._replace(labels=enlarged(rungs.labels, stop, -1), movers=movers)
        while node < stop:
            rungs = _with_room(rungs, count, gaussian(q, n, dimension) // order + 1, order)
            parent, node, count = _kernels.extend(
                elements, rungs, _flags(field, dimension), dimension == top, parent, node, stop, count, work
            )
            yield
        starts.append(count)
    return Ladder(field, elements, rungs, starts)
