"""The cover search, against trying every packing."""

import numpy as np
import pytest

from searches.solvers.cover import CoverSearch
from searches.solvers.solver import WORK_A_STEP
from searches.solvers.systems import SetSystem


def system_of(row_weights, columns):
    starts = np.cumsum([0, *map(len, columns)])
    weights = np.array([sum(row_weights[row] for row in column) for column in columns], np.int64)
    rows = np.array([row for column in columns for row in column], np.int32)
    return SetSystem(weights, np.array(row_weights, np.int64), starts, rows, claims=1)


def heaviest(row_weights, columns):
    """The weight of the best packing, from every set of rows that some packing covers."""
    covered = {frozenset()}
    for column in map(frozenset, columns):
        covered |= {rows | column for rows in covered if not rows & column}
    return max(sum(row_weights[row] for row in rows) for rows in covered)


def weigh(row_weights, columns, packing):
    rows = [row for column in packing for row in columns[column]]
    assert len(rows) == len(set(rows))
    return sum(row_weights[row] for row in rows)


def random_columns(random, height, count, least, most):
    return [random.choice(height, random.integers(least, most + 1), replace=False).tolist() for _ in range(count)]


def run(search, steps):
    for _ in range(steps):
        if not search.proved:
            search.advance(WORK_A_STEP)
    return search


@pytest.mark.parametrize("seed", range(60))
def test_small_systems_are_solved_and_proved(seed):
    random = np.random.default_rng(seed)
    height = int(random.integers(6, 17))
    weights = random.choice([[1], [1, 6], [2, 3, 5, 30]][seed % 3], height).tolist()
    columns = random_columns(random, height, random.integers(1, 90), 1 + seed % 4, 5)
    search = run(CoverSearch(system_of(weights, columns), random), 5)
    assert search.proved
    assert search.weight == weigh(weights, columns, search.best) == heaviest(weights, columns)


@pytest.mark.parametrize("height", [63, 64, 65, 128, 129, 200])
@pytest.mark.parametrize("seed", range(4))
def test_rows_that_take_several_words(height, seed):
    random = np.random.default_rng([height, seed])
    weights = random.choice([[1], [1, 6, 6, 6]][seed % 2], height).tolist()
    columns = random_columns(random, height, 40, int(0.8 * height**0.5), int(1.3 * height**0.5))
    search = run(CoverSearch(system_of(weights, columns), random), 20)
    assert search.proved
    assert search.weight == weigh(weights, columns, search.best) == heaviest(weights, columns)


@pytest.mark.parametrize("seed", range(3))
def test_a_planted_exact_cover_is_found(seed):
    random = np.random.default_rng(seed)
    columns = random.permutation(56).reshape(8, 7).tolist() + random_columns(random, 56, 1200, 7, 7)
    columns = [columns[i] for i in random.permutation(len(columns))]
    search = run(CoverSearch(system_of([3] * 56, columns), random), 100)
    assert weigh([3] * 56, columns, search.best) == search.weight == 168


def test_an_unfinished_search_claims_no_proof():
    random = np.random.default_rng(0)
    columns = random.permutation(140).reshape(20, 7).tolist() + random_columns(random, 140, 3000, 7, 7)
    search = run(CoverSearch(system_of([1] * 140, columns), random), 3)
    assert (search.proved, weigh([1] * 140, columns, search.best)) == (False, search.weight)
    assert 0 < search.weight < 140


def test_it_starts_from_a_packing_and_repeats_for_a_seed():
    random = np.random.default_rng(1)
    columns = random.permutation(140)[:126].reshape(18, 7).tolist() + random_columns(random, 140, 3000, 7, 7)
    system = system_of([1] * 140, columns)
    assert run(CoverSearch(system, random, np.arange(18)), 1).weight >= 126
    first, second = (run(CoverSearch(system, np.random.default_rng(2)), 2).best.tolist() for _ in range(2))
    assert first == second


def test_no_columns():
    search = CoverSearch(system_of([1, 2], []), np.random.default_rng(0))
    search.advance(WORK_A_STEP)
    assert (search.proved, search.weight, len(search.best)) == (True, 0, 0)


def test_the_bound_leaves_out_what_no_packing_can_cover():
    assert system_of([2, 2, 2, 9], [[0, 1], [1, 2]]).bound == 4
