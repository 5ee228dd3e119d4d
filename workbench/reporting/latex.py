"""Tables for a paper. They need no package, and fit the text of the standard article class, 345 pt by 550 pt.

A table that is too wide is cut into several that repeat its first columns, and one that is too long into pages.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from workbench.reporting import layout
from workbench.reporting.lettering import typeset
from workbench.reporting.sheet import Sheet, one_line

_WIDTH, _LINES = 78, 48  # In characters and lines of \footnotesize.
_CHARACTER = 4.3  # Points; a little more than a digit.
_LONGEST_WORD = 50  # A longer one may be broken anywhere.


class Typeset(str):
    """A cell's plain text, with its own LaTeX. Only our own words and numbers may go into that."""

    latex: str

    def __new__(cls, text: str, latex: str) -> Typeset:
        cell = super().__new__(cls, text)
        cell.latex = latex
        return cell


def escape(text: str) -> str:
    """Any text, as text."""

    def word(letters: str) -> str:
        return (r"\allowbreak{}" if len(letters) > _LONGEST_WORD else "").join(typeset(letters))

    return " ".join(map(word, one_line(text).split(" ")))


def polynomial(text: str) -> Typeset:
    """One of ours, such as q^12 + 2q + 1."""
    return Typeset(
        text, "$" + re.sub(r"\^(\d+)", r"^{\1}", text) + "$" if re.fullmatch(r"[\dq^+ ]+", text) else escape(text)
    )


def _cell(text: str) -> str:
    return text.latex if isinstance(text, Typeset) else escape(text)


def _pages(sheet: Sheet, band: layout.Band) -> Iterator[list[list[str]]]:
    page: list[list[str]] = []
    used = 0
    for row in sheet.rows:
        height = max(
            max(len(layout.wrap(row[i], width)), -(-len(row[i]) // max(1, width))) for i, width in band.items()
        )
        if page and used + height > _LINES:
            yield page
            page, used = [], 0
        page.append(row)
        used += height
    yield page


def _tabulars(sheet: Sheet, band: layout.Band) -> Iterator[str]:
    numeric, columns = sheet.numeric, sheet.columns
    is_boxed = {i: not numeric[i] or max(map(len, columns[i])) > width for i, width in band.items()}
    kinds = "".join(f"p{{{_CHARACTER * width:.0f}pt}}" if is_boxed[i] else "r" for i, width in band.items())

    def line(row: list[str]) -> str:
        sides = {i: (r"\raggedleft " if numeric[i] else r"\raggedright ") * is_boxed[i] for i in band}
        return " & ".join(sides[i] + _cell(row[i]) for i in band) + r" \tabularnewline"

    for page in _pages(sheet, band):
        lines = [rf"\begin{{tabular}}{{@{{}}{kinds}@{{}}}}", r"\hline", line(sheet.header), r"\hline", *map(line, page)]
        yield "\n".join([r"\par\medskip\noindent", *lines, r"\hline", r"\end{tabular}"])


def _shortened(column: list[str]) -> list[str]:
    """For the layout, a word that may be broken counts as several."""
    return [re.sub(rf"(\S{{{_LONGEST_WORD}}})(?=\S)", r"\1 ", text) for text in column]


def table(sheet: Sheet) -> str:
    columns = list(map(_shortened, sheet.columns))
    is_unbroken = [
        numeric and new == old for numeric, new, old in zip(sheet.numeric, columns, sheet.columns, strict=True)
    ]
    tabulars = (
        each for band in layout.bands(columns, is_unbroken, sheet.keys, _WIDTH) for each in _tabulars(sheet, band)
    )
    notes = (rf"\par\smallskip\noindent {_cell(note)}" for note in sheet.notes)
    return "\n".join([r"{\footnotesize\setlength{\tabcolsep}{4pt}", *tabulars, *notes, r"\par}"]) + "\n"
