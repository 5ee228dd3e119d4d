"""Checks that no rank-metric code of some dimension exists, by running the enumeration again."""

from __future__ import annotations

import dataclasses
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from workbench.errors import InputError
from workbench.parameters import integer
from workbench.rank.code import RankCode
from workbench.verifier.verdict import Broken, Verification


def _replay(code: RankCode, record: dict[str, Any], jobs: int) -> str:
    from workbench.enumeration.run import RECORD_VERSION, Enumeration

    integer("the refutation's version", record.get("version"), 1, RECORD_VERSION)
    dimension = integer("the refuted dimension", record.get("dimension"), 1)
    if not isinstance(record.get("levels"), list) or not isinstance(record.get("conjugate"), bool):
        raise InputError('a refutation must have "levels" and "conjugate"')
    if dimension <= code.dimension:
        raise Broken(f"dimension {dimension} is said to be impossible, but the basis has {code.dimension} matrices")
    if dimension > code.diagram.bound(code.delta):
        return f"dimension {dimension} is above the bound of Theorem 1"
    replay = Enumeration(code.field, code.diagram, code.delta, dimension, record["conjugate"], len(record["levels"]))
    with ThreadPoolExecutor(jobs) as pool:
        for _ in replay.advance(pool.map):
            if replay.levels != record["levels"][: len(replay.levels)]:
                break
    if replay.found is not None:
        raise Broken(
            f"dimension {dimension} is said to be impossible, but a code has it", basis=replay.found.basis.tolist()
        )
    if replay.levels != record["levels"]:
        raise Broken("the refutation's counts of classes and codes are not those of the replay")
    done = replay.record()
    return (
        f"no code has dimension {dimension}: replayed {len(done['levels'])} levels of classes, each checked by the "
        f"orbit-stabiliser sum, and {done['nodes']:,} nodes below the last {done['parts']:,}"
    )


def verify_refutation(code: RankCode, record: dict[str, Any], verdict: Verification, jobs: int) -> Verification:
    """`verdict`, that of the code's basis, with the outcome of the replay."""
    try:
        check = _replay(code, record, jobs)
    except Broken as fault:
        return dataclasses.replace(verdict, valid=False, method="replay", min_distance=None, witness=fault.witness)
    facts = {**verdict.facts, "upper": min(record["dimension"] - 1, code.diagram.bound(code.delta))}
    return dataclasses.replace(verdict, method=f"{verdict.method}+replay", checks=(*verdict.checks, check), facts=facts)
