"""The library's witnesses: rank-metric codes that were costly to find. They are verified when they are loaded."""

from __future__ import annotations

import json
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from workbench.errors import InputError
from workbench.formats import certificate
from workbench.formats.certificate import Json
from workbench.rank.code import RankCode
from workbench.store import library
from workbench.text import read_text, write_atomically
from workbench.verifier.rank import check_rank_code


def _path(q: int) -> Path:
    return library.folder() / f"witnesses-q{q}.json"


def _certificates(path: Path) -> list[Json]:
    found = certificate.loads(read_text(path)) if path.exists() else []
    if not isinstance(found, list):
        raise InputError(f"the library file {path} is not a list of certificates")
    return found


@lru_cache(maxsize=64)
def _read(path: Path, edition: tuple[int, ...]) -> tuple[RankCode, ...]:
    codes = []
    for data in _certificates(path):
        code = certificate.decode(data).code
        if not isinstance(code, RankCode):
            raise InputError(f"the library file {path} holds a subspace code among its witnesses")
        check_rank_code(code, code.delta)
        codes.append(code)
    return tuple(codes)


def shipped_witnesses(q: int) -> tuple[RankCode, ...]:
    return _read(_path(q), library.edition(_path(q)))


def add_witnesses(q: int, codes: Iterable[RankCode]) -> None:
    """Add verified codes over GF(q), a certificate a line."""
    held = [*_certificates(_path(q)), *map(certificate.encode, codes)]
    write_atomically(_path(q), ["[\n" + ",\n".join(map(json.dumps, held)) + "\n]\n"])
