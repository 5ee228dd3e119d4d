"""Fits a table into a width without breaking a number: words are wrapped, and columns go into several *bands*."""

from __future__ import annotations

import shutil
import textwrap
from collections.abc import Sequence
from functools import lru_cache

from rich.cells import cell_len

GAP = 2
_NARROWEST = 22  # Text is not wrapped to less.
Band = dict[int, int]  # The numbers of its columns, with their widths.


def terminal_width() -> int:
    return shutil.get_terminal_size().columns


def width_of(text: str) -> int:
    return len(text) if text.isascii() else cell_len(text)


@lru_cache(maxsize=1024)  # A long table repeats its sources.
def _wrapped(text: str, width: int, indent: str) -> tuple[str, ...]:
    return tuple(textwrap.wrap(text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False))


def wrap(text: str, width: int, indent: str = "") -> list[str]:
    """Lines that are broken only at spaces, so that numbers and paths can be copied whole."""
    if width_of(text) <= width:
        return [text]
    return list(_wrapped(text, max(1, width), indent))


def fitted(text: str, width: int | None = None) -> str:
    """Each line wrapped on its own. A command to be copied goes on after a backslash."""
    width, lines = width or terminal_width(), []
    for line in text.split("\n"):
        margin = " " * (len(line) - len(line.lstrip()))
        if line.lstrip().startswith("workbench "):
            lines.append(" \\\n".join(wrap(line, width - 2, margin + "    ")))
        else:
            lines += wrap(line, width, margin and margin + "  ")
    return "\n".join(lines)


def _widths(column: Sequence[str], is_numeric: bool) -> tuple[int, int]:
    """(the least width, the width without wrapping). The first entry is the heading, which may always be wrapped."""
    longest_word = max((width_of(word) for text in set(column) for word in text.split()), default=0)
    body = max(map(width_of, column[1:]), default=0)
    return max(longest_word, body if is_numeric else min(body, _NARROWEST)), max(body, width_of(column[0]))


def _total(band: Band) -> int:
    return sum(band.values()) + GAP * (len(band) - 1)


def bands(columns: Sequence[Sequence[str]], numeric: Sequence[bool], keys: int, width: int) -> list[Band]:
    """As few bands as will do. Each repeats the first `keys` columns; one with a very long number may be too wide."""
    least, whole = zip(*map(_widths, columns, numeric), strict=True)
    found = [{column: least[column] for column in range(keys)}]
    for column in range(keys, len(columns)):
        if len(found[-1]) > keys and _total(found[-1]) + GAP + least[column] > width:
            found.append({key: least[key] for key in range(keys)})
        found[-1][column] = least[column]
    for band in found:  # What is left goes to the columns that are nearest to needing no wrapping.
        for column in sorted(band, key=lambda each: whole[each] - least[each]):
            band[column] = min(whole[column], band[column] + max(0, width - _total(band)))
    return found


def fits(band: Band, width: int) -> bool:
    return _total(band) <= width
