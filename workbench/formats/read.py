"""Reads a certificate, or a code in somebody else's layout. What is unambiguous is inferred; the rest is asked for."""

from __future__ import annotations

import dataclasses
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.field import field as finite_field
from workbench.algebra.jit import Array
from workbench.codes.code import Part, SubspaceCode, by_dimension, listed_parts
from workbench.codes.orbits import Orbits
from workbench.errors import InputError
from workbench.formats import certificate, nested
from workbench.formats.certificate import Certificate
from workbench.formats.layouts import read_layout, strip_title, unpack_integers
from workbench.parameters import LAYOUTS, MAX_N, integer, prime_power, shorten
from workbench.rank.code import RankCode, resize
from workbench.rank.diagram import FerrersDiagram
from workbench.text import read_text


def parse_modulus(field: Field, modulus: str | int | Sequence[int]) -> list[int]:
    """Coefficients, the constant first, from x^3+x^2+1, from that list, or from the integer with them as digits."""
    if not isinstance(modulus, str | int):
        return list(modulus)
    text = str(modulus).replace(" ", "").replace("**", "^")
    if re.fullmatch(r"\d{1,9}", text, re.ASCII):
        return unpack_integers(finite_field(field.p), [int(text)], None)[0].tolist()
    if re.fullmatch(r"\d{1,3}(,\d{1,3})+", text, re.ASCII):
        return list(map(int, text.split(",")))
    terms: dict[int, int] = {}
    for term in re.split(r"\+|(?=-)", text):
        match = re.fullmatch(r"(-?)(\d{0,3})(?:\*?([a-z])(?:\^(\d))?)?", term, re.ASCII)
        if not match or not (match[2] or match[3]):
            raise InputError(f"the modulus must be a polynomial such as x^3+x^2+1, not {shorten(text)!r}")
        degree = int(match[4] or 1) if match[3] else 0
        terms[degree] = terms.get(degree, 0) + int(match[1] + (match[2] or "1"))
    return [terms.get(degree, 0) % field.p for degree in range(max(terms) + 1)]


def _subspaces(field: Field, rows: Array, heights: Array) -> list[Array]:
    """The row spaces, in batches of one dimension. Zero and dependent rows are dropped."""
    starts, batches = np.cumsum(heights) - heights, []
    for height in np.unique(heights):
        words, ranks = matrices.echelons(field, rows[starts[heights == height, None] + np.arange(height)])
        batches += [words[ranks == rank, :rank] for rank in np.unique(ranks)]
    return batches


def _enclosing(support: Array) -> FerrersDiagram:
    """The least diagram that holds a mirrored support."""
    lengths = (support * np.arange(1, support.shape[1] + 1)).max(axis=1)
    return FerrersDiagram(tuple(np.maximum.accumulate(lengths[::-1])[::-1].tolist()))


def _rank_code(field: Field, rows: Array, heights: Array, delta: int, by_columns: bool) -> RankCode:
    if heights.min() != heights.max():
        raise InputError(f"the basis matrices must have one shape, but have {heights.min()} to {heights.max()} rows")
    basis = rows.reshape(len(heights), integer("the number of rows", heights[0], 1, MAX_N), -1)
    basis = basis.transpose(0, 2, 1) if by_columns else basis
    right, left = (_enclosing(side.max(axis=0) > 0) for side in (basis[:, :, ::-1], basis))
    if left.dots < right.dots:
        warnings.warn("the dots stand at the left, so the matrices are mirrored to put them at the right", stacklevel=1)
    diagram, mirrored = (left, basis) if left.dots < right.dots else (right, basis[:, :, ::-1])
    if not diagram.dots:
        raise InputError("every matrix is zero")
    return RankCode(field, diagram, delta, resize(mirrored, *diagram.shape)[:, :, ::-1].copy())


def _field(q: int | None, stated: int | None = None) -> Field:
    if q is not None and stated not in (None, q):
        raise InputError(f"it is over GF({stated}), not GF({q})")
    if q is None and stated is None:
        raise InputError("it does not say which field it is over; give -q")
    return finite_field(q or stated or 0)


def _foreign(
    text: str,
    data: Any,
    q: int | None,
    n: int | None,
    k: int | None,
    d: int | None,
    delta: int | None,
    layout: str | None,
    modulus: Any,
) -> Certificate:
    by_columns, generators = layout == "columns", None
    if data is not None:
        stated = data if isinstance(data, dict) else {}
        field = _field(q, nested.stated_field(stated))
        n, k, d = (
            integer(key, stated[key], 0 if key == "k" else 1, 2 * MAX_N)
            if given is None and delta is None and stated.get(key) is not None
            else given
            for key, given in (("n", n), ("k", k), ("d", d))
        )
        if {"generators", "representatives"} <= set(stated):
            generators, data = stated["generators"], stated["representatives"]
        elif stated:
            key = nested.matrices_key(stated)
            data, by_columns = stated[key], by_columns or "column" in key.lower()
        rows, heights = nested.read_nested(data, field, n)
    elif layout == "gap" or nested.is_gap(text):
        if modulus is not None:
            raise InputError("GAP's field elements need no --modulus")
        data, field = nested.parse_gap(text, q)
        rows, heights = nested.read_nested(data, field, n)
    else:
        field = _field(q)
        rows, heights = read_layout(text, field, "packed" if by_columns else layout, n, k)
    renumber = (
        np.arange(field.q, dtype=np.uint8) if modulus is None else field.renumbering(parse_modulus(field, modulus))
    )
    rows, n = renumber[rows], rows.shape[1]
    if delta is not None:
        return Certificate(_rank_code(field, rows, heights, delta, by_columns))
    if by_columns:
        raise InputError("it holds the basis of a rank-metric code; give --delta")
    parts: Sequence[Part] = listed_parts(field, _subspaces(field, rows, heights))
    if generators is not None:
        entries, sides = nested.read_nested(generators, field, n)
        if (sides != n).any():
            raise InputError(f"a generator must be a {n} x {n} matrix")
        group = renumber[entries].reshape(-1, n, n)
        parts = [Orbits(field, group, words) for words in by_dimension(_subspaces(field, rows, heights)).values()]
    return Certificate(SubspaceCode(field, n, d or 1, tuple(parts)), k=k, claims_distance=d is not None)


def override(
    found: Certificate,
    *,
    q: int | None = None,
    n: int | None = None,
    k: int | None = None,
    d: int | None = None,
    delta: int | None = None,
    **layout: Any,
) -> Certificate:
    """Put the caller's claims in place of a certificate's own."""
    code = found.code
    _field(q, code.field.q)
    if layout.get("modulus") is not None:
        raise InputError("it states its own modulus; leave out --modulus")
    if isinstance(code, RankCode):
        if d is not None:
            raise InputError("it holds a rank-metric code, whose distance is --delta, not -d")
        if delta in (None, code.delta):
            return found
        return dataclasses.replace(found, code=dataclasses.replace(code, delta=delta), refutation=None)
    if delta is not None:
        raise InputError("it holds a subspace code, whose distance is -d, not --delta")
    if n not in (None, code.n):
        raise InputError(f"it has n = {code.n}, not {n}")
    code = code if d is None else dataclasses.replace(code, d=d)
    return dataclasses.replace(found, code=code, k=found.k if k is None else k)


def read_certificate(
    path: str | Path,
    *,
    q: int | None = None,
    n: int | None = None,
    k: int | None = None,
    d: int | None = None,
    delta: int | None = None,
    format: str | None = None,
    modulus: Any = None,
) -> Certificate:
    """What a file holds and claims, unverified. `delta` says that it is the basis of a rank-metric code."""
    if format not in (None, *LAYOUTS):
        raise InputError(f"format must be one of {', '.join(LAYOUTS)}, not {format!r}")
    if q is not None:
        prime_power(q)
    for name, value, low, high in (
        ("n", n, 1, MAX_N),
        ("k", k, 0, n or MAX_N),
        ("d", d, 1, 2 * MAX_N),
        ("delta", delta, 1, MAX_N),
    ):
        if value is not None:
            integer(name, value, low, high)
    if d is not None and delta is not None:
        raise InputError("give -d for a subspace code or --delta for a rank-metric code, not both")
    text = read_text(path)
    try:
        if brace := re.search(r"(?m)^\s*\{", text[:10_000]):  # Strings in a JSON object may hold any character.
            text = strip_title(text[: brace.start()]) + re.sub(r"\n[ \t]*(#|//).*", "\n", text[brace.start() :])
        else:
            text = strip_title(text)
        is_json = re.match(r'\s*(\{|\[\s*[\["\]])', text) and format != "gap" and not nested.is_gap(text)
        data = certificate.loads(text) if is_json or format == "json" else None
        if isinstance(data, dict) and (data.get("format") == certificate.FORMAT or {"kind", "modulus"} <= set(data)):
            return override(certificate.decode(data), q=q, n=n, k=k, d=d, delta=delta, modulus=modulus)
        return _foreign(text, data, q, n, k, d, delta, format, modulus)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
