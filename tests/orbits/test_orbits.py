import pkgutil

import naive
import numpy as np
import pytest
from conftest import by_words

import workbench
from searches.orbits.conflicts import conflicts_in
from searches.orbits.groups import singer_cycle
from searches.orbits.symmetries import symmetry
from workbench import Budget, InputError
from workbench.algebra import matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.field import field
from workbench.algebra.subspace import format_row
from workbench.parameters import CellKey
from workbench.runs.search import find_search


@pytest.mark.parametrize("q", naive.FIELDS)
def test_a_singer_subgroup_gives_a_spread(q):
    cycle, _ = singer_cycle(field(q), 4)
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
    conflicts, random = conflicts_in(CellKey(q, n, d, k), Budget()), np.random.default_rng(q)
    space = conflicts.space
    batches = space.words(np.arange(space.size))
    spans = [naive.vectors(q, word, n) for batch in batches for word in batch]
    assert len(set(spans)) == space.size == sum(gaussian(q, n, j) for j in range(n + 1) if k in (None, j))
    assert space.numbers(batches).tolist() == list(range(space.size))
    code = random.choice(space.size, 3, replace=False)
    close = [any(len(a) * len(spans[b]) < len(a & spans[b]) ** 2 * q**d for b in code) for a in spans]
    assert (conflicts.count(code, Budget()) > 0).tolist() == close
    matrix = matrices.random_invertible(field(q), n, random)
    images = [naive.vectors(q, matrices.product(field(q), word, matrix), n) for batch in batches for word in batch]
    moved = space.images(np.arange(space.size), symmetry(field(q), matrix), Budget())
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
