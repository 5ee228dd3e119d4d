"""Files that are parameters of a search: skeletons, parity checks, and the generators of a group."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from workbench.algebra.jit import Array
from workbench.algebra.subspace import format_row
from workbench.errors import InputError
from workbench.formats.foreign.generators import read_group
from workbench.formats.foreign.layouts import read_rows
from workbench.formats.foreign.opened import Opened
from workbench.formats.foreign.shapes import without_count
from workbench.parameters import shorten
from workbench.text import read_text

_MOST_COMPARED = 2000  # Vectors whose stated distance is checked here. The search checks the distance that it needs.


@contextmanager
def _opened(path: str | Path, q: int, n: int | None) -> Iterator[Opened]:
    text = read_text(path)
    try:
        yield Opened(text, q, for_vectors=True, n=n)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_generators(path: str | Path, q: int, n: int) -> tuple[str, ...]:
    """The rows of the n x n matrices of a linear group, as digit strings. `read_group` reads any group."""
    generators = read_group(path, q, n)
    for number, each in enumerate(generators, 1):
        if each.frobenius or each.duality:
            what = "a duality" if each.duality else "a field automorphism (frobenius)"
            raise InputError(
                f"{path}: generator {number} has {what}, and only linear maps can be used here; "
                "`inspect --linear --out` writes the linear part of a code's group"
            )
    return tuple(format_row(q, row) for each in generators for row in each.matrix)


def _check_code_statements(file: Opened, vectors: Array) -> None:
    numbers = [int("".join(map(str, vector)), 2) for vector in vectors[:_MOST_COMPARED].tolist()]
    for each in file.statements:
        if each.topic == "size" and each.value != len(vectors):
            raise InputError(f"{each}, but the number of vectors is {len(vectors)}")
        if each.topic == "k" and (vectors.sum(axis=1) != each.value).any():
            raise InputError(f"{each}, which is not the weight of every vector")
        if each.topic == "d" and any((a ^ b).bit_count() < each.value for a, b in itertools.combinations(numbers, 2)):
            raise InputError(f"{each}, but two vectors are closer")


def read_bit_vectors(path: str | Path, n: int, is_code: bool) -> tuple[str, ...]:
    """A file's binary vectors of length n. With `is_code`, a stated size, weight or distance is checked."""
    with _opened(path, 2, n) as file:
        if file.words and file.group:
            raise InputError(f"{file.group} could ask for the orbits of {file.words}; list every vector")
        data = file.words or file.group
        assert data is not None
        grid = data.grid if n == 1 or data.grid.kind == "matrices" else data.grid.with_entries_joined(2)
        grid, layout = without_count(file.document, grid, 2, None, file.length(n), None)
        # Packed vectors are not read: which end is column 0 changes the code, and the file cannot say.
        vectors = read_rows(grid, file.elements, "digits" if layout == "packed" else layout, n).entries
        checked = ("size", "k", "d") if is_code else ()
        if is_code:
            _check_code_statements(file, vectors)
        file.note_unchecked([each for each in file.statements if each.topic not in ("n", *checked)])
        file.finish(n)
        return tuple(format_row(2, vector) for vector in vectors)


def read_digit_strings(path: str | Path) -> tuple[str, ...]:
    """A file's strings of digits, of any length and over any field. A line of single digits is one string."""
    with _opened(path, 256, None) as file:
        data = file.words or file.group
        assert data is not None
        if file.words and file.group:
            raise InputError(f"both {file.words} and {file.group} could be meant")
        texts, tokens = data.grid.texts, iter(data.grid.tokens.tolist())
        strings: list[str] = []
        for count, line in zip(data.grid.counts.tolist(), data.grid.lines.tolist(), strict=True):
            item = [texts[token].rstrip(",") for token in itertools.islice(tokens, count)]
            if not all(token.replace(",", "").isdecimal() for token in item):
                raise InputError(f"line {line}: {shorten(' '.join(item))!r} is not made of digits")
            strings += ["".join(item)] if max(map(len, item), default=0) == 1 else item
        file.note_unchecked(file.statements)
        file.finish(len(strings[0]) if strings else 1)
        return tuple(strings)
