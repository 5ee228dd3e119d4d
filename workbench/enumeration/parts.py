"""The search below the last classified level, in parts that can run anywhere and in any order.

A *position* names a node: the number of its class, then which child to take at each further dot. The search of a part
visits the positions below its *root* in lexicographic order, so one position says how far it has come.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

Position = tuple[int, ...]
_WANTED = 4096  # Parts: enough for hundreds of cores, though their sizes differ widely.
_MOST = 1 << 17
_MOST_EXPANDED = 512  # Nodes, each about a millisecond.


@dataclass
class Parts:
    """`nodes` counts those visited in each part, and `base` the others. Only begun parts have a position."""

    roots: list[Position]
    done: bytearray
    nodes: list[int]
    positions: dict[int, Position]
    base: int = 0
    is_cut: bool = False

    @staticmethod
    def of_classes(count: int) -> Parts:
        return Parts([(number,) for number in range(count)], bytearray(count), [0] * count, {})

    @property
    def total_nodes(self) -> int:
        return self.base + sum(self.nodes)

    def unfinished(self) -> list[int]:
        return [part for part, done in enumerate(self.done) if not done]

    def queue(self, member: int, members: int) -> deque[int]:
        """The unfinished parts, in the order for one member of a team: its own, then the others' from their far end."""
        parts = self.unfinished()
        others = (parts[(member + shift) % members :: members][::-1] for shift in range(1, members))
        return deque([*parts[member::members], *(part for share in others for part in share)])

    def cut(self, children: Callable[[Position], int | None]) -> Parts:
        """Many small parts in place of the classes, with the progress so far.

        `children` counts a node's children, or is None for a code. The roots depend on the classes alone.
        """
        waiting, kept, expanded = deque(self.roots), list[Position](), list[Position]()
        while waiting and len(waiting) + len(kept) < _WANTED and len(expanded) < _MOST_EXPANDED:
            count = children(root := waiting.popleft())
            if count is None or len(waiting) + count > _MOST:
                kept.append(root)
                break
            expanded.append(root)
            waiting += ((*root, child) for child in range(count))
        roots = sorted([*kept, *waiting])

        def reached(node: Position) -> Position:
            return (node[0] + 1,) if self.done[node[0]] else self.positions.get(node[0], node[:1])

        positions = {i: at for i, root in enumerate(roots) if (at := reached(root))[: len(root)] == root != at}
        done = bytearray(root < reached(root) and i not in positions for i, root in enumerate(roots))
        base = self.total_nodes + sum(node >= reached(node) for node in expanded)
        return Parts(roots, done, [0] * len(roots), positions, base, True)

    def to_json(self) -> dict[str, Any]:
        return {
            "roots": [list(root) for root in self.roots] if self.is_cut else None,
            "done": self.done.translate(bytes.maketrans(b"\0\1", b"01")).decode(),
            "nodes": list(self.nodes),
            "positions": [[part, list(position)] for part, position in sorted(self.positions.items())],
            "base": self.base,
        }

    @staticmethod
    def parse(data: dict[str, Any]) -> Parts:
        done, is_cut = bytearray(map(int, data["done"])), data["roots"] is not None
        roots = list(map(tuple, data["roots"])) if is_cut else Parts.of_classes(len(done)).roots
        positions = {part: tuple(position) for part, position in data["positions"]}
        return Parts(roots, done, list(data["nodes"]), positions, data["base"], is_cut)


def _begun(copies: Sequence[Parts], done: bytearray) -> Iterator[tuple[int, Position]]:
    return (item for copy in copies for item in copy.positions.items() if not done[item[0]])


def furthest(copies: Sequence[Parts]) -> Parts:
    """Each part as far as any of these copies has taken it. They must have the same roots."""
    first = copies[0]
    done = bytearray(map(any, zip(*(copy.done for copy in copies), strict=True)))
    nodes = list(map(max, zip(*(copy.nodes for copy in copies), strict=True)))
    positions = dict(sorted(_begun(copies, done)))  # Of several for one part, the last is kept.
    return Parts(first.roots, done, nodes, positions, max(copy.base for copy in copies), first.is_cut)
