"""Takes the classes of one level to those of the next, in small pieces of work that can be saved."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from workbench.algebra.jit import Array
from workbench.algebra.subspace import format_row, parse_row
from workbench.enumeration.classes import Level
from workbench.enumeration.tree import Memory, Tree

_ARCS_A_STEP = 20_000  # BLISS labels a graph of about this size in some 10 ms.
_MOST_ARCS_A_GRAPH = 1_000_000  # A larger graph takes seconds, which no time limit could interrupt.
_MOST_ARCS_A_LEVEL = 1_000_000_000  # About ten minutes of classifying; past that, plain search is the quicker.


def node_text(tree: Tree, node: Array) -> str:
    return format_row(tree.field.q, node.ravel())


def parse_node(tree: Tree, text: str) -> Array:
    return parse_row(tree.field, text).reshape(-1, tree.k)


class NextLevel:
    """The classes of nodes one dot below `classes`, which have `sizes` members. Iterate `advance`; see `is_complete`.

    First each class gives its children, one of each orbit of its stabiliser. Then those are told apart. Unless it is
    `forced`, the level is given up if it would cost more than it saves.
    """

    def __init__(self, tree: Tree, classes: Sequence[Array], sizes: Sequence[int], forced: bool) -> None:
        self._tree, self._classes, self._sizes, self._forced = tree, classes, sizes, forced
        self._depth = len(classes[0])
        self._level = Level(tree, self._depth + 1)
        least_rank = min(int(node.any(axis=0).sum()) for node in classes)
        self._arcs = max(map(self._level.arcs, range(least_rank, min(self._depth + 1, tree.k) + 1)))
        self._children: list[str] = []
        self._found: dict[str, tuple[int, int]] = {}  # For each canonical form, its first child and its class's size.
        self._parents_done = self._children_done = self.steps = 0
        self.codes = Fraction(0)
        self.is_complete = False

    def _is_worth_it(self) -> bool:
        """In the top row, nothing is left to gain once the typical class has hardly any symmetry."""
        tree, level, count = self._tree, self._level, len(self._classes)
        if count * self._arcs > _MOST_ARCS_A_LEVEL:
            return False
        if level.top or not self._depth or level.depth == len(tree.dots) - tree.rows[0] + 1:
            return True
        return Level(tree, self._depth).order * count > 64 * tree.field.q**2 * sum(self._sizes)

    def _spend(self) -> int:
        self.steps += (steps := 1 + self._arcs // _ARCS_A_STEP)
        return steps

    def advance(self, memory: Memory) -> Iterator[int]:
        """Yields the steps that each piece took."""
        tree, depth, level, children = self._tree, self._depth, self._level, self._children
        if self._arcs > _MOST_ARCS_A_GRAPH or not (self._forced or self._is_worth_it()):
            return
        ahead, behind = Level(tree, depth, ahead=True), Level(tree, depth) if depth else None
        while self._parents_done < len(self._classes):
            node, size = self._classes[self._parents_done], self._sizes[self._parents_done]
            for parent, share in behind.orientations(node) if behind else [(node, Fraction(1))]:
                functionals = tree.children(parent, memory)
                self.codes += size * share * len(functionals)
                kept = ahead.orbit_representatives(parent, functionals)
                children += [node_text(tree, np.vstack([parent, functional])) for functional in kept]
            self._parents_done += 1
            if not self._forced and len(children) * self._arcs > _MOST_ARCS_A_LEVEL:
                return
            yield self._spend()
        while (number := self._children_done) < len(children):
            node = parse_node(tree, children[number])
            if (form := level.canonical(node).hex()) not in self._found:
                self._found[form] = number, level.order // level.stabiliser_order(node)
            self._children_done += 1
            if number % max(1, _ARCS_A_STEP // self._arcs) == 0:
                yield self._spend()
        # Every code on these dots extends exactly one code on the dots before, so two counts must agree.
        if sum(size for _, size in self._found.values()) != self.codes:
            raise RuntimeError(f"the orbit-stabiliser sum fails at dot {depth + 1}")
        self.is_complete = True

    def classes(self) -> list[tuple[str, int]]:
        """A node of each class, with its size. The most symmetric come first: they are the likeliest to extend."""
        ordered = sorted(self._found.values(), key=lambda pair: pair[::-1])
        return [(self._children[number], size) for number, size in ordered]

    def state(self) -> dict[str, Any]:
        return {
            "done": [self._parents_done, self._children_done],
            "steps": self.steps,
            "codes": str(self.codes),
            "children": list(self._children),
            "found": [[form, number, str(size)] for form, (number, size) in self._found.items()],
        }

    def resume(self, state: dict[str, Any]) -> None:
        (self._parents_done, self._children_done), self.steps = state["done"], state["steps"]
        self.codes, self._children = Fraction(state["codes"]), list(state["children"])
        self._found = {form: (number, int(size)) for form, number, size in state["found"]}
