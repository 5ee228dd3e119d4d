"""Random groups next to a given one: a larger one in which it is normal, and a subgroup."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.groups import prime_factors
from workbench.algebra.jit import Array, random_state
from workbench.algebra.symmetries import DUALITY, EXPONENT, identity, power
from workbench.groups._normalising import largest_new_eigenspace, normalising_element
from workbench.groups.group import Group

_SEMILINEAR, _DUALITY = 0.3, 0.4  # The chances that a new element is such, where it can be.
_MOST_RIVALS = 24  # Of up to so many new elements, that which fixes least is taken.
_MOST_SUBGROUPS = 5  # Of up to so many, the largest is taken.


@dataclass(frozen=True)
class Allowed:
    """What a larger group may be. It keeps the span of the coordinates from `fixed` on."""

    most_order: int
    dualities: bool = False
    fixed: int = 0

    def support(self, n: int) -> Array:
        """Where its matrices may have entries."""
        support = np.ones((n, n), bool)
        support[self.fixed :, : self.fixed] = False
        return support


def larger(group: Group, allowed: Allowed, random: np.random.Generator) -> Group | None:
    """A group in which this one is normal, with a cyclic quotient; None if none was found."""
    if 2 * group.order > allowed.most_order:
        return None
    n, space = group.n, group.arithmetic
    kind, degree = matrices.zeros(n * n + 2), len(space.frobenius)
    if degree > 1 and random.random() < _SEMILINEAR:
        kind[EXPONENT] = random.integers(1, degree)
    kind[DUALITY] = allowed.dualities and not group.has_duality and random.random() < _DUALITY
    basis, rivals = matrices.identity(n * n)[allowed.support(n).ravel()], round(_MOST_RIVALS ** random.random())
    found = normalising_element(
        group.elements, group.rows, basis, kind, allowed.most_order, rivals, space, random_state(random)
    )
    return Group.of_rows(group.field, n, [*group.rows, found]) if len(found) else None


def smaller(group: Group, random: np.random.Generator) -> Group:
    """A proper subgroup, most often of small index. The trivial group gives itself."""
    best, exponents = Group.of_rows(group.field, group.n, []), [1, *prime_factors(group.order)]
    for _ in range(random.integers(1, _MOST_SUBGROUPS + 1) if group.order > 1 else 0):
        chosen = random.integers(len(exponents), size=random.integers(1, len(group.rows) + 1))
        rows = [power(group.random_row(random), exponents[i], group.arithmetic) for i in chosen]
        found = Group.of_rows(group.field, group.n, rows)
        if best.order < found.order < group.order:
            best = found
    return best


def largest_eigenspace(cyclic: Group) -> int:
    """The largest dimension of an eigenspace of an element other than 1, in a group with one generator."""
    space = cyclic.arithmetic
    one = identity(cyclic.n)[None]
    return int(largest_new_eigenspace(cyclic.rows[0], cyclic.order, one, 1, space)) if cyclic.order > 1 else 0
