import numpy as np
import pytest

import workbench
from searches.orbits.gabidulin import EXPURGATED, can_expurgate, expurgate
from searches.orbits.large.explorer import Explorer
from searches.solvers.cover import SetSystem
from workbench import Budget
from workbench.parameters import CellKey


def verified_size(code):
    verdict = workbench.verify(code, method="words")
    assert verdict.valid
    return verdict.size


@pytest.mark.parametrize(
    "cell", [(2, 7, 4, 3), (2, 8, 4, 4), (2, 9, 6, 4), (3, 7, 4, 3), (4, 6, 4, 3), (8, 6, 4, 3), (3, 7, 4, 4)]
)
def test_the_whole_code_has_the_size_of_a_lifted_mrd_code(cell):
    q, n, d, k = cell
    whole, kept = expurgate(CellKey(*cell), np.random.default_rng(0), spare=True)
    assert verified_size(whole) == q ** (max(k, n - k) * (min(k, n - k) - d // 2 + 1)) > kept.size
    assert whole.k == k


@pytest.mark.parametrize("q", [2, 3, 4, 9])
def test_planes_lose_one_orbit_for_each_point_outside_w(q):
    whole, kept = expurgate(CellKey(q, 7, 4, 3), np.random.default_rng(q), spare=True)
    assert len(whole.parts[0].representatives) - len(kept.parts[0].representatives) == q**3


@pytest.mark.parametrize(
    "cell", [(2, 7, 3, None), (2, 7, 6, 3), (2, 7, 2, 3), (9, 12, 4, 6), (4, 5, 4, 3), (2, 7, 6, 4)]
)
def test_cells_without_a_start(cell):
    assert not can_expurgate(CellKey(*cell))


def test_the_search_passes_the_bound_on_codes_that_hold_a_lifted_mrd_code():
    result = workbench.orbits(q=3, n=7, d=4, k=3, fresh=True, steps=2000, target=6800)
    assert verified_size(result.code) > 3**8 + 130
    assert result.method.startswith(f"orbits of a group of order 80 ({EXPURGATED})")


def test_a_search_without_the_list_expurgates_once():
    cell = CellKey(3, 7, 4, 3)
    explorer = Explorer(cell, seed=0)
    explorer.run(Budget(steps=3000), 6800, lambda packing: None)
    assert verified_size(explorer.best.code(4)) > 3**8 + 130
    assert EXPURGATED in explorer.best.method
    explorer.run(Budget(steps=200), 10**9, lambda packing: None)
    assert explorer.state()["tried"][EXPURGATED] > 3**8 + 130


def test_the_columns_that_miss_others():
    sets = [[0, 1], [2], [1, 3], [4, 2], [3]]
    system = SetSystem(np.ones(5, np.int64), np.cumsum([0, *map(len, sets)]), np.concatenate(sets))
    assert system.missing(np.array([1, 0])).tolist() == [4]
    part = system.of_columns(np.array([2, 3]))
    assert [part.column(i).tolist() for i in range(len(part))] == sets[2:4]


@pytest.mark.parametrize(("q", "n", "k"), [(2, 7, 4), (4, 5, 3)])
def test_a_search_above_half_the_length(q, n, k):
    result = workbench.orbits(q=q, n=n, d=4, k=k, fresh=True, steps=50)
    assert (result.code.k, verified_size(result.code)) == (k, result.size)
