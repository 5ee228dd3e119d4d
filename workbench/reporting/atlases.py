"""The atlases of the report: each field's box from the library and the results together, and the other results."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from workbench.rank.code import FOUND
from workbench.rank.diagram import Rows, conjugate_rows, format_rows
from workbench.rank.transfer import Deduction, Refuted
from workbench.runs.result import FerrersResult
from workbench.store.diagrams import ATLAS_SIDES, Knowledge, Pair

Probe = FerrersResult | Pair
# The counterexamples that others published first, by q, delta and the rows of the larger orientation.
_PUBLISHED: dict[tuple[int, int, Rows], str] = {(2, 3, (6, 4, 4, 4, 4)): "Prajapati (arXiv:2608.08478)"}


def _name(q: int, delta: int, rows: Rows) -> tuple[int, int, Rows]:
    return q, delta, max(rows, conjugate_rows(rows))


@dataclass(frozen=True)
class Atlas:
    """The pairs over GF(q); with a `side`, they include that box.

    `deductions` has the reason for each refuted one, and `results` are the user's, whether or not they are the best.
    """

    q: int
    side: int | None
    pairs: list[Probe]
    deductions: dict[tuple[Rows, int], Deduction]
    results: Sequence[FerrersResult] = ()

    @property
    def reasons(self) -> dict[tuple[Rows, int], list[str]]:
        return {key: deduction.reasons() for key, deduction in self.deductions.items()}

    def with_status(self, status: str) -> list[Probe]:
        """The smallest diagram first."""
        chosen = (pair for pair in self.pairs if pair.status == status)
        return sorted(chosen, key=lambda pair: (sum(pair.rows), pair.delta, pair.rows))

    def author(self, pair: Probe) -> str:
        """Who published the counterexample that a refuted pair rests on; nothing if we know of nobody."""
        base = self.deductions[pair.rows, pair.delta].base
        return _PUBLISHED.get(_name(base.q, base.delta, base.rows), "")

    def credit(self, pair: Probe) -> str:
        """Whose the refutation of a refuted pair is."""
        base, author = self.deductions[pair.rows, pair.delta].base, self.author(pair)
        if _name(base.q, base.delta, base.rows) != _name(pair.q, pair.delta, pair.rows):
            due = f", which is due to {author}" if author else ""
            return f"It follows from rows {format_rows(base.rows)} at δ\xa0=\xa0{base.delta}{due}."
        if author:
            return f"Not new: it is due to {author}, and reproduced here."
        return "Shown by the workbench's complete search."


def _knowledge(q: int, results: Sequence[FerrersResult], with_library: bool) -> Knowledge:
    witnesses = [result.code for result in results if result.origin.startswith(FOUND)]
    records = [(result, result.certificate.get("refutation")) for result in results]
    refuted = [Refuted.behind(result.code, record) for result, record in records if record]
    return Knowledge(q, witnesses, refuted, shipped=with_library)


def _atlas(q: int, results: Sequence[FerrersResult], with_library: bool) -> Atlas:
    known, side = _knowledge(q, results, with_library), ATLAS_SIDES.get(q) if with_library else None
    pairs: dict[tuple[tuple[int, ...], int], Probe] = {(p.rows, p.delta): p for p in known.atlas(side)} if side else {}
    for result in results:
        key = result.rows, result.delta
        other = pairs.pop(key, None) or (pairs.pop((conjugate_rows(key[0]), key[1]), None) if side else None)
        is_behind = other and (other.dimension > result.dimension or other.upper < result.upper)
        pairs[key] = known.pair(*key) if is_behind else result
    deductions = ((key, known.deduce(*key)) for key, pair in pairs.items() if pair.status == "refuted")
    return Atlas(q, side, list(pairs.values()), {key: each for key, each in deductions if each}, results)


def atlases(results: Sequence[FerrersResult], with_library: bool) -> list[Atlas]:
    fields = {result.q for result in results} | set(ATLAS_SIDES if with_library else ())
    return [_atlas(q, [result for result in results if result.q == q], with_library) for q in sorted(fields)]
