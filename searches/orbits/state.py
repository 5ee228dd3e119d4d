"""A pool as JSON, for checkpoints and teams.

A state names subspaces and cyclic classes by their numbers, and groups by their fingerprints, so `VERSION` must rise
when any of those changes.
"""

from __future__ import annotations

import base64
import warnings
from typing import Any

import numpy as np

from searches.orbits.pool import News, Packing, Pool
from searches.orbits.space import subspace_count
from searches.orbits.symmetries import DUALITY, EXPONENT, matrix_of
from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.algebra.jit import Array
from workbench.parameters import CellKey

VERSION = 1
_COUNTS = ("order", "size", "visits")


def warn_unusable() -> None:
    warnings.warn("the saved pool of groups is damaged or of another release, so it is not used", stacklevel=1)


def _text(values: Any, dtype: str) -> str:
    return base64.b64encode(np.array(values, dtype).tobytes()).decode()


def _array(text: str, dtype: str) -> Array:
    return np.frombuffer(base64.b64decode(text, validate=True), dtype).copy()


def _packing_json(packing: Packing) -> dict[str, Any]:
    return {
        "generators": _text(packing.generators, "u1"),
        "leaders": _text(packing.leaders, "<i4"),
        "kind": f"{packing.kind:x}",
        **{name: getattr(packing, name) for name in (*_COUNTS, "source", "is_descendant")},
    }


def to_state(cell: CellKey, pool: Pool) -> dict[str, Any]:
    return {
        "version": VERSION,
        "cell": list(cell),
        "groups": list(map(_packing_json, pool.groups)),
        "codes": list(map(_packing_json, pool.codes)),
        "tried": _text(pool.tried, "<u8"),
        "bounds": list(map(list, pool.bounds.items())),
    }


def _require(condition: Any) -> None:
    if not condition:
        raise ValueError


def _packing(cell: CellKey, subspaces: int, data: Any) -> Packing:
    """The kernels check no index, so all that they will be given is checked here."""
    base, n = field(cell.q), cell.n
    rows, leaders = _array(data["generators"], "u1").reshape(-1, n * n + 2), _array(data["leaders"], "<i4")
    _require((rows[:, :EXPONENT] < cell.q).all() and (rows[:, EXPONENT] < len(base.modulus) - 1).all())
    _require((rows[:, DUALITY] <= (cell.k is None or 2 * cell.k == n)).all())
    _require((matrices.ranks(base, matrix_of(rows, n)) == n).all())
    _require(leaders.min() >= 0 and leaders.max() < subspaces)
    order, size, visits = (data[name] for name in _COUNTS)
    _require(all(type(count) is int for count in (order, size, visits)) and isinstance(data["source"], str))
    _require(len(leaders) <= size <= min(subspaces, order * len(leaders)) and 0 <= visits < 2**62)
    return Packing(
        rows, order, leaders, size, data["source"], int(data["kind"], 16), bool(data["is_descendant"]), visits
    )


def _read(state: Any, cell: CellKey | None) -> tuple[CellKey, News] | None:
    try:
        _require(state["version"] == VERSION and (cell is None or state["cell"] == list(cell)))
        cell = CellKey(*state["cell"])
        subspaces = subspace_count(cell)
        groups, codes = ([_packing(cell, subspaces, data) for data in state[name]] for name in ("groups", "codes"))
        bounds = {int(number): int(bound) for number, bound in state["bounds"]}
        return cell, News(groups, codes, _array(state["tried"], "<u8").tolist(), bounds)
    except (KeyError, TypeError, ValueError):
        warn_unusable()
        return None


def from_state(cell: CellKey, state: Any) -> Pool:
    """An empty pool, with a warning, unless the state is well formed. Its sizes are still only claims."""
    found = None if state is None else _read(state, cell)
    return Pool().with_news(found[1]) if found else Pool()


def merge(states: list[Any]) -> Any:
    """One state for searches of a cell that ran side by side; None if none of theirs can be read."""
    cell, pool = None, Pool()
    for state in states:
        if found := _read(state, cell):
            cell, pool = found[0], pool.with_news(found[1])
    return None if cell is None else to_state(cell, pool)
