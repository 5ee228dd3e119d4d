"""A code from a file, a result or memory. Nothing that was read is used before it has been checked."""

from __future__ import annotations

import dataclasses
import os
from typing import Any

from workbench.codes.code import SubspaceCode
from workbench.errors import InputError
from workbench.formats.certificate import Certificate, decode
from workbench.formats.checked import require_valid, verify_certificate
from workbench.formats.read import checked_options, override, read_certificate
from workbench.rank.code import RankCode
from workbench.runs.result import Result
from workbench.store.migrations.figures import corrected_certificate


def as_certificate(source: Any, **reading: Any) -> Certificate:
    """A file name, a result or a code, unverified. `reading` are the arguments of `checked_options`."""
    if isinstance(source, str | os.PathLike):
        return read_certificate(os.fspath(source), corrected_certificate, **reading)
    if isinstance(source, Result):
        return override(decode(source.certificate), checked_options(**reading))
    if isinstance(source, SubspaceCode | RankCode):
        return override(Certificate(source), checked_options(**reading))
    raise InputError(f"expected a file name, a result or a code, not a {type(source).__name__}")


def verified(source: Any, **reading: Any) -> SubspaceCode | RankCode:
    """The code, once verified. A file that claims no distance gets the one that was found."""
    return code_of(as_certificate(source, **reading), source)


def code_of(certificate: Certificate, source: Any) -> SubspaceCode | RankCode:
    """As `verified`, for what `as_certificate` made of this source."""
    code, verdict = certificate.code, verify_certificate(certificate, replay=False)
    require_valid(verdict, str(source) if isinstance(source, str | os.PathLike) else "the code")
    if isinstance(code, SubspaceCode) and not certificate.claims_distance:
        return dataclasses.replace(code, d=verdict.min_distance or code.n)
    return code


def verified_code(source: Any, **reading: Any) -> SubspaceCode:
    code = verified(source, **reading)
    if not isinstance(code, SubspaceCode):
        raise InputError("this needs a subspace code, and was given a rank-metric code")
    return code
