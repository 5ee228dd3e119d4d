import pkgutil

import naive
import numpy as np
import pytest
from conftest import by_words

import workbench
from searches.orbits.classify.listed import Listed
from searches.orbits.problem import finish
from searches.orbits.search import obstacle
from workbench import Budget, InputError, Isometry
from workbench.algebra import matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.field import field
from workbench.algebra.subspace import format_row
from workbench.algebra.symmetries import to_row
from workbench.groups.singer import singer_cycle
from workbench.parameters import CellKey
from workbench.runs.search import find_search


@pytest.mark.parametrize("q", naive.FIELDS)
def test_a_singer_subgroup_gives_a_spread(q):
    cycle = singer_cycle(field(q), 4)
    generator = matrices.power(field(q), cycle, q + 1)
    for solver in ("tabu", "cpsat"):
        result = workbench.orbits(
            q=q, n=4, d=4, k=2, generators=[format_row(q, row) for row in generator], solver=solver
        )
        assert by_words(result) == q * q + 1


def test_a_singular_generator_is_refused():
    with pytest.raises(InputError, match="invertible"):
        workbench.orbits(q=2, n=4, d=4, k=2, generators=["1000", "0100", "0010", "0010"])


@pytest.mark.parametrize(
    ("q", "n", "d", "k"), [(2, 5, 4, 2), (3, 4, 4, 2), (4, 3, 2, 1), (2, 4, 3, None), (9, 3, 2, None)]
)
def test_a_space_numbers_each_subspace_once_and_counts_its_conflicts(q, n, d, k):
    conflicts, random = Listed(CellKey(q, n, d, k), Budget()).conflicts, np.random.default_rng(q)
    space = conflicts.partitions.space
    batches = space.words(np.arange(space.size))
    spans = [naive.vectors(q, word, n) for batch in batches for word in batch]
    assert len(set(spans)) == space.size == sum(gaussian(q, n, j) for j in range(n + 1) if k in (None, j))
    assert space.numbers(batches).tolist() == list(range(space.size))
    code = random.choice(space.size, 3, replace=False)
    close = [any(len(a) * len(spans[b]) < len(a & spans[b]) ** 2 * q**d for b in code) for a in spans]
    assert (finish(conflicts.count(code, np.arange(space.size)), Budget()) > 0).tolist() == close
    matrix = matrices.random_invertible(field(q), n, random)
    images = [naive.vectors(q, matrices.product(field(q), word, matrix), n) for batch in batches for word in batch]
    moved = space.images(np.arange(space.size), to_row(field(q), Isometry(matrix)), Budget())
    assert [spans[image] for image in moved] == images


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("n", "d", "k"), [(5, 4, 2), (6, 6, 3), (7, 6, 3)])
def test_the_shortest_search_hands_in_a_code(n, d, k, seed):
    assert by_words(workbench.orbits(q=2, n=n, d=d, k=k, steps=1, seed=seed)) >= 1


def test_a_space_that_the_time_cannot_list_gives_the_lifted_mrd_code():
    result = workbench.orbits(q=2, n=9, d=4, k=4, time_limit=0.001)
    assert (by_words(result), "lifted MRD" in result.method) == (2**15, True)


def test_the_first_releases_entry_points_still_load():
    for name in ("orbits", "extend", "linkage"):
        assert pkgutil.resolve_name(f"searches.packing:{name.upper()}") is find_search(name)


@pytest.mark.parametrize(("q", "n", "k"), [(2, 7, 4), (4, 5, 3), (2, 8, 5)])
def test_a_search_above_half_the_length(q, n, k):
    result = workbench.orbits(q=q, n=n, d=4, k=k, fresh=True, steps=30)
    assert (result.code.k, by_words(result)) == (k, result.size)


@pytest.mark.parametrize(
    ("cell", "size"),
    [((2, 6, 4, 3), 77), ((2, 5, 3, None), 18), ((2, 5, 4, None), 9), ((2, 6, 5, None), 9)]
    + [((q, 4, 4, 2), q * q + 1) for q in naive.FIELDS],
)
def test_small_cells_reach_their_known_sizes(cell, size):
    q, n, d, k = cell
    code = workbench.orbits(q=q, n=n, d=d, k=k, mixed=k is None, steps=400, target=size).code
    assert (code.size, naive.minimum_distance(code) >= d) == (size, True)


def test_the_cells_in_reach():
    cells = [(2, n, 4, 3) for n in range(9, 15)] + [(2, 9, d, None) for d in (3, 4, 5)]
    cells += [(q, n, 4, 3) for q in (3, 4, 5) for n in (7, 8)] + [(3, 9, 4, 3), (4, 9, 4, 3), (4, 8, 6, 4)]
    assert [cell for cell in cells if obstacle(CellKey(*cell))] == []
    assert obstacle(CellKey(2, 20, 4, 3))


@pytest.mark.parametrize(("changes", "message"), [({"k": 6}, "cannot search this cell"), ({"d": 2}, "nothing to pack")])
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        workbench.orbits(**{"q": 2, "n": 13, "d": 4, "k": 3, **changes})


def test_best_packs_a_space_that_cannot_be_listed():
    result = workbench.best(q=2, n=11, d=4, k=3, target=90068, steps=2000, fresh=True)
    assert (by_words(result) >= 90068, result.method.startswith("orbits of a group of order")) == (True, True)


@pytest.mark.slow
def test_a_steiner_system():
    result = workbench.orbits(q=2, n=13, d=4, k=3, steps=400_000, jobs=2)
    assert (by_words(result), result.run_record.final) == (1597245, True)
