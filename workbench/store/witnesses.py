"""The library's rank-metric results: witnesses that were costly to find, and refutations.

A witness is verified when it is loaded. A refutation was replayed when it came in, and is held by its checksum.
"""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path

from workbench.errors import InputError
from workbench.formats import certificate
from workbench.formats.certificate import Certificate, Json
from workbench.rank.code import RankCode
from workbench.rank.transfer import Refuted
from workbench.store import library
from workbench.store.records import sealed
from workbench.text import read_text, write_atomically
from workbench.verifier.rank import check_rank_code
from workbench.verifier.verdict import Broken


def _path(kind: str, q: int) -> Path:
    return library.folder() / f"{kind}-q{q}.json"


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, Broken) as error:
        raise InputError(f"the library file {path} cannot be used: {error}") from None


def _certificates(path: Path) -> list[Json]:
    with _naming(path):
        found = certificate.loads(read_text(path)) if path.exists() else []
        if not isinstance(found, list):
            raise InputError("it is not a list of certificates")
    return found


def _rank_code(q: int, found: Certificate) -> RankCode:
    if not isinstance(found.code, RankCode) or found.code.field.q != q:
        raise InputError(f"it holds something that is no rank-metric code over GF({q})")
    return found.code


@lru_cache(maxsize=64)
def _witnesses(q: int, path: Path, edition: tuple[int, ...]) -> tuple[RankCode, ...]:
    held = _certificates(path)
    with _naming(path):
        codes = tuple(_rank_code(q, certificate.decode(data)) for data in held)
        for code in codes:
            check_rank_code(code, code.delta)
    return codes


@lru_cache(maxsize=64)
def _refutations(q: int, path: Path, edition: tuple[int, ...]) -> tuple[Refuted, ...]:
    found = []
    for data in _certificates(path):
        with _naming(path):
            read = certificate.decode(data)
            if read.refutation is None or data.get("digest") != certificate.digest(data):
                raise InputError("a refutation was changed after it was stored")
            found.append(Refuted.behind(_rank_code(q, read), read.refutation))
    return tuple(found)


def shipped_witnesses(q: int) -> tuple[RankCode, ...]:
    path = _path("witnesses", q)
    return _witnesses(q, path, library.edition(path))


def shipped_refutations(q: int) -> tuple[Refuted, ...]:
    path = _path("refutations", q)
    return _refutations(q, path, library.edition(path))


def _append(path: Path, added: Iterable[Json]) -> None:
    with library.locked():
        lines = dict.fromkeys(map(json.dumps, [*_certificates(path), *added]))  # Another process may have added them.
        write_atomically(path, ["[\n" + ",\n".join(lines) + "\n]\n"])


def add_witnesses(q: int, codes: Iterable[RankCode]) -> None:
    """Add verified codes over GF(q), a certificate a line."""
    _append(_path("witnesses", q), map(certificate.encode, codes))


def add_refutation(code: RankCode, record: Json) -> None:
    """Add a refutation that has been replayed, in the certificate of a code on its diagram."""
    _append(_path("refutations", code.field.q), [sealed(certificate.encode(code, record))])
