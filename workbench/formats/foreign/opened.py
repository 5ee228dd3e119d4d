"""What reading any file starts and ends with: its sections and its field, and the check that no row was skipped."""

from __future__ import annotations

import re
import warnings

from workbench.errors import InputError
from workbench.formats.foreign.conventions import Convention, refuse_in_text, refuse_without_group
from workbench.formats.foreign.document import Document
from workbench.formats.foreign.elements import Elements, field_of, stated_order
from workbench.formats.foreign.moduli import Modulus, plain_mathematics, refuse_skipped_modulus
from workbench.formats.foreign.sections import Data, data_sections, words_and_group
from workbench.formats.foreign.statements import Statement, settle
from workbench.formats.foreign.titles import could_hold_a_row
from workbench.parameters import MAX_N, integer, shorten


class Opened:
    """A file's words and its group, either of which may be missing, and the values of its entries.

    With `for_vectors`, a key such as "skeleton" holds the data, where otherwise it only describes the words; and a
    field that the file states is that of some code, not that of the entries.
    """

    def __init__(
        self, text: str, q: int | None, modulus: Modulus | None = None, for_vectors: bool = False, n: int | None = None
    ) -> None:
        self.document = document = Document(text, n, q)
        sections = data_sections(document, for_vectors)
        if not sections:
            prose = document.prose
            raise InputError(
                f"it holds no matrix{f': line {prose[0].line} is {shorten(prose[0].text)!r}' if prose else ''}"
            )
        self.words, self.group = words_and_group(sections)
        self.statements = document.statements
        self._unused = [*document.conventions, *(each for data in sections for each in data.conventions)]
        self._has_group = False
        about_entries = [] if for_vectors else self.statements
        tokens, declared = [text for data in sections for text in data.grid.texts], document.declared
        self.field = field_of(about_entries, tokens, q)
        self.is_field_guessed = stated_order(about_entries, q) is None
        self.elements = Elements(self.field, about_entries, modulus, tokens, declared.roots, declared.coerced)
        if modulus is None and not for_vectors:
            refuse_skipped_modulus(self.field, self.elements.modulus or self.field.modulus, document.skipped)

    def length(self, n: int | None) -> int | None:
        """The length of the rows, if the option or the file gives it."""
        for statement in self.statements:
            if statement.topic == "n":
                integer(f"line {statement.line}: n", statement.value, 1, MAX_N)
        return settle(self.statements, "n", n, "n")

    def take_conventions(self, group: Data) -> list[Convention]:
        """The keys that say how a group acts. The caller must honour them; `finish` refuses any others."""
        taken = [*self.document.conventions, *group.conventions]
        others = (data for data in (self.words, self.group) if data and data is not group)
        self._unused, self._has_group = [each for data in others for each in data.conventions], True
        return taken

    def note_unchecked(self, statements: list[Statement]) -> None:
        if statements:
            self.document.notes.append(f"did not check {', '.join(shorten(each.text) for each in statements)}")

    def finish(self, width: int, packed_height: int | None = None) -> None:
        """Refuse if a line that was taken for prose could hold a row. Otherwise name all that was skipped.

        `packed_height` is the least number of rows of a word, if rows are packed integers.
        """
        self._refuse_redefined_root()
        refuse_without_group(self._unused)
        refuse_in_text(self.document.skipped, self._has_group)
        notes = []
        for prose in self.document.prose:
            if could_hold_a_row(prose, self.field.q, width, packed_height):
                raise InputError(
                    f"line {prose.line}: {shorten(prose.text)!r} could be a title, or could hold a row; "
                    "correct it, or start it with #"
                )
            notes.append(f"read line {prose.line}, {shorten(prose.text)!r}, as a title")
        more = [f"read {len(notes) - 5} more lines as titles"] if len(notes) > 5 else []
        for note in (*notes[:5], *more, *self.document.notes):
            warnings.warn(note, stacklevel=1)

    def _refuse_redefined_root(self) -> None:
        """The entries' symbol is read as the root of the modulus, so nothing skipped may give it another value."""
        if self.elements.root_name is None:
            return
        name = re.escape(plain_mathematics(self.elements.root_name))
        for line, text in self.document.skipped:
            if found := re.search(rf"(?<![\w^]){name}\s*:?=\s*(?:[\w.]+\s*[-+*^(]|[a-wyz]\s*;?$).*", text):
                raise InputError(
                    f"line {line}: {shorten(found[0])!r} defines a symbol of the entries, "
                    "which are read only in terms of the root of the modulus"
                )
