"""Orbiter's generators: strings of n^2 entries, and in a semilinear group an exponent f after each matrix.

Orbiter means v -> (v A)^(p^f), with the field automorphism last. It numbers the elements of a field by their
coefficients as we do, but for most fields modulo another polynomial than Conway's.
"""

from __future__ import annotations

import json
import re

from workbench.algebra.field import Field
from workbench.errors import InputError
from workbench.formats.foreign.elements import Elements
from workbench.formats.foreign.grid import Grid
from workbench.formats.foreign.moduli import parse_modulus, polynomial_text
from workbench.parameters import shorten

# Orbiter's own modulus for each field. Its coefficients are the digits in base p.
_MODULI = {4: 7, 8: 13, 16: 25, 32: 37, 64: 97, 128: 193, 256: 285, 9: 14, 27: 34, 81: 110, 243: 250}
_MODULI |= {25: 32, 125: 152, 49: 59, 121: 167, 169: 184}
_GROUP = re.compile(r"(?<![\w-])-P?(?P<letters>GG?|SS?)L\s+(?P<n>\d{1,2})\s+(?P<field>\w{1,9})")
_SUBGROUP = re.compile(r"-subgroup_by_generators\s+(?:\S+\s+){2}(?P<count>\d{1,6})\s")
_STRING = re.compile(r'"\s*\d{1,3}(?:\s*,\s*\d{1,3})++[\s,]*"')
_VARIABLE = re.compile(rf"\b(\w+)\s*:?=\s*((?:{_STRING.pattern}\s*)+)")
_VECTOR = re.compile(rf"-define\s+(\w+)\s+-vector\s+-dense\s+({_STRING.pattern})")
_UNDERSTOOD = re.compile(
    r"v|define|end|linear_group|P?(GG?|SS?)L|subgroup_by_generators|finite_field|q|override_polynomial|vector|dense"
)


def _listed_entries(text: str) -> list[int]:
    """Those that -subgroup_by_generators is given: in strings, in a makefile's variables, or in named vectors."""
    variables = dict(_VARIABLE.findall(text))
    text = re.sub(r"\$[({]?(\w+)[)}]?", lambda use: variables.get(use[1], ""), text)
    vectors = dict(_VECTOR.findall(text))
    arguments = re.split(r"(?<!\S)-", _SUBGROUP.split(text)[-1])[0]
    arguments = re.sub(r"[A-Za-z]\w*", lambda name: vectors.get(name[0], name[0]), arguments)
    return [int(entry) for string in _STRING.findall(arguments) for entry in re.findall(r"\d+", string)]


def from_command(text: str, q: int) -> str | None:
    """If the text is a command or a makefile that defines a group by generators, that group in JSON."""
    if "-subgroup_by_generators" not in text:
        return None
    text = re.sub(r"#.*|\\(?=[ \t]*\n)", "", text)
    line = text.count("\n", 0, text.find("-subgroup_by_generators")) + 1
    for option in re.finditer(r"(?<!\S)-([A-Za-z]\w*)", text):
        if not _UNDERSTOOD.fullmatch(option[1]):
            raise InputError(
                f"line {text.count(chr(10), 0, option.start()) + 1}: Orbiter's {shorten(option[0])} could change "
                "the group; keep only the field, the linear group and its generators"
            )
    groups, subgroups = list(_GROUP.finditer(text)), list(_SUBGROUP.finditer(text))
    orders = re.findall(r"(?<!\S)-q\s+(\d{1,9})", text)
    moduli = re.findall(r'-override_polynomial\s+"?([^\s"]*)', text)
    if (len(groups), len(subgroups)) != (1, 1) or len(orders) > 1 or len(moduli) > 1:
        raise InputError(
            f"line {line}: there must be one field, one group such as -PGGL 4 4, "
            "and one -subgroup_by_generators with a label, an order and the number of generators"
        )
    (group,), count = groups, int(subgroups[0]["count"])
    if not (group["field"].isdecimal() or orders):
        raise InputError(f"line {line}: the field {group['field']} is not defined here, and could have any modulus")
    n, order = int(group["n"]), int(group["field"] if group["field"].isdecimal() else orders[0])
    entries = _listed_entries(text)
    length = n * n + (len(group["letters"]) == 2 and order in _MODULI)
    if not entries or len(entries) != count * length:
        raise InputError(
            f"line {line}: {count} generators of {group[0]} have {count * length} entries, "
            f"and the quoted strings that it is given hold {len(entries)}"
        )
    data = {"q": order, "n": n, "generators": [entries[i : i + length] for i in range(0, len(entries), length)]}
    modulus = {"modulus": moduli[0] if moduli else _MODULI[q]} if order == q and q in _MODULI else {}
    return "\n" * (line - 1) + json.dumps(data | modulus)


def _require_modulus(field: Field, elements: Elements, line: int) -> None:
    if elements.modulus is None and field.q in _MODULI:
        usual = parse_modulus(field, _MODULI[field.q])
        if usual != field.modulus:
            raise InputError(
                f"line {line}: the entries could be numbered modulo Orbiter's {polynomial_text(usual)}, or modulo "
                f"Conway's {polynomial_text(field.modulus)}; add a line such as: modulus = {polynomial_text(usual)}"
            )


def split_strings(grid: Grid, elements: Elements, n: int) -> tuple[Grid, list[int]] | None:
    """If the items are longer than one matrix and can be Orbiter's strings: their matrices, and any exponents."""
    field, size = elements.field, n * n
    if grid.kind == "matrices":
        return None
    texts, tokens = grid.texts, iter(grid.tokens.tolist())
    strings = [
        [entry for _ in range(count) for entry in texts[next(tokens)].split(",") if entry] for count in grid.counts
    ]
    fitting = [size, size + 1] if field.q > field.p else [size]
    fitting = [length for length in fitting if all(len(string) % length == 0 for string in strings)]
    is_numbered = all(entry.isdecimal() and len(entry) <= len(str(field.q)) for string in strings for entry in string)
    if not (fitting and is_numbered) or max(map(len, strings)) <= size:
        return None
    if len(fitting) > 1:
        raise InputError(
            f"line {grid.lines[0]}: it could hold matrices of {size} entries, or Orbiter's semilinear maps "
            f"of {size + 1}; give each generator a line"
        )
    _require_modulus(field, elements, int(grid.lines[0]))
    exponents: list[int] = []
    found, degree = Grid("matrices"), len(field.modulus) - 1
    for string, line in zip(strings, grid.lines.tolist(), strict=True):
        for start in range(0, len(string), fitting[0]):
            found.add([",".join(string[row : row + n]) + "," for row in range(start, start + size, n)], line)
            exponents += map(int, string[start + size : start + fitting[0]])
            if exponents and exponents[-1] >= degree:
                raise InputError(
                    f"line {line}: a matrix has {size} entries, and Orbiter's exponent after them "
                    f"must be from 0 to {degree - 1}, not {exponents[-1]}"
                )
    return found, exponents
