"""Functions on one code. `file` is a path, a result or a code; `reading` are `verify`'s options for reading files."""

from __future__ import annotations

import dataclasses
import os
import weakref
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from workbench.algebra.field import field
from workbench.algebra.jit import Array
from workbench.algebra.subspace import Subspace, format_row
from workbench.codes.code import SubspaceCode, listed_parts
from workbench.codes.multilevel import multilevel_code
from workbench.coding.channel import Simulation, run_trials
from workbench.coding.decoder import Decoded, Decoder
from workbench.errors import InputError
from workbench.formats import certificate
from workbench.formats.checked import verify_certificate
from workbench.formats.export import export_text
from workbench.parameters import check_cell, integer
from workbench.rank.code import RankCode
from workbench.rank.construct import Builder
from workbench.rank.diagram import check_vector
from workbench.runs.checked import as_certificate, verified, verified_code
from workbench.runs.grid import integers
from workbench.runs.result import CodeResult, Result
from workbench.store.checkpoints import Checkpoint, read_checkpoint, write_checkpoint
from workbench.text import require_writable, write_atomically
from workbench.verifier.refutation import Replaying
from workbench.verifier.verdict import Verification

File = str | os.PathLike[str] | Result | SubspaceCode | RankCode
_decoders: weakref.WeakKeyDictionary[SubspaceCode, Decoder] = weakref.WeakKeyDictionary()


def _resuming(how: Replaying, path: Path, name: str) -> Replaying:
    """A replay that keeps its progress in a file. `name` tells its certificate from others."""
    require_writable(path)
    try:
        saved = read_checkpoint(path) if path.exists() else Checkpoint(lineage=name)
    except InputError as error:
        raise InputError(f"cannot use the checkpoint {path}: {error}") from None
    if saved.lineage != name:
        raise InputError(f"the checkpoint {path} is not that of this certificate's replay")
    return dataclasses.replace(
        how, state=saved.replay, save=lambda state: write_checkpoint(path, Checkpoint(lineage=name, replay=state))
    )


def verify(
    file: File,
    *,
    q: int | None = None,
    n: int | None = None,
    k: int | None = None,
    d: int | None = None,
    delta: int | None = None,
    format: str | None = None,
    modulus: str | int | Sequence[int] | None = None,
    method: str = "auto",
    jobs: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Verification:
    """Check a certificate, somebody else's file, or a code. Raises `LimitError` if that cannot be finished.

    `delta` says that the file holds a rank-metric code, as a basis or as all its words. Without `d`, a file that
    claims no distance has its minimum distance found. `method` is auto, structure or words; or second, to check a
    refutation by the second route in place of a replay. A replay uses `jobs` cores, and is saved to the file
    `checkpoint` and resumed from it.
    """
    found = as_certificate(file, q=q, n=n, k=k, d=d, delta=delta, format=format, modulus=modulus)
    threads = (os.cpu_count() or 1) if jobs is None else integer("jobs", jobs, 1, 4096)
    if method == "second" and found.refutation is None:
        raise InputError("the second route checks a refutation, and there is none here")
    how = Replaying(threads, second=method == "second")
    if checkpoint is not None:
        if found.refutation is None or how.second:
            raise InputError("a checkpoint is for the replay of a refutation, and there is none here")
        how = _resuming(how, Path(checkpoint), certificate.digest(certificate.encode(found.code, found.refutation)))
    verdict = verify_certificate(found, method, how=how)
    return verdict if found.claims_distance else dataclasses.replace(verdict, facts={**verdict.facts, "d": None})


def load(file: File, **reading: Any) -> SubspaceCode | RankCode:
    """The code in a file, once verified. Raises `InvalidCodeError` otherwise."""
    return verified(file, **reading)


def save(file: Result | SubspaceCode | RankCode, *, out: str | os.PathLike[str]) -> None:
    """Write the certificate of a result, or of a code once it is verified."""
    data = file.certificate if isinstance(file, Result) else certificate.encode(verified(file))
    write_atomically(Path(out), [certificate.dumps(data)])


def export(file: File, *, format: str = "digits", layout: str | None = None, **reading: Any) -> Iterator[str]:
    """The verified code's words, or a rank-metric code's basis, as pieces of text. `layout` is that of `file`."""
    return export_text(verified(file, format=layout, **reading), format)


def _identifying_vector(word: str | Sequence[int] | Array) -> str:
    if isinstance(word, str):
        return check_vector(word)
    bits = field(2).array(word, "an identifying vector")
    if bits.ndim != 1:
        raise InputError("an identifying vector is a string or a list of bits")
    return check_vector(format_row(2, bits))


def multilevel(skeleton: Iterable[str | Sequence[int]] | Array, *, q: int, d: int) -> SubspaceCode:
    """The multilevel code of some identifying vectors, as strings or rows of bits; unverified."""
    words = [_identifying_vector(word) for word in skeleton]
    if not words:
        raise InputError("the skeleton has no words")
    q, n, d, _ = check_cell(q, len(words[0]), d, None)
    return multilevel_code(Builder(field(q)), n, d, [check_vector(word, n) for word in words])


def code_from_words(words: Iterable[Subspace], *, d: int) -> SubspaceCode:
    """The code with these words, claimed to be at distance d; unverified."""
    words = list(words)
    if not words or any((word.field, word.n) != (words[0].field, words[0].n) for word in words):
        raise InputError("a code needs at least one word, and all must lie in one space")
    q, n, d, _ = check_cell(words[0].field.q, words[0].n, d, None)
    return SubspaceCode(field(q), n, d, listed_parts(field(q), (word.basis[None] for word in words)))


def _decoder(file: File, reading: dict[str, Any]) -> Decoder:
    """A code that is in memory is verified and prepared once, however often it is used."""
    code = file.code if isinstance(file, CodeResult) else file
    if not isinstance(code, SubspaceCode) or any(value is not None for value in reading.values()):
        return Decoder(verified_code(file, **reading))
    if code not in _decoders:
        # The decoder holds a copy, so that it does not keep its own key alive.
        _decoders[code] = Decoder(dataclasses.replace(verified_code(code)))
    return _decoders[code]


def encode(file: File, index: int, **reading: Any) -> Decoded:
    """The codeword with this number, from 0 to the size less one."""
    code = _decoder(file, reading).code
    index = integer("the index", index, 0, code.size - 1)
    return Decoded(index, code[index], 0)


def decode(file: File, rows: Subspace | Sequence[str] | Sequence[Sequence[int]], **reading: Any) -> Decoded:
    """The codeword within (d - 1) // 2 of the span of `rows`. Raises `DecodingError` if there is none."""
    decoder = _decoder(file, reading)
    return decoder.decode(
        rows if isinstance(rows, Subspace) else Subspace.span(rows, q=decoder.code.q, n=decoder.code.n)
    )


def simulate(
    file: File,
    *,
    trials: int = 1000,
    erasures: int | str | Sequence[int] | None = None,
    insertions: int | str | Sequence[int] | None = None,
    seed: int = 0,
    plot: str | os.PathLike[str] | None = None,
    **reading: Any,
) -> list[Simulation]:
    """Send random codewords over the operator channel, for each number of erasures and of insertions.

    One that is left out is 0; with both left out, they run from 0 to one past the decoding radius.
    """
    trials, seed = integer("trials", trials, 1, 10**9), integer("seed", seed, 0)
    decoder = _decoder(file, reading)
    code, axes = decoder.code, []
    for name, given, most in (
        ("erasures", erasures, max(code.dimensions)),
        ("insertions", insertions, code.n - min(code.dimensions)),
    ):
        default = range(min(most, decoder.radius + 1) + 1) if erasures is None and insertions is None else 0
        axes.append([integer(name, value, 0, most) for value in integers(name, default if given is None else given)])
    if plot is not None:
        from workbench.reporting import pictures

        pictures.check_name(Path(plot))
    results = [run_trials(decoder, trials, lost, added, seed) for lost in axes[0] for added in axes[1]]
    if plot is not None:
        pictures.save(pictures.success_figure(repr(code), results), Path(plot))
    return results
