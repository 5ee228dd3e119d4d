"""Where a file meets the verifier: the code, a refutation, and whatever else the file claims."""

from __future__ import annotations

import dataclasses

from workbench.codes.code import SubspaceCode
from workbench.errors import InputError, InvalidCodeError
from workbench.formats.certificate import Certificate, Claim
from workbench.interrupts import interruptible
from workbench.rank.code import RankCode
from workbench.verifier.check import verify_code, verify_rank_code
from workbench.verifier.refutation import Replaying, verify_refutation
from workbench.verifier.verdict import Verification


@interruptible()
def verify_certificate(
    certificate: Certificate, method: str = "auto", replay: bool = True, how: Replaying | None = None
) -> Verification:
    """Check every claim about the code, and replay a refutation unless told not to."""
    code = certificate.code
    if isinstance(code, SubspaceCode):
        verdict = verify_code(code, method, certificate.k, certificate.amount)
    else:
        verdict = verify_rank_code(
            dataclasses.replace(code, recipe=None) if method == "words" else code, certificate.amount
        )
        if certificate.diagram is not None:
            verdict = dataclasses.replace(verdict, facts=verdict.facts | {"rows": list(certificate.diagram.rows)})
        if verdict.valid and replay and certificate.refutation is not None:
            verdict = verify_refutation(code, certificate.refutation, verdict, how or Replaying())
    verdict = dataclasses.replace(verdict, read_as=certificate.reading)
    for claim in sorted(certificate.claims, key=lambda claim: not claim.firm) if verdict.valid else ():
        if fault := _fault(claim, code, verdict):
            if not claim.firm:
                raise InputError(fault)
            return dataclasses.replace(verdict, valid=False, min_distance=None, checks=(), witness={"reason": fault})
    return verdict


def _fault(claim: Claim, code: SubspaceCode | RankCode, verdict: Verification) -> str | None:
    """What is wrong with a file's claim about a valid code, if anything is."""
    if claim.distance is None:
        return claim.text
    if verdict.min_distance is None or claim.distance <= verdict.min_distance:
        return None
    if verdict.exact:
        return f"{claim.text}, but the distance is {verdict.min_distance}"
    if isinstance(code, SubspaceCode):
        holds = verify_code(code.claiming(claim.distance))
    else:
        holds = verify_rank_code(dataclasses.replace(code, delta=claim.distance))
    return None if holds else f"{claim.text}, but the distance is less"


def require_valid(verdict: Verification, what: str) -> None:
    if verdict.witness:
        raise InvalidCodeError(f"{what} is invalid: {verdict.witness['reason']}")
