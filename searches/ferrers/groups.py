"""Random groups of symmetries M -> A M B^T for a diagram at its bound, with the templates of their codes.

A group of order N leaves about an N-th of the unknowns and of the conditions, which brings the search within reach of
an exact solver. Groups are grown a generator at a time, each commuting with the earlier ones or taking them to powers,
so they need not be cyclic. All keep the complement of the information dots, which fixes their action on the messages.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from searches.ferrers.backtrack import Backtracking
from searches.ferrers.systematic import information_dots
from searches.ferrers.templates import Dots, Template, on_messages, systematic
from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.jit import Array, random_state
from workbench.errors import LimitError
from workbench.rank.diagram import Rows, conjugate_rows, nu


@dataclass(frozen=True)
class Tuning:
    tries_a_group: int = 12  # Generators tried for a group that could grow.
    normalising: float = 0.3  # The share of generators that take the earlier ones to powers.
    anchored: float = 0.7  # The share that are made to fix a word of full distance. Most others fix none.
    powered: float = 0.3  # The share that are raised to a small power.
    exponents: tuple[int, ...] = (2, 3, 4, 7)
    first_look: int = 30_000  # The work of backtracking that each template gets.
    near: int = 2  # By how many words it may then lag behind the best.
    most_unknowns: int = 1500


TUNING = Tuning()
Pair = tuple[Array, Array]  # The operations on the rows and on the columns.


@dataclass
class Group:
    """Its template, and how many more generators may be tried for it."""

    generators: tuple[Pair, ...]
    template: Template
    which: int
    tries: int


def _pattern(lengths: Rows, deleted: int) -> Array:
    """Which line may be added to which: to any that is at least as long, but a deleted one only to a deleted one."""
    sizes, is_deleted = np.array(lengths), np.arange(len(lengths)) < deleted
    return (sizes[:, None] >= sizes) & (is_deleted[:, None] >= is_deleted)


def _operations(field: Field, *patterns: Array) -> tuple[Array, Array]:
    """A basis of the pairs of matrices in the two patterns.

    Over GF(2), a line that mixes with no other must have a 1 on the diagonal. Those entries are tied together, so that
    a random pair has a fair chance to be invertible.
    """
    height, size = len(patterns[0]), sum(map(len, patterns))
    allowed = np.zeros((size, size), bool)
    allowed[:height, :height], allowed[height:, height:] = patterns
    tied = np.diag(((allowed & allowed.T).sum(axis=1) == 1) & (field.q == 2))
    units = matrices.identity(size * size)[(allowed & ~tied).ravel()].reshape(-1, size, size)
    basis = np.concatenate([units, tied[None].astype(np.uint8)]) if tied.any() else units
    return matrices.dense(basis[:, :height, :height]), matrices.dense(basis[:, height:, height:])


def _difference(field: Field, firsts: Array, right: Array, left: Array, seconds: Array) -> Array:
    """X right - left Y, for each X and Y."""
    return field.subtract(matrices.product(field, firsts, right), matrices.left_product(field, left, seconds))


class Groups:
    """Draws groups for a diagram at its bound, with the templates of their codes."""

    def __init__(self, field: Field, rows: Rows, delta: int, random: np.random.Generator) -> None:
        counts = nu(rows, delta)
        if min(counts) * (sum(rows) - min(counts)) > TUNING.most_unknowns:
            raise LimitError(f"a search under groups takes at most {TUNING.most_unknowns} unknown entries")
        self._field, self._random, self.dots = field, random, Dots(field, rows)
        self._information = [self.dots.information(delta, which) for which in range(counts.count(min(counts)))]
        self._delta = delta
        self._spaces = [
            _operations(field, *map(_pattern, (rows, conjugate_rows(rows)), information_dots(rows, delta, which)[:2]))
            for which in range(len(self._information))
        ]
        nothing = matrices.zeros(0, self.dots.count)
        self._whole = [systematic(self.dots, information, nothing) for information in self._information]

    def trivial(self) -> Group:
        which = int(self._random.integers(len(self._whole)))
        return Group((), self._whole[which], which, 1)

    def _pairs(self, group: Group, exponents: list[int], anchor: Array | None) -> tuple[Array, Array]:
        """A basis of the (A, C) with which (A, C^-1) takes each generator to that power, and fixes the anchor."""
        field, (lefts, rights) = self._field, self._spaces[group.which]
        defects = [matrices.zeros(len(lefts), 0, 0)]
        for (left, right), exponent in zip(group.generators, exponents, strict=True):
            left_power, right_power = (matrices.power(field, each, exponent) for each in (left, right))
            defects.append(_difference(field, lefts, left, left_power, lefts))
            defects.append(_difference(field, rights, right_power, right, rights))
        if anchor is not None:
            defects.append(_difference(field, lefts, anchor, anchor, rights.transpose(0, 2, 1)))
        solutions = matrices.null_space(field, np.hstack(list(map(matrices.flatten, defects))).T)
        return matrices.combine(field, solutions, lefts), matrices.combine(field, solutions, rights)

    def _generator(self, group: Group) -> Pair | None:
        random, field, count = self._random, self._field, len(group.generators)
        is_normalising = random.random() < TUNING.normalising
        exponents = random.choice([1, *TUNING.exponents], count).tolist() if is_normalising else [1] * count
        anchor = None
        if random.random() < TUNING.anchored:
            words = group.template.first_words(field.random(random, 16, len(group.template.directions)))
            anchor = words[np.argmax(matrices.ranks(field, words) >= self._delta)]
        spaces = self._pairs(group, exponents, anchor)
        coefficients = field.random(random, 64, len(spaces[0]))
        lefts, rights = (matrices.combine(field, coefficients, space) for space in spaces)
        invertible = np.flatnonzero(
            (matrices.ranks(field, lefts) == lefts.shape[1]) & (matrices.ranks(field, rights) == rights.shape[1])
        )
        if not len(invertible):
            return None
        left, right = lefts[invertible[0]], matrices.inverse(field, rights[invertible[0]])
        exponent = int(random.choice(TUNING.exponents)) if random.random() < TUNING.powered else 1
        return matrices.power(field, left, exponent), matrices.power(field, right, exponent)

    def larger(self, group: Group) -> Group | None:
        """The group with one more random generator, if that leaves a smaller template that is not empty."""
        if (pair := self._generator(group)) is None:
            return None
        template, symmetry = group.template, self.dots.action(*pair)
        action = on_messages(self._field, template.base, symmetry, self._information[group.which])
        smaller = template.invariant(symmetry, action)
        if smaller is None or len(smaller.directions) == len(template.directions):
            return None
        return Group((*group.generators, pair), smaller, group.which, TUNING.tries_a_group)


class PromisingTemplates:
    """Goes down chains of ever larger groups. A short backtracking passes over the templates that are hopeless."""

    def __init__(self, field: Field, rows: Rows, delta: int, random: np.random.Generator) -> None:
        self._groups, self._delta, self._state = Groups(field, rows, delta, random), delta, random_state(random)
        self._chain: list[Group] = []
        self._furthest = 0

    def draw(self) -> Template | None:
        """Try one generator, which takes a few milliseconds."""
        self._chain = [group for group in self._chain if group.tries] or [self._groups.trivial()]
        self._chain[-1].tries -= 1
        if (group := self._groups.larger(self._chain[-1])) is None:
            return None
        attempt = Backtracking(group.template, self._delta).run(TUNING.first_look, self._state)
        self._furthest = max(self._furthest, attempt.reached)
        if attempt.is_empty or attempt.reached < self._furthest - TUNING.near:
            return None
        self._chain.append(group)
        return group.template
