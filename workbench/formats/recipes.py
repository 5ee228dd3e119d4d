"""Recipes of rank-metric codes, to and from the JSON of a certificate."""

from __future__ import annotations

from typing import Any

import numpy as np

from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.algebra.subspace import format_row, parse_row
from workbench.errors import InputError
from workbench.parameters import MAX_N, integer
from workbench.rank import gabidulin
from workbench.rank.code import Diagonals, Elements, Gabidulin, Recipe, Split, resize
from workbench.rank.diagram import FerrersDiagram

_CHILDREN = ("upper", "lower", "kernel")


def implied_basis(field: Field, diagram: FerrersDiagram, delta: int, recipe: Gabidulin) -> Array:
    """The basis of a code that a certificate gives by its recipe alone."""
    return resize(gabidulin.subcode(field, diagram.rows, delta, recipe), *diagram.shape)[:, :, ::-1].copy()


def encode_recipe(q: int, recipe: Recipe | None) -> dict[str, Any] | None:
    if recipe is None:
        return None
    data: dict[str, Any] = {"rule": type(recipe).__name__.lower(), "transposed": recipe.transposed}
    if isinstance(recipe, Gabidulin):
        data |= {"modulus": list(recipe.modulus), "length": recipe.length}
        for key in ("symbols", "points"):
            if (elements := getattr(recipe, key)) is not None:
                data[key] = [format_row(q, row) for row in np.array(elements, np.uint8)]
    elif isinstance(recipe, Split):
        data |= {"row": recipe.row, "column": recipe.column, "share": recipe.share}
        data |= {key: encode_recipe(q, getattr(recipe, key)) for key in _CHILDREN}
    return data


def _elements(field: Field, data: dict[str, Any], key: str, count: int, degree: int) -> Elements | None:
    if data.get(key) is None:
        return None
    if not isinstance(data[key], list) or len(data[key]) != count:
        raise InputError(f'"{key}" must list {count} elements')
    return tuple(tuple(parse_row(field, row, degree).tolist()) for row in data[key])


def decode_recipe(field: Field, data: Any, depth: int = 0) -> Recipe | None:
    if data is None:
        return None
    if not isinstance(data, dict) or not isinstance(data.get("transposed"), bool) or depth > 2 * MAX_N:
        raise InputError('a recipe must be an object with "rule" and "transposed"')
    match data.get("rule"):
        case "diagonals":
            return Diagonals(data["transposed"])
        case "split":
            row, column, share = (integer(key, data.get(key), 1, MAX_N) for key in ("row", "column", "share"))
            upper, lower, kernel = (decode_recipe(field, data.get(key), depth + 1) for key in _CHILDREN)
            return Split(row, column, share, upper, lower, kernel, data["transposed"])
        case "gabidulin":
            modulus = data.get("modulus")
            if not isinstance(modulus, list) or not 2 <= len(modulus) <= MAX_N + 1 or modulus[-1] != 1:
                raise InputError(f"a recipe's modulus must be a monic polynomial of degree 1 to {MAX_N}")
            degree = len(modulus) - 1
            modulus = tuple(integer("a coefficient", c, 0, field.q - 1) for c in modulus)
            length = integer("a recipe's length", data.get("length"), 1, degree)
            symbols, points = (
                _elements(field, data, "symbols", degree, degree),
                _elements(field, data, "points", length, degree),
            )
            return Gabidulin(modulus, length, symbols, points, data["transposed"])
    raise InputError("a recipe's rule must be gabidulin, diagonals or split")
