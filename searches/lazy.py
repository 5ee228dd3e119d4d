"""Lets a search be registered, and its help shown, without importing NumPy, Numba or OR-Tools."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from functools import partial
from typing import Any


def _call(module: str, name: str, *arguments: Any) -> Any:
    return getattr(importlib.import_module(module), name)(*arguments)


def lazy(module: str, name: str, doc: str = "") -> Callable[..., Any]:
    """A function of a module that is imported at the first call."""
    function = partial(_call, module, name)
    function.__doc__ = doc
    return function
