"""Numba's cache of machine code, made safe to lose. Whatever goes wrong with it, the kernel is compiled instead."""

from __future__ import annotations

import contextlib
import hashlib
import pickle
import sys
import time
import warnings
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import IO, Any

from numba.core import caching, serialize

from workbench import clock

_LONGEST_WAIT = 60.0  # Seconds, for another process that is compiling. It may have been suspended.


@cache
def _warn_once() -> None:
    warnings.warn(
        "compiled kernels cannot be cached, so each run compiles them; set NUMBA_CACHE_DIR to a writable folder",
        stacklevel=1,
    )


class _CheckedFile:
    """Keeps each entry with its key and a checksum, since damaged machine code could load and then compute nonsense.

    The key also guards against two processes that give one file name to different signatures.
    """

    def __init__(self, file: Any) -> None:
        self._file = file

    def save(self, key: Any, entry: Any) -> None:
        payload = serialize.dumps((key, entry))
        self._file.save(key, (hashlib.sha256(payload).digest(), payload))

    def load(self, key: Any) -> Any:
        if (stored := self._file.load(key)) is None:
            return None
        checksum, payload = stored
        if checksum != hashlib.sha256(payload).digest():
            return None
        stored_key, entry = pickle.loads(payload)  # What Numba does with every entry of its own cache.
        return entry if stored_key == key else None

    def flush(self) -> None:
        self._file.flush()


class _ForgivingCache(caching.FunctionCache):
    _cache_file: Any

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFile(self._cache_file)
        self.lock_path = Path(self.cache_path) / f"{self._impl.filename_base}.lock"

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()  # An empty index, so that the next save repairs the cache.
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception:
            _warn_once()


def enable_caching(dispatcher: Any) -> None:
    """Cache a Numba function on disk, if there is a folder to write to."""
    try:
        dispatcher._cache = _ForgivingCache(dispatcher.py_func)
    except (OSError, RuntimeError):
        _warn_once()


def _lock(file: IO[bytes]) -> None:
    """Lock the file until it is closed, or give up waiting. The searches' clock stands still meanwhile."""
    if sys.platform == "win32":
        return
    import fcntl

    end = time.monotonic() + _LONGEST_WAIT
    clock.pause()
    try:
        while time.monotonic() < end:
            with contextlib.suppress(BlockingIOError):
                return fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            time.sleep(0.02)
    finally:
        clock.resume()


@contextlib.contextmanager
def sole_compiler(dispatcher: Any) -> Iterator[None]:
    """Wait while another process compiles this function. It only saves work, so a lock that fails is done without.

    A kernel is locked before those that it calls, so two processes never wait for each other.
    """
    with contextlib.ExitStack() as held:
        if isinstance(dispatcher._cache, _ForgivingCache):
            with contextlib.suppress(OSError):
                _lock(held.enter_context(dispatcher._cache.lock_path.open("ab")))
        yield
