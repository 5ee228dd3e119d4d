"""Groups of translations, extended by a cyclic group.

Let g keep two complementary subspaces A and B. A linear map N from A to B gives the *translation* 1 + N, and its
conjugates under g generate an abelian group that g normalises. Lifted rank-metric codes have such groups. Growth by
normalising elements seldom meets them, since the translations would have to be right before g is added.
"""

from __future__ import annotations

import math

import numpy as np

from searches.orbits import symmetries
from searches.orbits.cyclic import Form
from searches.orbits.groups import Group, Groups
from searches.orbits.tuning import GROUPS
from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.jit import Array


def _trace(field: Field, g: Array, inverse: Array, degree: int, linear_map: Array) -> Array:
    """The sum of the conjugates of a map under g, g^q, g^(q^2) and so on, `degree` in all."""
    total = matrices.zeros(*g.shape)
    for _ in range(degree):
        total = field.add(total, matrices.product(field, matrices.product(field, inverse, linear_map), g))
        g, inverse = matrices.power(field, g, field.q), matrices.power(field, inverse, field.q)
    return total


def with_translations(groups: Groups, form: Form, cyclic: Group, random: np.random.Generator) -> Group | None:
    """The cyclic group of a form, with translations from some of its blocks to the others; None if there is none.

    The maps from A to B fall into components, one for each eigenvalue of conjugation by g up to field conjugates, and
    a random map has a part in each. A trace is a scalar on each component, so a trace less a scalar removes some.
    """
    field, n, powers = groups.field, groups.n, symmetries.matrix_of(cyclic.elements, groups.n)
    in_a = np.repeat(random.random(len(form)) < 0.5, [block.degree * block.length for block in form])
    linear_map = field.random(random, n, n) * (np.outer(in_a, ~in_a) & groups.support)
    if not linear_map.any():
        return None
    degree = math.lcm(*(block.degree for block in form))
    for exponent in random.integers(cyclic.order, size=random.integers(GROUPS.most_traces + 1)):
        trace = _trace(field, powers[exponent], matrices.inverse(field, powers[exponent]), degree, linear_map)
        rest = field.subtract(trace, field.multiply(linear_map, int(random.integers(field.q))))
        linear_map = rest if rest.any() else linear_map
    return groups.generate([*cyclic.generators.rows, symmetries.symmetry(field, linear_map + matrices.identity(n))])
