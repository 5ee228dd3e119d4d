"""Checks on the textbook's letters. Nothing heavy is imported, so bad input is answered at once."""

from __future__ import annotations

import operator
import sys
from decimal import Decimal
from typing import Any, NamedTuple

from workbench.errors import InputError

MAX_Q = 256
MAX_N = 64
DEFAULT_RESULTS = "results/local"
LAYOUTS = ("digits", "packed", "rows", "columns", "json", "gap", "magma", "sage")
EXPORTS = ("digits", "packed", "gap", "magma", "sage")


def integer(name: str, value: Any, low: int, high: int | None = None) -> int:
    """`value` as an int between `low` and `high`."""
    try:
        number = None if isinstance(value, bool) else operator.index(value)
    except TypeError:
        number = None
    if number is None:
        raise InputError(f"{name} must be a whole number, not {shorten(' '.join(repr(value).split()))}")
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


class CellKey(NamedTuple):
    """A cell of the tables: the codes in GF(q)^n with distance d and dimension k (None for mixed dimension)."""

    q: int
    n: int
    d: int
    k: int | None

    @property
    def dual(self) -> CellKey:
        """The cell of the orthogonal complements."""
        return self if self.k is None else self._replace(k=self.n - self.k)

    @property
    def smaller_side(self) -> CellKey:
        """Of the cell and its dual, the one with k <= n/2."""
        return self.dual if self.k is not None and 2 * self.k > self.n else self


class WitnessKey(NamedTuple):
    """The rank-metric codes over GF(q) of distance delta that searches have found, and their refutations."""

    q: int
    delta: int


class DiagramKey(NamedTuple):
    """The rank-metric codes over GF(q) of distance delta on the diagram with these row lengths."""

    q: int
    delta: int
    rows: tuple[int, ...]

    @property
    def witnesses(self) -> WitnessKey:
        return WitnessKey(self.q, self.delta)


Need = CellKey | WitnessKey  # What a search can ask of the store.


def check_cell(q: int, n: int, d: int, k: int | None, max_n: int = MAX_N) -> CellKey:
    """The parameters as Python integers, which cannot overflow. Those that describe no subspace code are refused."""
    p, e = prime_power(q)
    n, d = integer("n", n, 1, max_n), integer("d", d, 1, 2 * max_n)
    k = None if k is None else integer("k", k, 0)
    if k is not None and k > n:
        raise InputError(f"k must be at most n = {n}, not {shorten(decimal(k))}")
    return CellKey(p**e, n, d, k)


def plain(value: Any) -> Any:
    """NumPy's scalars and arrays as Python's numbers and lists, inside lists and tuples too. The rest is unchanged."""
    if type(value) in (list, tuple):
        return type(value)(map(plain, value))
    return value.tolist() if hasattr(value, "dtype") and hasattr(value, "tolist") else value


def decimal(number: int) -> str:
    """The digits of an integer of any length (`str` stops at 4300)."""
    return format(Decimal(operator.index(number)), "f")


def parse_decimal(name: str, text: Any) -> int:
    """The inverse of `decimal`, for non-negative integers."""
    if not (isinstance(text, str) and text.isascii() and text.isdigit() and len(text) <= 100_000):
        raise InputError(f"{name} must be a whole number written in full, not {shorten(repr(text))}")
    return int(Decimal(text))


def shorten(text: str, length: int = 60) -> str:
    """`text`, cut to fit in a message."""
    return text if len(text) <= length else text[: length - 3] + "..."


def as_length(size: int) -> int:
    """A size for `len`, which Python keeps to a machine word."""
    if size > sys.maxsize:
        raise OverflowError(f"len() cannot return {shorten(decimal(size))}; use the code's size")
    return size
