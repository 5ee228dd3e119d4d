"""Drives the enumeration: classify the first levels of the tree, then search below the classes, in resumable parts."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.enumeration import states
from workbench.enumeration.estimate import Sample, Sampled
from workbench.enumeration.levels import NextLevel, parse_node
from workbench.enumeration.parts import Parts, Position
from workbench.enumeration.tree import EXHAUSTED, FOUND, WORK_A_STEP, Memory, Tree
from workbench.rank.code import RankCode
from workbench.rank.diagram import FerrersDiagram

RECORD_VERSION = 1
_LEAST_WIDTH, _PARTS_A_THREAD = 8, 4
_STEPS_BEFORE_CUTTING = 40  # A search that ends sooner needs no small parts, and no estimate.
_FIRST_SAMPLE, _LARGEST_SAMPLE = 16, 4096  # Each is twice as large as the last.
_STEPS_A_SAMPLING_STEP = 8


@dataclass(frozen=True)
class Crew:
    """Who does the work: `mapper` runs a function on each of `width` parts. It is `member` of a team of `members`."""

    mapper: Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]] = map
    width: int = _LEAST_WIDTH
    member: int = 0
    members: int = 1


def width_for(threads: int) -> int:
    return max(_LEAST_WIDTH, _PARTS_A_THREAD * threads)


def prefers_conjugate(diagram: FerrersDiagram, delta: int) -> bool:
    """The orientation with fewer dots in its lower rows has fewer codes to classify."""
    ours, theirs = ([sum(d.rows[t:]) for t in range(delta - 1, 0, -1)] for d in (diagram, diagram.conjugate()))
    return theirs < ours


class Enumeration:
    """Is there a code of this dimension? Iterate `advance`; then `found` holds one, or `record()` says there is none.

    `depth` is how many levels to classify; None lets their cost decide, and has the work left estimated as it goes.
    With `counting`, every code is counted.
    """

    def __init__(
        self,
        field: Field,
        diagram: FerrersDiagram,
        delta: int,
        dimension: int,
        conjugate: bool,
        depth: int | None = None,
        counting: bool = False,
    ) -> None:
        self.diagram, self.conjugate, self._depth, self._counting = diagram, conjugate, depth, counting
        self.tree = Tree(field, (diagram.conjugate() if conjugate else diagram).rows, delta, dimension)
        self.levels: list[dict[str, int | str]] = []
        self.classified = False
        self.effort = [0, 0]  # Steps spent classifying the last level, and searching below it.
        self.found: RankCode | None = None
        self._next_level: NextLevel | None = None
        self._estimate: dict[str, Any] | None = None
        self._steps_to_sample = _STEPS_BEFORE_CUTTING
        self._local = threading.local()
        self._set_classes([("", 1)] if self.tree.possible else [])

    def _set_classes(self, classes: list[tuple[str, int]]) -> None:
        self._texts, self.sizes = [text for text, _ in classes], [size for _, size in classes]
        self.classes = [parse_node(self.tree, text) for text in self._texts]
        self.parts, self.codes = Parts.of_classes(len(classes)), 0

    def _memory(self) -> Memory:
        if not hasattr(self._local, "memory"):
            self._local.memory = self.tree.memory()
        return self._local.memory

    @property
    def nodes(self) -> int:
        return self.parts.total_nodes

    @property
    def _searched(self) -> bool:
        return 0 not in self.parts.done

    @property
    def exhausted(self) -> bool:
        return self.found is None and self._searched

    def code(self, node: Array) -> RankCode:
        tree = self.tree
        code = RankCode(tree.field, FerrersDiagram(tree.rows), tree.delta, tree.basis(node))
        return code.conjugate() if self.conjugate else code

    def advance(self, crew: Crew = Crew()) -> Iterator[int]:
        """Do the work in small pieces, yielding the steps that each took."""
        while not self.classified:
            if self._next_level is None:
                yield from self._search(crew, self._is_on_course)
            if self.found or self._searched:
                break
            yield from self._classify()
        self.classified = True
        if not self.parts.is_cut:
            yield from self._search(crew, lambda: self.effort[1] < _STEPS_BEFORE_CUTTING)
            if self.found is None and not self._searched:
                self.parts = self.parts.cut(self._count_children)
        yield from self._search(crew, lambda: True)

    def _is_on_course(self) -> bool:
        """Classifying is slow, so plain search first gets a try at each level, and goes on while it looks quicker."""
        classifying, searching = self.effort
        done = self.parts.done.count(1)
        return self._depth is None and (
            4 * searching < classifying or searching * len(self.classes) < 30 * classifying * done
        )

    def _start_level(self) -> NextLevel:
        return NextLevel(self.tree, self.classes, self.sizes, forced=self._depth is not None)

    def _classify(self) -> Iterator[int]:
        """Replace the classes by those one dot deeper; or, if that is not affordable, make them the last."""
        if len(self.levels) in (self._depth, len(self.tree.dots)):
            self.classified = True
            return
        level = self._next_level = self._next_level or self._start_level()
        yield from level.advance(self._memory())
        self._next_level, self.classified = None, not level.is_complete
        if level.is_complete:
            self._set_classes(level.classes())
            self.levels.append({"classes": len(self.classes), "codes": str(level.codes)})
            self.effort = [level.steps, 0]
            self._steps_to_sample -= level.steps

    def _search(self, crew: Crew, wanted: Callable[[], bool]) -> Iterator[int]:
        parts, running = self.parts, list[int]()
        queue = parts.queue(crew.member, crew.members)
        while self.found is None and (running or queue) and wanted():
            running += [queue.popleft() for _ in range(min(len(queue), crew.width - len(running)))]
            outcomes = list(crew.mapper(self._descend, running))
            for part, (status, nodes, codes, node, position) in zip(running, outcomes, strict=True):
                parts.nodes[part] += nodes
                self.codes += codes * self.sizes[position[0]]
                if status == FOUND:  # The part stays where it was, so a resumed search finds the code again.
                    self.found = self.found or self.code(node)
                elif status == EXHAUSTED:
                    parts.done[part] = 1
                    parts.positions.pop(part, None)
                else:
                    parts.positions[part] = position
            running = [part for part in running if not parts.done[part]]
            steps = max(1, len(running))
            self.effort[1] += steps
            self._steps_to_sample -= steps
            yield steps
            if self._steps_to_sample <= 0 and self._depth is None and self.found is None and (running or queue):
                yield from self._sample()

    def _descend(self, part: int) -> tuple[int, int, int, Array, Position]:
        root, depth, path = self.parts.roots[part], len(self.levels), self.tree.new_path()
        number, *choices = self.parts.positions.get(part, root)
        path[depth : depth + len(choices)] = choices
        outcome = self.tree.descend(
            self.classes[number], path, WORK_A_STEP, self._memory(), counting=self._counting, fixed=len(root) - 1
        )
        return *outcome, (number, *path[path >= 0].tolist())

    def _node_at(self, position: Position) -> tuple[Array, int]:
        """Its packed functionals, and how many there are."""
        chosen, depth = self.tree.packed(self.classes[position[0]]), len(self.levels)
        for dot, child in enumerate(position[1:], depth):
            chosen[dot] = self.tree.branch(chosen, dot, self._memory()).children[child]
        return chosen, depth + len(position) - 1

    def _count_children(self, position: Position) -> int | None:
        chosen, dot = self._node_at(position)
        return None if dot == len(chosen) else len(self.tree.branch(chosen, dot, self._memory()).children)

    def _sample(self) -> Iterator[int]:
        """Estimate the size of the unfinished parts."""
        last, parts = self._estimate, self.parts
        most = min(2 * last["sample"], _LARGEST_SAMPLE) if last else _FIRST_SAMPLE
        random, unfinished = np.random.default_rng(self.nodes), parts.unfinished()
        drawn = random.choice(unfinished, min(most, len(unfinished)), replace=False)
        population, spent = [], 0
        for number, part in enumerate(drawn, 1):
            population.append(Sampled(*self._node_at(parts.roots[part]), len(unfinished) / len(drawn)))
            yield from [1] * (number % _FIRST_SAMPLE == 0)
        size = Sample(self.tree, most, random)
        for steps in size.advance(population, self._memory()):
            spent += steps
            yield steps
        self._steps_to_sample = _STEPS_BEFORE_CUTTING + _STEPS_A_SAMPLING_STEP * spent
        self._estimate = {
            **{"sample": most, "levels": len(self.levels), "steps_a_node": size.steps / max(1.0, size.nodes)},
            **{"nodes": size.nodes, "after": self.nodes - sum(parts.nodes[part] for part in unfinished)},
        }

    def record(self) -> dict[str, Any]:
        """What was enumerated, once nothing is left and no code was found."""
        if not self.exhausted or self.codes:
            raise RuntimeError("only a finished enumeration that found nothing refutes")
        facts = {"dimension": self.tree.k, "conjugate": self.conjugate, "levels": self.levels}
        return {"version": RECORD_VERSION, **facts, "parts": len(self.classes), "nodes": self.nodes}

    def state(self) -> states.State:
        """JSON from which `resume` goes on."""
        return {
            "version": states.VERSION,
            "problem": [self.tree.k, self.conjugate],
            "levels": list(self.levels),
            "classified": self.classified,
            "effort": list(self.effort),
            "classes": self._texts,
            "sizes": list(map(str, self.sizes)),
            "parts": self.parts.to_json(),
            "next_level": self._next_level and self._next_level.state(),
            "estimate": self._estimate,
            "steps_to_sample": self._steps_to_sample,
        }

    def resume(self, state: states.State) -> None:
        """Go on from a state, unless it is that of another dimension or orientation."""
        state = states.upgraded(state)
        if state["problem"] != [self.tree.k, self.conjugate]:
            return
        self.levels, self.classified, self.effort = list(state["levels"]), state["classified"], list(state["effort"])
        self._set_classes(list(zip(state["classes"], map(int, state["sizes"]), strict=True)))
        self.parts, self._estimate = Parts.parse(state["parts"]), state["estimate"]
        self._steps_to_sample = state["steps_to_sample"]
        if state["next_level"]:
            self._next_level = self._start_level()
            self._next_level.resume(state["next_level"])
