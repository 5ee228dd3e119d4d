"""Small groups of symmetries to prescribe, and their relatives.

A *Singer cycle* is multiplication by a primitive element of GF(q^n), which is transitive on the points; it and the
Frobenius map generate its normaliser.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from searches.orbits import symmetries
from searches.orbits.symmetries import DUALITY, EXPONENT, Effort, arithmetic
from searches.orbits.tuning import GROUPS
from workbench.algebra import matrices
from workbench.algebra.extension import extension
from workbench.algebra.field import Field
from workbench.algebra.groups import matrix_order, prime_factors
from workbench.algebra.jit import Array, random_state
from workbench.parameters import CellKey


@dataclass(frozen=True, eq=False)
class Generators:
    """Symmetries, one in each of the `rows`, and whether each is known to normalise the group of those before it.

    Only the last may be a duality, and then the others generate all the collineations of the group.
    """

    rows: Array
    normalising: tuple[bool, ...]

    @staticmethod
    def of_matrices(field: Field, n: int, given: Sequence[Array]) -> Generators:
        """Those of a group that may be too large to list."""
        rows = np.array([symmetries.symmetry(field, matrix) for matrix in given], np.uint8).reshape(-1, n * n + 2)
        return Generators(rows, (False,) * len(rows))

    @property
    def has_duality(self) -> bool:
        return bool(len(self.rows) and self.rows[-1, DUALITY])

    def first(self, count: int) -> Generators:
        return Generators(self.rows[:count], self.normalising[:count])

    @property
    def collineations(self) -> Generators:
        return self.first(len(self.rows) - self.has_duality)


@dataclass(frozen=True, eq=False)
class Group:
    """A group of symmetries with all its elements."""

    generators: Generators
    elements: Array

    @property
    def order(self) -> int:
        return len(self.elements)


def generate(field: Field, n: int, rows: Array | Sequence[Array]) -> Group | None:
    """The group that these symmetries generate, or None if it is too large to list.

    Its generators begin with some for its linear part, since `Groups.larger` can solve only for those.
    """
    candidates, space = np.array(rows, np.uint8).reshape(-1, n * n + 2), arithmetic(field, n)
    elements, used, normalising = symmetries.list_group(candidates, GROUPS.max_order, space)
    if not len(elements):
        return None
    if candidates[:, EXPONENT:].any():
        candidates = np.concatenate([candidates, elements])
        candidates = candidates[np.lexsort((candidates[:, EXPONENT] > 0, candidates[:, DUALITY]))]
        elements, used, normalising = symmetries.list_group(candidates, len(elements), space)
    return Group(Generators(candidates[used], tuple(normalising[used].tolist())), elements)


@lru_cache(maxsize=64)
def singer_cycle(field: Field, n: int) -> tuple[Array, Array]:
    """The matrices of a primitive element of GF(q^n) and of the Frobenius map, which normalises it."""
    ring = extension(field, n)
    multiplications = (ring.times(matrices.to_digits(number, field.q, n)) for number in range(1, field.q**n))
    return next(m for m in multiplications if matrix_order(field, m) == field.q**n - 1), ring.frobenius


def has_dualities(cell: CellKey) -> bool:
    """Whether a duality takes the cell's words to words of the cell."""
    return cell.k is None or 2 * cell.k == cell.n


class Groups:
    """Finds the relatives of groups. With `fixed`, they keep the span of the coordinates from it on."""

    def __init__(self, field: Field, n: int, dualities: bool = False, fixed: int = 0) -> None:
        self.field, self.n, self._dualities, self._space = field, n, dualities and not fixed, arithmetic(field, n)
        self.support = np.ones((n, n), bool)  # Where their matrices may have entries.
        self.support[fixed:, :fixed] = False
        self._basis = matrices.identity(n * n)[self.support.ravel()]
        self._effort = Effort(*(getattr(GROUPS, name) for name in Effort._fields))

    def generate(self, rows: Array | Sequence[Array]) -> Group | None:
        return generate(self.field, self.n, rows)

    def largest_eigenspace(self, cyclic: Group) -> int:
        """The largest dimension of an eigenspace of an element other than 1."""
        rows, one = cyclic.generators.rows, cyclic.elements[:1]
        return int(symmetries.largest_new_eigenspace(rows[0], cyclic.order, one, 1, self._space)) if len(rows) else 0

    def larger(self, group: Group, random: np.random.Generator) -> Group | None:
        """A random group in which this one is normal, with a cyclic quotient; None if none was found."""
        kind, degree = matrices.zeros(self.n**2 + 2), len(self._space.frobenius)
        if degree > 1 and random.random() < GROUPS.semilinear:
            kind[EXPONENT] = random.integers(1, degree)
        kind[DUALITY] = self._dualities and not group.generators.has_duality and random.random() < GROUPS.duality
        effort = self._effort._replace(rivals=round(GROUPS.rivals ** random.random()))
        rows = group.generators.rows
        element = symmetries.normalising_element(
            group.elements, rows, self._basis, kind, effort, self._space, random_state(random)
        )
        return self.generate([*rows, element]) if len(element) else None

    def smaller(self, group: Group, random: np.random.Generator) -> Group:
        """A proper subgroup, the largest of a few random ones. The trivial group gives itself."""
        best, exponents = self.generate([]), [1, *prime_factors(group.order)]
        assert best is not None
        for _ in range(int(random.integers(1, GROUPS.subgroups_tried + 1))):
            picks = random.integers(
                group.order, size=random.integers(1, len(group.generators.rows) + 1 + (group.order == 1))
            )
            found = self.generate(
                [
                    symmetries.power(group.elements[i], exponents[random.integers(len(exponents))], self._space)
                    for i in picks
                ]
            )
            if found and best.order < found.order < group.order:
                best = found
        return best
