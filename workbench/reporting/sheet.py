"""A table of text, and its forms. Whatever a cell holds stays text in each of them."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Container
from dataclasses import dataclass, field

from rich.cells import cell_len

_LATEX = {
    **{c: f"\\{c}" for c in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"},
}


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text)


@dataclass
class Sheet:
    header: list[str]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)
    right_aligned: Container[int] = ()  # Besides the columns of plain numbers.

    def _numeric(self) -> list[bool]:
        return [
            i in self.right_aligned or all(re.fullmatch(r"[\d*+]*|mixed|-", row[i]) for row in self.rows)
            for i in range(len(self.header))
        ]

    def text(self) -> str:
        """For a terminal. No cell is folded or cut, so that numbers can be copied whole."""
        columns = []
        for cells, numeric in zip(zip(self.header, *self.rows, strict=True), self._numeric(), strict=True):
            texts = list(map(_one_line, cells))
            widths = [len(text) if text.isascii() else cell_len(text) for text in texts]
            widest = max(widths)
            gaps = (" " * (widest - width) for width in widths)
            columns.append([gap + text if numeric else text + gap for text, gap in zip(texts, gaps, strict=True)])
        head, *body = ("  ".join(row) for row in zip(*columns, strict=True))
        lines = [head.rstrip(), "-" * cell_len(head), *(line.rstrip() for line in body)]
        return "\n".join([*lines, *map(_one_line, self.notes)])

    def csv(self) -> str:
        buffer = io.StringIO()
        # A spreadsheet would take a cell that starts with one of these for a formula.
        guarded = (
            [re.sub(r"^(?=\s*[=+@-].)", "'", _one_line(cell)) for cell in row] for row in [self.header, *self.rows]
        )
        csv.writer(buffer, lineterminator="\n").writerows(guarded)
        return buffer.getvalue()

    def markdown(self) -> str:
        def escape(text: str) -> str:
            return re.sub(r"([\\`*_\[\]|$~])", r"\\\1", _one_line(text)).replace("&", "&amp;").replace("<", "&lt;")

        rule = ["---:" if numeric else "---" for numeric in self._numeric()]
        lines = [list(map(escape, self.header)), rule, *(list(map(escape, row)) for row in self.rows)]
        return "".join(f"| {' | '.join(line)} |\n" for line in lines) + "".join(
            f"\n{escape(note)}\n" for note in self.notes
        )

    def latex(self) -> str:
        def escape(text: str) -> str:
            return _one_line(text).translate(str.maketrans(_LATEX))

        head, *body = (" & ".join(map(escape, row)) + r" \\" for row in [self.header, *self.rows])
        columns = "".join("r" if numeric else "l" for numeric in self._numeric())
        lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}"]
        return "\n".join(lines) + "\n" + "".join(f"\n{escape(note)}\n" for note in self.notes)
