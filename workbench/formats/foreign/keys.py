"""Sorts the keys of objects into data, statements about the code, and what is skipped."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Literal

from workbench.errors import InputError
from workbench.formats.foreign import conventions, statements, wording
from workbench.formats.foreign.conventions import Convention
from workbench.formats.foreign.document import Document, Section
from workbench.formats.foreign.nodes import Nest, Node, Record, Text, Vector, vector_of
from workbench.formats.foreign.statements import plain_name
from workbench.parameters import shorten

_MOST_SEARCHED = 2000  # Characters of a skipped value that are searched for a modulus.
# Names, in lower case and with nothing but their letters.
_WORDS = re.compile(r"(code)?words|code|subspaces|bas[ie]s|matrices|blocks")
_ONE_WORD = re.compile(r"rows|basis|(generator)?matrix|generators?|(code)?word|subspace|rref|rep(resentative)?")
GROUP = re.compile(r"(group)?gen(erator)?s?|(automorphism|prescribed|matrix|symmetry)?group|aut(omorphism)?s?\w*|g")
_ABOUT_THE_WORDS = re.compile(r"\w*(skeleton|identifying|pivot|distribution|enumerator|spectrum|histogram)\w*")
_ENDS_IN_WORDS = re.compile(r"(words|subspaces|matrices|bases|blocks)$")
_ABOUT_THE_FIELD = re.compile(r"(finite|base)?field(info|param(eter)?s|spec)?|gf")
_ABOUT_THE_CODE = re.compile(
    rf"param(eter)?s|meta(data)?|code|data|result|info|header|claims?|{_ABOUT_THE_FIELD.pattern}"
)
_AROUND_THE_CODE = re.compile(r"properties|config(uration)?|settings|stat(istic)?s|summary|(code|search)param(eter)?s")
# Keys that would give the code more words than are listed.
_ADDS_WORDS = re.compile(r"multiplicity|copies|repeat(s|ed)?|(with|add|include)(duals?|complements?)|closedunder\w*")
_CLAIMS = ("n", "k", "d", "delta", "size", "M")
# Whether the keys of an object are about the code, may be about the search that found it, or are about something else.
_Scope = Literal["code", "perhaps", "other"]


def _holds_rows(node: Node, inside: bool = False) -> bool:
    """Whether a value could be matrices, or a matrix."""
    match node:
        case Text():
            rows = r"[0-9][0-9\s,;|]*" if inside else r"\s*[0-9]{2,}(?:[\s,;]+[0-9]{2,})+\s*"
            return re.fullmatch(rows, node.text) is not None
        case Vector():
            return inside
        case Nest():
            return any(_holds_rows(item, True) for item in node.items)
    return any(_holds_rows(value) or _is_word_key(key, value) for key, value in node.fields.items())


def _could_be_a_word(node: Node) -> bool:
    if isinstance(node, Text):
        return re.fullmatch(r"[0-9]+(?:[\s,;|]+[0-9]+)+|[01]{3,}", node.text) is not None
    return isinstance(node, Vector) or _holds_rows(node)


def _lists_matrices(node: Node) -> bool:
    if isinstance(node, Record):
        return any(map(_lists_matrices, node.fields.values()))
    return isinstance(node, Nest) and any(
        (isinstance(item, Nest) and _holds_rows(item)) or (isinstance(item, Text) and _holds_rows(item))
        for item in node.items
    )


def _numbers_words(record: Record) -> bool:
    """Whether an object only numbers matrices: {0: [[1, 0], [0, 1]], 1: ...}."""
    return bool(record.fields) and all(
        key.isdecimal() and isinstance(value, Nest) and all(isinstance(row, Vector) for row in value.items)
        for key, value in record.fields.items()
    )


def _is_set(key: str, value: Text) -> bool:
    """Whether a switch is on, or a count is more than 1."""
    is_count = plain_name(key) in ("multiplicity", "copies")
    return value.text.lower() not in ("false", "no", "none", "null", "", "1" if is_count else "0")


def _is_word_key(key: str, value: Node) -> bool:
    return _ONE_WORD.fullmatch(plain_name(key)) is not None and not isinstance(value, Record)


def _unquoted(value: Node, number: str) -> Node:
    """A list of quoted numbers, such as ["1", "0"], as a list of numbers."""
    items = value.items if isinstance(value, Nest) else []
    texts = [item.text for item in items if isinstance(item, Text) and re.fullmatch(number, item.text)]
    return vector_of(texts, value.line) if items and len(texts) == len(items) else value


def _convention(key: str, value: Node, matrix: int | None = None) -> Convention | None:
    """What a key says of how the matrices are meant. One that holds rows, such as "frobenius": [[...]], is data."""
    if not conventions.topic_of(key) or _holds_rows(value := _unquoted(value, "[0-9]")):
        return None
    if isinstance(value, Text):
        return Convention(key, value.line, (value.text,), matrix=matrix)
    if isinstance(value, Vector):
        return Convention(key, value.line, tuple(value.entries), True, matrix)
    members = value.items if isinstance(value, Nest) else [value]
    texts = tuple(member.text if isinstance(member, Text) else "..." for member in members)
    return Convention(key, value.line, texts, True, matrix)


class Keys:
    """Statements go to the document, and the names of other keys to `skipped`. `for_vectors` is as in `Opened`."""

    def __init__(self, document: Document, for_vectors: bool) -> None:
        self.document, self.for_vectors = document, for_vectors
        self.skipped: dict[str, None] = {}
        self.met_representative = False  # Whether a word's own key has called it that.
        self.of_matrices: list[Convention] = []

    def sections(self) -> Iterator[Section]:
        """The document's sections, with each JSON key of data as one of its own."""
        for section in self.document.sections:
            values = section.values
            if self._is_convention(section):
                pass
            elif len(values) == 1 and isinstance(values[0], Record) and not _numbers_words(values[0]):
                yield from self._keys(values[0], "code")
            elif len(values) == 1 and section.name and not self._is_data(section.name, values[0]):
                self._state(section.name, values[0])
            else:
                yield section

    def _is_convention(self, section: Section) -> bool:
        """As in `frobenius = [1, 0]`. A matrix under such a name is data."""
        if not conventions.topic_of(section.name):
            return False
        if len(section.values) == 1:
            stated = _convention(section.name, section.values[0])
        elif len(section.grid) == 1:
            stated = Convention(section.name, section.line, tuple(section.grid.item(0)), is_list=True)
        else:
            stated = None
        self.document.conventions += filter(None, [stated])
        return stated is not None

    def _keys(self, record: Record, scope: _Scope, parent: str = "") -> Iterator[Section]:
        for key, written in record.fields.items():
            is_diagram = key in ("rows", "columns", "diagram") and "basis" in record.fields
            value = _unquoted(written, "[1-9][0-9]?") if is_diagram else written
            if stated := _convention(key, value):
                self.document.conventions.append(stated)
            elif isinstance(value, Record) and not self._is_grouped(key, value):
                yield from self._keys(value, self._scope(key, value, scope), plain_name(key))
            elif self._is_data(key, value):
                yield Section(key, value.line, values=[value], commas=[False])
            elif scope == "other":
                self._skip(key, value)
            elif _ABOUT_THE_FIELD.fullmatch(parent):
                self._state({"order": "q", "size": "q", "name": "q", "degree": "e", "m": "e"}.get(key, key), value)
            else:
                self._state(key, value, firm=scope == "code")

    def _scope(self, key: str, record: Record, outer: _Scope) -> _Scope:
        """An object that holds the words is about the code, whatever its name."""
        name = plain_name(key)
        if not GROUP.fullmatch(name) and self._holds_words(record):
            return "code"
        if outer != "other" and _AROUND_THE_CODE.fullmatch(name):
            return "perhaps"
        return outer if _ABOUT_THE_CODE.fullmatch(name) else "other"

    def _holds_words(self, record: Record) -> bool:
        return any(
            self._is_data(key, value) or (isinstance(value, Record) and self._holds_words(value))
            for key, value in record.fields.items()
            if not GROUP.fullmatch(plain_name(key))
        )

    def _skip(self, key: str, value: Node) -> None:
        if stated := _convention(key, value):
            self.document.conventions.append(stated)
            return
        if _ADDS_WORDS.fullmatch(plain_name(key)) and isinstance(value, Text) and _is_set(key, value):
            raise InputError(f"line {value.line}: {shorten(key)!r} could add words to those listed; list them all")
        self.skipped[key] = None
        if isinstance(value, Text | Vector):
            self.document.skipped.append((value.line, f"{key}: {value.text[:_MOST_SEARCHED]}"))
        elif isinstance(value, Record):
            for name, member in value.fields.items():
                self._skip(name, member)
        else:
            for member in value.items:
                if not isinstance(member, Vector):
                    self._skip(key, member)

    def _is_about(self, key: str, value: Node) -> bool:
        """Whether a key only describes the words. It may not, if it also names words or holds a list of matrices."""
        name = plain_name(key)
        if self.for_vectors or _ENDS_IN_WORDS.search(name) or _lists_matrices(value):
            return False
        return _ABOUT_THE_WORDS.fullmatch(name) is not None

    def _is_data(self, key: str, value: Node) -> bool:
        if isinstance(value, Vector | Nest) and _WORDS.fullmatch(plain_name(key)):
            return True
        return _holds_rows(value) and not self._is_about(key, value)

    def _is_grouped(self, key: str, record: Record) -> bool:
        """Whether an object only sorts the words under labels, such as their dimensions or their orbits' lengths."""
        labelled = all(re.search(r"\d", label) for label in record.fields)
        return labelled and any(map(_holds_rows, record.fields.values())) and not self._is_about(key, record)

    def _state(self, key: str, value: Node, firm: bool = True) -> None:
        if isinstance(value, Text) and value.text in ("null", "None"):
            return
        topic, found = statements.topic_of(key), []
        is_modulus = isinstance(value, Vector) and topic == "modulus"
        if isinstance(value, Vector) and not is_modulus:
            found = wording.of_list(key, value.entries, value.line)
        elif isinstance(value, Text | Vector):
            found = wording.of_key(key, value.text, value.line)
        if not found and topic in ("q", "modulus"):
            raise InputError(f"line {value.line}: {shorten(key)!r} does not name one field")
        has_digits = isinstance(value, Text | Vector) and re.search(r"\d", value.text)
        if firm and not found and has_digits and topic in _CLAIMS and key != "v":
            raise InputError(f"line {value.line}: {shorten(key)!r} cannot be checked, since it is not one whole number")
        for each in found:
            self.document.declared.state(each.topic, each.value, each.line, each.text, firm and each.firm)
        if not found:
            self._skip(key, value)
        if key == "irreducible_poly" and isinstance(value, Vector) and value.entries != value.entries[::-1]:
            raise InputError(
                f"line {value.line}: the list {key!r} could start with the constant, or with the highest "
                "coefficient as in galois; write it as a polynomial"
            )
        if is_modulus:
            self.document.notes.append(f"read the list {key!r} with the constant coefficient first")

    def word(self, record: Record, place: int, is_inside: bool) -> tuple[Node, int | None] | None:
        """The matrix of an object that describes one word, and its stated dimension; None for a header or a footer.

        `place` counts the matrices before it. `is_inside` if the object is neither the first nor the last of its list,
        where a header or a footer would be.
        """
        keys = [key for key, value in record.fields.items() if _is_word_key(key, value)]
        keys += [key for key, value in record.fields.items() if self._is_data(key, value) and key not in keys]
        if len(keys) > 1:
            raise InputError(f"line {record.line}: both {keys[0]!r} and {keys[1]!r} could hold the word")
        rank = None
        for key, value in record.fields.items():
            topic = statements.topic_of(key)
            if keys and (stated := _convention(key, value, place)):
                self.of_matrices.append(stated)
            elif keys and topic in ("k", "dimension") and isinstance(value, Text) and value.text.isdecimal():
                rank = int(value.text[:9])
            elif not keys or topic in ("q", "p", "modulus", "n", "d"):
                self._state(key, value, firm=not (keys and topic == "d"))
            elif key != keys[0]:
                self._skip(key, value)
        if not keys:
            if not any(statements.topic_of(key) or conventions.topic_of(key) for key in record.fields):
                raise InputError(f"line {record.line}: the object holds no matrix")
            for key, value in record.fields.items():
                if not statements.topic_of(key) and (is_inside or _could_be_a_word(value)):
                    raise InputError(f"line {value.line}: {shorten(key)!r} could hold a word; if so, name it 'rows'")
            return None
        self.met_representative |= plain_name(keys[0]) in ("rep", "representative")
        return record.fields[keys[0]], rank
