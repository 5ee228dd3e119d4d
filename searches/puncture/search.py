"""The puncturing search: choose (Q, v), tune the parent for it, and add what still fits.

Puncturing a *parent* code keeps its words inside the hyperplane Q, and cuts with Q those through the vector v. Length
and distance both drop by 1 (Theorem 4). Q is given by its normal vector.
"""

from __future__ import annotations

import contextlib
import dataclasses
import warnings
from functools import partial
from typing import Any

import numpy as np

from searches.ferrers.witnesses import builder_for
from searches.orbits.around import Surroundings, can_surround, with_ends
from searches.orbits.classify.space import can_list
from searches.puncture import Puncture
from searches.puncture.summary import contributions
from searches.puncture.sweep import Pair, Sweep, best_pair, pair_keeping, standard_pair
from searches.puncture.tune import Tuner
from searches.puncture.tuning import PHASES
from searches.saving import Saving
from searches.skeleton.search import multilevel_input
from workbench.algebra.subspace import format_row, parse_row
from workbench.codes.code import SubspaceCode
from workbench.codes.punctured import Punctured, punctured_code
from workbench.errors import InputError, OutOfTime
from workbench.parameters import CellKey, decimal
from workbench.runs.budget import Budget
from workbench.runs.search import Candidate
from workbench.tables.computed import upper_bound

_TOO_LARGE = "adding words lists every subspace, and this space or code is too large"


def averaging_bound(code: SubspaceCode, k: int) -> int:
    """Theorem 5: some pair gives at least the average over all pairs, which is this, rounded up."""
    q, n = code.q, code.n
    total, points = code.size * (q ** (n - k) + q**k - 2), q**n - 1
    return -(-total // points)


class _Puncturing:
    """`punctured` is the best punctured code so far, and `code` is that with the words that were added."""

    punctured: SubspaceCode
    code: SubspaceCode

    def __init__(self, wanted: Puncture, parent: SubspaceCode, budget: Budget, seed: int) -> None:
        if parent.d < 2 or parent.n < 2:
            raise InputError(f"puncturing needs n and d of at least 2, and this is a {parent!r}")
        self.wanted, self.parent, self.budget, self.random = wanted, parent, budget, np.random.default_rng(seed)
        self.adding = wanted.augment or wanted.exchange
        self.sweep: Sweep | None = None
        self.tuners: list[Tuner] = []
        self._saving, self._counting_seconds = Saving(budget), PHASES.seconds_a_part * len(parent.parts)
        self.given: Pair | None = None
        if wanted.hyperplane is not None and wanted.vector is not None:
            self.given = Pair(*(parse_row(parent.field, row, parent.n) for row in (wanted.hyperplane, wanted.vector)))

    @property
    def _reserve(self) -> float:
        """Seconds to keep for counting the final code, where that is not quick."""
        return max(0.0, self._counting_seconds - PHASES.quick_count)

    @property
    def _is_rushed(self) -> bool:
        return self.budget.remaining < self._reserve

    def _details(self, punctured: SubspaceCode) -> dict[str, Any]:
        part, parent, sweep = punctured.parts[0], self.parent, self.sweep
        assert isinstance(part, Punctured)
        wanted = self.wanted
        asked = {"tune": wanted.tune, "ends": wanted.ends, "augment": wanted.augment, "exchange": wanted.exchange}
        steps = [name for name in asked if asked[name]]
        details = {
            "method": "puncture" + (f": {', '.join(steps)}" if steps else ""),
            "hyperplane": format_row(parent.q, part.hyperplane),
            "vector": format_row(parent.q, part.vector),
            "pairs": sweep.pairs if sweep else 1,
            "exhaustive": bool(sweep and sweep.exhaustive),
            "parent_size": decimal(parent.size),
            "punctured_size": decimal(punctured.size),
            "contributions": contributions(part),
        }
        if parent.k is not None:
            details["averaging_bound"] = decimal(averaging_bound(parent, parent.k))
        if sweep:
            counts = sweep.distribution
            details["swept_size"] = decimal(sweep.size)
            details["distribution"] = counts and [[decimal(size), count] for size, count in counts.items()]
        return details

    def _with_ends(self, punctured: SubspaceCode) -> SubspaceCode:
        return with_ends(punctured) if self.wanted.ends or self.adding else punctured

    def candidate(self, punctured: SubspaceCode, code: SubspaceCode | None = None, final: bool = False) -> Candidate:
        code = self._with_ends(punctured) if code is None else code
        return Candidate(code, self._details(punctured), final=final, mixed=True)

    def save_first(self) -> None:
        """Save the code of the given pair, or of the paper's, unless it is empty or the search is about to end."""
        if self.budget.saves and self.budget.remaining > PHASES.worth_saving:
            punctured = punctured_code(self.parent, *(self.given or standard_pair(self.parent.n)))
            if punctured.size:
                self.budget.save(self.candidate(punctured))

    def _pairs(self) -> list[Pair]:
        """The best pair first. The paper's pair may do better after tuning, since it suits the echelon forms."""
        if self.given:
            return [self.given]
        if self._is_rushed:
            return [standard_pair(self.parent.n)]

        def progress(pair: Pair, size: int) -> None:
            self._saving.offer(size, lambda: self.candidate(punctured_code(self.parent, *pair)), self._counting_seconds)

        part = self.budget.share(PHASES.sweep if self.wanted.tune or self.adding else PHASES.last, self._reserve)
        self.sweep = best_pair(self.parent, part, self.random, progress)
        self.budget.refund(part)
        return [self.sweep.pair, standard_pair(self.parent.n)]

    def _save_tuned(self, tuner: Tuner) -> None:
        self._saving.offer(tuner.size, lambda: self.candidate(tuner.punctured()), self._counting_seconds)

    def _tune(self, pairs: list[Pair]) -> SubspaceCode:
        phase = self.budget.share(PHASES.tune if self.adding else PHASES.last, self._reserve)
        builder = builder_for(self.parent.q, phase)
        for done, pair in enumerate(reversed(pairs)):
            if not phase.remaining and pair is not pairs[0]:  # Even untuned, the first is the better.
                continue
            tuner, part = Tuner(self.parent, pair, builder, self.random), phase.share(1 / (len(pairs) - done))
            progress = partial(self._save_tuned, tuner)
            tuner.tune_blocks(part, progress)
            if not self.wanted.keep_skeleton:
                tuner.tune_skeleton(part, progress)
                tuner.tune_blocks(part, progress)
            phase.refund(part)
            self.tuners.append(tuner)
        self.budget.refund(phase)
        return max(self.tuners, key=lambda each: each.size).punctured()

    def _keep(self, punctured: SubspaceCode, code: SubspaceCode) -> None:
        if code.size > self.code.size:
            self.punctured, self.code = punctured, code
            self.budget.save(self.candidate(punctured, code))

    def _augment(self, around: Surroundings) -> bool:
        """Returns whether it is proved that no more words fit."""
        phase, trial = self.budget.share(PHASES.augment if self.wanted.exchange else 1), self.punctured

        def save(code: SubspaceCode) -> None:
            if code.size > self.code.size:
                self.budget.save(self.candidate(trial, code))

        if not self.tuners:
            code, proved = around.augment(trial, phase, self.random, save)
            self._keep(trial, code)
            return proved
        while True:  # Equally good tunings leave room for different numbers of words.
            with phase.turn(PHASES.augment_steps) as part:
                self._keep(trial, around.augment(trial, part, self.random).code)
            if phase.expired:
                return False
            tuner = self.tuners[int(self.random.integers(len(self.tuners)))]
            tuner.tune_blocks(phase, tries=PHASES.retuning_tries)
            trial = tuner.punctured()

    def _add_words(self) -> bool:
        """Returns whether more time could add no more."""
        self.budget.save(self.candidate(self.punctured))
        with contextlib.suppress(OutOfTime):
            around = Surroundings(CellKey(self.code.q, self.code.n, self.code.d, None), self.budget)
            proved = self._augment(around)
            if not self.wanted.exchange:
                return proved
            around.exchange(
                self.code, self.budget, self.random, partial(self._keep, self.punctured), upper_bound(*around.cell)
            )
        return False

    def run(self) -> Candidate:
        pairs = self._pairs()
        self.punctured = (
            self._tune(pairs) if self.wanted.tune and not self._is_rushed else punctured_code(self.parent, *pairs[0])
        )
        if not self.punctured.size and not self.given:  # The search for a pair was cut short.
            self.punctured, self.sweep = punctured_code(self.parent, *pair_keeping(self.parent.word(0))), None
        if not self.punctured.size:
            raise InputError("no word lies inside this Q or passes through this v, so the punctured code is empty")
        self.code = self._with_ends(self.punctured)
        final = not self.wanted.tune and (self.given is not None or bool(self.sweep and self.sweep.exhaustive))
        if self.adding and can_surround(self.code, None):
            final &= self._add_words()
        elif self.adding:
            warnings.warn(f"{_TOO_LARGE}, so only the ends were added", stacklevel=1)
        return self.candidate(self.punctured, self.code, final)


def puncture_code(wanted: Puncture, parent: SubspaceCode, budget: Budget, seed: int) -> Candidate:
    """The largest code found by puncturing this parent in the ways that `wanted` allows."""
    search = _Puncturing(wanted, parent, budget, seed)
    if not search.given and parent.q**parent.n > PHASES.quick_sweep:
        search.save_first()
    return search.run()


def _multilevel_parent(wanted: Puncture, budget: Budget, seed: int) -> SubspaceCode:
    def save_punctured(candidate: Candidate) -> None:
        _Puncturing(wanted, candidate.subspace_code, budget, seed).save_first()

    with budget.share(PHASES.parent, save=save_punctured).turn(PHASES.parent_steps) as part:
        return multilevel_input(wanted.start.cell, part, seed)


def puncture(wanted: Puncture, budget: Budget, seed: int) -> Candidate:
    """Puncture the file's code, or the cell's best multilevel code. Only the first can give a final result."""
    start = wanted.start
    if wanted.exchange and start.n > 1 and not can_list(CellKey(start.q, start.n - 1, start.d - 1, None)):
        raise InputError(f"{_TOO_LARGE} for exchange; see docs/limits.md")
    if wanted.file is not None:
        return puncture_code(wanted, dataclasses.replace(wanted.file.load(), d=start.d), budget, seed)
    found = puncture_code(wanted, _multilevel_parent(wanted, budget, seed), budget, seed)
    return dataclasses.replace(found, final=False)
