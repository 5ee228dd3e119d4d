"""The atlases of the report: each field's box from the library and the results together, and the other results."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from workbench.rank.code import FOUND
from workbench.rank.diagram import conjugate_rows
from workbench.rank.transfer import Refuted
from workbench.runs.result import FerrersResult
from workbench.store.diagrams import ATLAS_SIDES, Knowledge, Pair

Probe = FerrersResult | Pair


@dataclass(frozen=True)
class Atlas:
    """The pairs over GF(q); with a `side`, they include that box. `reasons` has the chain for each refuted one."""

    q: int
    side: int | None
    pairs: list[Probe]
    reasons: dict[tuple[tuple[int, ...], int], list[str]]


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
    return Atlas(q, side, list(pairs.values()), {key: each.reasons() for key, each in deductions if each})


def atlases(results: Sequence[FerrersResult], with_library: bool) -> list[Atlas]:
    fields = {result.q for result in results} | set(ATLAS_SIDES if with_library else ())
    return [_atlas(q, [result for result in results if result.q == q], with_library) for q in sorted(fields)]
