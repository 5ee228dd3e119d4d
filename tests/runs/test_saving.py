"""Every search saves as it goes, and ends with its time.

No test here is timed. The searches' clock is one that moves on whenever it is read.
"""

import itertools
from types import SimpleNamespace

import pytest

import workbench
from searches.orbits.classify import space
from workbench import Budget, clock
from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.algebra.subspace import format_row
from workbench.errors import OutOfTime
from workbench.groups.singer import singer_cycle
from workbench.runs.search import find_search

EIGHT_HOURS = 28800
ORDER_17 = tuple(format_row(2, row) for row in matrices.power(field(2), singer_cycle(field(2), 8), 15))


class Enough(Exception):
    pass


@pytest.fixture(autouse=True)
def ticking_clock(monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: next(ticks) / 200))


def run(name, budget, **parameters):
    search = find_search(name)
    return search.run(search.parameters(**parameters), budget, 0)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("best", {"q": 2, "n": 16, "d": 4, "k": 8}),
        ("skeleton", {"q": 2, "n": 20, "d": 4, "k": 10}),
        ("skeleton", {"q": 2, "n": 16, "d": 6, "k": 7}),
        ("skeleton", {"q": 2, "n": 16, "d": 4, "k": 7, "strategy": "hamming"}),
        ("orbits", {"q": 2, "n": 7, "d": 4, "k": 3}),
        ("orbits", {"q": 2, "n": 8, "d": 4, "k": 3, "generators": ORDER_17}),
        ("extend", {"q": 2, "n": 7, "d": 4, "k": 3, "method": "pack"}),
        ("linkage", {"q": 2, "n": 24, "d": 4, "k": 3}),
        ("puncture", {"q": 9, "n": 9, "d": 6, "k": 4}),
        ("puncture", {"q": 2, "n": 8, "d": 4, "k": 4, "tune": True, "augment": True}),
    ],
    ids=str,
)
def test_a_long_search_saves_a_code_and_then_a_better_one_at_its_start(name, parameters):
    saved = []

    def save(candidate):
        saved.append(candidate.code)
        if candidate.code.size > saved[0].size or name == "puncture" or "strategy" in parameters:
            raise Enough

    budget = Budget(EIGHT_HOURS, save=save)
    with pytest.raises(Enough):
        run(name, budget, **parameters)
    assert EIGHT_HOURS - budget.remaining < 60
    assert all(workbench.verify(code) for code in saved)


def test_a_large_given_group_needs_no_list_of_the_subspaces(monkeypatch):
    monkeypatch.setattr(space, "_kept", {})
    singer = tuple(format_row(2, row) for row in singer_cycle(field(2), 9))
    code = run("orbits", Budget(steps=1), q=2, n=9, d=4, k=4, generators=singer).code
    assert (workbench.verify(code).valid, code.size % 511, space._kept) == (True, 0, {})


def test_long_passes_end_with_the_time():
    budget = Budget(1)
    chunks = budget.chunks(10**9, 10)
    assert next(chunks) == slice(0, 10)
    budget.cancel()
    with pytest.raises(OutOfTime):
        next(chunks)


@pytest.mark.parametrize("method", ["pack", "exchange"])
def test_extension_stops_listing_when_its_time_ends(method, monkeypatch):
    monkeypatch.setattr(space, "_kept", {})
    code = run("extend", Budget(0.05), q=2, n=9, d=4, k=4, method=method).code
    assert (code.size >= 2**15, space._kept) == (True, {})
