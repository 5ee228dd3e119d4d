"""Checks that no linear rank-metric code of some dimension exists.

A record of version 1 is that of an enumeration, which is run again, or else checked by the second route of `parity`.
One of version 2 names such a record for another diagram, and how a code here would give a code there.
"""

from __future__ import annotations

import dataclasses
import time
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from workbench.algebra.field import Field
from workbench.errors import InputError
from workbench.parameters import MAX_N, integer
from workbench.rank.code import RankCode
from workbench.rank.diagram import FerrersDiagram
from workbench.rank.transfer import DERIVED_VERSION, Refuted
from workbench.verifier.verdict import Broken, Verification

_SECONDS_BETWEEN_SAVES = 2.0


@dataclass(frozen=True)
class Replaying:
    """How a refutation is checked: on `jobs` threads, and not again if it is one of those already `replayed`.

    With `second`, it is checked by the second route. A replay hands its state to `save` now and then, and goes on from
    `state` if that is of the same claim.
    """

    jobs: int = 1
    replayed: Collection[Refuted] = ()
    second: bool = False
    state: Any = None
    save: Callable[[dict[str, Any]], None] | None = None


def _flag(record: dict[str, Any], key: str) -> bool:
    if not isinstance(record.get(key), bool):
        raise InputError(f'a refutation must have "{key}", as true or false')
    return record[key]


def _enumerated(q: int, diagram: FerrersDiagram, delta: int, record: dict[str, Any]) -> Refuted:
    integer("the version of an enumeration's record", record.get("version"), 1, 1)
    integer("the refuted dimension", record.get("dimension"), 1)
    if not isinstance(record.get("levels"), list) or not isinstance(record.get("conjugate"), bool):
        raise InputError('a refutation must have "levels" and "conjugate"')
    return Refuted(q, diagram.rows, delta, record)


def _dots(rows: tuple[int, ...]) -> set[tuple[int, int]]:
    """Each dot's row from the top, and its column from the right."""
    return {(i, j) for i, row in enumerate(rows) for j in range(row)}


def _follow(code: RankCode, record: dict[str, Any]) -> tuple[Refuted, str]:
    """The enumeration that a derived record rests on, once the step from there is checked."""
    source = record.get("follows_from")
    if not isinstance(source, dict) or not isinstance(source.get("rows"), list):
        raise InputError('a derived refutation must have "follows_from", with its "rows"')
    if not isinstance(source.get("refutation"), dict):
        raise InputError('"follows_from" must have a "refutation"')
    delta = integer("the delta that it follows from", source.get("delta"), 1, MAX_N)
    base = _enumerated(code.field.q, FerrersDiagram(tuple(source["rows"])), delta, source["refutation"])
    top, right = (integer(key, record.get(key), 0, MAX_N) for key in ("top_rows", "right_columns"))
    if code.delta - top - right < base.delta:
        raise Broken(f"deleting {top + right} lines from delta {code.delta} does not leave delta {base.delta}")
    dots = _dots(code.diagram.rows)
    dots = {(j, i) for i, j in dots} if _flag(record, "conjugate") else dots
    extra = len({(i - top, j - right) for i, j in dots if i >= top and j >= right} - _dots(base.rows))
    if record["dimension"] - extra < base.dimension:
        raise Broken(
            f"a code of dimension {record['dimension']} would give only {record['dimension'] - extra} on {base}, "
            f"where {base.dimension} is said to be impossible"
        )
    return base, f"a code of dimension {record['dimension']} would give one of dimension {base.dimension} on {base}"


def _replay(field: Field, claim: Refuted, how: Replaying) -> str:
    from workbench.enumeration.run import Crew, Enumeration, width_for

    record, diagram = claim.record, FerrersDiagram(claim.rows)
    replay = Enumeration(field, diagram, claim.delta, claim.dimension, record["conjugate"], len(record["levels"]))
    name = {"q": claim.q, "rows": list(claim.rows), "delta": claim.delta, "record": record}
    if is_resumed := bool(how.state) and how.state["claim"] == name:
        replay.resume(how.state["enumeration"])
    saved_at = time.monotonic()
    with ThreadPoolExecutor(how.jobs) as pool:
        for _ in replay.advance(Crew(pool.map, width_for(how.jobs))):
            if replay.levels != record["levels"][: len(replay.levels)]:
                break
            if how.save and time.monotonic() - saved_at >= _SECONDS_BETWEEN_SAVES:
                how.save({"claim": name, "enumeration": replay.state()})
                saved_at = time.monotonic()
    if replay.found is not None:
        raise _has_a_code(claim, replay.found.basis.tolist())
    if replay.levels != record["levels"]:
        raise Broken("the refutation's counts of classes and codes are not those of the replay")
    done = replay.record()
    return (
        f"replayed {len(done['levels'])} levels of classes, each checked by the orbit-stabiliser sum, and "
        f"{done['nodes']:,} nodes below the last {done['parts']:,}" + ", going on from a checkpoint" * is_resumed
    )


def _second_route(field: Field, claim: Refuted, how: Replaying) -> str:
    """The record only suggests the orientation, and how far it pays to drop equivalent nodes."""
    from workbench.verifier.parity import ParitySearch

    diagram, conjugate = FerrersDiagram(claim.rows), claim.record["conjugate"]
    oriented = diagram.conjugate() if conjugate else diagram
    search = ParitySearch(field, oriented.rows, claim.delta, claim.dimension)
    if (basis := search.find(len(claim.record["levels"]))) is not None:
        code = RankCode(field, oriented, claim.delta, basis)
        raise _has_a_code(claim, (code.conjugate() if conjugate else code).basis.tolist())
    return f"a second search, for its parity checks, ended after {search.nodes:,} nodes"


def _has_a_code(claim: Refuted, basis: list[Any]) -> Broken:
    return Broken(f"dimension {claim.dimension} is said to be impossible on {claim}, but a code has it", basis=basis)


def _route(claim: Refuted, how: Replaying) -> tuple[str, Callable[[Field, Refuted, Replaying], str]]:
    """The name of the check, for the verdict's method, and the function that makes it."""
    if claim.dimension > FerrersDiagram(claim.rows).bound(claim.delta):
        return "replay", lambda *_: "it is above the bound of Theorem 1"
    if how.second:
        return "second route", _second_route
    if claim in how.replayed:
        return "known refutation", lambda *_: "it was replayed when it was stored"
    return "replay", _replay


def verify_refutation(code: RankCode, record: dict[str, Any], verdict: Verification, how: Replaying) -> Verification:
    """`verdict`, that of the code's basis, with the outcome of checking the refutation."""
    version = integer("the refutation's version", record.get("version"), 1, DERIVED_VERSION)
    dimension, checks, method = integer("the refuted dimension", record.get("dimension"), 1), [], "replay"
    try:
        if version == DERIVED_VERSION:
            claim, step = _follow(code, record)
            checks.append(step)
        else:
            claim = _enumerated(code.field.q, code.diagram, code.delta, record)
        if dimension <= code.dimension:
            raise Broken(f"dimension {dimension} is said to be impossible, but the basis has {code.dimension} matrices")
        method, check = _route(claim, how)
        checks.append(f"no code on {claim} has dimension {claim.dimension}: {check(code.field, claim, how)}")
    except Broken as fault:
        return dataclasses.replace(verdict, valid=False, method=method, min_distance=None, witness=fault.witness)
    facts = {**verdict.facts, "upper": min(dimension - 1, code.diagram.bound(code.delta))}
    return dataclasses.replace(
        verdict, method=f"{verdict.method}+{method}", checks=(*verdict.checks, *checks), facts=facts
    )
