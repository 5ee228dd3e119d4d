"""Versioned, self-contained JSON certificates. docs/formats.md defines them.

Reading checks shapes and limits only. Whether the claims are true is for the verifier.
"""

from __future__ import annotations

import hashlib
import json
import warnings
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.field import field as finite_field
from workbench.algebra.jit import Array
from workbench.algebra.subspace import format_row, parse_row
from workbench.codes.block import Block, Grassmannian
from workbench.codes.code import MAX_LISTED_ENTRIES, Dual, Listed, Part, SubspaceCode
from workbench.codes.copies import Copies
from workbench.codes.orbits import Orbits
from workbench.codes.product import Product
from workbench.codes.punctured import Punctured
from workbench.codes.restricted import Restricted, Reversed
from workbench.errors import InputError
from workbench.formats.corrections import is_miscounted
from workbench.formats.recipes import decode_recipe, encode_recipe
from workbench.parameters import MAX_N, decimal, integer, parse_decimal, shorten
from workbench.rank import families, gabidulin
from workbench.rank.code import Gabidulin, RankCode, resize
from workbench.rank.diagram import FerrersDiagram, check_vector, rows_of_vector
from workbench.rank.restricted import RestrictedCode

FORMAT = "subspace-workbench certificate"
VERSION = 2  # A certificate that uses nothing of what version 2 adds is written as version 1.
_WRITTEN_OUT = 200_000  # Once this many basis entries are written, Gabidulin subcodes are given by recipe alone.
_MAX_DEPTH = 70
_HEAD_KEYS = "format version q modulus kind run digest"
_RANK_KEYS = "delta dimension origin basis recipe"
_PART_KEYS = {
    "block": f"vector offset {_RANK_KEYS}",
    "listed": "k words",
    "orbits": "k generators representatives frobenius dualities",
    "grassmannian": "k",
    "dual": "code",
    "punctured": "code hyperplane vector",
    "product": f"left right {_RANK_KEYS}",
    "restricted": f"left right shared max_rank offset {_RANK_KEYS}",
    "reversed": "code",
    "copies": "outer inner",
}
Json = dict[str, Any]


@dataclass(frozen=True)
class Claim:
    """Something that another person's file says, which the reader found false; or, with `distance`, left to check.

    A false claim makes the code invalid if it is `firm`. Otherwise it may have been misunderstood, so the file is
    refused.
    """

    text: str
    firm: bool = False
    distance: int | None = None


@dataclass(frozen=True)
class Certificate:
    """A code, what is claimed of it, and how it was found.

    `amount` is the stated size or dimension, and `refutation` the record of an exhaustive search that found no
    rank-metric code of some larger dimension.

    Somebody else's file has more. `reading` says how it was read, and `guessed` has "q" or "n" if that was taken to be
    the least that fits. Its rank-metric code is as written, and `diagram` is the one that it is meant to lie on.
    """

    code: SubspaceCode | RankCode
    amount: int | None = None
    k: int | None = None
    refutation: Json | None = None
    run: Json = field(default_factory=dict)
    claims_distance: bool = True
    claims: tuple[Claim, ...] = ()
    reading: str | None = None
    guessed: frozenset[str] = frozenset()
    diagram: FerrersDiagram | None = None


class Writer:
    """Turns the codes of one certificate into JSON values."""

    def __init__(self, field: Field) -> None:
        self.q, self.written, self.version = field.q, 0, 1

    def rows(self, rows: Array) -> list[str]:
        if self.q > 10 or not rows.size:
            return [format_row(self.q, row) for row in rows]
        text, width = (rows + 48).tobytes().decode(), rows.shape[1]
        return [text[i : i + width] for i in range(0, len(text), width)]

    def words(self, batch: Array) -> list[str]:
        rows, k = self.rows(batch.reshape(-1, batch.shape[2])), batch.shape[1]
        return [" ".join(rows[i * k : i * k + k]) for i in range(len(batch))]

    def rank_code(self, code: RankCode) -> Json:
        data: Json = {"origin": code.origin, "dimension": code.dimension}
        if code.recipe:
            data["recipe"] = encode_recipe(self.q, code.recipe)
        self.written += code.basis.size
        if self.written > _WRITTEN_OUT and code.origin == families.GABIDULIN and isinstance(code.recipe, Gabidulin):
            implied = _implied_basis(code.field, code.diagram, code.delta, code.recipe)
            if np.array_equal(implied, code.basis):
                return {**data, "delta": code.delta}
        return {
            **data,
            "delta": code.delta,
            "basis": self.rows(code.basis[:, code.diagram.mask()]) if code.dimension else [],
        }

    def code(self, code: SubspaceCode) -> Json:
        return {"n": code.n, "d": code.d, "parts": [self.part(part) for part in code.parts]}

    def part(self, part: Part) -> Json:
        match part:
            case Block():
                data = {"type": "block", "vector": part.vector, **self.rank_code(part.code)}
                if part.offset is not None:
                    data["offset"] = format_row(self.q, part.offset[part.code.diagram.mask()])
                return data
            case Listed():
                return {"type": "listed", "k": part.words.shape[1], "words": self.words(part.words)}
            case Orbits():
                data = {"type": "orbits", "k": part.representatives.shape[1], "generators": self.words(part.generators)}
                for key, values in (("frobenius", part.frobenius), ("dualities", part.dualities)):
                    if any(values):
                        self.version, data[key] = 2, list(values)
                return {**data, "representatives": self.words(part.representatives)}
            case Grassmannian():
                return {"type": "grassmannian", "k": part.k}
            case Dual():
                return {"type": "dual", "code": self.code(part.code)}
            case Punctured():
                hyperplane, vector = format_row(self.q, part.hyperplane), format_row(self.q, part.vector)
                return {"type": "punctured", "hyperplane": hyperplane, "vector": vector, "code": self.code(part.parent)}
            case Product():
                left, right = self.code(part.left), self.code(part.right)
                return {"type": "product", "left": left, "right": right, **self.rank_code(part.code)}
            case Restricted():
                self.version, fillings = 2, part.fillings
                data = {"type": "restricted", "left": self.code(part.left), "right": self.code(part.right)}
                data |= {"shared": part.shared, "max_rank": fillings.max_rank, **self.rank_code(fillings.code)}
                if fillings.offset is not None:
                    data["offset"] = format_row(self.q, fillings.offset.ravel())
                return data
            case Reversed():
                self.version = 2
                return {"type": "reversed", "code": self.code(part.code)}
            case Copies():
                self.version = 2
                return {"type": "copies", "outer": self.code(part.outer), "inner": self.code(part.inner)}
        raise InputError(f"a certificate cannot hold a part of type {type(part).__name__}")


def _implied_basis(field: Field, diagram: FerrersDiagram, delta: int, recipe: Gabidulin) -> Array:
    return resize(gabidulin.subcode(field, diagram.rows, delta, recipe), *diagram.shape)[:, :, ::-1].copy()


def _get(data: Any, key: str, kind: type) -> Any:
    if not isinstance(data, dict) or key not in data:
        raise InputError(f'"{key}" is missing')
    if not isinstance(data[key], kind) or isinstance(data[key], bool):
        raise InputError(f'"{key}" must be of type {kind.__name__}, not {shorten(json.dumps(data[key]))}')
    return data[key]


def _get_list(data: Any, key: str, kind: type) -> tuple[Any, ...]:
    values = _get(data, key, list)
    if any(type(value) is not kind for value in values):
        raise InputError(f'"{key}" must be a list of values of type {kind.__name__}, not {shorten(json.dumps(values))}')
    return tuple(values)


def _note_unread(data: Json, known: str) -> None:
    """A misspelt optional key would otherwise change the code without a word."""
    if unread := [key for key in data if key not in known.split()]:
        warnings.warn(f"skipped keys that a certificate does not have: {shorten(', '.join(unread), 200)}", stacklevel=1)


class Reader:
    """Turns the JSON values of one certificate into codes, and counts their entries against the limit."""

    def __init__(self, field: Field) -> None:
        self.field, self.entries, self.version = field, 0, VERSION

    def reserve(self, entries: int) -> None:
        self.entries += entries
        if self.entries > MAX_LISTED_ENTRIES // 2:
            raise InputError(f"it expands to more than the limit of {MAX_LISTED_ENTRIES // 2:,} matrix entries")

    def rows(self, rows: list[Any], width: int) -> Array:
        if self.field.q <= 10 and all(isinstance(row, str) and len(row) == width for row in rows):
            digits = np.frombuffer("".join(rows).encode("ascii", "replace"), np.uint8) - np.uint8(48)
            if digits.max(initial=0) < self.field.q:
                return digits.reshape(len(rows), width)
        return np.array([parse_row(self.field, row, width) for row in rows], np.uint8).reshape(len(rows), width)

    def words(self, data: Json, key: str, k: int, n: int) -> Array:
        words = [word.split() if isinstance(word, str) else None for word in _get(data, key, list)]
        if any(word is None or len(word) != k for word in words):
            raise InputError(f'each of "{key}" must be a string of {k} rows')
        return self.rows([row for word in words for row in word or ()], n).reshape(len(words), k, n)

    def subspaces(self, data: Json, key: str, n: int) -> Array:
        words, ranks = matrices.echelons(self.field, self.words(data, key, integer("k", _get(data, "k", int), 0, n), n))
        if (ranks < words.shape[1]).any():
            raise InputError(f'entry {ranks.argmin() + 1} of "{key}" has dependent rows')
        return words

    def on_dots(self, rows: list[Any], diagram: FerrersDiagram) -> Array:
        self.reserve(len(rows) * diagram.shape[0] * diagram.shape[1])
        batch = matrices.zeros(len(rows), *diagram.shape)
        if rows:
            batch[:, diagram.mask()] = self.rows(rows, diagram.dots)
        return batch

    def rank_code(self, data: Json, diagram: FerrersDiagram) -> RankCode:
        delta = integer("delta", _get(data, "delta", int), 1, MAX_N)
        recipe = decode_recipe(self.field, data.get("recipe"))
        if "basis" not in data and isinstance(recipe, Gabidulin):
            self.reserve(diagram.dots * (len(recipe.modulus) - 1) * recipe.length)
            basis = _implied_basis(self.field, diagram, delta, recipe)
        else:
            basis = self.on_dots(_get(data, "basis", list), diagram)
        return RankCode(self.field, diagram, delta, basis, recipe, str(data.get("origin", "given")))

    def filling(self, data: Json, diagram: FerrersDiagram) -> RankCode:
        """The rank-metric code of a part."""
        code = self.rank_code(data, diagram)
        if "dimension" in data and _get(data, "dimension", int) != code.dimension:
            raise InputError(
                f'"dimension" is {shorten(decimal(data["dimension"]))}, but the basis has {code.dimension} matrices'
            )
        return code

    def code(self, data: Json, depth: int = 0) -> SubspaceCode:
        if depth > _MAX_DEPTH:
            raise InputError(f"its codes are nested more than {_MAX_DEPTH} deep")
        n, d = integer("n", _get(data, "n", int), 1, MAX_N), integer("d", _get(data, "d", int), 1, 2 * MAX_N)
        parts = []
        for number, part in enumerate(_get(data, "parts", list), 1):
            try:
                parts.append(self.part(part, n, depth + 1))
            except InputError as error:
                raise InputError(f"part {number}: {error}") from None
        return SubspaceCode(self.field, n, d, tuple(parts))

    def inner(self, data: Json, key: str, n: int | None, depth: int) -> SubspaceCode:
        code = self.code(_get(data, key, dict), depth)
        _note_unread(data[key], "n d parts")
        if n not in (None, code.n):
            raise InputError(f'"{key}" has length {code.n}, not {n}')
        return code

    def factors(self, data: Json, n: int, depth: int) -> tuple[SubspaceCode, SubspaceCode, FerrersDiagram]:
        """The two codes of a product, and the rectangle that they leave for F."""
        left = self.inner(data, "left", None, depth)
        right = self.inner(data, "right", n - left.n, depth)
        if left.k is None or right.k is None or not (left.size and right.size):
            raise InputError("the factors of a product must be non-empty and of constant dimension")
        return left, right, FerrersDiagram((right.n - right.k,) * left.k)

    def orbits(self, data: Json, n: int) -> Orbits:
        maps = {
            key: _get_list(data, key, kind) for key, kind in (("frobenius", int), ("dualities", bool)) if key in data
        }
        if maps and self.version < 2:  # A release that reads only version 1 would skip the key, and see another code.
            raise InputError(f'"{min(maps)}" needs version 2 of the format')
        generators, representatives = self.words(data, "generators", n, n), self.subspaces(data, "representatives", n)
        return Orbits(self.field, generators, representatives, **maps)

    def part(self, data: Json, n: int, depth: int) -> Part:
        field, kind = self.field, _get(data, "type", str)
        if kind in _PART_KEYS:
            _note_unread(data, f"type {_PART_KEYS[kind]}")
        match kind:
            case "block":
                vector = check_vector(_get(data, "vector", str), n)
                diagram = FerrersDiagram(rows_of_vector(vector))
                offset = self.on_dots([data["offset"]], diagram)[0] if "offset" in data else None
                return Block(field, vector, self.filling(data, diagram), offset)
            case "listed":
                return Listed(field, self.subspaces(data, "words", n))
            case "orbits":
                return self.orbits(data, n)
            case "grassmannian":
                return Grassmannian(field, n, integer("k", _get(data, "k", int), 0, n))
            case "dual":
                return Dual(field, self.inner(data, "code", n, depth))
            case "punctured":
                hyperplane, point = (parse_row(field, _get(data, key, str), n + 1) for key in ("hyperplane", "vector"))
                return Punctured(field, self.inner(data, "code", n + 1, depth), hyperplane, point)
            case "product":
                left, right, rectangle = self.factors(data, n, depth)
                return Product(field, left, right, self.filling(data, rectangle))
            case "restricted":
                left, right, rectangle = self.factors(data, n, depth)
                offset = self.on_dots([data["offset"]], rectangle)[0] if "offset" in data else None
                max_rank = integer("max_rank", _get(data, "max_rank", int), 0, MAX_N)
                fillings = RestrictedCode(self.filling(data, rectangle), max_rank, offset)
                return Restricted(
                    field, left, right, fillings, integer("shared", _get(data, "shared", int), 0, MAX_N**2)
                )
            case "reversed":
                return Reversed(field, self.inner(data, "code", n, depth))
            case "copies":
                copies = Copies(field, self.inner(data, "outer", None, depth), self.inner(data, "inner", None, depth))
                if copies.n != n:
                    raise InputError(f"the outer and the inner code give copies of length {copies.n}, not {n}")
                return copies
        raise InputError(f"there is no part of type {shorten(data['type'])!r}")


def encode(code: SubspaceCode | RankCode, refutation: Json | None = None) -> Json:
    """The certificate of a code, without the `run` that found it."""
    writer = Writer(code.field)
    head = {"format": FORMAT, "version": 1, "q": code.field.q, "modulus": list(code.field.modulus)}
    if isinstance(code, SubspaceCode):
        body = {"kind": "subspace code", "k": code.k, "size": decimal(code.size), **writer.code(code)}
        return {**head, "version": writer.version, **body}
    data = {**head, "kind": "rank-metric code", "rows": list(code.diagram.rows), **writer.rank_code(code)}
    return {**data, "refutation": refutation} if refutation else data


def check_version(data: Any) -> None:
    if _get(data, "format", str) != FORMAT:
        raise InputError(f'"format" is not "{FORMAT}"')
    if (version := integer("version", _get(data, "version", int), 1)) > VERSION:
        raise InputError(
            f"it has format version {version}, and this release reads up to {VERSION}: upgrade the workbench"
        )


def decode(data: Any) -> Certificate:
    check_version(data)
    field = finite_field(_get(data, "q", int))
    if _get(data, "modulus", list) != list(field.modulus):
        raise InputError(f'"modulus" must be the Conway polynomial of {field}, {list(field.modulus)}')
    reader, run = Reader(field), _get(data, "run", dict) if "run" in data else {}
    reader.version = data["version"]
    if _get(data, "kind", str) == "subspace code":
        _note_unread(data, f"{_HEAD_KEYS} n d k size parts")
        k = None if data.get("k") is None else integer("k", data["k"], 0, MAX_N)
        subspaces, size = reader.code(data), parse_decimal("size", _get(data, "size", str))
        if is_miscounted(subspaces, size):
            warnings.warn(
                f"the stated size {decimal(size)} comes from a fault of release 0.1.0 in puncturing products; "
                f"it is corrected to {decimal(subspaces.size)}",
                stacklevel=1,
            )
            size, k = subspaces.size, subspaces.k
        return Certificate(subspaces, size, k, run=run)
    if data["kind"] != "rank-metric code":
        raise InputError(f"there is no certificate of kind {shorten(data['kind'])!r}")
    _note_unread(data, f"{_HEAD_KEYS} {_RANK_KEYS} rows refutation")
    code = reader.rank_code(data, FerrersDiagram(tuple(_get(data, "rows", list))))
    refutation = _get(data, "refutation", dict) if "refutation" in data else None
    return Certificate(code, _get(data, "dimension", int), None, refutation, run)


def digest(data: Json) -> str:
    """A checksum of everything but the stored checksum. It notices damage; it proves nothing."""
    text = json.dumps({key: value for key, value in data.items() if key != "digest"}, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def dumps(data: Json) -> str:
    """A key a line, and a part a line."""

    def show(key: str, value: Any) -> str:
        return "[\n  " + ",\n  ".join(map(json.dumps, value)) + "\n ]" if key == "parts" else json.dumps(value)

    return "{\n" + ",\n".join(f" {json.dumps(key)}: {show(key, value)}" for key, value in data.items()) + "\n}\n"


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    if len(data := dict(pairs)) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {shorten(json.dumps(key))} stands twice in one object")
    return data


def loads(text: str, refuse_repeats: bool = True) -> Any:
    """The JSON value. Looking for keys that stand twice in an object doubles the time for a small file."""
    try:
        return json.loads(text, object_pairs_hook=_without_repeats if refuse_repeats else None)
    except json.JSONDecodeError as error:
        raise InputError(f"it is not valid JSON, and may be cut short: {error.msg} at line {error.lineno}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("its JSON is nested too deeply or holds an absurdly long number") from None
