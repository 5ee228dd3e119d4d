"""The MeatAxe's text format: a header, `matrix field=4 rows=2 cols=2` or `1 4 2 2`, above the entries of each matrix.

The MeatAxe numbers the elements of a field as we do: by their coefficients modulo the Conway polynomial.
"""

from __future__ import annotations

import re

from workbench.errors import InputError
from workbench.formats.foreign.builders import shaped
from workbench.formats.foreign.cursor import Cursor
from workbench.formats.foreign.declarations import Declarations
from workbench.formats.foreign.nodes import Nest, vector_of
from workbench.parameters import MAX_N, prime_power, shorten

_NAMED = re.compile(
    r'\s*+(?P<header>(?:MeatAxeFileInfo *:= *")?'
    r'matrix(?:[ \t]+(?:field|rows|nor|cols|noc) ?= ?\d{1,6}){3}(?:";)?)[ \t]*\n'
)
_NUMERIC = re.compile(
    r"\s*+(?P<header>(?P<mode>[1-6])[ \t]+(?P<field>\d{1,3})[ \t]+(?P<rows>\d\d?)[ \t]+(?P<cols>\d\d?))[ \t]*\n"
)
_DIGIT_STRING = re.compile(r"\s*+(\d+)[ \t]*\n")
_ENTRIES = re.compile(r"\s*+(?P<entries>-?\d{1,999}(?:[ \t]+-?\d{1,999})*+)[ \t]*\n")
_DIGITS, _PERMUTATION, _INTEGERS = 1, 2, 5  # The modes of a numeric header. Modes 3, 4 and 6 list numbered elements.


def _is_header(cursor: Cursor, numbers: re.Match[str], declared: Declarations) -> bool:
    """Whether a file's first four numbers cannot be a row or a packed word."""
    rows, columns = int(numbers["rows"]), int(numbers["cols"])
    if int(numbers["mode"]) == _DIGITS:
        below = _DIGIT_STRING.match(cursor.text, numbers.end())
        return below is not None and len(below[1]) == columns > 1 and 2 <= int(numbers["field"]) <= 9
    return rows == columns == declared.given_length and int(numbers["field"]) == declared.given_order


def _entries(cursor: Cursor, count: int, as_digits: bool, line: int) -> list[str]:
    entries: list[str] = []
    while len(entries) < count and not (as_digits and cursor.sees(_NUMERIC) and len(entries) + 4 != count):
        if not (more := cursor.take(_ENTRIES)):
            break
        entries += re.findall(r"-?\d" if as_digits else r"\S+", more["entries"])
    if len(entries) != count:
        raise InputError(f"line {line}: the MeatAxe header asks for {count} entries, and {len(entries)} follow it")
    return entries


def take_matrix(cursor: Cursor, declared: Declarations, is_first: bool, follows_one: bool) -> Nest | None:
    """Move past a header and its matrix, if they stand here. `is_first` if the file has had no data so far."""
    if header := cursor.sees(_NAMED):
        stated = dict(re.findall(r"(\w+) ?= ?(\d+)", header[0].replace("nor", "rows").replace("noc", "cols")))
        if len(stated) < 3:
            raise cursor.error("a MeatAxe header must give field, rows and cols")
    elif (header := cursor.sees(_NUMERIC)) and (follows_one or (is_first and _is_header(cursor, header, declared))):
        stated = header.groupdict()
    elif follows_one and (stray := cursor.take(_ENTRIES)):
        raise InputError(f"line {cursor.line - 1}: {shorten(stray['entries'])!r} should be a MeatAxe header")
    else:
        return None
    cursor.position = header.start("header")
    line, cursor.position = cursor.line, header.end()
    mode, q, rows, columns = (int(stated.get(key, 0)) for key in ("mode", "field", "rows", "cols"))
    if not (1 <= rows <= MAX_N and 1 <= columns <= MAX_N):
        raise InputError(f"line {line}: a matrix must have from 1 to {MAX_N} rows and columns")
    declared.state("q", q, line, f"field={q}")
    declared.state("modulus", "conway", line, "a MeatAxe header, so Conway's modulus")
    if mode == _PERMUTATION:
        ones = _entries(cursor, rows, False, line)
        if not set(ones) <= {str(column + 1) for column in range(columns)}:
            raise InputError(f"line {line}: in mode 2, each row is given by a column from 1 to {columns}")
        entries = [str(int(column + 1 == int(one))) for one in ones for column in range(columns)]
    else:
        entries = _entries(cursor, rows * columns, q <= 9 and mode != _INTEGERS, line)
    if mode == _INTEGERS:
        entries = [str(int(entry) % prime_power(q)[0]) for entry in entries]
    return shaped(vector_of(entries, line), [rows, columns], line)
