"""A table of text, and its forms. Whatever a cell holds stays text in each of them."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Container, Sequence
from dataclasses import dataclass, field

from workbench.reporting import layout


def one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text)


def notes_text(notes: Sequence[str], width: int) -> str:
    """Each note starts a line. A source, which starts with its letter, hangs from that."""
    return "\n".join(
        line for note in notes for line in layout.wrap(one_line(note), width, "  " * bool(re.match("[a-z]+: ", note)))
    )


@dataclass
class Sheet:
    header: list[str]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)
    right_aligned: Container[int] = ()  # Besides the columns of plain numbers.
    keys: int = 0  # How many columns name a row. Each part of a table that is too wide repeats them.
    under: Sequence[str] = ()  # For the terminal, a line under each row: what is too long for a column.

    @property
    def numeric(self) -> list[bool]:
        return [
            i in self.right_aligned or all(re.fullmatch(r"[\d*+.]*|mixed|stored|-", row[i]) for row in self.rows)
            for i in range(len(self.header))
        ]

    @property
    def columns(self) -> list[list[str]]:
        """Each from its heading down."""
        return [list(map(one_line, cells)) for cells in zip(self.header, *self.rows, strict=True)]

    def _band(self, band: layout.Band) -> str:
        numeric, lines = self.numeric, []
        under = iter(self.under if len(self.header) - 1 in band else ())

        def padded(text: str, column: int) -> str:
            gap = " " * (band[column] - layout.width_of(text))
            return gap + text if numeric[column] else text + gap

        for row in [self.header, *self.rows]:
            cells = (layout.wrap(one_line(row[column]), width) for column, width in band.items())
            lines += [
                "  ".join(map(padded, each, band)).rstrip() for each in itertools.zip_longest(*cells, fillvalue="")
            ]
            if row is self.header:
                lines.append("-" * (sum(band.values()) + layout.GAP * (len(band) - 1)))
            elif line := next(under, ""):
                lines.append(f"  {one_line(line)}")
        return "\n".join(lines)

    def _record(self, row: list[str], width: int) -> str:
        """One row, with a line for each entry."""
        pairs = [(one_line(name), one_line(text)) for name, text in zip(self.header, row, strict=True)]
        # Under a heading such as A_q(n,d;k), a key speaks for itself.
        keys = (text if name.startswith("A_") else f"{name} = {text}" for name, text in pairs[: self.keys])
        lines = layout.wrap(", ".join(keys), width) * bool(self.keys)
        margin = layout.GAP + max((len(name) for name, _ in pairs[self.keys :]), default=0)
        for name, text in pairs[self.keys :]:
            if any(margin + len(word) > width for word in text.split()):
                lines += [name, *layout.wrap(text, width)]
            elif text:
                lines += layout.wrap(name.ljust(margin) + text.rstrip(), width, " " * margin)
        return "\n".join(lines)

    def text(self, width: int | None = None) -> str:
        """For a terminal of this width. No number is folded or cut, so that it can be copied whole."""
        width = width or layout.terminal_width()
        bands = layout.bands(self.columns, self.numeric, self.keys, width)
        if (len(bands) > 1 and len(self.rows) == 1) or not all(layout.fits(band, width) for band in bands):
            records = itertools.zip_longest(self.rows, map(one_line, self.under))
            blocks = ["\n".join(filter(None, [self._record(row, width), line])) for row, line in records]
        else:
            blocks = list(map(self._band, bands))
        return "\n\n".join(filter(None, [*blocks, notes_text(self.notes, width)]))

    def csv(self) -> str:
        buffer = io.StringIO()
        # A spreadsheet would take a cell that starts with one of these for a formula.
        guarded = (
            [re.sub(r"^(?=\s*[=+@-].)", "'", one_line(cell)) for cell in row] for row in [self.header, *self.rows]
        )
        csv.writer(buffer, lineterminator="\n").writerows(guarded)
        return buffer.getvalue()

    def markdown(self) -> str:
        def escape(text: str) -> str:
            return re.sub(r"([\\`*_\[\]|$~])", r"\\\1", one_line(text)).replace("&", "&amp;").replace("<", "&lt;")

        rule = ["---:" if numeric else "---" for numeric in self.numeric]
        lines = [list(map(escape, self.header)), rule, *(list(map(escape, row)) for row in self.rows)]
        return "".join(f"| {' | '.join(line)} |\n" for line in lines) + "".join(
            f"\n{escape(note)}\n" for note in self.notes
        )
