"""Matrices in nested lists: JSON, and GAP's notation, which is parsed and never evaluated."""

from __future__ import annotations

import json
import math
import re
from functools import cache
from typing import Any

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.field import field as finite_field
from workbench.algebra.jit import Array
from workbench.algebra.subspace import parse_row
from workbench.errors import InputError
from workbench.formats.layouts import unpack_integers
from workbench.parameters import MAX_N, integer, prime_power, shorten

_ELEMENT = re.compile(r"(0\*)?Z\((\d{1,6})(?:\^(\d))?\)(?:\^(\d{1,6}))?")
_WRAPPING = re.compile(
    r"(?:local[\w,]+;)?(?:return|\w+:=)?(\[.*\])(?:\*(?:One\(GF\((\d{1,3})\)\)|Z\((\d{1,3})\)\^0))?;*(?:return\w+;+)?"
)


def is_gap(text: str) -> bool:
    return bool(
        re.match(r"\s*(return\b|local\b|\w+\s*:=)", text)
        or (re.match(r"\s*\[", text) and re.search(r"Z\s*\(|GF\s*\(", text))
    )


def parse_gap(text: str, q: int | None) -> tuple[Any, Field]:
    """A list of matrices over a finite field. Without q, the field is the smallest that holds every entry."""
    wrapped = _WRAPPING.fullmatch(re.sub(r"\\\n|\s+", "", text))
    if not wrapped:
        raise InputError("a GAP file must hold one list of matrices and nothing else")
    body, scalar = wrapped[1], wrapped[2] or wrapped[3]
    orders = {int(base) ** int(e or 1) for base, e in set(re.findall(r"Z\((\d{1,6})(?:\^(\d))?\)", body))}
    fields = [prime_power(order) for order in orders | ({int(scalar)} if scalar else set())]
    if q is None and not fields:
        raise InputError("it does not say which field it is over; give -q")
    field = finite_field(q or fields[0][0] ** math.lcm(*(e for _, e in fields)))
    if any(p != field.p or prime_power(field.q)[1] % e for p, e in fields):
        raise InputError(f"it has entries that are not in {field}")

    @cache
    def element(zero: str | None, base: str, e: str | None, exponent: str | None) -> str:
        step = (field.q - 1) // (int(base) ** int(e or 1) - 1)
        return "0" if zero else str(field.powers[step * int(exponent or 1) % (field.q - 1)])

    if scalar:  # To GAP, an integer times the field's one lies in the prime field.
        body = re.sub(r"(?<=[\[,])-?\d{1,9}(?=[,\]])", lambda match: str(int(match[0]) % field.p), body)
    body = _ELEMENT.sub(lambda match: element(*match.groups()), body).replace(",]", "]")
    if stray := re.search(r"[^\[\],\d]", body):
        raise InputError(f"only lists and field elements are read from GAP files, not {body[stray.start() :][:20]!r}")
    try:
        return json.loads(body), field
    except (ValueError, RecursionError):
        raise InputError("its brackets and commas do not make a list of matrices") from None


def stated_field(data: dict[str, Any]) -> int | None:
    match = re.fullmatch(r"(?:GF|F_?)?\(?(\d{1,3})\)?", str(data.get("q", data.get("field"))))
    return int(match[1]) if match else None


def matrices_key(data: dict[str, Any]) -> str:
    """The one key of a JSON object that holds a list of matrices."""
    keys = [key for key, value in data.items() if isinstance(value, list) and value and isinstance(value[-1], list)]
    keys = keys or [key for key in ("codewords", "words", "basis", "code") if isinstance(data.get(key), list)]
    if len(keys) != 1:
        raise InputError(f"exactly one key must hold a list of matrices, and {len(keys)} do {shorten(str(keys))}")
    return keys[0]


def read_nested(items: Any, field: Field, n: int | None) -> tuple[Array, Array]:
    """(all rows, the number of rows of each matrix). A row is a list, a digit string or a packed integer."""
    if not isinstance(items, list) or not items:
        raise InputError("it holds no matrix")
    items = [item.split() if isinstance(item, str) else item for item in items]
    if not all(isinstance(item, list) for item in items):
        raise InputError("it must be a list of matrices, each a list of rows")
    heights, rows = np.array(list(map(len, items))), [row for item in items for row in item]
    kinds = set(map(type, rows))
    if not rows:
        if n is None:
            raise InputError("it has no row to tell the length by; give -n")
        return matrices.zeros(0, n), heights
    if kinds == {int}:
        if max(rows) < field.q and max(heights) > 1:
            raise InputError("it is a single matrix, not a list of matrices")
        return unpack_integers(field, rows, n), heights
    if kinds == {str}:
        n = n or len(parse_row(field, rows[0]))
        array = np.array([parse_row(field, row, n) for row in rows])
    else:
        array = field.array(rows, "the matrices")
    if array.ndim != 2 or n not in (None, array.shape[1]):
        raise InputError(f"every row must be a list of {n or 'n'} entries")
    integer("the length of a row", array.shape[1], 1, MAX_N)
    return array, heights
