"""Streams a code's words, or a rank-metric code's basis, as text. Only numbers and our own words are written."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.codes.code import SubspaceCode
from workbench.errors import InputError
from workbench.parameters import EXPORTS
from workbench.rank.code import RankCode


def _batches(code: SubspaceCode | RankCode) -> Iterator[Array]:
    """The matrices, a few thousand at a time. The null space is one row of zeros."""
    for batch in [code.basis] if isinstance(code, RankCode) else code.batches():
        batch = batch if batch.shape[1] else matrices.zeros(len(batch), 1, batch.shape[2])
        yield from (batch[i : i + 4096] for i in range(0, len(batch), 4096))


def _lines(batch: Array, names: list[str], start: str, entries: str, rows: str, end: str) -> str:
    """Each matrix as start, its rows of named entries with the given separators, and end."""
    _, height, width = batch.shape
    pattern = start + rows.join([entries.join(["%s"] * width)] * height) + end
    return (pattern * len(batch)) % tuple(np.array(names, object)[batch.ravel()])


def _digits(field: Field, batch: Array) -> str:
    if field.q > 10:
        return _lines(batch, list(map(str, range(field.q))), "", ",", " ", "\n")
    text = np.pad(batch + 48, ((0, 0), (0, 0), (0, 1)), constant_values=ord(" "))
    text[:, -1, -1] = ord("\n")
    return text.tobytes().decode()


def _packed(field: Field, batch: Array) -> str:
    n = batch.shape[2]
    values = batch @ np.array([field.q**j for j in range(n)], np.int64 if field.q**n < 2**63 else object)
    return "".join(" ".join(map(str, word)) + "\n" for word in values.tolist())


def _script(field: Field, system: str) -> tuple[str, list[str], tuple[str, str, str], str]:
    """(opening, the names of the elements, what starts a matrix and parts its rows and ends it, closing)."""
    q, logarithms = field.q, field.logarithms[1:].tolist()
    if system == "gap":
        return "code := [\n", [f"0*Z({q})", *(f"Z({q})^{e}" for e in logarithms)], ("[[", "],[", "]]"), "\n];\n"
    prime = q == field.p
    names = list(map(str, range(q))) if prime else ["0", *(f"a^{e}" for e in logarithms)]
    if system == "magma":
        extension = f"F<a> := ext<GF({field.p}) | Polynomial(GF({field.p}), {list(field.modulus)})>;"
        opening = f"F := GF({q});" if prime else extension
        return f"{opening}\ncode := [*\n", names, ("Matrix(F, [[F|", "],[F|", "]])"), "\n*];\n"
    opening = f"F = GF({q})" if prime else f"F = GF({q}, 'a', modulus={list(field.modulus)})\na = F.gen()"
    return (
        f"{opening}\ncode = [\n",
        [name.replace("^", "**") for name in names],
        ("matrix(F, [[", "],[", "]])"),
        "\n]\n",
    )


def export_text(code: SubspaceCode | RankCode, format: str) -> Iterator[str]:
    """Pieces of text that make up the file."""
    if format not in EXPORTS:
        raise InputError(f"format must be one of {', '.join(EXPORTS)}, not {format!r}")
    if format in ("digits", "packed"):
        return ((_digits if format == "digits" else _packed)(code.field, batch) for batch in _batches(code))
    return _script_text(code, format)


def _script_text(code: SubspaceCode | RankCode, system: str) -> Iterator[str]:
    opening, names, (start, rows, end), closing = _script(code.field, system)
    yield opening
    for number, batch in enumerate(_batches(code)):
        yield _lines(batch, names, ",\n" + start, ",", rows, end)[0 if number else 2 :]
    yield closing
