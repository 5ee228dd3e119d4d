"""The values that a script has named, so that a later list or group can be made of them."""

from __future__ import annotations

from dataclasses import dataclass, field

from workbench.errors import InputError
from workbench.formats.foreign.nodes import Node

_MOST_STEPS = 6
_MOST_EXPANDED = 50_000_000  # Characters that all the uses of names stand for.


@dataclass(frozen=True)
class Named:
    """`length` is that of its text with all names written out. `steps` counts how deeply its names refer to others."""

    node: Node
    length: int = 0
    steps: int = 0


@dataclass
class Names:
    """A value that is used has moved into another, and is no longer data by itself. `used` has the ids of those."""

    values: dict[str, Named] = field(default_factory=dict)
    used: dict[int, Node] = field(default_factory=dict)
    _expanded: int = 0
    _expanded_before: int = 0
    _steps: int = 0

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def use(self, name: str, line: int) -> Node:
        named = self.values[name]
        self._expanded, self._steps = self._expanded + named.length, max(self._steps, named.steps + 1)
        if self._steps > _MOST_STEPS or self._expanded > _MOST_EXPANDED:
            raise InputError(f"line {line}: the names stand for too much, or for each other too deeply")
        self.used[id(named.node)] = named.node
        return named.node

    def end_value(self, name: str | None, node: Node, length: int) -> None:
        """Note a value that was just read, whose text has this length."""
        if name:
            self.values[name] = Named(node, length + self._expanded - self._expanded_before, self._steps)
        self._expanded_before, self._steps = self._expanded, 0
