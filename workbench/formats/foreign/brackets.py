"""The nested brackets of JSON, Python, NumPy, galois, Sage, Magma, GAP, MATLAB, Mathematica and LaTeX: rows, lists
and records. What a name before a bracket makes of them is in `constructors`.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from dataclasses import replace

from workbench.errors import InputError
from workbench.formats.foreign.builders import latex_matrix, shaped
from workbench.formats.foreign.cursor import Cursor
from workbench.formats.foreign.declarations import Declarations
from workbench.formats.foreign.elements import glued, whole
from workbench.formats.foreign.names import Names
from workbench.formats.foreign.nodes import Nest, Node, Record, Text, Vector, vector_of
from workbench.formats.foreign.printed import as_printed, is_folded
from workbench.parameters import shorten

_MAX_DEPTH = 40
_LATEX_SPACE = (
    r"\\(?:left|right|[bB]igg?[lr]?)(?![a-z])\.?|\\(?:q?quad|[,;! \[\]])|\$(?![\w.])|\$(?=\w*\s*[=_])"
    r"|\\(?:begin|end)\{(?:equation|align|aligned|gather|gathered|multline|displaymath|math)\*?\}"
)
SPACE = re.compile(rf"(?:\s++|{_LATEX_SPACE})*+")
MATRIX_ENVIRONMENT = r"\\begin\{(?P<name>[pbBv]?(?:small)?matrix\*?|array)\}"
FLAT = re.compile(
    r"""(?P<opening>[\[({])(?:\s*(?P<field>[A-Z]\w*|GF\(\d+\))\s*\|)?"""
    r"""(?P<inside>(?:[^\[\](){}"':=\\]++|(?<=Z)\(\d+(?:\^\d+)?\))*+)(?P<closing>[\])}])"""
)
_OPENING = re.compile(r"\[\*|\{@|[\[({]|\\\{|\\langle")
_CLOSING = re.compile(r"\*\]|@\}|[\])}]|\\\}|\\rangle")
_PARTNER = {"[": "]", "(": ")", "{": "}", "[*": "*]", "{@": "@}", "\\{": "\\}", "\\langle": "\\rangle"}
_ROW_END = re.compile(r";|(?<![,\s^])\s*\n\s*(?![,\s])")  # GAP also breaks a line after the ^ of Z(4)^2.
_COMMA = re.compile(r"[,;]")
_STRING = re.compile(r""""((?:[^"\\\n]|\\.)*+)"|'([^'\n]*)'""")
_KEY = re.compile(r"""(?:"((?:[^"\\\n]|\\.)*+)"|'([^'\n]*)'|(\w+))\s*(?::=|:|->)\s*""")
_LATEX_MATRIX = re.compile(
    rf"{MATRIX_ENVIRONMENT}(?:\[\w\])?(?:\{{[clr|@{{}} ]*\}})?(?P<inside>(?:(?!\\begin)[\s\S])*?)\\end\{{(?P=name)\}}"
)
_ONE = r"(?:One\(\s*(?:GF\((?P<order>[\d^]+)\)|(?P<field>\w+))\s*\)|Z\((?P<root>[\d^]+)\)\^0|Z\((?P<two>2)\)(?!\^))"
_TIMES_ONE, _ONE_TIMES = re.compile(rf"\s*\*\s*{_ONE}"), re.compile(rf"{_ONE}\s*\*\s*(?=\[)")
BAR = re.compile(r"\s*\|")


class Brackets(ABC):
    """Reads values at a cursor, and notes in `declared` what they state in passing, such as their field."""

    def __init__(self, cursor: Cursor, declared: Declarations) -> None:
        self.cursor, self.declared = cursor, declared
        self._rows: dict[str, tuple[str, bool]] = {}  # The same row comes again and again.
        self._open: list[str] = []
        self.names = Names()

    def value(self) -> Node:
        cursor = self.cursor
        if len(self._open) > _MAX_DEPTH:
            raise cursor.error(f"brackets are nested more than {_MAX_DEPTH} deep, which no JSON list of matrices is")
        one = cursor.take(_ONE_TIMES)
        node = self._bare_value(cursor.line)
        if one := one or cursor.take(_TIMES_ONE):
            node = self._multiplied(node, self._one(one))
        return node

    @abstractmethod
    def _bare_value(self, line: int) -> Node:
        """A value without the field's one that it may be multiplied by."""

    def _literal(self, line: int) -> Node | None:
        """A string, or what stands in brackets with no name before them."""
        cursor = self.cursor
        flat = cursor.sees(FLAT)
        if flat and _PARTNER[flat["opening"]] == flat["closing"]:
            cursor.position = flat.end()
            return self._flat(flat, line)
        if match := cursor.take(_STRING):
            return Text((match[1] or match[2] or "").replace("\\n", "\n"), line)
        if match := cursor.take(_OPENING):
            return self._brackets(match[0], line)
        if match := cursor.take(_LATEX_MATRIX):
            return latex_matrix(match["inside"], line)
        return None

    def _inner_value(self) -> Node:
        self._open.append("(")
        node = self.value()
        self._open.pop()
        return node

    def _flat(self, match: re.Match[str], line: int) -> Node:
        inside = match["inside"]
        if match["field"]:
            self.declared.coerced = True
            if order := re.search(r"\((\d+)\)", match["field"]):
                self.declared.state("q", int(order[1][:9]), line, match["field"])
        if self.names.values and inside.partition(",")[0].strip() in self.names:
            return Nest([self._named(name.strip(), line) for name in inside.rstrip(", \n").split(",")], line)
        if inside not in self._rows:
            if not inside.strip(" \n*"):
                return Nest([], line)
            # MATLAB parts rows by semicolons or line ends.
            rows = [row for row in _ROW_END.split(inside) if row.strip()]
            if ";" in inside or (len(rows) > 1 and not self._is_folded(match, line)):
                return Nest([self._row(row, line + i * (";" not in inside)) for i, row in enumerate(rows)], line, True)
        row = self._row(inside, line)
        if row.spaced:
            row.column = self.cursor.column(match.start())
        return row

    def _named(self, name: str, line: int) -> Node:
        if name not in self.names:
            raise InputError(
                f"line {line}: {shorten(name)!r} is not the name of a list or a matrix, and nothing is run"
            )
        return self.names.use(name, line)

    def _is_folded(self, flat: re.Match[str], line: int) -> bool:
        if "," in flat["inside"]:
            return False
        if self._open[-1:] == ["["]:  # MATLAB would join matrices there, so nobody lists them that way.
            return True
        return is_folded(flat["inside"], self.cursor.column(flat.start()), line, self.declared.length)

    def _row(self, inside: str, line: int) -> Vector:
        if (known := self._rows.get(inside)) is None:
            text, spaced = glued(inside).strip(), "," not in inside
            # Sage draws a subdivision as a bar with no space beside it.
            entries = re.split(r"\s+|(?<=\S)\|(?=\S)" if spaced else r"\s*,\s*", text.removesuffix(",").strip())
            known = vector_of(list(map(whole, entries)), line).text, spaced
            if "\n" not in inside:
                self._rows[inside] = known
        return Vector(known[0], line, known[1])

    def _closes(self, opening: str, line: int) -> bool:
        """Move to the next item; or past the closing bracket, and say so."""
        cursor = self.cursor
        cursor.take(SPACE)
        if cursor.at_end:
            raise InputError(f"line {line}: the bracket {opening} is never closed, so the file may be cut short")
        closing = cursor.take(_CLOSING)
        if closing and closing[0] != _PARTNER[opening]:
            raise cursor.error(f"{closing[0]} does not close the {opening} of line {line}")
        return closing is not None

    def _comma(self) -> bool:
        self.cursor.take(SPACE)
        return self.cursor.take(_COMMA) is not None

    def _brackets(self, opening: str, line: int) -> Node:
        self.cursor.take(SPACE)
        if opening == "{" and self.cursor.sees(_KEY):
            return self._record(opening, line)
        items, commas, shape = [], [], self._universe()
        self._open.append(opening)
        while not self._closes(opening, line):
            items.append(self.value())
            commas.append(self._comma())
        self._open.pop()
        if shape:
            return Nest([shaped(item, shape, item.line) for item in items], line)
        if (
            commas == [False]
            and isinstance(items[0], Nest)
            and (opening == "(" or (items[0].is_matrix and not self._open))
        ):
            return items[0]  # Brackets that only frame a matrix.
        if opening == "\\langle" and not any(isinstance(item, Nest) for item in items):
            return Nest(items, line, True, is_span=True)
        return Nest(as_printed(items, commas), line)

    def _universe(self) -> list[int] | None:
        """The shape of the matrices in a Magma sequence that starts with their space and a bar."""
        start = self.cursor.position
        shape = self.declared.take_matrix_space(self.cursor)
        if shape and self.cursor.take(BAR):
            self.declared.coerced = True
            return shape
        self.cursor.position = start
        return None

    def _record(self, opening: str, line: int) -> Record:
        fields: dict[str, Node] = {}
        self._open.append("{")
        while not self._closes(opening, line):
            if not (key := self.cursor.take(_KEY)):
                raise self.cursor.unexpected()
            name = key[1] or key[2] or key[3] or ""
            if name in fields:
                raise self.cursor.error(f"the key {shorten(name)!r} stands twice in one object")
            start = self.cursor.position
            is_field = self.declared.take_field(self.cursor)
            fields[name] = (
                Text(self.cursor.text[start : self.cursor.position], self.cursor.line) if is_field else self.value()
            )
            self._comma()
        self._open.pop()
        return Record(fields, line)

    def _one(self, match: re.Match[str]) -> str:
        """GAP's name for the one of a field."""
        order = match["order"] or match["root"] or match["two"]
        stated = [each.value for each in self.declared.statements if each.topic == "q"]
        if not order and not (match["field"] in self.declared.fields and stated):
            raise self.cursor.error(f"the field {match['field']} is not declared")
        return f"Z({order or stated[0]})^0"

    def _multiplied(self, node: Node, one: str) -> Node:
        if isinstance(node, Vector):
            return replace(node, text=node.text.replace(",", f"*{one},"))
        if isinstance(node, Nest):
            return replace(node, items=[self._multiplied(item, one) for item in node.items])
        raise self.cursor.error("only lists can be multiplied by a field's one")
