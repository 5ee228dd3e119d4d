"""What all the trials in one cell share: its subspaces, their conflicts, and the groups to begin with."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from searches.orbits import symmetries
from searches.orbits.conflicts import conflicts_in
from searches.orbits.cyclic import Form, form_matrix, starting_forms
from searches.orbits.gabidulin import can_expurgate
from searches.orbits.groups import Generators, Group, Groups, has_dualities
from searches.orbits.partition import Partition
from searches.orbits.pool import Packing
from searches.orbits.symmetries import DUALITY, EXPONENT
from searches.orbits.tuning import GROUPS
from workbench.algebra.field import field
from workbench.algebra.groups import Isometry
from workbench.algebra.jit import Array
from workbench.caching import cached_property
from workbench.codes.code import SubspaceCode
from workbench.codes.orbits import Orbits
from workbench.parameters import CellKey
from workbench.runs.budget import Budget


class Root(NamedTuple):
    """A cyclic class, its group unless it is too large, and the chance that it is taken when it is drawn."""

    form: Form
    group: Group | None
    chance: float


class Arena:
    """Lists the cell's subspaces at once.

    `deadline` is the budget whose time bounds everything; no steps are taken from it. `allowed` marks the subspaces
    that may be used, and `fixed` is as for `Groups`.
    """

    def __init__(self, cell: CellKey, deadline: Budget, allowed: Array | None = None, fixed: int = 0) -> None:
        self.cell, self.field, self.deadline = cell, field(cell.q), deadline
        self.conflicts = conflicts_in(cell, deadline)
        self.space = self.conflicts.space
        self.groups = Groups(self.field, cell.n, has_dualities(cell), fixed)
        self._barred = np.zeros(0, np.int64) if allowed is None else np.flatnonzero(~allowed)
        self.candidates = self.space.size - len(self._barred)
        self.has_expurgations = allowed is None and not fixed and can_expurgate(cell)
        self._fixed, self._roots = fixed, dict[int, Root]()

    @property
    def classes(self) -> int:
        """The number of cyclic classes."""
        return len(starting_forms(self.field, self.cell.n, self._fixed))

    @cached_property
    def singer_classes(self) -> list[int]:
        """The numbers of the classes that lie in a Singer cycle, or in two side by side."""
        forms = starting_forms(self.field, self.cell.n, self._fixed)
        return [i for i, form in enumerate(forms) if sum(block.length for block in form) <= 2]

    def root(self, number: int) -> Root:
        """A class whose elements fix more than half the space is seldom taken, since it has few good orbits."""
        if number not in self._roots:
            n = self.cell.n
            form = starting_forms(self.field, n, self._fixed)[number]
            group = self.groups.generate([symmetries.symmetry(self.field, form_matrix(self.field, form))])
            excess = max(0, self.groups.largest_eigenspace(group) - (n + 1) // 2) if group else 0
            self._roots[number] = Root(form, group, GROUPS.chance_a_fixed_dimension**excess)
        return self._roots[number]

    def orbits(self, generators: Generators) -> Partition:
        return self.conflicts.partitions.of(generators, self.deadline)

    def usable(self, orbits: Partition) -> Array:
        """The places of the orbits whose words are all allowed."""
        usable = np.ones(len(orbits.leaders), bool)
        usable[orbits.index[self._barred]] = False
        return np.flatnonzero(usable)

    def parts(self, generators: Array, leaders: Array) -> tuple[Orbits, ...]:
        """The orbits of these leaders under these symmetries, as parts of a code."""
        stack = symmetries.matrix_of(generators, self.cell.n)
        exponents, dualities = (tuple(each.tolist()) if each.any() else () for each in generators.T[EXPONENT:])
        batches = self.space.words(np.sort(leaders))
        return tuple(Orbits(self.field, stack, batch, exponents, dualities) for batch in batches)

    def code(self, packing: Packing) -> SubspaceCode:
        return SubspaceCode(self.field, self.cell.n, self.cell.d, self.parts(packing.generators, packing.leaders))

    def _symmetry(self, isometry: Isometry) -> Array:
        return symmetries.symmetry(self.field, isometry.matrix, isometry.frobenius, isometry.duality)

    def packing_of(self, code: SubspaceCode, source: str) -> Packing | None:
        """That of a code which is given as a union of orbits of one group."""
        parts = [part for part in code.parts if isinstance(part, Orbits)]
        given = [[self._symmetry(each) for each in part.isometries] for part in parts]
        if len(parts) < len(code.parts) or not all(np.array_equal(rows, given[0]) for rows in given):
            return None
        group = self.groups.generate(given[0])
        if group is None or (group.elements[:, DUALITY].any() and not has_dualities(self.cell)):
            return None
        leaders = self.space.numbers(part.representatives for part in parts).astype(np.int32)
        return Packing(group.generators.rows, group.order, leaders, code.size, source)

    def is_sound(self, packing: Packing) -> bool:
        """Whether a packing is a code of the size and the group order that it claims."""
        group = self.groups.generate(packing.generators)
        if group is None or group.order != packing.order:
            return False
        orbits = self.orbits(group.generators)
        places = np.unique(orbits.index[packing.leaders])
        quotient = self.conflicts.quotient(group.generators, places, self.deadline)
        if len(quotient.leaders) != len(packing.leaders) or quotient.weights.sum() != packing.size:
            return False
        graph = quotient.graph(self.deadline)
        return graph is not None and not len(graph.neighbours)
