"""Where one matrix ends and the next begins, and which lines only look like matrices."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.errors import InputError
from workbench.formats.foreign.document import Document, listed_lines
from workbench.formats.foreign.elements import Elements
from workbench.formats.foreign.grid import Grid
from workbench.formats.foreign.layouts import ASK_FORMAT, Rows, infer_layout, read_rows
from workbench.formats.foreign.sections import Data
from workbench.formats.foreign.statements import Statement

_MOST_ODD_LINES = 3  # More lines of another height than this are taken for words of a mixed-dimension code.
_LAYOUT_NAMES = {"rows": "entries", "digits": "digit strings", "packed": "packed integers"}


@dataclass(frozen=True)
class Matrices:
    """The rows of all matrices in turn, and each one's height, first line and stated rank, if it has one."""

    rows: Array
    heights: Array
    lines: Array
    stated_ranks: dict[int, int]
    layout: str
    description: str

    @property
    def width(self) -> int:
        return self.rows.shape[1]

    def of_height(self, height: int) -> Array:
        if (self.heights == height).all():
            return self.rows.reshape(len(self.heights), height, self.width)
        starts = np.cumsum(self.heights) - self.heights
        return self.rows[starts[self.heights == height, None] + np.arange(height)]

    def ranks(self, field: Field) -> Array:
        ranks = np.zeros(len(self.heights), np.int64)
        for height in np.unique(self.heights):
            ranks[self.heights == height] = matrices.ranks(field, self.of_height(height))
        return ranks

    def __str__(self) -> str:
        heights, counts = np.unique(self.heights, return_counts=True)
        shapes = [f"{count} of {height} x {self.width}" for height, count in zip(heights, counts, strict=True)]
        return f"{self.description}; matrices: {', '.join(shapes)}"


def without_count(
    document: Document, grid: Grid, q: int, layout: str | None, n: int | None, k: int | None
) -> tuple[Grid, str]:
    """The grid and its layout. A first line that can only be the number of words becomes a statement."""
    may_have_count = grid.kind == "lines" and len(grid) > 1 and grid.counts[0] == 1 and not grid.ranks
    first = grid.item(0) if may_have_count else [""]
    if not first[0].isdecimal() or first[0][0] == "0" or len(first[0]) > 9:
        return grid, layout or infer_layout(grid, q, n)
    rest, count, line = grid.without_first(), int(first[0]), int(grid.lines[0])
    chosen = layout or infer_layout(rest, q, n)
    if chosen == "rows" and rest.counts.max() > 1:
        could_be_row = False
    elif chosen == "packed":
        could_be_row = n is None or count < q**n
    else:
        could_be_row = len(first[0]) == (rest.texts[0].count(",") or len(rest.texts[0])) and int(max(first[0])) < q
    counts_the_rest = count == len(rest) and rest.counts.min() > 1
    if could_be_row and not counts_the_rest:
        return grid, layout or infer_layout(grid, q, n)
    if could_be_row and k in (None, 1):
        raise InputError(f"line {line}: {count} could be a word, or the number of words; give -k, or move the line")
    document.statements.append(Statement("size", count, line, f"{count} (taken for the number of words)", False))
    return rest, chosen


def _is_echelon(batch: Array) -> Array:
    return np.all(np.diff(matrices.pivots(batch), axis=1) > 0, axis=1) & np.all(np.any(batch, axis=2), axis=1)


def _refuse_numbers_beside_rows(grid: Grid, rows: Rows, field: Field) -> None:
    """Any integer is a packed row, so a header, an index or a count beside the words would be read as rows."""
    counts, (values, times) = grid.counts, np.unique(grid.counts, return_counts=True)
    usual, width = values[times.argmax()], rows.entries.shape[1]
    if len(grid) > 3 and counts.min() > 1:
        texts = grid.texts
        firsts = [int(texts[token]) for token in grid.tokens[np.cumsum(counts) - counts][:1000]]
        if firsts in (list(range(len(firsts))), list(range(1, len(firsts) + 1)), (counts[:1000] - 1).tolist()):
            raise InputError(f"line {grid.lines[0]}: each line's first number could be a row, or a label; {ASK_FORMAT}")
    odd = [i for i in np.flatnonzero((counts != usual) & (counts != width))[:9] if grid.item(i) != ["0"]]
    header = set(map(int, grid.item(0)))
    like_parameters = len(grid) - 1 in header or {field.q, width} <= header or {width, int(usual)} <= header
    if like_parameters and len(grid) > 2 and not _is_echelon(rows.entries[None, : counts[0]])[0]:
        odd = [0]
    if 0 < len(odd) <= _MOST_ODD_LINES:
        raise InputError(f"line {grid.lines[odd[0]]}: it could be a packed word, or a header or a slip; {ASK_FORMAT}")


def _refuse_flat_words(grid: Grid, rows: Rows, field: Field, k: int) -> None:
    """With k and no n, a line of k m entries could be a row, or a whole word of length m."""
    count, width = rows.entries.shape
    if width % k or width // k <= k or count > gaussian(field.q, width // k, k):
        return
    as_words = rows.entries.reshape(count, k, -1)
    if count % k == 0 and _is_echelon(rows.entries.reshape(-1, k, width)).mean() > max(
        0.5, _is_echelon(as_words).mean()
    ):
        return
    if np.mean(matrices.ranks(field, as_words) == k) > 0.5:
        raise InputError(
            f"line {grid.lines[0]}: it could be a row of length {width}, "
            f"or a whole word of length {width // k}; give -n"
        )


def _refuse_column_numbers(grid: Grid) -> None:
    """pandas heads the columns 0, 1, 2, ..., which in a large enough field is also a word."""
    first = grid.item(0)
    if len(first) > 2 and first == [str(column) for column in range(len(first))]:
        raise InputError(
            f"line {grid.lines[0]}: it could be a word, or number the columns; remove it, or else {ASK_FORMAT}"
        )


def _groups(document: Document, grid: Grid, k: int | None) -> Array:
    """How many rows stand between one blank line or label and the next. Comments part them if nothing else does."""
    labels = np.array(document.labels, np.int64)
    labels = labels[:0] if np.isin(grid.lines, labels).all() else labels

    def parted_by(partings: Array) -> Array:
        return np.unique(np.searchsorted(np.sort(partings), grid.lines, "right"), return_counts=True)[1]

    groups = parted_by(np.concatenate([document.blank_lines, labels]))
    if len(groups) > 1 or k:
        return groups
    by_comments = parted_by(np.setdiff1d(document.comment_lines, grid.lines))
    return by_comments if len(by_comments) > 2 else groups  # A single comment among the rows is only a remark.


def _heights(document: Document, data: Data, grid: Grid, rows: Rows, field: Field, k: int | None, told: bool) -> Array:
    """The heights of the matrices, when each row has a line. `told` if the user says that blank lines part them."""
    groups, count = _groups(document, grid, k), len(grid)
    starts = np.cumsum(groups) - groups
    if k and (len(groups) == 1 or (groups.max() == 1 and not told)):
        if count % k:
            raise InputError(f"line {grid.lines[-1]}: its {count} rows do not make matrices of k = {k} rows")
        return np.full(count // k, k)
    if len(groups) == 1 and not data.one_matrix:
        what = "it has a row a line" if grid.kind == "lines" else "it is a single matrix, not a list of matrices"
        raise InputError(f"line {grid.lines[0]}: {what}; give -k if every k rows make a word")
    if told or len(groups) == 1:
        return groups
    if k:
        found = Matrices(rows.entries, groups, grid.lines[starts], {}, "", "")
        odd = np.flatnonzero((groups != k) & (found.ranks(field) != k))
    else:
        odd = np.flatnonzero((groups != np.bincount(groups).argmax()) | (groups.max() == 1))
    for group in odd[:1]:
        instead = f"k is {k}" if k else "the others differ, or are single rows"
        raise InputError(
            f"line {grid.lines[starts[group]]}: blank lines make a matrix of {groups[group]} rows here, but {instead}; "
            f"{'remove the blank lines' if k else 'give -k'}, or give --format rows if they do part the matrices"
        )
    return groups


def read_matrices(
    document: Document, data: Data, elements: Elements, layout: str | None, n: int | None, k: int | None
) -> Matrices:
    """A section as matrices with n columns and, where nothing else marks their ends, k rows."""
    field = elements.field
    grid, chosen = without_count(document, data.grid, field.q, layout, n, k)
    rows = read_rows(grid, elements, chosen, n, flat=bool(k))
    heights, lines, how = rows.counts, grid.lines, "a matrix a line"
    if rows.layout == "packed" and layout is None and grid.kind == "lines":
        _refuse_numbers_beside_rows(grid, rows, field)
    if rows.layout == "packed" and n is None:
        width = rows.entries.shape[1]
        document.notes.append(f"took rows of length {width}, the least that holds the packed integers; -n sets another")
    # Single rows are points only in a list, or if the user names a layout that has a word a line.
    has_a_word_an_item = grid.kind == "list" or layout in ("digits", "packed")
    points = has_a_word_an_item and (k == 1 or (not k and rows.layout != "rows"))
    points = points or bool(grid.ranks)  # An item with a dimension of its own is a whole word.
    if grid.kind != "matrices" and len(grid) > 1 and heights.max() == 1 and (data.one_matrix or not points):
        heights = _heights(document, data, grid, rows, field, k, layout == "rows")
        if k and k > 1 and n is None and layout is None and len(_groups(document, grid, k)) in (1, len(grid)):
            _refuse_flat_words(grid, rows, field, k)
        lines, how = grid.lines[np.cumsum(heights) - heights], "a row a line"
    elif grid.kind != "matrices":
        values, times = np.unique(heights, return_counts=True)
        odd = (heights != values[times.argmax()]) & (heights != rows.entries.shape[1])
        if 0 < odd.sum() <= _MOST_ODD_LINES < len(heights):
            document.notes.append(f"{listed_lines(lines[odd].tolist())}: not as many rows as on the other lines")
    if layout is None and grid.kind == "lines" and len(lines) > 1 and lines[1] == grid.lines[1]:
        _refuse_column_numbers(grid)
    description = "matrices in brackets" if grid.kind == "matrices" else f"{_LAYOUT_NAMES[rows.layout]}, {how}"
    return Matrices(rows.entries, heights, lines, grid.ranks, rows.layout, f"{description}, over {elements}")
