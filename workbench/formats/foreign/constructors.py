"""The calls and headings that make a matrix, a subspace or a group of what stands in brackets.

Nothing is evaluated. A function call is read only if it is known to build a matrix or a list from its argument.
"""

from __future__ import annotations

import re

from workbench.errors import InputError
from workbench.formats.foreign import wording
from workbench.formats.foreign.brackets import BAR, FLAT, MATRIX_ENVIRONMENT, SPACE, Brackets
from workbench.formats.foreign.builders import both_sizes, group, shaped
from workbench.formats.foreign.declarations import LINEAR_GROUPS
from workbench.formats.foreign.names import Named
from workbench.formats.foreign.nodes import Nest, Node, Text, Vector, vector_of
from workbench.parameters import shorten

_MATRIX_BUILDERS = (
    r"(?:np\.|numpy\.|sympy\.)?[Mm]atrix|Immutable(?:Matrix|Mat)|NewMatrix|span|[Ss]ubspace|VectorSpace|RowSpace"
)
_GROUP_BUILDERS = r"Group(?:(?:With|By)Generators)?|MatrixGroup|matrix_group|Subgroup(?:NC)?"
_LIST_BUILDERS = (
    r"(?:np\.|numpy\.)?(?:as)?array|tensor|[Vv]ector|GF|u?int\d+|logical|cat|Set|rec"
    r"|(?:frozen)?set|list|tuple"
)
_SPACE_HEADING = r"(?P<full>Full )?Vector space of degree (?P<n>\d+)(?:(?:,| and) dimension (?P<rank>\d+))? over "
STARTS_A_VALUE = re.compile(
    rf"[\[({{]|\\\{{|\\langle|{MATRIX_ENVIRONMENT}|{_SPACE_HEADING}"
    rf"|(?:{_MATRIX_BUILDERS}|{_LIST_BUILDERS}|{_GROUP_BUILDERS}|map|List)\s*\((?!\d+\)|\d+\^)"
    rf"|MatrixGroup\s*<|{LINEAR_GROUPS}\([^\n!]{{3,30}}\)\s*(?:[!(]|\.subgroup)"
    r"|Z\(\d+\)(?:\^0)?\s*\*\s*\[|sub\s*<|gf\(\s*\["
)
_KEYWORD = re.compile(r"""(?P<name>\w+)\s*=\s*(?P<value>"[^"\n]*"|'[^'\n]*'|\([^()]*\)|[^,()\[\]\n]+)""")
_CALL = re.compile(r"(?P<name>[A-Za-z][\w.]*)\s*\(")
_ATOM = re.compile(r"[+-]?\w[\w.+^-]*")
_SUBSPACE = re.compile(rf"{_SPACE_HEADING}(?P<field>GF\([\d^]+\)|Finite Field (?:in (?P<root>\w+) )?of size [\d^]+)")
_BASIS_HEADING = re.compile(r"(?:Echelonized basis|(?:User b|B)asis(?: matrix)?|Generators):")
_SUB, _END_OF_SUB = re.compile(r"sub\s*<\s*"), re.compile(r">")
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


class Parser(Brackets):
    """Reads any value: a literal, a constructor with its arguments, or a name that the script has given to one."""

    def starts_with_a_name(self, text: str) -> bool:
        """Whether a value starts here that only the script's own names make one."""
        start = re.match(r"(?P<list>[\[(]\s*)?(?P<name>\w+)(?P<method>\.\w+)?\s*(?P<next>[\[(!*]?)", text)
        if not start or start["name"] in self.names:
            return bool(start and (start["list"] or start["next"] == "*"))
        if start["name"] in self.declared.shapes:
            return start["next"] in ("(", "!")
        return start["name"] in self.declared.fields and start["next"] in ("(", "[") and not start["list"]

    def _bare_value(self, line: int) -> Node:
        cursor = self.cursor
        if self.names.values and (members := self._for_each(line)):
            return members
        if literal := self._literal(line):
            return literal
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

    def _magma_subspace(self, line: int) -> Nest:
        """The rest of sub<V | [1, 0], V![0, 1]>, or of sub<GL(4, F) | ...>."""
        cursor = self.cursor
        n = self.declared.take_linear_group(cursor)
        if not ((n or self.declared.take_vector_space(cursor)) and cursor.take(BAR)):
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

    def _subspace(self, heading: re.Match[str], line: int) -> Nest:
        """As Sage and Magma print one: a heading, then rows. Magma's generators and basis span the same space."""
        cursor, n = self.cursor, int(heading["n"][:9])
        self.declared.state("n", n, line, f"degree {n}")
        self.declared.state("q", wording.of_key("field", heading["field"], line)[0].value, line, heading["field"])
        self.declared.roots.update(filter(None, [heading["root"]]))
        rows: list[Node] = []
        while cursor.take(SPACE) and (cursor.take(_BASIS_HEADING) or cursor.sees(FLAT)):
            if cursor.sees(FLAT) and isinstance(row := self.value(), Vector):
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
