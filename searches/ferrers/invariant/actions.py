"""Random actions of a small group on the matrices of a diagram.

An element acts as M -> A M B^T. On a diagram that is its own conjugate, the generator b may transpose as well.
"""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np

from searches.ferrers.invariant.metacyclic import Metacyclic, extensions
from searches.ferrers.invariant.modules import orbit_shares, simple_modules, triangular_module
from searches.ferrers.templates import Dots
from workbench.algebra import matrices
from workbench.algebra.groups import prime_factors
from workbench.algebra.jit import Array
from workbench.caching import cached_property
from workbench.rank.diagram import Rows, conjugate_rows

MAX_ORDER = 64
_QUOTIENTS = (2, 3, 4)  # The values of n besides 1.
_NEW_MODULES = 4  # With m modules known for a side, a new one is drawn about 4 times in m.


@dataclass(frozen=True)
class Action:
    """A module for the rows and one for the columns. If b transposes, there is only the first, and it is one of <a>."""

    family: Family
    sides: tuple[Array, ...]

    @cached_property
    def key(self) -> Hashable:
        return self.family, *(side.tobytes() for side in self.sides)

    def matrix(self, element: int) -> Array:
        """On row vectors with an entry for each dot. The matrices multiply in the opposite order to the elements."""
        dots, group = self.family.dots, self.family.group
        if not self.family.transposes:
            return dots.action(*(side[element] for side in self.sides))
        (powers,), (is_transposing, i) = self.sides, divmod(element, group.m)
        matrix = dots.action(powers[i], powers[(i * group.r + group.t * is_transposing) % group.m])
        return matrix[dots.transposition] if is_transposing else matrix

    def is_faithful(self) -> bool:
        """Whether no element of prime order acts as the identity."""
        one = matrices.identity(self.family.dots.count)
        return not any(np.array_equal(self.matrix(each), one) for each in self.family.of_prime_order)


@dataclass(frozen=True)
class Piece:
    """A simple module as it acts on messages, by the group's generators, with its `orbit_shares`."""

    generators: Array
    shares: list[float]


def _blocks(lengths: Rows) -> list[int]:
    return [len(list(equal)) for _, equal in itertools.groupby(lengths)]


class Family:
    """The actions of one group."""

    def __init__(self, dots: Dots, group: Metacyclic, transposes: bool, random: np.random.Generator) -> None:
        self.dots, self.group, self.transposes, self._random = dots, group, transposes, random
        self.of_prime_order, self.is_semisimple = group.of_prime_order(), group.order % dots.field.p != 0
        simples = simple_modules(dots.field, group, random)
        opposites = [matrices.dense(each.transpose(0, 2, 1)) for each in simples]
        self.pieces = [Piece(each[group.generators], orbit_shares(dots.field, each)) for each in opposites]
        self._acting = Metacyclic(group.m) if transposes else group
        self._simples = simple_modules(dots.field, self._acting, random) if transposes else simples
        self._blocks = [_blocks(dots.rows), _blocks(conjugate_rows(dots.rows))][: 2 - transposes]
        self._modules: list[list[Array]] = [[] for _ in self._blocks]

    def _module(self, side: int) -> Array:
        known, random = self._modules[side], self._random
        if random.random() * len(known) >= _NEW_MODULES:
            return known[random.integers(len(known))]
        known.append(triangular_module(self.dots.field, self._acting, self._simples, self._blocks[side], random))
        return known[-1]

    def draw(self) -> Action:
        return Action(self, tuple(map(self._module, range(len(self._blocks)))))

    def varied(self, action: Action) -> Action:
        """With one side drawn again, or none."""
        changed = self._random.integers(len(action.sides) + 1)
        return Action(self, tuple(self._module(i) if i == changed else side for i, side in enumerate(action.sides)))


def groups_for(dots: Dots) -> Iterator[tuple[Metacyclic, bool]]:
    """The groups whose primes can act on the diagram, and whether b transposes."""
    field, columns = dots.field, conjugate_rows(dots.rows)
    degrees = range(1, max(_blocks(dots.rows) + _blocks(columns)) + 1)

    def can_act(order: int) -> bool:
        return all(p == field.p or any(pow(field.q, i, p) == 1 for i in degrees) for p in prime_factors(order))

    for m in filter(can_act, range(1, MAX_ORDER + 1)):
        if m > 1:
            yield Metacyclic(m), False
            for n in filter(can_act, _QUOTIENTS):
                others = extensions(m, n) if m * n <= MAX_ORDER else ()
                yield from ((each, False) for each in others if not each.is_cyclic())
        if dots.rows == columns and 2 * m <= MAX_ORDER:
            yield from ((each, True) for each in extensions(m, 2))
