"""The quick constructions first, then the open-ended searches with what time is left."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Callable, Iterator

import numpy as np

from searches.best import Best
from searches.packing import Linkage, OrbitPacking
from searches.packing.algebraic import can_use_cosets, inner_cell
from searches.packing.around import Surroundings, with_ends
from searches.packing.extend import Leader, extend_lifted
from searches.packing.linkage import link
from searches.packing.orbits import pack_orbits
from searches.packing.space import can_pack
from searches.puncture import Puncture
from searches.puncture.search import puncture_code
from searches.skeleton.search import quick_multilevel
from workbench.codes.code import SubspaceCode
from workbench.errors import InputError, LimitError
from workbench.parameters import MAX_N, decimal
from workbench.reporting.sheet import Sheet
from workbench.runs.budget import Budget
from workbench.runs.result import CodeResult
from workbench.runs.search import Candidate


def _code(candidate: Candidate) -> SubspaceCode:
    assert isinstance(candidate.code, SubspaceCode)
    return candidate.code


class _Portfolio:
    def __init__(self, cell: Best, budget: Budget, seed: int) -> None:
        self.cell, self.budget, self.seed = cell, budget, seed
        self.leader, self.random = Leader(cell, budget, cell.target), np.random.default_rng(seed)

    @contextlib.contextmanager
    def _share(self, fraction: float, save: Callable[[Candidate], None] = lambda candidate: None) -> Iterator[Budget]:
        part = self.budget.share(fraction, save=save)
        yield part
        self.budget.refund(part)

    def _take(self, candidate: Candidate) -> None:
        self.leader.offer(candidate.details["method"], _code(candidate))

    def _orbits(self, fraction: float) -> None:
        q, n, d, k = self.cell.cell
        k = None if k is None else min(k, n - k)
        if can_pack(q, n, d, k) and not self.leader.done:
            with self._share(fraction, self._take) as part:
                self._take(
                    pack_orbits(
                        OrbitPacking(q=q, n=n, d=d, k=k, mixed=k is None, target=self.cell.target), part, self.seed
                    )
                )

    def _constant(self) -> None:
        q, n, d, k = self.cell.cell
        assert k is not None
        small = can_pack(q, n, d, min(k, n - k))
        if not self.leader.done:
            with self._share(0.1 if small else 0.4) as part:
                self.leader.offer("linkage", _code(link(Linkage(q=q, n=n, d=d, k=k), part, self.seed)))
        inner = inner_cell(q, n, d, min(k, n - k))
        if d > 4 and can_use_cosets(q, n, d, min(k, n - k)) and can_pack(*inner) and not self.leader.done:
            with self._share(0.1 if small else 0.6) as part:
                found = best(Best(q=q, n=inner[1], d=inner[2], k=inner[3]), part, self.seed)
            self.budget.known = (*self.budget.known, found.code)
        if not self.leader.done:
            with self._share(0.08 if small else 1) as part:
                extend_lifted(self.leader, ("cosets", "pending"), part, self.random)
        self._orbits(0.5)
        # Packing around the lifted MRD code gets its time only while nothing else has left that code far behind.
        if small and not self.leader.done:
            behind = (
                20 * max(self.leader.sizes.get("pending dots", 0), self.leader.sizes["multilevel"])
                < 19 * self.leader.size
            )
            with self._share(0.05 if behind else 0.5) as part:
                extend_lifted(self.leader, ("pack",), part, self.random)

    def _mixed(self) -> None:
        """For odd d, puncture constant-dimension codes one longer; for even d, add other dimensions to one."""
        q, n, d, _ = self.cell.cell
        if n + d % 2 > MAX_N or self.leader.done:
            return
        above = Best(q=q, n=n + d % 2, d=d + d % 2, k=(n + d % 2) // 2)
        with self._share(0.25) as part:
            parents = [(_code(best(above, part, self.seed)), False)]
        if d % 2:
            with self._share(0.03) as part:
                parents.append((quick_multilevel(*above.cell, part, self.seed), True))
        for parent, tune in parents:
            with self._share(0.15) as part, contextlib.suppress(LimitError, InputError):  # Too large to puncture.
                if d % 2:
                    self._take(
                        puncture_code(
                            Puncture(q=q, n=above.n, d=above.d, k=above.k, tune=tune, augment=True),
                            parent,
                            part,
                            self.seed,
                        )
                    )
                else:
                    larger = (
                        Surroundings(parent.field, n, None).augment(parent, part, self.random)[0]
                        if Surroundings.covers(parent, None)
                        else with_ends(parent)
                    )
                    self.leader.offer("a constant-dimension code, augmented", larger)
        self._orbits(0.6)

    def run(self) -> Candidate:
        cell, leader = self.cell, self.leader
        with self._share(0.05 if can_pack(*cell.cell) else 0.5) as part:
            leader.offer("multilevel", quick_multilevel(*cell.cell, part, self.seed))
        for code in self.budget.known:
            if (
                isinstance(code, SubspaceCode)
                and (code.n, code.d) == (cell.n, cell.d)
                and (cell.k is None or code.k in (cell.k, cell.n - cell.k))
            ):
                leader.offer("a stored code", code)
        if cell.k is None:
            self._mixed()
        else:
            self._constant()
        if leader.best and leader.best.details["method"].startswith("orbits") and not leader.done:
            self.budget.known = (*self.budget.known, leader.code)
            self.seed += 1
            self._orbits(0.9)
        if not leader.done and Surroundings.covers(leader.code, cell.k):
            method = f"{leader.best and leader.best.details['method']}, then exchange"
            Surroundings(leader.code.field, cell.n, cell.k).exchange(
                leader.code, self.budget, self.random, lambda code: leader.offer(method, code), leader.enough
            )
        assert leader.best is not None
        sizes = {method: decimal(size) for method, size in sorted(leader.sizes.items(), key=lambda item: -item[1])[:8]}
        return dataclasses.replace(leader.best, details={**leader.best.details, "sizes": sizes})


def best(cell: Best, budget: Budget, seed: int) -> Candidate:
    return _Portfolio(cell, budget, seed).run()


def describe(result: CodeResult) -> str:
    return Sheet(
        ["method", "its candidate"],
        [list(item) for item in result.details.get("sizes", {}).items()],
        ["Only the winner is verified."],
    ).text()
