"""A clock that stands still while Numba compiles, so that a first run searches as long as a later one."""

from __future__ import annotations

import threading
import time

_lock = threading.Lock()
_depth = 0
_paused_at = 0.0
_paused_for = 0.0


def now() -> float:
    """Seconds since an arbitrary moment, compilation left out."""
    with _lock:
        return (_paused_at if _depth else time.monotonic()) - _paused_for


def pause() -> None:
    global _depth, _paused_at
    with _lock:
        if not _depth:
            _paused_at = time.monotonic()
        _depth += 1


def resume() -> None:
    global _depth, _paused_for
    with _lock:
        _depth -= 1
        if not _depth:
            _paused_for += time.monotonic() - _paused_at
