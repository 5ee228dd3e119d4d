"""Keys that change what a file's matrices mean. Each is converted to our convention, X -> X^sigma g, or refused."""

from __future__ import annotations

import re
from dataclasses import dataclass

from workbench.algebra.field import Field
from workbench.algebra.groups import Isometry
from workbench.algebra.jit import Array
from workbench.errors import InputError
from workbench.formats.foreign.statements import plain_name
from workbench.parameters import shorten

# The names of each topic, in lower case and with nothing but their letters. The last is never converted.
_TOPICS = {
    "frobenius": r"frob(enius)?(powers?|exponents?)?",
    "duality": r"dualit(y|ies)",
    "action": r"(group|matrix)?(action|acts?|acting)(on|by|from|side)?|side|convention|orientation",
    "transposed": r"(is|are)?transposed?",
    "other": r"\w*(frobenius|semilinear|fieldaut|galois(aut|action)|dualit|correlation|polarit|transpos)\w*"
    r"|sigmas?|twist(s|ed)?|(is)?dual(s|i[sz]ed?)?|(is)?inver(ses?|ted)|conjugat\w*|changeofbasis|basischange"
    r"|(is)?paritychecks?|(column|row)(major|vectors|action|wise)|by(columns?|rows?)|(acts?|acting)on(columns|rows)"
    r"|(left|right)action|(big|little)?endian(ness)?|(bit|digit|entry|storage)order|[lm]sbfirst|reversed|mirrored"
    r"|(element|entry|field)(s?as|encoding|representation|notation)|(zech)?log(arithm(s|ic))?|indexbase",
}
_OFF = ("0", "false", "no", "none", "null", "")
_ON = ("1", "true", "yes")
_ON_ROWS = re.compile(r"(on|from)?(the)?(right|rows?(vectors?|spaces?|major|wise)?)(action|multiplication)?|[xv][ga]")
_ON_COLUMNS = re.compile(r"(left)?(on)?(the)?col(umn)?s?(vectors?)?")
_SAYS_ROWS = re.compile(r"row(major|vectors|action|wise)|byrows?|(acts?|acting)onrows|rightaction")
_OUR_ELEMENTS = re.compile(r"int(egers?)?|poly(nomial)?(basis)?|digits")
_IN_TEXT = re.compile(
    r"""\b(?P<key>[^\W\d]\w*)["']?\s*(?::=|[=:])\s*(?=(?P<value>\[[^\]]*\]|["']?[\w ]+))"""
    r"|\b(?i:act(?:s|ing|ion)?)\s+(?P<side>(?i:(?:on|from)\s+(?:the\s+)?(?:left|col(?:umn)?s?)))\b"
    r"|\b(?i:(?:are|is|stored|written)\s+(?P<transposed>transposed))\b"
)
# How a skipped key or comment may say, in other words than ours, how a group acts.
_OTHER_WORDS = {
    "action": re.compile(r"(?i)\bcolumn[ _-](?:major|vectors?)\b|\bleft[ _-]action\b|\w: (?:columns?|left)\W*$"),
    "duality": re.compile(r"(?i)(?:^\W*|\w: )(?:duality|polarity|correlation)\W*$"),
    "frobenius": re.compile(
        r"(?i)^\W*(?:automorphism|frobenius|f|phi|theta|(?:aut|automorphisms|exponents?|powers?)(?=.*,))"
        r"[:= ]+\d[\d, ]*$"
    ),
}


def topic_of(key: str) -> str | None:
    return next((topic for topic, names in _TOPICS.items() if re.fullmatch(names, plain_name(key))), None)


@dataclass(frozen=True)
class Convention:
    """A key with its `values`: one for the file, a list with one for each generator, or one for `matrix` alone."""

    key: str
    line: int
    values: tuple[str, ...]
    is_list: bool = False
    matrix: int | None = None  # Its place in its list.

    def __str__(self) -> str:
        return f"line {self.line}: {shorten(self.key)!r}"

    def is_ours(self, value: str) -> bool:
        """Whether a value only confirms the convention that holds without the key."""
        if _SAYS_ROWS.fullmatch(plain_name(self.key)):
            return value.lower() in _ON
        if topic_of(self.key) == "action":
            return _ON_ROWS.fullmatch(plain_name(value)) is not None
        if re.match("element|entry|field", plain_name(self.key)) and _OUR_ELEMENTS.fullmatch(plain_name(value)):
            return True
        return value.lower() in _OFF

    @property
    def changes_nothing(self) -> bool:
        return all(map(self.is_ours, self.values))


def refuse_in_text(skipped: list[tuple[int, str]], has_group: bool) -> None:
    """A title or a comment is not understood well enough to convert by, but it may not be passed over either."""
    for line, text in skipped:
        for match in _IN_TEXT.finditer(text):
            if match["key"]:
                topic, values = topic_of(match["key"]), tuple(re.findall(r"\w+", match["value"]))
                is_set = bool(values) and (match["value"][0] == "[" or values[0].lower() in (*_ON, *"234567"))
                if topic == "action":
                    is_set = bool(re.search(r"(?i)\b(left|col(umn)?s?)\b", match["value"]))
                if not (topic and is_set) or Convention(match["key"], line, values).changes_nothing:
                    continue
            if has_group or match["transposed"] or (match["key"] and topic_of(match["key"]) == "transposed"):
                raise _read_only_as_a_key(line, match[0] + (match["value"] or ""))


def refuse_other_words(skipped: list[tuple[int, str]], field: Field, stated: list[Convention]) -> None:
    """What was skipped may not say how a group acts, unless one of the `stated` keys settles that."""
    settled = {topic_of(each.key) for each in stated}
    if "transposed" in settled:
        settled.add("action")
    for line, text in skipped:
        for topic, pattern in _OTHER_WORDS.items():
            if topic in settled or not (said := pattern.search(text)):
                continue
            exponents = [int(each[:9]) for each in re.findall(r"\d+", said[0])]
            if topic != "frobenius" or 0 < max(exponents) < len(field.modulus) - 1:
                raise _read_only_as_a_key(line, text)


def _read_only_as_a_key(line: int, said: str) -> InputError:
    return InputError(
        f"line {line}: {shorten(said.strip(' ,'))!r} could change what the matrices mean, and is read "
        'only as a key: "action": "columns", "transposed": true, "frobenius": [...] or "dualities": [...]'
    )


def refuse_without_group(conventions: list[Convention]) -> None:
    for each in conventions:
        is_about_a_program = topic_of(each.key) == "action" and not re.search("col|left", "".join(each.values).lower())
        if not (each.changes_nothing or is_about_a_program):
            raise InputError(
                f"{each} could change what the matrices mean, or add words to those listed; "
                "list every word by the rows that span it, and leave the key out"
            )


def _number(each: Convention, value: str, field: Field) -> int:
    """The exponent of the field automorphism; or 1 for a duality, or for a matrix that must be transposed."""
    topic, degree = topic_of(each.key), len(field.modulus) - 1
    if each.is_ours(value):
        return 0
    if topic == "frobenius":
        if not (value.isascii() and value.isdecimal() and int(value[:9]) < degree):
            raise InputError(
                f"{each} must give each generator the e of x -> x^({field.p}^e), from 0 to {degree - 1}, "
                f"not {shorten(value)!r}"
            )
        return int(value)
    if topic == "action":
        if not _ON_COLUMNS.fullmatch(plain_name(value)):
            raise InputError(
                f'{each} is {shorten(value)!r}; write "rows" for v -> v g, or "columns" for v -> g v on column vectors'
            )
        return 1
    if topic == "other":
        raise InputError(
            f"{each} could change what the generators mean; the keys that are read are "
            '"frobenius", "dualities", "action" and "transposed"'
        )
    if value.lower() not in _ON:
        raise InputError(f"{each} must be true or false, not {shorten(value)!r}")
    return 1


def _for_each_generator(each: Convention, field: Field, count: int) -> dict[int, int]:
    numbers = [_number(each, value, field) for value in each.values]
    if each.matrix is not None and not each.is_list:
        return {each.matrix: numbers[0]}
    if each.is_list and each.matrix is None and len(numbers) == count:
        return dict(enumerate(numbers))
    if not any(numbers):
        return {} if each.is_list else dict.fromkeys(range(count), 0)
    if each.is_list:
        raise InputError(f"{each} must have one entry for each generator, so {count if each.matrix is None else 1}")
    if topic_of(each.key) in ("frobenius", "duality"):
        raise InputError(
            f"{each} could be part of every generator, or a generator of its own; list an entry for each generator"
        )
    return dict.fromkeys(range(count), numbers[0])


def as_isometries(field: Field, generators: Array, conventions: list[Convention], notes: list[str]) -> list[Isometry]:
    """The maps that a file's matrices and keys stand for."""
    stated: dict[str | None, dict[int, int]] = {topic: {} for topic in _TOPICS}
    for each in conventions:
        so_far = stated[topic_of(each.key)]
        for i, number in _for_each_generator(each, field, len(generators)).items():
            if so_far.setdefault(i, number) != number:
                raise InputError(f"{each} contradicts another key about generator {i + 1}")
    maps = []
    for i, matrix in enumerate(generators):
        frobenius, duality, on_columns, transposed = (
            stated[topic].get(i) for topic in ("frobenius", "duality", "action", "transposed")
        )
        if transposed and on_columns is not None:
            key = next(each for each in conventions if topic_of(each.key) == "transposed")
            raise InputError(f"{key} could restate the action, or apply on top of it; keep one of the two keys")
        maps.append(Isometry(matrix.T.copy() if on_columns or transposed else matrix, frobenius or 0, bool(duality)))
    if any(stated["action"].values()) or any(stated["transposed"].values()):
        notes.append("transposed the generators, so that they act on rows from the right")
    if any(each.frobenius for each in maps):
        notes.append("took each generator to apply its field automorphism first, and then its matrix")
    return maps
