"""Our warnings are *notes* for the user. A library's warnings are left to Python, which says whose they are."""

from __future__ import annotations

import inspect
import sys
import warnings
from typing import Any

from workbench.runs.search import registered


def _warning_package() -> str:
    """The package that called `warnings.warn`. A warning's own file name will not do: libraries give their caller's."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__") in (__name__, "warnings", "_py_warnings"):
        frame = frame.f_back
    return frame.f_globals.get("__name__", "").partition(".")[0] if frame else ""


def print_warnings_as_notes() -> None:
    """From now on, print each warning of the workbench or of a registered search once, on standard error."""
    ours = {"workbench", *(entry.module.partition(".")[0] for entry in registered().values())}
    show_as_python_does = warnings.showwarning
    shown: set[str] = set()

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if category is not UserWarning or _warning_package() not in ours:
            show_as_python_does(message, category, *where, **more)
        elif str(message) not in shown:
            shown.add(str(message))
            print(f"note: {message}", file=sys.stderr, flush=True)

    # A note is shown whatever PYTHONWARNINGS says. A library's notice of deprecation is for us, not for the user.
    warnings.filterwarnings("always", category=UserWarning, module=rf"({'|'.join(ours)})(\.|$)")
    if not sys.warnoptions:
        warnings.simplefilter("ignore", DeprecationWarning)
    warnings.showwarning = show
