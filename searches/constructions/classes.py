"""Partitions for a middle code, whose size is the sum of |A_i| |B_i| over matching classes.

That sum is largest when the first classes are as large as can be. So classes are *peeled*: each is the largest code
that tabu search finds among the words left. Then the small classes and a few others are dissolved and peeled again,
and the change is kept unless it lowers the sum of squares.
"""

from __future__ import annotations

import numpy as np

from searches.constructions.partitions import parallelism
from searches.solvers.solver import WORK_A_STEP
from searches.solvers.systems import Graph
from searches.solvers.tabu import TabuSearch
from workbench.algebra import matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.rank.nested import nested_mrd_code
from workbench.runs.budget import Budget

MOST_PEELED = 1500  # Words; their conflicts are a dense matrix.
_MOST_LISTED = 30_000  # Words in all the classes of one side, which the certificate lists.
_STEPS_A_WORD = 2e-5  # Of tabu search for one class, for each word that is left.
_MOST_REPEELINGS = 300
_PAIRS_IN_ALL_REPEELINGS = 1_000_000  # Of the words that are dissolved, so a large set gets few turns.
_DISSOLVED = 4  # Classes, beside those that are smaller than the largest.


def _peel(conflicts: Array, left: Array, budget: Budget, random: np.random.Generator) -> list[Array]:
    """Classes of the words `left`; if the time ends, of only some of them."""
    classes: list[Array] = []
    while len(left) and (budget.remaining or not classes):
        search = TabuSearch(Graph.from_matrix(np.ones(len(left)), conflicts[left][:, left]), random)
        search.advance(WORK_A_STEP * _STEPS_A_WORD * (len(left) + 10))
        classes.append(left[search.best])
        left = np.delete(left, search.best)
    return classes


def _squares(classes: list[Array]) -> int:
    return sum(len(each) ** 2 for each in classes)


def peeled_classes(field: Field, words: Array, d: int, budget: Budget, random: np.random.Generator) -> list[Array]:
    """At most `MOST_PEELED` words, in classes of distance d, the largest first."""
    conflicts = np.array([matrices.distances(field, word, words) < d for word in words])
    classes, work = _peel(conflicts, np.arange(len(words)), budget, random), 0
    for _ in range(_MOST_REPEELINGS):
        sizes = np.array(list(map(len, classes)))
        dissolved = sizes < sizes.max()
        if not dissolved.any() or not budget.remaining:
            break
        dissolved[random.choice(len(classes), _DISSOLVED)] = True
        old = [each for each, is_dissolved in zip(classes, dissolved, strict=True) if is_dissolved]
        work += int(sizes[dissolved].sum()) ** 2
        if work > _PAIRS_IN_ALL_REPEELINGS:
            break
        new = _peel(conflicts, np.concatenate(old), budget, random)
        if _squares(new) >= _squares(old):
            classes = [each for each, is_dissolved in zip(classes, dissolved, strict=True) if not is_dissolved] + new
    return [words[each] for each in sorted(classes, key=len, reverse=True)]


def _with_cosets(field: Field, n: int, k: int, shorter: list[Array], count: int) -> list[Array]:
    """Linkage, class by class: a coset of the lifted MRD code of distance 2k, and after k zeros a shorter class."""
    larger = nested_mrd_code(field, k, n - k, k, 1, (n - k) * (k - 1))
    mrd, cosets = larger.basis[: n - k], larger.basis[n - k :]
    classes = []
    for number in range(count):
        offset = matrices.combine(field, matrices.to_digits(number, field.q, len(cosets)), cosets)
        fillings = matrices.span(field, matrices.flatten(mrd), offset.ravel()).reshape(-1, k, n - k)
        words = np.concatenate([np.broadcast_to(matrices.identity(k), (len(fillings), k, k)), fillings], axis=2)
        tail = np.pad(shorter[number], ((0, 0), (0, 0), (k, 0))) if number < len(shorter) else words[:0]
        classes.append(np.concatenate([words, tail]))
    return classes


class GrassmannianClasses:
    """Disjoint codes of distance d among all the subspaces of one dimension. They are kept for other windows."""

    def __init__(self, field: Field, d: int, budget: Budget, random: np.random.Generator) -> None:
        self.field, self.d, self.budget, self.random = field, d, budget, random
        self._partitions: dict[tuple[int, int], list[Array]] = {}

    def whole(self, n: int, k: int) -> list[Array]:
        """A partition of all k-subspaces of GF(q)^n, the largest class first; none if they are too many."""
        field = self.field
        if (n, k) not in self._partitions:
            count, found = gaussian(field.q, n, k), []
            if 2 * k > n:
                found = [matrices.complements(field, each) for each in self.whole(n, n - k)]
            elif (n, k, self.d) == (4, 2, 4) and field.q > 2 and count <= _MOST_LISTED:
                found = parallelism(field)
            elif count <= MOST_PEELED and self.budget.remaining:
                found = peeled_classes(field, matrices.grassmannian(field, n, k), self.d, self.budget, self.random)
            self._partitions[n, k] = found
        return self._partitions[n, k]

    def largest(self, n: int, k: int, count: int) -> list[Array]:
        """Up to `count` disjoint classes. Partial spreads can be had in spaces that are too large to partition."""
        q = self.field.q
        if 2 * k > n:
            return [matrices.complements(self.field, each) for each in self.largest(n, n - k, count)]
        if self.d != 2 * k or n < 3 * k:
            return self.whole(n, k)[:count]
        count = min(count, q ** ((n - k) * (k - 1)))
        if 2 * count * q ** (n - k) > _MOST_LISTED:
            return []
        return _with_cosets(self.field, n, k, self.largest(n - k, k, count), count)
