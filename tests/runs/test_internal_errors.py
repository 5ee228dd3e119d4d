"""A search that breaks has decided nothing, and only our own warnings are notes."""

import dataclasses
import warnings

import numpy as np
import pytest

import workbench
from searches.best import methods

BEST = "best -q 2 -d 4 -k 2 --steps 5 --jobs 1 -n"


def break_a_method(monkeypatch, error):
    def broken_start(context):
        raise error

    first = methods.all_methods()[0]
    monkeypatch.setattr("searches.best.search.all_methods", lambda: [dataclasses.replace(first, start=broken_start)])


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (ZeroDivisionError("on purpose"), 3, "internal error"),
        (MemoryError(), 3, "not enough memory"),
        (workbench.InvalidCodeError("a wrong code"), 3, "internal error"),
        (workbench.InputError("a bad value"), 2, "a bad value"),
    ],
)
@pytest.mark.parametrize("shown", [False, True])
def test_status_and_traceback(cli, monkeypatch, error, status, words, shown):
    break_a_method(monkeypatch, error)
    monkeypatch.setenv("WORKBENCH_TRACEBACK", "1" * shown)
    ran = cli(BEST, 5)
    assert (ran.status, words in ran.err, "in broken_start" in ran.err) == (status, True, shown and status == 3)


def test_python_gets_the_traceback_with_the_exception(monkeypatch):
    break_a_method(monkeypatch, ZeroDivisionError("on purpose"))
    with pytest.raises(workbench.WorkbenchError, match="on purpose") as raised:
        workbench.best(q=2, n=5, d=4, k=2, steps=5, jobs=1)
    assert (raised.value.status, "in broken_start" in raised.value.__notes__[0]) == (3, True)


def test_a_librarys_warning_is_no_note(cli, monkeypatch):
    from workbench.reporting import sheets

    def warning_library(cells):
        warnings.warn("a library blames its caller", stacklevel=2)
        return str(np.float64(1) / 0)

    monkeypatch.setattr(sheets, "bounds_text", warning_library)
    with warnings.catch_warnings(record=True) as left_to_python:
        warnings.simplefilter("always")
        ran = cli("bounds -q 2 -n 6 -d 3 -k 3")
    assert (ran.err.count("note:"), "rounded up to 4" in ran.err) == (1, True)
    assert [each.category for each in left_to_python] == [UserWarning, RuntimeWarning]
