"""Which section of a file holds the words and which a group, and each section's grid."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, replace

import numpy as np

from workbench.errors import InputError
from workbench.formats.foreign.conventions import Convention
from workbench.formats.foreign.document import Document, Section
from workbench.formats.foreign.grid import Grid
from workbench.formats.foreign.keys import GROUP, Keys
from workbench.formats.foreign.lines import split_line
from workbench.formats.foreign.nodes import Nest, Node, Record, Text, Vector, vector_of
from workbench.formats.foreign.printed import as_printed
from workbench.formats.foreign.statements import plain_name
from workbench.parameters import shorten

_REPRESENTATIVES = re.compile(r"(orbit)?(rep(resentative)?s?|leaders)|orbits|base(blocks|words)|starters?")


@dataclass(frozen=True)
class Data:
    """A section, laid out. `one_matrix` if its notation makes it a single matrix."""

    name: str
    line: int
    grid: Grid
    one_matrix: bool = False
    of_representatives: bool = False  # Its words say so themselves, whatever its name.
    of_generators: bool = False  # Its notation makes it a group, whatever its name.
    conventions: tuple[Convention, ...] = ()  # Those that single matrices have for themselves.

    def __str__(self) -> str:
        return f"{shorten(self.name)!r} (line {self.line})" if self.name else f"the data at line {self.line}"

    @property
    def is_group(self) -> bool:
        return self.of_generators or GROUP.fullmatch(plain_name(self.name)) is not None

    @property
    def is_representatives(self) -> bool:
        return self.of_representatives or _REPRESENTATIVES.fullmatch(plain_name(self.name)) is not None


class _Layout:
    """Lays sections out as grids."""

    def __init__(self, document: Document, keys: Keys) -> None:
        self.document, self.keys = document, keys

    def lay_out(self, section: Section) -> Data:
        self.keys.met_representative, self.keys.of_matrices = False, []
        data = self._lay_out(section)
        return replace(data, of_representatives=self.keys.met_representative, conventions=tuple(self.keys.of_matrices))

    def _lay_out(self, section: Section) -> Data:
        if not section.values:
            return Data(section.name, int(section.grid.lines[0]), section.grid)
        values, first = section.values, section.values[0]
        if len(values) > 1:
            items = self._side_by_side(as_printed(values, section.commas))
            grid = self._grid(items)
            grid.kind = "lines" if grid.kind == "list" else grid.kind
            return Data(section.name, first.line, grid)
        if isinstance(first, Record):
            self.document.notes.append(f"read the keys from line {first.line} on as labels, and checked none")
            items = [word for value in first.fields.values() for word in _members(value)]
        elif isinstance(first, Nest) and not first.is_span:
            items = first.items
        elif isinstance(first, Text):
            items = [Text(line, first.line) for line in first.text.split("\n") if line.strip()]
        else:
            items = [first]
        is_matrix, is_group = (first.is_matrix, first.is_group) if isinstance(first, Nest) else (False, False)
        return Data(section.name, first.line, self._grid(items), is_matrix, of_generators=is_group)

    def _side_by_side(self, items: list[Node]) -> list[Node]:
        """Outside all brackets, several rows on each line make a matrix."""
        lines = [list(group) for _, group in itertools.groupby(items, lambda item: item.line)]
        if len(lines) in (1, len(items)) or not all(isinstance(item, Vector) for item in items):
            return items
        gaps = np.diff([line[0].line for line in lines]) > 1
        if gaps.any() and not gaps.all():
            crowded = next(line for line in lines if len(line) > 1)[0].line
            raise InputError(f"line {crowded}: its rows could be one matrix, or belong to matrices set side by side")
        return [Nest(line, line[0].line, True) for line in lines]

    def _grid(self, items: list[Node]) -> Grid:
        words: list[tuple[Node, int | None]] = []
        for i, item in enumerate(items):
            if not isinstance(item, Record):
                words.append((item, item.rank if isinstance(item, Nest) else None))
            elif word := self.keys.word(item, len(words), 0 < i < len(items) - 1):
                words.append(word)
        matrices = any(isinstance(item, Nest) and item.items for item, _ in words)
        grid = Grid("matrices" if matrices else "list")
        for item, rank in words:
            if rank is not None:
                grid.ranks[len(grid)] = rank
            if isinstance(item, Nest):
                rows = [(token, row.line) for row in item.items for token in self._row(row)]
                grid.add([token for token, _ in rows], item.line, [line for _, line in rows])
            elif matrices:
                raise InputError(f"line {item.line}: a single row stands in a list of matrices")
            elif isinstance(item, Vector):
                grid.add(item.entries, item.line)
            elif isinstance(item, Text):
                if (split := split_line(item.text, self.document.declared.roots)) is None:
                    raise InputError(f"line {item.line}: {shorten(item.text)!r} is not made of digits")
                grid.add_line(split, item.line)
        return grid

    def _row(self, row: Node) -> list[str]:
        """The tokens of a member of a matrix."""
        if isinstance(row, Vector) or (isinstance(row, Text) and row.text.isdecimal()):
            return [row.text]
        if isinstance(row, Nest) and (entries := _quoted_entries(row)):
            return [vector_of(entries, row.line).text]
        if not isinstance(row, Text):
            problem = "a row is empty" if isinstance(row, Nest) and not row.items else "a row holds lists, not entries"
            raise InputError(f"line {row.line}: {problem}; the data must be one list of matrices")
        split = split_line(row.text, self.document.declared.roots)
        if split is None or not split.tokens or split.divided:
            raise InputError(f"line {row.line}: the row {shorten(row.text)!r} is not made of digits")
        if split.tokens[0].endswith(",") or any(token.isdecimal() and len(token) > 3 for token in split.tokens):
            return split.tokens
        return ["".join(f"{token}," for token in split.tokens)]


def _quoted_entries(row: Nest) -> list[str]:
    """The entries of ["1", "0", "2"]. Longer strings could be rows, in a list of several codes, and give none."""
    entries = [item.text for item in row.items if isinstance(item, Text) and re.fullmatch(r"[0-9]", item.text)]
    return entries if len(entries) == len(row.items) else []


def _members(value: Node) -> list[Node]:
    """The words under one label: a list of them, or a single one."""
    if isinstance(value, Nest) and not any(isinstance(item, Vector) for item in value.items):
        several = all(not isinstance(item, Text) or len(item.text.split()) > 1 for item in value.items)
        if not several:
            raise InputError(f"line {value.line}: the strings could be the rows of one word, or a word each")
        return value.items
    return [value]


def data_sections(document: Document, for_vectors: bool) -> list[Data]:
    """Every section that holds rows. Keys that state something go to the document's statements, the rest to a note."""
    keys = Keys(document, for_vectors)
    found = list(map(_Layout(document, keys).lay_out, list(keys.sections())))
    if keys.skipped:
        document.notes.append(f"skipped the keys {shorten(', '.join(map(repr, keys.skipped)), 300)}")
    return [data for data in found if len(data.grid)]


def words_and_group(sections: list[Data]) -> tuple[Data | None, Data | None]:
    """At most one section of each kind; a file with more could mean any of them, or all."""
    groups, others = ([data for data in sections if data.is_group == wanted] for wanted in (True, False))
    for kind, what in ((others, "words"), (groups, "group")):
        if len(kind) > 1:
            raise InputError(f"both {kind[0]} and {kind[1]} could hold the {what}; keep one, or join them")
    return next(iter(others), None), next(iter(groups), None)
