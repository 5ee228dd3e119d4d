"""Plain-text layouts of matrices: digit strings, packed integers, and a row a line."""

from __future__ import annotations

import itertools
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.algebra.subspace import parse_row
from workbench.errors import InputError
from workbench.parameters import MAX_N, integer, shorten

MAX_ENTRIES = 1 << 28
_SAMPLE = 5000
_CHUNK = 20_000
_COMMENT = re.compile(r"(#|//|%).*")
_TITLE = re.compile(r"[^\W\d]{2}|=|[^\W\d]_")


@dataclass(frozen=True)
class Line:
    number: int
    tokens: list[str]
    after_blank: bool


def strip_title(text: str) -> str:
    """Blank out the comments, and the lines of words before the data. Line numbers stay as they were."""
    text = _COMMENT.sub("", text) if re.search("[#/%]", text) else text
    start = 0
    for match in itertools.islice(re.finditer(r"^.*\S.*$", text, re.MULTILINE), 5):
        line = match[0].strip()
        if not _TITLE.search(line) or line[0] in "[{" or re.search(r":=|^return\b|^local\b", line):
            break
        warnings.warn(f"read {shorten(line)!r} as a title", stacklevel=1)
        start = match.end()
    return "\n" * text.count("\n", 0, start) + text[start:]


def _lines(text: str, q: int) -> Iterator[Line]:
    blank = False
    for number, match in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1):
        line = match[0]
        if len(line) > 1 << 16:
            raise InputError(f"line {number} is too long to be a matrix with at most {MAX_N} columns")
        if not line.replace(" ", "").isdigit():
            line = re.sub(r"\s*,\s*", ",", re.sub(r'[\[\]()|;"]', " ", line)).strip().strip(",")
            line = line.replace(",", " ") if q <= 10 and " " not in line else line
        if tokens := line.split():
            yield Line(number, tokens, blank)
        blank = not tokens


def _infer(sample: list[Line], q: int, n: int | None) -> str:
    tokens = [token for line in sample for token in line.tokens]
    if any("," in token for token in tokens):
        return "digits"
    for line in sample:
        for token in line.tokens:
            if not (token.isascii() and token.isdigit()):
                raise InputError(f"line {line.number}: {shorten(token)!r} is not made of digits")
    lengths = set(map(len, tokens))
    if max(lengths) <= len(str(q - 1)) and (max(map(int, tokens)) < q or n == len(sample[0].tokens)):
        return "digits" if n == 1 else "rows"
    if q > 10:
        return "packed"
    small = max(map(max, tokens)) < str(q) or q == 10
    if any(token[0] == "0" != token for token in tokens) or (small and len(lengths) == 1 and n in (None, *lengths)):
        return "digits"
    if (n is not None and n not in lengths) or (not small and len(lengths) > 1 and max(lengths) > 1):
        return "packed"
    raise InputError("its rows could be digit strings, packed integers or single entries; say which with --format")


def unpack_integers(field: Field, values: list[int], n: int | None) -> Array:
    """Integers as rows, column 0 the least significant base-q digit. Without n, as short as they can be."""
    largest, q = max(values, default=0), field.q
    if min(values, default=0) < 0 or largest >= q ** (n or MAX_N):
        raise InputError(f"a packed row must lie between 0 and {q}^{n or MAX_N} - 1")
    width = n or next(width for width in range(1, MAX_N + 1) if largest < q**width)
    numbers, rows = np.array(values, np.int64 if largest < 2**63 else object), matrices.zeros(len(values), width)
    for j in range(width):
        rows[:, j], numbers = numbers % q, numbers // q
    return rows


def _rows(field: Field, lines: list[Line], layout: str, n: int | None) -> Array:
    """All rows of the lines. The quick way is tried first; the slow one names the line at fault."""
    tokens = (
        [",".join(line.tokens) for line in lines] if layout == "rows" else [t for line in lines for t in line.tokens]
    )
    joined = "".join(tokens)
    if layout == "packed" and joined.isascii() and joined.isdigit() and max(map(len, tokens)) < 200:
        values = list(map(int, tokens))
        if max(values) < field.q ** (n or MAX_N):
            return unpack_integers(field, values, n)
    elif layout != "packed" and field.q <= 10 and len(set(map(len, tokens))) == 1:
        joined = joined.replace(",", "") if layout == "rows" and len(tokens[0]) == 2 * (n or 0) - 1 else joined
        digits = np.frombuffer(joined.encode("ascii", "replace"), np.uint8) - np.uint8(48)
        if len(digits) == len(tokens) * (n or 0) and digits.max() < field.q:
            return digits.reshape(len(tokens), -1)
    rows = []
    for line in lines:
        try:
            for token in [",".join(line.tokens)] if layout == "rows" else line.tokens:
                if layout == "packed" and not (token.isascii() and token.isdigit() and len(token) < 200):
                    raise InputError(f"{shorten(token)!r} is not a packed row")
                rows.append(
                    unpack_integers(field, [int(token)], n)[0] if layout == "packed" else parse_row(field, token, n)
                )
        except InputError as error:
            raise InputError(f"line {line.number}: {error}") from None
    return np.array(rows)


def _heights(breaks: Array, k: int | None, explicit: bool) -> Array:
    """How many rows each matrix has, when each row has a line and `breaks` marks those after a blank one."""
    groups = np.diff([0, *(np.flatnonzero(breaks[1:]) + 1), len(breaks)])
    regular = len(groups) > 1 and groups.min() == groups.max() > 1
    if k and not (len(groups) > 1 and (groups % k).any() and (explicit or groups.min() >= k)):
        if len(breaks) % k:
            raise InputError(f"its {len(breaks)} rows do not make matrices of k = {k} rows")
        return np.full(len(breaks) // k, k)
    if not (k or regular or (explicit and len(groups) > 1)):
        raise InputError(
            "it has a row a line: give -k, or --format rows if blank lines part matrices of unlike heights"
        )
    return groups


def read_layout(text: str, field: Field, layout: str | None, n: int | None, k: int | None) -> tuple[Array, Array]:
    """(all rows, the number of rows of each matrix)."""
    lines = _lines(text, field.q)
    chunk = list(itertools.islice(lines, _SAMPLE))
    if not chunk:
        raise InputError("it holds no matrix")
    chosen = layout or _infer(chunk, field.q, n)
    if chosen != "packed" and n is None:
        first = chunk[0].tokens
        entries = len(first) if chosen == "rows" and len(first) > 1 else first[0].count(",") + 1
        n = integer("the length of a row", entries if entries > 1 or field.q > 10 else len(first[0]), 1, MAX_N)
    blocks, counts, breaks, entries = [], [], [], 0
    while chunk:
        blocks.append(_rows(field, chunk, chosen, n))
        counts.append(np.array([1 if chosen == "rows" else len(line.tokens) for line in chunk]))
        breaks.append(np.array([line.after_blank for line in chunk]))
        entries += len(blocks[-1])
        if entries * max(block.shape[1] for block in blocks) > MAX_ENTRIES:
            raise InputError(f"it has more than the limit of {MAX_ENTRIES:,} matrix entries")
        chunk = list(itertools.islice(lines, _CHUNK))
    width, heights = max(block.shape[1] for block in blocks), np.concatenate(counts)
    if n is None:
        warnings.warn(
            f"took rows of length {width}, the least that holds the packed integers; -n sets another", stacklevel=1
        )
    rows = np.concatenate([np.pad(block, ((0, 0), (0, width - block.shape[1]))) for block in blocks])
    if heights.max() == 1 and len(heights) > 1 and (chosen == "rows" or k or not layout):
        heights = _heights(np.concatenate(breaks), k, layout == "rows")
    return rows, heights
