"""Takes a file apart, line by line, into statements, prose, and named sections of data.

A section is named by an assignment (`code := [...]`), a label (`generators:`) or a JSON key. Labels that differ only
in their numbers (`word 1:`, `M2 =`) belong to one section, and each starts a matrix.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from workbench.algebra.jit import Array
from workbench.errors import InputError
from workbench.formats.foreign import meataxe, statements, wording
from workbench.formats.foreign.brackets import SPACE
from workbench.formats.foreign.constructors import STARTS_A_VALUE, Parser
from workbench.formats.foreign.conventions import Convention
from workbench.formats.foreign.cursor import Cursor
from workbench.formats.foreign.declarations import Declarations
from workbench.formats.foreign.grid import Grid
from workbench.formats.foreign.lines import split_line
from workbench.formats.foreign.nodes import Nest, Node
from workbench.formats.foreign.statements import Statement, plain_name
from workbench.parameters import MAX_N, shorten

_MAX_LINE = 1 << 17  # A 64 x 64 matrix on one line, as NumPy's savetxt writes it, is shorter.
_MAX_PROSE = 2000
_MOST_PROSE_LINES = 1000
# Whole lines of digits. One with gaps of unlike widths must be looked at by itself.
_PLAIN_LINES = re.compile(r"(?: *+(?:[0-9]{1,400}+(?: [0-9]{1,400}+){0,4096}+ *+)?\n){1,50000}+")
_BETWEEN_VALUES = re.compile(r"(?:[,;&]|\\\\|\.(?=\s*(?:\$|\\\]|\\end)))+")
_RETURN = re.compile(r"return\b\s*")
_SHORT_STATEMENT = re.compile(r"(?P<name>\w+)\s*:?=\s*(?P<value>\d+)\s*;")
_LABEL = re.compile(
    r"(?P<name>[^\W\d][\w -]{0,40}?)?[ _#]*(?:\(:,:,|[\[({])?(?P<number>\d{1,9})?[\])}]?(?:<[\w, ]+>)?"
    r"[ &]*(?::=|=|:|<-)(?![=:])"
    r"|(?P<item>\d{1,9})[.)][ \t]+(?![0-9]+\.)(?=\S)"
    r"|(?P<noun>(?i:(?:code)?word|matrix|subspace))[ #]*(?P<count>\d{1,9})?[ \t]*(?=\n)"
)
_ASSIGNED = re.compile(r"(?P<name>[^\W\d]\w*)(?:<.*>)?\s*(?::?=|<-)")
# As Octave prints a cell array: the braces on lines of their own, and [1,2] = above each matrix.
_CELLS = re.compile(r"\{(?=\s*\[1,1\] =)")
_CELL = re.compile(r"\[(?:1,(?P<column>\d{1,9})|(?P<row>\d{1,9}),1)\] =")
_END_OF_CELLS = re.compile(r"\}")
_RULE = re.compile(r"[-=_*+~ \t,;|]*")
_NAMES_DATA = re.compile(r"(code)?words?|matrix|subspace|gen(erator)?s?|rep(resentative)?s?")
# A directive, an assignment or a call could change the code, so none is passed over as prose.
_INSTRUCTION = re.compile(
    r"^\$[A-Z]|:=|^[\w.~]+[(\[].*(?:[)\]];*$|=)|^\w+\s*[-+|]?=\s*[\w.]*[(\[{]|^(?:del|for|while|if) .*[\[:]"
    r"|^\w+\s*(?:[-+*/%|&^]|//|\*\*)=|^(?:del|clear) \w+;?$"
)
_LEFT_OUT = re.compile(r"\b(?:nan|inf|null|none)\b|\.\.\.|\u2026", re.IGNORECASE)
# As in "(7, 329, 4; 3)_2 code" and "[draft] results".
_BRACKETED_TITLE = re.compile(
    r"\([\d,; ]+\)(?:_\S|[ -]+[^\W\d]{2})|[\[(](?!alpha|omega|zeta|(?i:true|false))[^\W\d]{2}[^\[\](){}|\n]*[\])](?!,)"
)


@dataclass
class Section:
    """Data under one name: lines in `grid`, or bracketed `values` with whether a comma follows each."""

    name: str
    line: int
    grid: Grid = field(default_factory=Grid)
    values: list[Node] = field(default_factory=list)
    commas: list[bool] = field(default_factory=list)
    last_number: int | None = None
    has_moved: bool = False  # Some of its values went into a later list or group.

    @property
    def is_empty(self) -> bool:
        return not (self.values or len(self.grid))


@dataclass(frozen=True)
class Prose:
    """A line that is not data. `rest` is its text without the statements that were found in it."""

    line: int
    text: str
    rest: str
    follows_data: bool


class Document:
    """Everything in a file. `labels` are the lines where a label starts a matrix; `notes` name what was skipped.

    `skipped` has the line and the text of what was passed over in titles, comments and keys.
    """

    def __init__(self, text: str, n: int | None = None, q: int | None = None) -> None:
        self._cursor, self.declared = Cursor(text), Declarations(n, q)
        self.declared.is_magma = ":=" in self._cursor.text
        self._parser = Parser(self._cursor, self.declared)
        self._sections = {"": Section("", 1)}
        self._section = self._sections[""]
        self._first_data: int | None = None
        self._last_value_line = 0
        self._assigned: str | None = None
        self._meataxe: Nest | None = None
        self._open_cells: int | None = None
        self._after_data: Prose | None = None
        self.prose: list[Prose] = []
        self.conventions: list[Convention] = []
        self.labels: list[int] = []
        self.notes: list[str] = []
        self.skipped: list[tuple[int, str]] = []
        while not self._cursor.at_end:
            self._read_on()
        self._finish()

    @property
    def statements(self) -> list[Statement]:
        return self.declared.statements

    @property
    def sections(self) -> list[Section]:
        return [section for section in self._sections.values() if not section.is_empty]

    @property
    def comment_lines(self) -> list[int]:
        return sorted(self._cursor.comments)

    @cached_property
    def blank_lines(self) -> Array:
        """The numbers of the lines that hold nothing, or only a rule or empty cells."""
        lines = enumerate(self._cursor.text.split("\n"), 1)
        comments = self._cursor.comments
        blank = [number for number, line in lines if _RULE.fullmatch(line) and number not in comments]
        return np.array(blank, np.int64)

    def _read_on(self) -> None:
        cursor = self._cursor
        if cursor.position == 0 or cursor.text[cursor.position - 1] == "\n":
            if self._meataxe_matrix():
                return
            line = cursor.line
            if run := cursor.take(_PLAIN_LINES):
                if content := run[0].lstrip():
                    self._data(line + run[0][: -len(content)].count("\n")).grid.add_plain_lines(run[0], line)
                return
        start = cursor.position
        cursor.take(SPACE)
        if "\n" in cursor.text[start : cursor.position]:
            cursor.position = cursor.text.rfind("\n", start, cursor.position) + 1
        elif cursor.take(_BETWEEN_VALUES):
            if self._section.commas and "," in cursor.text[start : cursor.position]:
                self._section.commas[-1] = True
        elif not (
            self._cell()
            or self.declared.take(cursor)
            or self._value()
            or cursor.take(_RETURN)
            or self._statement()
            or self._label()
        ):
            self._line()

    def _data(self, line: int) -> Section:
        """The section that data on this line belongs to."""
        if self._after_data:
            stray = self._after_data
            raise InputError(f"line {stray.line}: {shorten(stray.text)!r} stands among the data, and is not data")
        self._first_data = self._first_data or line
        return self._section

    def _meataxe_matrix(self) -> bool:
        matrix = meataxe.take_matrix(self._cursor, self.declared, self._first_data is None, self._meataxe is not None)
        if matrix is None:
            return False
        section = self._data(matrix.line)
        if self._meataxe is None or not section.values or section.values[-1] is not self._meataxe:
            self._meataxe = Nest([], matrix.line)
            section.values.append(self._meataxe)
            section.commas.append(False)
        self._meataxe.items.append(matrix)
        self._last_value_line = self._cursor.line - 1
        return True

    def _cell(self) -> bool:
        cursor, line = self._cursor, self._cursor.line
        if self._open_cells is None:
            self._open_cells = line if cursor.take(_CELLS) else None
            return self._open_cells is not None
        if cell := cursor.take(_CELL):
            self._enter("", line, int(cell["column"] or cell["row"]))
        elif cursor.take(_END_OF_CELLS):
            self._open_cells = None
        else:
            return False
        return True

    def _starts_a_value(self, text: str) -> bool:
        if STARTS_A_VALUE.match(text) and not _BRACKETED_TITLE.match(text):
            return True
        return self._parser.starts_with_a_name(text)

    def _value(self) -> bool:
        cursor = self._cursor
        if not self._starts_a_value(cursor.text[cursor.position : cursor.position + 200]):
            return False
        section, start = self._data(cursor.line), cursor.position
        value = self._parser.value()
        self._parser.names.end_value(self._assigned, value, cursor.position - start)
        if isinstance(value, Nest) and value.is_group:  # It is no sequel to matrices that are named alike.
            section.has_moved = True
            section = self._sections[f"group {start}"] = Section(self._assigned or section.name, value.line)
        self._assigned = None
        section.values.append(value)
        section.commas.append(False)
        self._last_value_line = cursor.line
        return True

    def _statement(self) -> bool:
        """A line, or an instruction, that holds statements and nothing else."""
        cursor, line = self._cursor, self._cursor.line
        short = cursor.sees(_SHORT_STATEMENT)
        text = short[0] if short else cursor.text[cursor.position : cursor.position + _MAX_PROSE].partition("\n")[0]
        if not re.search(r"[^\W\d]", text):
            return False
        if (assigned := re.fullmatch(r"""\s*(\w+)\s*:?=\s*["'](.*)["'][\s;]*""", text)) and statements.topic_of(
            assigned[1]
        ):
            found, rest = wording.of_key(assigned[1], assigned[2], line), ""
        else:
            found, rest = wording.in_prose(text, line)
        if rest or not found:
            return False
        self.statements.extend(found)
        cursor.position += len(text)
        return True

    def _label(self) -> bool:
        """A label, if data or nothing follows it on its line."""
        cursor, line = self._cursor, self._cursor.line
        label = cursor.sees(_LABEL)
        if not label or not any(label.groupdict().values()):
            return False
        name = (label["name"] or label["noun"] or "").strip()
        number = label["number"] or label["item"] or label["count"]
        end = cursor.text.find("\n", label.end())
        follows = cursor.text[label.end() : min(end, label.end() + _MAX_LINE)]
        follows = SPACE.sub("", follows, count=1)
        if follows and not self._starts_a_value(follows):
            is_data = split_line(follows, self.declared.roots) is not None
            if not is_data or (number is None and self._is_aside(name)):
                return False
        elif not follows and number is None and " " in name:  # A title that ends in a colon.
            self._note_prose(line, label[0])
            self._after_data = None
        cursor.position = label.end()
        self._enter(name, line, None if number is None else int(number))
        assigned = _ASSIGNED.fullmatch(label[0])
        self._assigned = assigned["name"] if assigned else None
        return True

    def _is_aside(self, name: str) -> bool:
        """Whether `name: 2024` is a remark. It is data if the name says so, or labels other lines too."""
        if _NAMES_DATA.fullmatch(plain_name(name)):
            return False
        return len(re.findall(rf"(?m)^\s*{re.escape(name)}\s*[:=]", self._cursor.text[:100_000])) < 2

    def _enter(self, name: str, line: int, number: int | None) -> None:
        """Go to the section of a label. One that only numbers the matrices stays in the section that is open."""
        if (key := plain_name(name)) not in ("", "matrix", "subspace"):
            self._section = self._sections.setdefault(key, Section(name, line))
        last = self._section.last_number
        if number is not None and last is None and name and number < 100:  # As in "Table 3:".
            self._section.last_number = number
        elif number is not None:
            if number not in ((0, 1) if last is None else (last + 1,)):
                raise InputError(f"line {line}: the label is {number}, where the numbering gives {(last or 0) + 1}")
            self._section.last_number = number
        self.labels.append(line)

    def _line(self) -> None:
        """The rest of the line, which is entries or else prose."""
        cursor = self._cursor
        line, text = cursor.line, cursor.rest_of_line
        if len(text) > _MAX_LINE:
            raise cursor.error(f"it is too long to be a matrix with at most {MAX_N} columns")
        if self._last_value_line == line:
            raise cursor.unexpected()
        if _RULE.fullmatch(text):
            pass
        elif not _LEFT_OUT.search(text) and (split := split_line(text, self.declared.roots)):
            self._data(line).grid.add_line(split, line)
        elif _INSTRUCTION.search(wording.without_notation(text).strip()):
            raise cursor.unexpected()
        else:
            self._note_prose(line, text)
        cursor.position += len(text)

    def _note_prose(self, line: int, text: str) -> None:
        if len(text) > _MAX_PROSE or len(self.prose) >= _MOST_PROSE_LINES:
            raise InputError(f"line {line}: there is too much text here for a file of matrices")
        if _LEFT_OUT.search(text) and (self._first_data or not re.search(r"[^\W\d]{5}", text)):
            raise InputError(f"line {line}: {shorten(text.strip())!r} stands where values have been left out")
        found, rest = wording.in_prose(text, line)
        self.statements.extend(found)
        self.prose.append(Prose(line, text.strip(), rest, self._first_data is not None))
        self.skipped.append((line, rest))
        if self._first_data and not self._after_data:
            self._after_data = self.prose[-1]

    def _finish(self) -> None:
        if self._open_cells:
            raise InputError(f"line {self._open_cells}: the bracket {{ is never closed, so the file may be cut short")
        if self._cursor.echo:
            self.notes.append(f"skipped what the session printed on {listed_lines(self._cursor.echo)}")
        for each in self._sections.values():
            self._drop_used_values(each)
            if each.is_empty and each.name and not each.has_moved:
                self.notes.append(f"skipped line {each.line}, {shorten(each.name)!r}, which heads no data")
            if each.values and len(each.grid):
                first, second = each.values[0].line, int(each.grid.lines[0])
                raise InputError(f"line {second} has entries without brackets, and line {first} has them in brackets")
        self._refuse_changes()
        self._read_comments()

    def _drop_used_values(self, section: Section) -> None:
        used = self._parser.names.used
        if used and any(id(value) in used for value in section.values):
            kept = [i for i, value in enumerate(section.values) if id(value) not in used]
            section.values, section.commas = [section.values[i] for i in kept], [section.commas[i] for i in kept]
            section.has_moved = True

    def _refuse_changes(self) -> None:
        """A line that assigns to the data, or computes with it, is no title."""
        names = [re.escape(each.name) for each in self.sections if each.name.isidentifier()]
        names += self._parser.names.values if self.prose else []
        if not names:
            return
        name = rf"(?<![\w|])(?:{'|'.join(names)})\b"
        call = rf"\b(?!(?i:print|println|display|show|len|length|size|order)\()\w+!?\(\s*~?{name}"
        change = re.compile(rf"{name}\s*(?:=|<-|\.\w|[\[{{'^])|(?:=|<-).*{name}|{call}")
        for prose in self.prose:
            if prose.follows_data and change.search(prose.rest):
                raise InputError(f"line {prose.line}: {shorten(prose.text)!r} could change the code, and is not run")

    def _read_comments(self) -> None:
        comments, found = self._cursor.comments, []
        for line, text in comments.items():
            if len(text) <= _MAX_PROSE and re.search(r"[^\W\d]", text):
                stated, rest = wording.in_prose(text, line)
                found += stated
                self.skipped.append((line, rest))
        ends = [int(each.grid.lines[-1]) for each in self.sections if len(each.grid)]
        data = range(self._first_data or 0, max([self._last_value_line, *ends]) + 1)
        self.statements.extend(statements.about_the_whole(found, data))
        if comments:
            self.notes.append(f"skipped the comments on {listed_lines(sorted(comments))}")


def listed_lines(lines: list[int]) -> str:
    shown = ", ".join(map(str, lines[:5])) + (f" and {len(lines) - 5:,} more" if len(lines) > 5 else "")
    return f"line{'s' if len(lines) > 1 else ''} {shown}"
