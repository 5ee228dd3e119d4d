"""How a failure that nobody foresaw is put into words, in the command's own process and in a worker alike."""

from __future__ import annotations

import os
import sys

from workbench.parameters import shorten

UNDECIDED = 3  # The exit status. Python's own for an exception is 1, which here means "the answer is no".


def unforeseen(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    cause = shorten(" ".join(f"{type(error).__name__}: {error}".split()), 300)
    return f"internal error, so nothing is decided ({cause}); WORKBENCH_TRACEBACK=1 shows where"


def show_traceback(text: str) -> None:
    """Print it, if the user has asked for that."""
    if os.environ.get("WORKBENCH_TRACEBACK"):
        print(text, end="", file=sys.stderr, flush=True)
