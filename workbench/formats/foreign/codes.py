"""A subspace code or a rank-metric code from somebody else's file, with all that the file claims of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.groups import Isometry
from workbench.algebra.jit import Array
from workbench.codes.code import Part, SubspaceCode, by_dimension, listed_parts
from workbench.codes.orbits import Orbits
from workbench.errors import InputError
from workbench.formats.certificate import Certificate, Claim
from workbench.formats.foreign.conventions import topic_of
from workbench.formats.foreign.document import listed_lines
from workbench.formats.foreign.maps import group_of, is_kept
from workbench.formats.foreign.opened import Opened
from workbench.formats.foreign.rank_codes import diagram_of, rank_code
from workbench.formats.foreign.sections import Data
from workbench.formats.foreign.shapes import Matrices, read_matrices
from workbench.formats.foreign.statements import Statement, plain_name, settle
from workbench.parameters import MAX_N, decimal, integer, shorten


@dataclass(frozen=True)
class Options:
    """What the user says of a file. `layout` is digits, packed, rows or columns."""

    q: int | None = None
    n: int | None = None
    k: int | None = None
    d: int | None = None
    delta: int | None = None
    layout: str | None = None
    modulus: str | int | Sequence[int] | None = None


def _about(statements: list[Statement], *topics: str) -> list[Statement]:
    return [statement for statement in statements if statement.topic in topics]


def _distance(stated: list[Statement], option: int | None, most: int) -> int | None:
    """The distance to verify: the option, or else the largest that the file firmly states."""
    values = [integer(f"line {each.line}: the distance", each.value, 1, most) for each in stated if each.firm]
    return option or max(values, default=None)


def _distance_claims(stated: list[Statement], checked: int | None) -> Iterator[Claim]:
    """What the file states beyond the distance that is verified anyway."""
    return (Claim(str(each), distance=each.value) for each in stated if each.value > (checked or 0))


def _guessed(file: Opened, found: Matrices, n: int | None) -> frozenset[str]:
    is_guessed = {"q": file.is_field_guessed, "n": found.layout == "packed" and n is None}
    return frozenset(name for name in is_guessed if is_guessed[name])


def _is_rank_metric(file: Opened, words: Data, options: Options) -> bool:
    if options.delta is not None or options.d is not None:
        return options.delta is not None
    stated = [each for each in _about(file.statements, "delta") if each.firm]
    if not stated:
        return False
    if "rank" in stated[0].text.lower() or plain_name(words.name).startswith("basis"):
        return True
    if _about(file.statements, "d"):
        return False
    raise InputError(f"{stated[0]}, so it could hold a rank-metric code or a subspace code; give --delta or -d")


def _read_rank_code(file: Opened, words: Data, options: Options, by_columns: bool) -> Certificate:
    if line := file.document.declared.taken_as_wide:
        raise InputError(f"line {line}: the size in Matrix(...) is the rows in Sage and the columns in Magma; give -n")
    stated = _about(file.statements, "delta") or _about(file.statements, "d")
    delta = _distance(stated, options.delta, MAX_N) or 1
    layout = "packed" if by_columns and words.grid.kind != "matrices" else options.layout
    found = read_matrices(file.document, words, file.elements, layout, options.n, options.k)
    if options.k and (found.heights != options.k).any():
        raise InputError(
            f"line {found.lines[(found.heights != options.k).argmax()]}: the matrix does not have k = {options.k} rows"
        )
    code, what, claims = rank_code(file.field, found, delta, by_columns, words.name)
    sizes = len(found.heights), code.field.q**code.dimension
    for each in _about(file.statements, "size", "dimension"):
        if each.value not in (sizes if each.topic == "size" else (code.dimension,)):
            claims.append(Claim(f"{each}, but the code has dimension {code.dimension}", each.firm))
    for each in _about(file.statements, "least"):
        if each.value > sizes[1]:
            claims.append(Claim(f"{each}, but the code has dimension {code.dimension}", each.firm))
    diagram, false_diagrams = diagram_of(code, _about(file.statements, "diagram"))
    side = "" if code.fitted(diagram).dimension == code.dimension else ", with the dots at the left"
    if unread := _about(file.statements, "n", "k", "count", "M", "dimensions") + [
        each for each in _about(file.statements, "d") if each not in stated
    ]:
        file.document.notes.append(
            f"did not check {', '.join(shorten(each.text) for each in unread)}, "
            "whose meaning for a rank-metric code varies"
        )
    if file.group and file.group is not words:
        raise InputError(
            f"{file.group} could be a group that the code is to be closed under, which is read only for subspace codes"
        )
    file.finish(found.width, int(found.heights.min()) if found.layout == "packed" else None)
    return Certificate(
        code,
        claims=(*claims, *false_diagrams, *_distance_claims(stated, delta)),
        reading=f"{what}{side}: {found}",
        diagram=diagram,
        guessed=_guessed(file, found, options.n),
    )


def _subspaces(file: Opened, found: Matrices) -> list[Array]:
    """The row spaces, in batches of one dimension. Zero and dependent rows are dropped."""
    batches: list[Array] = []
    ranks = np.zeros(len(found.heights), np.int64)
    for height in np.unique(found.heights):
        words, of_height = matrices.echelons(file.field, found.of_height(height))
        ranks[found.heights == height] = of_height
        whole = (of_height == height).all()
        batches += [words] if whole else [words[of_height == rank, :rank] for rank in np.unique(of_height)]
    for word, rank in found.stated_ranks.items():
        if ranks[word] != rank:
            raise InputError(f"line {found.lines[word]} states dimension {rank}, but its rows span {ranks[word]}")
    if (found.heights > found.width).all() and np.mean(ranks == found.width) > 0.5:
        raise InputError(
            f"line {found.lines[0]}: with {found.heights[0]} rows of length {found.width}, the matrices could hold "
            "the words in their columns, or be several words each; a word must be the span of a matrix's rows"
        )
    if (dependent := (ranks < found.heights) & (found.heights > 1)).any():
        file.document.notes.append(f"dropped zero or dependent rows at {listed_lines(found.lines[dependent].tolist())}")
    return batches


def _is_closed(file: Opened, listing: dict[int, Array], generators: list[Isometry]) -> bool:
    """Whether the generators permute the words. Unless the file says how they act, they may all act on columns."""
    if all(is_kept(file.field, listing, each) for each in generators):
        return True
    if any(topic_of(each.key) in ("action", "transposed") for each in file.document.conventions):
        return False
    return all(is_kept(file.field, listing, replace(each, matrix=each.matrix.T.copy())) for each in generators)


def _orbits(field: Field, generators: list[Isometry], representatives: Array) -> Orbits:
    frobenius, dualities = tuple(each.frobenius for each in generators), tuple(each.duality for each in generators)
    return Orbits(field, np.array([each.matrix for each in generators]), representatives, frobenius, dualities)


def _false_statements(file: Opened, code: SubspaceCode, listed: int) -> Iterator[Claim]:
    for each in file.statements:
        if each.topic == "size" and each.value != code.size and (each.firm or each.value != listed):
            # It may count the representatives.
            yield Claim(f"{each}, but the number of words is {decimal(code.size)}", each.firm and each.value != listed)
        elif each.topic == "M" and each.value != code.size:
            yield Claim(f"{each}, but the number of words is {decimal(code.size)}")
        elif each.topic == "least" and each.value > code.size:
            yield Claim(f"{each}, but the number of words is {decimal(code.size)}", each.firm)
        elif each.topic == "dimensions" and not code.dimensions <= set(each.value):
            yield Claim(f"{each}, but the words have the dimensions {sorted(code.dimensions)}")
        elif each.topic == "count" and each.value not in (code.size, code.n):
            yield Claim(f"{each}, which is neither n = {code.n} nor the number of words, {decimal(code.size)}")
        elif each.topic == "dimension" and each.value not in (code.k, code.n):
            yield Claim(f"{each}, which is neither n = {code.n} nor the dimension of every word")
        elif each.topic == "k" and not each.firm and each.value != code.k:
            yield Claim(f"{each}, which is not the dimension of every word")


def _read_subspace_code(file: Opened, words: Data, options: Options) -> Certificate:
    field, n, stated = file.field, file.length(options.n), _about(file.statements, "d")
    k = settle(file.statements, "k", options.k, "-k")
    for each in _about(file.statements, "k"):
        integer(f"line {each.line}: k", each.value, 0, MAX_N)
    found = read_matrices(file.document, words, file.elements, options.layout, n, k)
    if words.is_group and (found.heights == found.width).all():
        raise InputError(f"{words} holds a group, and there are no words")
    batches, claims, what = _subspaces(file, found), [], "the words"
    parts: Sequence[Part] = listed_parts(field, batches)
    if file.group and file.group is not words:
        generators = group_of(file, file.group, found.width)
        if words.is_representatives:
            parts = [_orbits(field, generators, batch) for batch in by_dimension(batches).values()]
            what = f"orbit representatives under {len(generators)} generator{'s' * (len(generators) > 1)}"
        elif not _is_closed(file, by_dimension(batches), generators):
            claims.append(
                Claim(
                    f"{file.group} does not permute the words of {words}; "
                    'if those stand for their orbits, name them "representatives"'
                )
            )
    elif words.is_representatives:
        raise InputError(f"{words} holds orbit representatives, and there are no generators")
    file.note_unchecked(_about(file.statements, "diagram"))
    d = _distance(stated, options.d, 2 * MAX_N)
    code = SubspaceCode(field, found.width, d or 1, tuple(parts))
    claims += [*_false_statements(file, code, len(found.heights)), *_distance_claims(stated, d)]
    # The paper's delta is half the subspace distance, rounded up.
    claims += [Claim(str(each), distance=2 * each.value - 1) for each in _about(file.statements, "delta")]
    file.finish(found.width, int(found.heights.min()) if found.layout == "packed" else None)
    is_claimed = options.k is not None or any(each.firm for each in _about(file.statements, "k"))
    return Certificate(
        code,
        k=k if is_claimed else None,
        claims_distance=d is not None,
        claims=tuple(claims),
        reading=f"{what}: {found}",
        guessed=_guessed(file, found, n),
    )


def read_code(text: str, options: Options) -> Certificate:
    """The code in a file that is no certificate, unverified."""
    file = Opened(text, options.q, options.modulus, n=options.n)
    words = file.words or file.group  # "Generators" by themselves are the bases of the words.
    assert words is not None
    by_columns = options.layout == "columns" or "column" in words.name.lower()
    if _is_rank_metric(file, words, options):
        return _read_rank_code(file, words, options, by_columns)
    if by_columns:
        raise InputError("it holds the basis of a rank-metric code; give --delta")
    return _read_subspace_code(file, words, options)
