"""A linear rank-metric code from matrices that are its basis, or are all of its words."""

from __future__ import annotations

import re
from typing import Literal

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.errors import InputError
from workbench.formats.certificate import Claim
from workbench.formats.foreign.shapes import Matrices
from workbench.formats.foreign.statements import Statement, plain_name
from workbench.parameters import MAX_N, integer
from workbench.rank.code import RankCode
from workbench.rank.diagram import FerrersDiagram

_MOST_COMPARED = 3000  # Words of a list that is not linear, each against each.


def _enclosing(support: Array) -> FerrersDiagram:
    """The least diagram that holds a mirrored support."""
    lengths = (support * np.arange(1, support.shape[1] + 1)).max(axis=1)
    return FerrersDiagram(tuple(np.maximum.accumulate(lengths[::-1])[::-1].tolist()))


def _as_written(field: Field, basis: Array, delta: int) -> RankCode:
    """The code on the least diagram that has the shape of its matrices, which are neither cut nor mirrored."""
    support = basis[:, :, ::-1].max(axis=0) > 0
    support[0, -1] = support[-1, 0] = True
    return RankCode(field, _enclosing(support), delta, basis.copy())


def _close_pair(field: Field, words: Array, delta: int) -> tuple[int, int] | None:
    words = words[:_MOST_COMPARED]
    for i in range(1, len(words)):
        ranks = matrices.ranks(field, field.subtract(words[:i], words[i]))
        if ranks.min() < delta:
            return int(ranks.argmin()), i
    return None


def _listed_as(name: str) -> Literal["basis", "words"] | None:
    """What the name of a list says that its matrices are."""
    name = plain_name(name)
    if re.search(r"bas[ie]s|^gen(erator)?s?$", name):
        return "basis"
    return "words" if name.endswith("words") else None


def rank_code(
    field: Field, found: Matrices, delta: int, by_columns: bool, name: str
) -> tuple[RankCode, str, list[Claim]]:
    """(the code, what the matrices were taken for, what is already known to be false).

    `name` is the file's name for the list. Unless it decides, dependent matrices that fill their span are the words.
    """
    for odd in np.flatnonzero(found.heights != np.bincount(found.heights).argmax())[:1]:
        raise InputError(
            f"line {found.lines[odd]}: the matrices must have one shape, and this one has {found.heights[odd]} rows"
        )
    words = found.of_height(integer("the number of rows", found.heights[0], 1, MAX_N))
    words = words.transpose(0, 2, 1) if by_columns else words
    flat = matrices.flatten(words)
    if not flat.any():
        raise InputError("every matrix is zero")
    span = matrices.echelon(field, flat).reshape(-1, *words.shape[1:])
    has_zero = not flat.any(axis=1).all()
    fills_span = len(np.unique(flat, axis=0)) == len(flat) == field.q ** len(span) - (not has_zero)
    # A basis with one slip has one matrix too many, or a zero matrix in place of one.
    like_a_basis = len(words) <= len(span) + 1 and not (fills_span and has_zero)
    listed_as = _listed_as(name)
    if listed_as is None and like_a_basis and fills_span and len(words) > len(span):
        raise InputError(
            f"line {found.lines[0]}: its {len(words)} matrices could be all the nonzero words of a code of dimension "
            f"{len(span)}, or a basis that is dependent; name the list 'codewords' or 'basis'"
        )
    if listed_as == "basis" or (listed_as is None and like_a_basis):
        return _as_written(field, words, delta), "a basis", []
    code = _as_written(field, span, delta)
    if fills_span:
        return code, "all the words" if has_zero else "all the nonzero words", []
    if pair := _close_pair(field, words, delta):
        first, second = found.lines[list(pair)]
        reason = f"the matrices at lines {first} and {second} are closer than {delta}"
        return code, "a list of words", [Claim(reason, firm=True)]
    if listed_as == "words" and len(words) == len(span):
        raise InputError(
            f"line {found.lines[0]}: {name!r} could be a basis, or the words of a code that is not linear; "
            "only linear rank-metric codes are read, so name the list 'basis' if it is one"
        )
    if listed_as == "words" or has_zero or len(words) > 2 * len(span):
        raise InputError(
            f"line {found.lines[0]}: its {len(words)} matrices are neither a basis nor all {field.q}^{len(span)} "
            "words of their span; only linear rank-metric codes are read"
        )
    return _as_written(field, words, delta), "a basis", []


def _fits(support: Array, rows: tuple[int, ...]) -> bool:
    """Whether the nonzero entries lie on rows of these lengths, all flush left or all flush right."""
    lengths = np.array([*rows, *[0] * len(support)][: len(support)])
    outside = np.arange(support.shape[1]) >= lengths[:, None]
    return not (support & outside).any() or not (support[:, ::-1] & outside).any()


def diagram_of(code: RankCode, stated: list[Statement]) -> tuple[FerrersDiagram, list[Claim]]:
    """(the diagram that the file states, or else the least with dots at either side; the stated ones that are false).

    Unless its name says which, a list may give the rows or the columns. It may start from either end.
    """
    support: Array = code.basis.max(axis=0) > 0
    right, left = _enclosing(support[:, ::-1]), _enclosing(support)
    fitting, claims = [], []
    for each in stated:
        rows = tuple(sorted(each.value, reverse=True))
        conjugate = tuple(sum(length > i for length in rows) for i in range(min(max(rows, default=0), MAX_N)))
        name = plain_name(each.text)
        readings = [rows] if "row" in name else [conjugate] if "column" in name else [rows, conjugate]
        fitting += [reading for reading in readings if _fits(support, reading)]
        as_rows, as_columns = _fits(support, rows) or _fits(support, each.value), _fits(support, conjugate)
        if not (as_rows if "row" in name else as_columns if "column" in name else as_rows or as_columns):
            is_firm = each.firm and not (as_rows or as_columns)
            claims.append(Claim(f"{each}, but a matrix has an entry outside that diagram", is_firm))
    if fitting and max(len(fitting[0]), *fitting[0]) <= MAX_N:
        return FerrersDiagram(fitting[0]), claims
    return min(right, left, key=lambda diagram: diagram.dots), claims
