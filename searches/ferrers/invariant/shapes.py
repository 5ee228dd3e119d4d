"""The template of the codes that an action keeps and that are isomorphic, as modules, to one random submodule.

The submodule is grown a simple piece at a time, so the first words of its basis span submodules too. Backtracking then
meets each orbit of words as early as it can.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from searches.ferrers.invariant.actions import Action, Piece
from searches.ferrers.invariant.modules import homomorphisms
from searches.ferrers.templates import Template, on_messages
from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.caching import cached_property

# How much sooner a kind of piece comes. The order of the pieces decides how hard the last ones are.
_BIASES = (1, 5, 25)
_TRIES = 6  # To place one kind of piece.


@dataclass(frozen=True)
class Shape:
    """Once j words of a basis are accepted, the share `milestones[j]` of all words is known to have full distance."""

    action: Action
    template: Template
    milestones: list[float]

    @property
    def kind(self) -> Hashable:
        """The same for shapes that differ only in the order of their pieces, and seldom for others."""
        fixed = tuple(len(part.base) for part in self.fixed_parts)
        return self.action.key, len(self.template.directions), fixed

    @cached_property
    def fixed_parts(self) -> list[Template]:
        """For each element of prime order, the template of the words that it fixes, unless it fixes none or all."""
        template, parts = self.template, []
        field, k = template.dots.field, len(template.base)
        for element in self.action.family.of_prime_order:
            moved = _on_messages(field, template.base, self.action.matrix(element))
            fixed = matrices.null_space(field, field.subtract(moved, matrices.identity(k)).T)
            if 0 < len(fixed) < k:
                parts.append(template.of_messages(fixed))
        return parts


def _on_messages(field: Field, basis: Array, symmetry: Array) -> Array:
    return on_messages(field, basis, symmetry, matrices.pivots(matrices.echelon(field, basis)))


def _with_piece(
    field: Field, basis: Array, piece: Piece, generators: list[Array], information: Array, random: np.random.Generator
) -> Array | None:
    """A larger submodule that is still independent on the information dots, as every code is."""
    choices = homomorphisms(field, piece.generators, generators, matrices.null_space(field, basis).T)
    for words in matrices.combine(field, field.random(random, _TRIES, len(choices)), choices):
        larger = np.vstack([basis, words])
        if matrices.rank(field, larger[:, information]) == len(larger):
            return larger
    return None


def _transversal(field: Field, basis: Array, embeddings: Array) -> Array:
    """The embeddings, without the directions that only change the basis of the submodule."""
    outside = matrices.product(field, embeddings, matrices.null_space(field, basis).T)
    inside = matrices.combine(field, matrices.null_space(field, matrices.flatten(outside).T), embeddings)
    entries = matrices.pivots(matrices.echelon(field, matrices.flatten(inside)))
    return matrices.combine(field, matrices.null_space(field, matrices.flatten(embeddings)[:, entries].T), embeddings)


def random_shape(action: Action, k: int, information: Array, random: np.random.Generator) -> Shape | None:
    """None if the submodule gets stuck below dimension k."""
    family, dots = action.family, action.family.dots
    field, generators = dots.field, [action.matrix(each) for each in family.group.generators]
    basis, milestones, biases = matrices.zeros(0, dots.count), [0.0], random.choice(_BIASES, len(family.pieces))
    while len(basis) < k:
        pieces = (family.pieces[i] for i in np.argsort(random.exponential(size=len(biases)) / biases))
        for piece in (each for each in pieces if len(basis) + len(each.shares) <= k):
            if (larger := _with_piece(field, basis, piece, generators, information, random)) is not None:
                break
        else:
            return None
        before, after = (float(field.q) ** (len(each) - k) for each in (basis, larger))
        basis, milestones = larger, milestones + [before + share * (after - before) for share in piece.shares]
    actions = tuple(_on_messages(field, basis, each) for each in generators)
    embeddings = homomorphisms(field, actions, generators, matrices.identity(dots.count))
    return Shape(action, Template(dots, basis, _transversal(field, basis, embeddings), actions), milestones)
