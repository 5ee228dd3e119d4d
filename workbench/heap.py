"""Gives freed memory back to the system. With several threads, glibc would keep up to a third of a long search's."""

from __future__ import annotations

import ctypes
import sys

_TRIM = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def trim_heap() -> None:
    """It does nothing under another C library."""
    if _TRIM is not None:
        _TRIM(0)
