"""A session copied from a terminal, as the script that was typed."""

from __future__ import annotations

import re

_PROMPT = r"[ \t]*(?P<prompt>julia>|gap>|sage:|>>>|>>|>|In \[\d+\]:) ?"
# Asks only for the order of a group.
QUERY = r"(?:(?:[Pp]rint(?:ln)?[( ])?(?:(?:Size|[Oo]rder)\(\s*\w+\s*\)|\w+\.(?:order|cardinality)\(\))\)?)[ ;]*"
_ANY_INPUT = re.compile(_PROMPT)
_READ_INPUT = re.compile(
    rf"(?m)^{_PROMPT}(?=[ \t]*(?:[\w.]+(?:<[\w, ]+>|, *\w+)? *:?=(?!=)|using |import |LoadPackage|(?P<query>{QUERY}$)))"
)
_CONTINUATION = re.compile(r"[ \t]*(?:>|\.{3,4}:|\.\.\.(?= \S| {2}))")


def _is_echoed(prompt: str, statement: str) -> bool:
    """Whether the program prints the value of an assignment."""
    end = statement.rstrip()
    return not end.endswith(";") if prompt == "julia>" else prompt == "gap>" and not end.endswith(";;")


def as_script(text: str) -> tuple[str, list[int]]:
    """The text without the prompts of assignments and without their echo, and the numbers of the echo's lines.

    Other input keeps its prompt, and what the program printed for it may be the data.
    """
    if not (">" in text or "sage:" in text or "]:" in text) or not _READ_INPUT.search(text):
        return text, []
    lines, echo = text.split("\n"), []
    prompt, depth, is_echo, is_query = "", 0, False, False
    for i, line in enumerate(lines):
        if depth > 0:
            start = _CONTINUATION.match(line)
        elif start := _READ_INPUT.match(line):
            prompt, is_query = start["prompt"], start["query"] is not None
        else:
            is_echo = is_echo and not _ANY_INPUT.match(line) and "=" not in line
            if is_echo and line.strip():
                lines[i] = ""
                echo.append(i + 1)
            continue
        lines[i] = line = " " * start.end() + line[start.end() :] if start else line
        depth = max(0, depth + len(re.findall(r"[\[({]|(?<=\w)<", line)) - len(re.findall(r"[\])}]|(?<!-)>", line)))
        is_echo = is_query or _is_echoed(prompt, line)
    return "\n".join(lines), echo
