"""Checks on the textbook's letters. Nothing heavy is imported, so bad input is answered at once."""

from __future__ import annotations

import operator
from decimal import Decimal
from typing import Any

from workbench.errors import InputError

MAX_Q = 256
MAX_N = 64
LAYOUTS = ("digits", "packed", "rows", "columns", "json", "gap")
EXPORTS = ("digits", "packed", "gap", "magma", "sage")


def integer(name: str, value: Any, low: int, high: int | None = None) -> int:
    """`value` as an int between `low` and `high`."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise InputError(f"{name} must be a whole number, not {shorten(repr(value))}")
    number = operator.index(value)
    if number < low or (high is not None and number > high):
        rule = f"at least {low}" if high is None else f"between {low} and {shorten(decimal(high))}"
        raise InputError(f"{name} must be {rule}, not {shorten(decimal(number))}")
    return number


def prime_power(q: int) -> tuple[int, int]:
    """(p, e) with q = p^e."""
    q = integer("q", q, 2, MAX_Q)
    p = next(p for p in range(2, q + 1) if q % p == 0)
    e = next(e for e in range(1, 9) if p**e >= q)
    if p**e != q:
        raise InputError(f"q must be a prime power, not {q}: no field has {q} elements")
    return p, e


def check_cell(q: int, n: int, d: int, k: int | None, max_n: int = MAX_N) -> None:
    """Refuse parameters that describe no subspace code. `k` is None for mixed dimension."""
    prime_power(q)
    integer("n", n, 1, max_n)
    integer("d", d, 1, 2 * max_n)
    if k is not None and integer("k", k, 0) > n:
        raise InputError(f"k must be at most n = {n}, not {shorten(decimal(k))}")


def decimal(number: int) -> str:
    """The digits of an integer of any length (`str` stops at 4300)."""
    return format(Decimal(number), "f")


def parse_decimal(name: str, text: Any) -> int:
    """The inverse of `decimal`, for non-negative integers."""
    if not (isinstance(text, str) and text.isascii() and text.isdigit() and len(text) <= 100_000):
        raise InputError(f"{name} must be a whole number written in full, not {shorten(repr(text))}")
    return int(Decimal(text))


def shorten(text: str, length: int = 60) -> str:
    """`text`, cut to fit in a message."""
    return text if len(text) <= length else text[: length - 3] + "..."
