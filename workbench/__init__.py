"""A search and optimisation workbench for subspace codes.

The names here are the public interface, together with one function for each registered search, such as
`workbench.skeleton(q=2, n=8, d=4, k=4)`. They are imported on first use. Submodules are internal.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

_HOMES = {
    "workbench.algebra.subspace": ("Subspace",),
    "workbench.api.codes": (
        "code_from_words",
        "decode",
        "encode",
        "export",
        "load",
        "multilevel",
        "save",
        "simulate",
        "verify",
    ),
    "workbench.api.library": ("adopt", "code", "table"),
    "workbench.api.searching": ("bounds", "report", "run", "sweep"),
    "workbench.codes.code": ("SubspaceCode",),
    "workbench.errors": ("DecodingError", "InputError", "InvalidCodeError", "LimitError", "WorkbenchError"),
    "workbench.rank.code": ("RankCode",),
    "workbench.rank.diagram": ("FerrersDiagram", "echelon_ferrers_form"),
    "workbench.runs.budget": ("Budget",),
    "workbench.runs.lookup": ("TableCell",),
    "workbench.runs.result": ("CodeResult", "FerrersResult"),
    "workbench.runs.search": ("Candidate", "Cell", "Search", "option"),
    "workbench.verifier.verdict": ("Verification",),
}
__all__ = sorted(name for names in _HOMES.values() for name in names)

if TYPE_CHECKING:
    from workbench.algebra.subspace import Subspace
    from workbench.api.codes import code_from_words, decode, encode, export, load, multilevel, save, simulate, verify
    from workbench.api.library import adopt, code, table
    from workbench.api.searching import bounds, report, run, sweep
    from workbench.codes.code import SubspaceCode
    from workbench.errors import DecodingError, InputError, InvalidCodeError, LimitError, WorkbenchError
    from workbench.rank.code import RankCode
    from workbench.rank.diagram import FerrersDiagram, echelon_ferrers_form
    from workbench.runs.budget import Budget
    from workbench.runs.lookup import TableCell
    from workbench.runs.result import CodeResult, FerrersResult
    from workbench.runs.search import Candidate, Cell, Search, option
    from workbench.verifier.verdict import Verification


def __getattr__(name: str) -> Any:
    home = next((module for module, names in _HOMES.items() if name in names), None)
    if home:
        value = getattr(importlib.import_module(home), name)
    elif not name.startswith("_") and name in importlib.import_module("workbench.runs.search").registered():
        value = importlib.import_module("workbench.api.searching").search_function(name)
    else:
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__all__, *importlib.import_module("workbench.runs.search").registered()]
