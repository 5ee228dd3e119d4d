"""The matrix that a constructor makes of its sizes and its list, or LaTeX of its cells; and groups."""

from __future__ import annotations

import re

from workbench.errors import InputError
from workbench.formats.foreign.declarations import Declarations
from workbench.formats.foreign.elements import glued
from workbench.formats.foreign.nodes import Nest, Node, Text, Vector, vector_of
from workbench.parameters import shorten


def both_sizes(name: str, size: int, entries: int, declared: Declarations, line: int) -> list[int]:
    """(rows, columns) from the one size in Matrix(F, size, [...]). Sage means the rows by it, and Magma the columns."""
    if not size or entries % size:
        raise InputError(f"line {line}: {entries} entries do not make a matrix with a side of {size}")
    other = entries // size
    if name == "matrix" or size == other:
        return [size, other]
    if declared.is_magma or name == "NewMatrix":
        return [other, size]
    if declared.length in (size, other):
        return [entries // declared.length, declared.length]
    declared.taken_as_wide = declared.taken_as_wide or line
    return sorted([size, other])


def shaped(node: Node, sizes: list[int], line: int) -> Nest:
    """The argument of matrix(...), as rows. `sizes` are its height and width, where they are given."""
    if isinstance(node, Vector):
        entries = node.entries
        height, width = sizes or (1, len(entries))
        if not entries or height * width != len(entries):
            raise InputError(f"line {line}: {len(entries)} entries do not make a {height} x {width} matrix")
        return Nest([vector_of(entries[i : i + width], line) for i in range(0, len(entries), width)], line, True)
    if not isinstance(node, Nest):
        raise InputError(f"line {line}: a matrix must be given by a list")
    widths = {len(row.entries) for row in node.items if isinstance(row, Vector)} if len(sizes) == 2 else set()
    if len(sizes) == 2 and (len(node.items) != sizes[0] or widths - {sizes[1]}):
        raise InputError(f"line {line}: the rows do not make a {sizes[0]} x {sizes[1]} matrix")
    return Nest(node.items, line, True)


def latex_matrix(inside: str, line: int) -> Nest:
    rows: list[Node] = []
    offset = 0
    for row in re.split(r"\\\\(?:\[[^\]\n]*\])?|\\cr\b", inside):
        text = re.sub(r"\\hline|\\(?:mathbf|bf|mathtt|phantom\{-\})|\\[,;! ]|~", "", row)
        cells = [glued(cell).strip().replace("cdot", "0") for cell in text.split("&")]
        start = line + offset + row[: len(row) - len(row.lstrip())].count("\n")
        if cells != [""]:
            rows.append(vector_of(cells, start) if len(cells) > 1 else Text(cells[0], start))
        offset += row.count("\n")
    return Nest(rows, line, True)


def depth(node: Node) -> int:
    return 1 + depth(node.items[0]) if isinstance(node, Nest) and node.items else 1


def group(arguments: list[Node], n: int | None, line: int) -> Nest:
    """Each argument is a generator or a list of them. If the degree n is known, a generator may be a flat list."""
    generators: list[Node] = []
    for each in arguments:
        if isinstance(each, Text):
            raise InputError(
                f"line {each.line}: the generator {shorten(each.text)!r} is not a matrix, or the name of one"
            )
        first = each.items[0] if isinstance(each, Nest) and each.items else None
        lists_flat_ones = n is not None and isinstance(first, Vector) and len(first.entries) == n * n > n
        generators += each.items if isinstance(each, Nest) and (depth(each) > 2 or lists_flat_ones) else [each]
    if n is not None:
        generators = [shaped(each, [n, n], each.line) for each in generators]
    return Nest(generators, line, is_group=True)
