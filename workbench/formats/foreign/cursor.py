"""A file's text without its comments, and a position in it that knows its line."""

from __future__ import annotations

import re

from workbench.errors import InputError
from workbench.formats.foreign.sessions import as_script
from workbench.parameters import shorten

_WIDEST_SCREEN = 1000
_STRING = r'"(?:[^"\\\n]|\\.)*+"'
_BLOCK = r"[%#]\{[ \t]*\n(?:[\s\S]*?\n)??[ \t]*[%#]\}(?=[ \t]*(?:\n|\Z))"  # MATLAB's and Octave's.
_BLOCK_MARK = re.compile(r"(?m)^[ \t]*[%#]\{[ \t]*$")
# After a closing bracket, % and // are also Python's operators, and // applies a function in Mathematica.
_OPERATION = re.compile(
    r"(?:%|//)\s*(?:\(?\d+|[a-z]\b|[a-z]\w*\.\w+)\s*(?:[-+*/%^#,;)\]].*)?"
    r"|//\s*(?!(?:Matrix|Table|Input|TeX|Full)Form\s*;?$)(?:[A-Z]\w*\s*(?:[\[;/@].*)?|.*&\s*\)?\s*;?)"
)
_COMMENT = re.compile(rf"{_STRING}|(?P<comment>{_BLOCK}|(?:#|//|%).*|/\*[\s\S]*?\*/|\(\*[\s\S]*?\*\))")
# A MATLAB assignment that runs on over lines that end in three dots. Anywhere else, they stand for what is left out.
_CONTINUED = re.compile(r"(?m)^ *\w[\w{}(),:]* *=(?:.*\.\.\.[ \t]*\n)++.*")
_SCRIPT_LETTER = re.compile(r"\\math(?:cal|scr|frak)(?:\{([A-Z])\}| ([A-Z]))")
_SPREADSHEET_ERROR = re.compile(r"#(?:[A-Z/0]+[!?]|N/A|#{3,}[\t ,;]+\d)")
_LOOK_ALIKES = str.maketrans("\u00a0\u2009\u202f\f\v\u2212\u2013\u201c\u201d\u2018\u2019", "     --\"\"''", "\u200b")


class Cursor:
    """`comments` holds the text of each line's comment, and `echo` the lines that a session only echoed.

    Line numbers are those of the file.
    """

    def __init__(self, text: str) -> None:
        self.comments: dict[int, str] = {}
        self.position, self._counted, self._line = 0, 0, 1
        self.text = text if text.isascii() and "\f" not in text else text.translate(_LOOK_ALIKES)
        if (last_mark := max(map(self.text.rfind, ("#", "/", "%", "(*", "*)")))) >= 0:
            # No comment reaches below the line of the last mark, which in a long file is mostly near the top.
            end = self.text.find("\n", last_mark) + 1 or len(self.text)
            self.text = _COMMENT.sub(self._take_comment, self.text[:end]) + self.text[end:]
        self.text, self.echo = as_script(self.text)
        if "\\\n" in self.text:
            self.text = re.sub(r"(?:.*(?<!\\)\\\n)+.*", _joined, self.text)
        if "..." in self.text:
            self.text = _CONTINUED.sub(_continued, self.text)
        if "\\math" in self.text:
            self.text = _SCRIPT_LETTER.sub(r"\1\2", self.text)
        if "np." in self.text:
            self.text = re.sub(r"np\.(?:u?int|float)\d+\((-?[\d.]+)\)", r"\1", self.text)
        if "ZmodpZObj" in self.text:
            self.text = re.sub(r"ZmodpZObj\( (\d+), (\d+) \)", r"\1*Z(\2)^0", self.text)
        self.text += "\n"
        self.position, self._counted, self._line = 0, 0, 1

    def _take_comment(self, match: re.Match[str]) -> str:
        if match["comment"] is None:
            return match[0]
        self.position = match.start()
        if error := _SPREADSHEET_ERROR.match(match[0]):
            raise self.error(f"{error[0]!r} is a spreadsheet's error, where a value should be")
        before = self.text[match.start() - self.column(match.start()) : match.start()]
        closes_a_value = re.search(r"[\])}]\s*$", before) and not re.search(r"\\(?:end|right)\S*\s*$", before)
        if closes_a_value and _OPERATION.fullmatch(match[0].strip()):
            raise self.error(
                f"{shorten(match[0].strip())!r} could be a comment, or could change what stands before it; "
                "remove it, or start it with #"
            )
        self._check_block(match[0], before)
        self.comments.update(enumerate(match[0].split("\n"), self.line))
        return " " + "\n" * match[0].count("\n")

    def _check_block(self, comment: str, before: str) -> None:
        """A block comment's marks stand alone on their lines, and the block must close before another opens."""
        marks, is_block = len(_BLOCK_MARK.findall(comment)), comment[0] in "%#" and "\n" in comment
        if is_block and before.strip():
            raise self.error("the mark of a block comment must stand alone on its line")
        if marks > is_block and comment[0] in "%#" and not before.strip():
            raise self.error("the block comment is never closed, or holds another")

    @property
    def line(self) -> int:
        self._line += self.text.count("\n", self._counted, self.position)
        self._counted = self.position
        return self._line

    @property
    def at_end(self) -> bool:
        return self.position >= len(self.text)

    @property
    def rest_of_line(self) -> str:
        return self.text[self.position : self.text.find("\n", self.position)]

    def column(self, position: int) -> int:
        """Counted from 0, and no further than a screen could be wide."""
        start = max(0, position - _WIDEST_SCREEN)
        return position - max(start, self.text.rfind("\n", start, position) + 1)

    def sees(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return pattern.match(self.text, self.position)

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Move past the pattern, if it stands here."""
        if match := pattern.match(self.text, self.position):
            self.position = match.end()
        return match

    def error(self, problem: str) -> InputError:
        return InputError(f"line {self.line}: {problem}")

    def unexpected(self) -> InputError:
        rest = self.rest_of_line.strip()
        if rest.startswith(("...", "\u2026", "\\dots", "\\ldots", "\\cdots", "\\vdots")):
            return self.error("the file was printed with parts left out (...)")
        return self.error(f"lists of field elements are read and nothing else, so not {shorten(rest, 40)!r}")


def _joined(match: re.Match[str]) -> str:
    """GAP breaks a long line with a backslash, anywhere. The line ends move to after it."""
    return match[0].replace("\\\n", "") + "\n" * match[0].count("\n")


def _continued(match: re.Match[str]) -> str:
    lines = match[0].split("\n")
    if not lines[-1].rstrip().endswith(";"):
        return match[0]
    if any(line.strip() == "..." for line in lines) or re.search(r",\s*\.\.\.\s*[\]}]", match[0]):
        return match[0]  # This is also how people write "and so on".
    return re.sub(r"\.\.\.[ \t]*\n", " ", match[0]) + "\n" * (len(lines) - 1)
