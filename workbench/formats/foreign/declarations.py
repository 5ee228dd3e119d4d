"""Fields as Sage, Magma, GAP and galois write them, and the lines of a script that declare one."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from workbench.formats.foreign.cursor import Cursor
from workbench.formats.foreign.sessions import QUERY
from workbench.formats.foreign.statements import Statement
from workbench.parameters import shorten

_FIELD_CALL = r"(?:galois\.)?(?:GF|FiniteField|GaloisField|finite_field)\s*\(\s*"
_FIELD = re.compile(
    rf"{_FIELD_CALL}(?:q\b|(?P<base>\d{{1,3}})(?:\s*(?:\^|\*\*|,)\s*(?P<exponent>\d)\b)?)"
    r"(?P<options>[^()]*)\)(?:\s*\^\s*(?P<n>\d{1,3}))?"
)
_OPTION = re.compile(
    r"""\s*,\s*(?:(?:names?\s*=\s*)?["'](?P<root>\w+)["']|(?:repr|compile|impl)\s*=\s*["'][\w-]+["']"""
    r"""|(?:modulus|irreducible_poly)\s*=\s*["']?(?P<modulus>\[[\d, ]+\]|[^,"']+)["']?)"""
)
_EXTENSION = re.compile(
    r"ext\s*<\s*GF\((?P<base>\d{1,3})\)\s*\|\s*"
    r"(?:Polynomial\(\s*GF\(\d+\)\s*,\s*\[(?P<list>[\d, ]+)\]\s*\)|(?P<polynomial>[a-z]\^(?P<degree>\d)[^>\n]*))\s*>"
)
_NAMING_A_FIELD = re.compile(
    r"(?P<name>[A-Za-z]\w*)\s*(?:(?:\.?<|,)\s*(?P<root>\w+)\s*>?)?\s*:?=\s*"
    rf"(?={_FIELD_CALL}(?:\d|q\b)|ext\s*<)"
)
_NAMING_A_ROOT = re.compile(
    r"(?P<root>\w+)\s*:?=\s*(?:\w+\.(?:gen\(\)|[01]\b)|gen\(\w+\)"
    r"|Z\((?P<base>\d{1,3})(?:\^(?P<exponent>\d))?\)) *(?:;+|\n)"
)
_NAME = re.compile(r"[A-Za-z]\w*")
_FIELD_ARGUMENT = r"(?P<field>\w+(?:\((?:q|\d+(?:(?:\^|, ?)\d)?)\))?)"
_VECTOR_SPACE = re.compile(rf"(?:VectorSpace|KSpace)\(\s*{_FIELD_ARGUMENT}\s*,\s*(?P<n>\d{{1,3}})\s*\)")
_MATRIX_SPACES = r"(?:[KR]?MatrixSpace|MatrixAlgebra|MatrixRing|matrix_space)"
LINEAR_GROUPS = r"(?:[GS]L|(?:General|Special)LinearGroup|general_linear_group)"
_MATRIX_SPACE = re.compile(
    rf"{_MATRIX_SPACES}\(\s*{_FIELD_ARGUMENT}\s*,\s*(?P<height>\d{{1,3}})(?:\s*,\s*(?P<width>\d{{1,3}}))?\s*\)"
)
_DEGREE_AND_FIELD = (
    rf"\s*(?P<n>\d{{1,3}}|n)\s*,\s*"
    rf"(?:(?P<base>\d{{1,3}})(?:\^(?P<exponent>\d))?|{_FIELD_ARGUMENT})\s*"
)
_LINEAR_GROUP = re.compile(rf"{LINEAR_GROUPS}\({_DEGREE_AND_FIELD}\)")
_MATRIX_GROUP = re.compile(rf"MatrixGroup\s*<{_DEGREE_AND_FIELD}\|")
_NAMING_A_SPACE = re.compile(rf"(?P<name>\w+)\s*:?=\s*{_VECTOR_SPACE.pattern}")
_NAMING_A_POWER = re.compile(r"(?P<name>\w+)\s*:?=\s*(?P<field>\w+)\s*(?:\^|\*\*)\s*(?P<n>\d{1,3})(?=[ ;]*\n)")
_NAMING_MATRICES = re.compile(
    rf"(?P<name>\w+)\s*:?=\s*(?={_MATRIX_SPACES}\(|(?P<group>{_LINEAR_GROUP.pattern})(?!\s*[!.(]))"
)
# As Magma prints a group, above its generators.
_GROUP_HEADING = re.compile(
    rf"MatrixGroup\((?P<n>\d{{1,3}}), {_FIELD_ARGUMENT}\)(?: of order [\d^* =]+)?(?=\s*Generators:)"
)
_WITHOUT_EFFECT = re.compile(
    r"(?:import [\w., ]+|from [\w.]+ import [\w*, ]+)(?=\n)|local\s[\w\s,]+;|return\s+\w+\s*;"
    rf"|using [\w, ]+(?=[;\n])|LoadPackage\(\s*.\w+.\s*\);|{QUERY}(?=\n)"
    r"|\w+\.?<\w>\s*:?=\s*(?:PolynomialRing\(.*\)|GF\(\d+\)\[\])"
)


@dataclass
class Declarations:
    """What a script has said so far: statements, the names of its fields and spaces, and those of a field's root.

    `coerced` is set once it hands entries to a field, which then takes integers modulo its characteristic.
    `given_length` and `given_order` are the user's n and q. `shapes` has those of the named spaces of matrices, of
    which `groups` are linear groups. `taken_as_wide` is the first line with a matrix that was given no more rows than
    columns, because its notation leaves that open.
    """

    given_length: int | None = None
    given_order: int | None = None
    statements: list[Statement] = field(default_factory=list)
    fields: set[str] = field(default_factory=set)
    roots: set[str] = field(default_factory=set)
    shapes: dict[str, list[int]] = field(default_factory=dict)
    groups: set[str] = field(default_factory=set)
    coerced: bool = False
    is_magma: bool = False
    taken_as_wide: int | None = None
    _said: set[tuple[str, object, bool]] = field(default_factory=set)

    @property
    def length(self) -> int | None:
        """The length of a row, if the user or the file so far has given it."""
        return self.given_length or next((each.value for each in self.statements if each.topic == "n"), None)

    def state(self, topic: str, value: object, line: int, text: str, firm: bool = True) -> None:
        """Note a statement, once however often the file repeats it."""
        if (topic, value, firm) not in self._said:
            self._said.add((topic, value, firm))
            self.statements.append(Statement(topic, value, line, text, firm))

    def take_field(self, cursor: Cursor) -> bool:
        """Move past GF(9, 'a', modulus=...) or the like, if it stands here, and note what it states."""
        line = cursor.line
        if match := cursor.take(_EXTENSION):
            degree = match["list"].count(",") if match["list"] else int(match["degree"])
            self.state("q", int(match["base"]) ** min(degree, 9), line, match[0])
            self.state("modulus", match["list"] or match["polynomial"], line, match[0])
            return True
        if not (match := cursor.take(_FIELD)):
            return False
        self._state_order(match, line)
        if match["n"]:
            self.state("n", int(match["n"]), line, match[0])
        if unread := _OPTION.sub("", match["options"]).strip():
            raise cursor.error(f"cannot tell which field {shorten(unread)!r} gives")
        for option in _OPTION.finditer(match["options"]):
            if option["root"]:
                self.roots.add(option["root"])
            elif option["modulus"]:
                if "irreducible_poly" in option[0] and "[" in option[0]:  # galois lists the highest degree first.
                    self.state("modulus", ",".join(re.findall(r"\d+", option["modulus"])[::-1]), line, option[0])
                else:
                    self.state("modulus", option["modulus"], line, option[0].lstrip(", "))
        return True

    def _state_order(self, match: re.Match[str], line: int) -> None:
        if match["base"]:
            self.state("q", int(match["base"]) ** int(match["exponent"] or 1), line, match[0])

    def _state_field(self, text: str, line: int) -> None:
        """Note the order, if this is a field written out and not the name of one."""
        if match := _FIELD.fullmatch(text):
            self._state_order(match, line)

    def _degree(self, match: re.Match[str], cursor: Cursor) -> int:
        """Note the degree and the field of a group."""
        self._state_order(match, cursor.line)
        self._state_field(match["field"] or "", cursor.line)
        if match["n"] != "n":
            self.state("n", int(match["n"]), cursor.line, match[0])
            return int(match["n"])
        if self.length is None:
            raise cursor.error("n has no value; give -n")
        return self.length

    def take_linear_group(self, cursor: Cursor) -> int | None:
        """Move past GL(4, F) or the name of such a group, if it stands here, and give its degree."""
        if match := cursor.take(_LINEAR_GROUP):
            return self._degree(match, cursor)
        if (name := cursor.sees(_NAME)) and name[0] in self.groups:
            cursor.take(_NAME)
            return self.shapes[name[0]][0]
        return None

    def take_matrix_group(self, cursor: Cursor) -> int | None:
        """Move past the start of MatrixGroup<4, F | ...>, if it stands here, and give its degree."""
        match = cursor.take(_MATRIX_GROUP)
        return self._degree(match, cursor) if match else None

    def take_matrix_space(self, cursor: Cursor) -> list[int] | None:
        """Move past KMatrixSpace(F, 2, 4), GL(4, F) or the name of one, if it stands here, and give its shape."""
        if n := self.take_linear_group(cursor):
            return [n, n]
        if match := cursor.take(_MATRIX_SPACE):
            self._state_field(match["field"], cursor.line)
            return [int(match["height"]), int(match["width"] or match["height"])]
        if (name := cursor.sees(_NAME)) and name[0] in self.shapes:
            cursor.take(_NAME)
            return self.shapes[name[0]]
        return None

    def take_vector_space(self, cursor: Cursor) -> bool:
        """Move past VectorSpace(F, 4) or the name of a space, if it stands here."""
        if match := cursor.take(_VECTOR_SPACE):
            self.state("n", int(match["n"]), cursor.line, match[0])
            self._state_field(match["field"], cursor.line)
            return True
        name = cursor.sees(_NAME)
        return name is not None and name[0] in self.fields and cursor.take(_NAME) is not None

    def take(self, cursor: Cursor) -> bool:
        """Move past a declaration, if one stands here."""
        line = cursor.line
        if cursor.take(_WITHOUT_EFFECT):
            return True
        if match := cursor.take(_NAMING_A_FIELD):
            self.fields.add(match["name"])
            self.roots.update({match["root"]} - {None, "_"})
            if not self.take_field(cursor):
                raise cursor.unexpected()
        elif match := cursor.take(_NAMING_A_ROOT):
            self.roots.add(match["root"])
            if match["base"]:
                self._state_order(match, line)
                self.state("modulus", "conway", line, match[0])
        elif match := cursor.take(_NAMING_A_SPACE):
            self.fields.add(match["name"])
            self.state("n", int(match["n"]), line, match[0])
            self._state_field(match["field"], line)
        elif (power := cursor.sees(_NAMING_A_POWER)) and power["field"] in self.fields:
            match = cursor.take(_NAMING_A_POWER)
            self.fields.add(power["name"])
            self.state("n", int(power["n"]), line, power[0])
        elif match := cursor.take(_NAMING_MATRICES):
            if (shape := self.take_matrix_space(cursor)) is None:
                raise cursor.unexpected()
            self.shapes[match["name"]] = shape
            self.groups.update([match["name"]] if match["group"] else [])
        elif match := cursor.take(_GROUP_HEADING):
            self.state("n", int(match["n"]), line, match[0])
            self._state_field(match["field"], line)
        return match is not None
