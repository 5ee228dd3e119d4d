"""One parser for the nested brackets of JSON, Python, NumPy, galois, Sage, Magma, GAP, MATLAB, Mathematica and LaTeX.

Nothing is evaluated. A function call is read only if it is known to build a matrix or a list from its argument.
"""

from __future__ import annotations

import re
from dataclasses import replace

from workbench.errors import InputError
from workbench.formats.foreign import wording
from workbench.formats.foreign.builders import both_sizes, group, latex_matrix, shaped
from workbench.formats.foreign.cursor import Cursor
from workbench.formats.foreign.declarations import LINEAR_GROUPS, Declarations
from workbench.formats.foreign.elements import glued, whole
from workbench.formats.foreign.names import Named, Names
from workbench.formats.foreign.nodes import Nest, Node, Record, Text, Vector, vector_of
from workbench.formats.foreign.printed import as_printed, is_folded
from workbench.parameters import shorten

_MAX_DEPTH = 40
_MATRIX_BUILDERS = (
    r"(?:np\.|numpy\.|sympy\.)?[Mm]atrix|Immutable(?:Matrix|Mat)|NewMatrix|span|[Ss]ubspace|VectorSpace|RowSpace"
)
_GROUP_BUILDERS = r"Group(?:(?:With|By)Generators)?|MatrixGroup|matrix_group|Subgroup(?:NC)?"
_LIST_BUILDERS = (
    r"(?:np\.|numpy\.)?(?:as)?array|tensor|[Vv]ector|GF|u?int\d+|logical|cat|Set|rec"
    r"|(?:frozen)?set|list|tuple"
)
_LATEX_SPACE = (
    r"\\(?:left|right|[bB]igg?[lr]?)(?![a-z])\.?|\\(?:q?quad|[,;! \[\]])|\$(?![\w.])|\$(?=\w*\s*[=_])"
    r"|\\(?:begin|end)\{(?:equation|align|aligned|gather|gathered|multline|displaymath|math)\*?\}"
)
SPACE = re.compile(rf"(?:\s++|{_LATEX_SPACE})*+")
_SPACE_HEADING = r"(?P<full>Full )?Vector space of degree (?P<n>\d+)(?:(?:,| and) dimension (?P<rank>\d+))? over "
_MATRIX_ENVIRONMENT = r"\\begin\{(?P<name>[pbBv]?(?:small)?matrix\*?|array)\}"
STARTS_A_VALUE = re.compile(
    rf"[\[({{]|\\\{{|\\langle|{_MATRIX_ENVIRONMENT}|{_SPACE_HEADING}"
    rf"|(?:{_MATRIX_BUILDERS}|{_LIST_BUILDERS}|{_GROUP_BUILDERS}|map|List)\s*\((?!\d+\)|\d+\^)"
    rf"|MatrixGroup\s*<|{LINEAR_GROUPS}\([^\n!]{{3,30}}\)\s*(?:[!(]|\.subgroup)"
    r"|Z\(\d+\)(?:\^0)?\s*\*\s*\[|sub\s*<|gf\(\s*\["
)
_FLAT = re.compile(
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
_KEYWORD = re.compile(r"""(?P<name>\w+)\s*=\s*(?P<value>"[^"\n]*"|'[^'\n]*'|\([^()]*\)|[^,()\[\]\n]+)""")
_CALL = re.compile(r"(?P<name>[A-Za-z][\w.]*)\s*\(")
_ATOM = re.compile(r"[+-]?\w[\w.+^-]*")
_LATEX_MATRIX = re.compile(
    rf"{_MATRIX_ENVIRONMENT}(?:\[\w\])?(?:\{{[clr|@{{}} ]*\}})?(?P<inside>(?:(?!\\begin)[\s\S])*?)\\end\{{(?P=name)\}}"
)
_SUBSPACE = re.compile(rf"{_SPACE_HEADING}(?P<field>GF\([\d^]+\)|Finite Field (?:in (?P<root>\w+) )?of size [\d^]+)")
_BASIS_HEADING = re.compile(r"(?:Echelonized basis|(?:User b|B)asis(?: matrix)?|Generators):")
_SUB, _BAR, _END_OF_SUB = re.compile(r"sub\s*<\s*"), re.compile(r"\s*\|"), re.compile(r">")
_INTO_A_SPACE = re.compile(r"\s*(?:(?P<magma>!)\s*|(?P<group>\.subgroup)?\()")
_MAY_START_A_SPACE = re.compile(r"[A-Za-z]")
_OVER_A_FIELD = re.compile(r"(?P<name>\w+)(?=\[)")
# The ways to make a matrix of each member of a named list, in Python and Julia, in Magma, in Julia, and in GAP.
_BODY = r"(?P<body>\w[^\[\]\n]{1,80}?)"
_FOR_EACH = [
    re.compile(rf"\[ *{_BODY}(?: +for +| *: *)(?P<member>\w+) +in +(?P<list>\w+) *\]"),
    re.compile(rf"map\( *(?P<member>\w+) *-> *{_BODY}, *(?P<list>\w+) *\)(?![,)])"),
    re.compile(rf"List\( *(?P<list>\w+), *(?P<member>\w+) *-> *{_BODY} *\)(?=\s*;)"),
]
_COERCION = re.compile(r"\w+\s*!\s*")
_MATLAB_FIELD = re.compile(r"gf\(\s*(?=\[)")
_MATLAB_FIELD_END = re.compile(r"\s*(?:,\s*(?P<degree>[1-8])\s*(?:,\s*(?P<modulus>\d{1,3})\s*)?)?\)")
_MATLAB_MODULI = {1: 3, 2: 7, 3: 11, 4: 19, 5: 37, 6: 67, 7: 137, 8: 285}  # Those of degree 6 and 7 are not Conway's.
_ONE = r"(?:One\(\s*(?:GF\((?P<order>[\d^]+)\)|(?P<field>\w+))\s*\)|Z\((?P<root>[\d^]+)\)\^0|Z\((?P<two>2)\)(?!\^))"
_TIMES_ONE, _ONE_TIMES = re.compile(rf"\s*\*\s*{_ONE}"), re.compile(rf"{_ONE}\s*\*\s*(?=\[)")


class Parser:
    """Reads values at a cursor, and notes in `declared` what they state in passing, such as their field."""

    def __init__(self, cursor: Cursor, declared: Declarations) -> None:
        self.cursor, self.declared = cursor, declared
        self._rows: dict[str, tuple[str, bool]] = {}  # The same row comes again and again.
        self._open: list[str] = []
        self.names = Names()

    def starts_with_a_name(self, text: str) -> bool:
        """Whether a value starts here that only the script's own names make one."""
        start = re.match(r"(?P<list>[\[(]\s*)?(?P<name>\w+)(?P<method>\.\w+)?\s*(?P<next>[\[(!*]?)", text)
        if not start or start["name"] in self.names:
            return bool(start and (start["list"] or start["next"] == "*"))
        if start["name"] in self.declared.shapes:
            return start["next"] in ("(", "!")
        return start["name"] in self.declared.fields and start["next"] in ("(", "[") and not start["list"]

    def value(self) -> Node:
        cursor = self.cursor
        if len(self._open) > _MAX_DEPTH:
            raise cursor.error(f"brackets are nested more than {_MAX_DEPTH} deep, which no JSON list of matrices is")
        one = cursor.take(_ONE_TIMES)
        node = self._bare_value(cursor.line)
        if one := one or cursor.take(_TIMES_ONE):
            node = self._multiplied(node, self._one(one))
        return node

    def _bare_value(self, line: int) -> Node:
        cursor = self.cursor
        if self.names.values and (members := self._for_each(line)):
            return members
        flat = cursor.sees(_FLAT)
        if flat and _PARTNER[flat["opening"]] == flat["closing"]:
            cursor.position = flat.end()
            return self._flat(flat, line)
        if match := cursor.take(_STRING):
            return Text((match[1] or match[2] or "").replace("\\n", "\n"), line)
        if match := cursor.take(_OPENING):
            return self._brackets(match[0], line)
        if match := cursor.take(_LATEX_MATRIX):
            return latex_matrix(match["inside"], line)
        if match := cursor.take(_SUBSPACE):
            return self._subspace(match, line)
        if cursor.take(_SUB):
            return self._magma_subspace(line)
        if cursor.sees(_MAY_START_A_SPACE) and (element := self._in_a_space(line)):
            return element
        if cursor.take(_MATLAB_FIELD):
            return self._matlab_array(line)
        if match := cursor.sees(_CALL):
            return self._call(match, line)
        if match := cursor.take(_ATOM):
            return self.names.use(match[0], line) if match[0] in self.names else Text(match[0], line)
        raise cursor.unexpected()

    def _for_each(self, line: int) -> Nest | None:
        """As in [matrix(F, m) for m in mats]. The body is read once for each member of the named list."""
        cursor = self.cursor
        loop = next(filter(None, map(cursor.sees, _FOR_EACH)), None)
        if (
            not loop
            or loop["list"] not in self.names
            or not isinstance(whole := self.names.use(loop["list"], line), Nest)
        ):
            return None
        outside, members = dict(self.names.values), []
        self._open.append("[")
        for member in whole.items:
            self.names.values[loop["member"]], cursor.position = Named(member), loop.start("body")
            members.append(self.value())
            if cursor.position != loop.end("body"):
                raise cursor.unexpected()
        self._open.pop()
        self.names.values, cursor.position = outside, loop.end()
        return Nest(members, line)

    def _in_a_space(self, line: int) -> Node | None:
        """MatrixGroup<4, F | ...>, F[1 0; 0 1], or for a space G of matrices G![...], G([...]) or G.subgroup()."""
        cursor, declared, start = self.cursor, self.declared, self.cursor.position
        if n := declared.take_matrix_group(cursor):
            return group(self._magma_members(), n, line)
        if (name := cursor.take(_OVER_A_FIELD)) and name[0] in declared.fields:
            declared.coerced = True
            return self._inner_value()
        cursor.position = start
        if not ((shape := declared.take_matrix_space(cursor)) and (how := cursor.take(_INTO_A_SPACE))):
            cursor.position = start
            return None
        declared.coerced = True
        if how["group"]:
            return self._group(line, shape[0])
        sizes, lists = ([], [self._inner_value()]) if how["magma"] else self._arguments(line)
        if sizes or len(lists) != 1:
            raise InputError(f"line {line}: a space of matrices is read only with one list of entries or of rows")
        return shaped(lists[0], shape, line)

    def _inner_value(self) -> Node:
        self._open.append("(")
        node = self.value()
        self._open.pop()
        return node

    def _group(self, line: int, n: int | None = None) -> Nest:
        """The rest of Group(...). A linear group, a field and a degree may stand before the generators."""
        cursor = self.cursor
        arguments: list[Node] = []
        while not self._closes("(", line):
            start = cursor.position
            degree = None if arguments else self.declared.take_linear_group(cursor)
            name = cursor.sees(_ATOM)
            if degree and self._comma():
                n = degree
                continue
            cursor.position = start
            if self.declared.take_field(cursor) or (name and name[0] in self.declared.fields and self._is_alone(name)):
                self.declared.coerced = True
            elif isinstance(argument := self._inner_value(), Text) and argument.text.isdecimal() and not arguments:
                n = int(argument.text[:9])
            elif isinstance(argument, Nest) and argument.is_group:
                raise cursor.error("a group is read by its generators, and not as part of another group")
            else:
                arguments.append(argument)
            self._comma()
        return group(arguments, n, line)

    def _is_alone(self, name: re.Match[str]) -> bool:
        """Move past a name, if it is a whole argument."""
        return self.cursor.text[name.end()] == "," and self.cursor.take(_ATOM) is not None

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
        if shape and self.cursor.take(_BAR):
            self.declared.coerced = True
            return shape
        self.cursor.position = start
        return None

    def _magma_subspace(self, line: int) -> Nest:
        """The rest of sub<V | [1, 0], V![0, 1]>, or of sub<GL(4, F) | ...>."""
        cursor = self.cursor
        n = self.declared.take_linear_group(cursor)
        if not ((n or self.declared.take_vector_space(cursor)) and cursor.take(_BAR)):
            raise cursor.error("sub<V | ...> is read only where V is a GL, or a vector space that the file declares")
        rows = self._magma_members()
        if n:
            return group(rows, n, line)
        if len(rows) == 1 and isinstance(rows[0], Nest):
            rows = rows[0].items
        return Nest(rows, line, True, is_span=True)

    def _magma_members(self) -> list[Node]:
        """From the bar to the closing angle."""
        members, self.declared.coerced = [], True
        while self.cursor.take(SPACE) and not self.cursor.take(_END_OF_SUB):
            if self.cursor.at_end:
                raise self.cursor.error("the bracket < is never closed, so the file may be cut short")
            self.cursor.take(_COERCION)
            members.append(self._inner_value())
            self._comma()
        return members

    def _matlab_array(self, line: int) -> Node:
        """The rest of gf([...], m), which is over GF(2^m) and numbers its elements."""
        array = self._inner_value()
        if not (end := self.cursor.take(_MATLAB_FIELD_END)):
            raise self.cursor.unexpected()
        degree, said = int(end["degree"] or 1), f"gf(...{end[0]}"
        self.declared.state("q", 2**degree, line, said)
        self.declared.state("modulus", end["modulus"] or str(_MATLAB_MODULI[degree]), line, said)
        return array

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

    def _subspace(self, heading: re.Match[str], line: int) -> Nest:
        """As Sage and Magma print one: a heading, then rows. Magma's generators and basis span the same space."""
        cursor, n = self.cursor, int(heading["n"][:9])
        self.declared.state("n", n, line, f"degree {n}")
        self.declared.state("q", wording.of_key("field", heading["field"], line)[0].value, line, heading["field"])
        self.declared.roots.update(filter(None, [heading["root"]]))
        rows: list[Node] = []
        while cursor.take(SPACE) and (cursor.take(_BASIS_HEADING) or cursor.sees(_FLAT)):
            if cursor.sees(_FLAT) and isinstance(row := self.value(), Vector):
                rows.append(row)
        if heading["full"] and not rows and n <= 64:
            rows = [vector_of(["01"[i == j] for j in range(n)], line) for i in range(n)]
        return Nest(rows, line, True, int(heading["rank"][:9]) if heading["rank"] else n, is_span=True)

    def _call(self, call: re.Match[str], line: int) -> Node:
        cursor, name = self.cursor, call["name"]
        space, _, method = name.partition(".")
        if space in self.declared.fields and method in ("subspace", "span", "subspace_with_basis", "span_of_basis"):
            name, self.declared.coerced = "span", True
        if re.fullmatch(_GROUP_BUILDERS, name):
            cursor.position = call.end()
            return self._group(line)
        builds_matrix = re.fullmatch(_MATRIX_BUILDERS, name) is not None
        if not (builds_matrix or re.fullmatch(_LIST_BUILDERS, name) or name in self.declared.fields):
            raise cursor.unexpected()
        cursor.position = call.end()
        if name == "rec":
            return self._record("(", line)
        sizes, lists = self._arguments(line)
        if name == "cat" and lists and sizes == [3]:
            return Nest(lists, line)
        if len(lists) != 1 or len(sizes) > 2 * builds_matrix:
            raise InputError(f"line {line}: {name}(...) is read only with one list of entries or of rows")
        if not builds_matrix:
            return lists[0]
        if len(sizes) == 1 and isinstance(lists[0], Vector):
            sizes = both_sizes(name, sizes[0], len(lists[0].entries), self.declared, line)
        elif len(sizes) == 1 and isinstance(lists[0], Nest) and name == "NewMatrix":
            sizes = [len(lists[0].items), *sizes]
        matrix = shaped(lists[0], sizes, line)
        matrix.is_span = "matrix" not in name.lower() and "Mat" not in name
        return matrix

    def _arguments(self, line: int) -> tuple[list[int], list[Node]]:
        """The numbers and the lists among a call's arguments. A field among them is noted."""
        cursor, sizes = self.cursor, []
        lists: list[Node] = []
        self._open.append("(")
        while not self._closes("(", line):
            if keyword := cursor.take(_KEYWORD):
                if keyword["name"] in ("order", "irreducible_poly"):
                    topic = "q" if keyword["name"] == "order" else "modulus"
                    stated = wording.of_key(topic, keyword["value"].strip("\"'"), cursor.line)[0]
                    self.declared.state(topic, stated.value, cursor.line, keyword[0])
                elif keyword["name"] not in ("dtype", "shape", "sparse", "immutable"):
                    raise cursor.error(f"the argument {keyword['name']} is not one that can be read")
            elif self.declared.take_field(cursor):
                self.declared.coerced = True
            elif not isinstance(argument := self.value(), Text):
                lists.append(argument)
            elif argument.text.isdecimal():
                sizes.append(int(argument.text[:9]))
            elif re.fullmatch(r"[A-Z]\w*", argument.text):  # A field or a space, named here or elsewhere.
                self.declared.coerced = True
            elif not re.fullmatch(r"(np\.)?u?int\d*", argument.text):
                raise cursor.error(f"the argument {shorten(argument.text)} is not one that can be read")
            self._comma()
        self._open.pop()
        return sizes, lists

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
