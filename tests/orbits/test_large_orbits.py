"""Groups, orbits and set systems without a list of the subspaces, against such a list as sets of vectors."""

import itertools
from functools import cache

import naive
import numpy as np
import pytest

from searches.orbits.large import group as group_module
from searches.orbits.large.catalogue import Catalogue, cycle_order, designs, families
from searches.orbits.large.group import Group, list_elements, subgroups
from searches.orbits.large.incidence import build_incidence, top_dimension, word_dimensions
from searches.orbits.large.ladder import build_ladder
from searches.orbits.large.singer import Design
from searches.orbits.large.swaps import SwapSearch
from searches.orbits.large.tuning import Limits
from searches.solvers.cover import SetSystem
from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.algebra.groups import Isometry
from workbench.errors import LimitError
from workbench.parameters import CellKey


def finish(steps):
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            return stop.value


def span(q, basis, n):
    return naive.vectors(q, basis, n)


def on_vectors(q, n, generator):
    """The map as a dictionary."""
    conjugate = (naive.gf(q).elements ** (naive.gf(q).characteristic ** generator.frobenius)).tolist()
    columns = generator.matrix.T.tolist()
    return {
        vector: tuple(naive.dot(q, [conjugate[x] for x in vector], column) for column in columns)
        for vector in itertools.product(range(q), repeat=n)
    }


@cache
def orbits_of(group, k):
    """Each subspace of dimension k, with its orbit."""
    q, n, found = group.field.q, group.n, {}
    maps = [on_vectors(q, n, generator) for generator in group.generators]
    for basis in matrices.grassmannian(group.field, n, k):
        if (first := span(q, basis, n)) not in found:
            orbit, queue = {first}, [first]
            for word in queue:
                images = {frozenset(map(each.get, word)) for each in maps} - orbit
                orbit |= images
                queue += images
            found |= dict.fromkeys(orbit, frozenset(orbit))
    return found


def random_group(q, n, seed, count):
    """Upper triangular maps, in a random basis. They have many short orbits, unlike the catalogue's groups."""
    base, random = field(q), np.random.default_rng(seed)
    change = matrices.random_invertible(base, n, random)
    generators = []
    for _ in range(count):
        matrix = matrices.random_invertible(base, n, random, np.triu(np.ones((n, n), bool)))
        matrix = matrices.product(base, matrices.product(base, change, matrix), matrices.inverse(base, change))
        generators.append(Isometry(matrix, int(random.integers(len(base.modulus) - 1)) if count == 1 else 0))
    return Group(base, tuple(generators), "random")


GROUPS = {
    "trivial": Group(field(2), (Isometry(matrices.identity(4)),), "trivial"),
    "normaliser": Design(field(2), (6,), (1,), 1).group(),
    "order 21": Design(field(2), (6,), (9,), 2).group(),
    "fixed point": Design(field(2), (4, 1), (3, 0), 2).group(),
    "quotient": Design(field(2), (3, 3), (1, 0), 1, True).group(),
    "random 2": random_group(2, 5, 0, 2),
    "ternary": Design(field(3), (4,), (8,), 2).group(),
    "random 3": random_group(3, 4, 1, 2),
    "semilinear 4": Design(field(4), (4,), (17,), 1).group(),
    "random 4": random_group(4, 4, 2, 1),
    "quinary": Design(field(5), (2, 1), (2, 1), 1).group(),
    "semilinear 8": Design(field(8), (2, 1), (3, 1), 1).group(),
    "random 8": random_group(8, 3, 3, 1),
    "semilinear 9": Design(field(9), (3,), (13,), 1).group(),
    "random 9": random_group(9, 3, 4, 1),
}


def order_on_points(group):
    """The number of permutations of the points that the group makes."""
    q, n = group.field.q, group.n
    points = list(orbits_of(group, 1))
    number = {point: i for i, point in enumerate(points)}
    maps = [on_vectors(q, n, generator) for generator in group.generators]
    permutations = [[number[frozenset(map(each.get, point))] for point in points] for each in maps]
    found = set(queue := [tuple(range(len(points)))])
    for element in queue:
        products = {tuple(permutation[i] for i in element) for permutation in permutations} - found
        found |= products
        queue += products
    return len(found)


@pytest.mark.parametrize("name", GROUPS)
def test_the_elements_are_counted_up_to_scalars(name):
    assert len(finish(list_elements(GROUPS[name])).maps) == order_on_points(GROUPS[name])


@pytest.mark.parametrize("name", GROUPS)
def test_the_ladder_has_each_orbit_once_and_knows_every_subspace(name):
    group = GROUPS[name]
    base, q, n = group.field, group.field.q, group.n
    ladder, random = finish(build_ladder(base, finish(list_elements(group)), n)), np.random.default_rng(0)
    for k in range(1, n + 1):
        orbit_of, first = orbits_of(group, k), ladder.starts[k]
        listed = [orbit_of[span(q, basis, n)] for basis in ladder.representatives(k)]
        assert (len(listed), set(listed)) == (len(set(listed)), set(orbit_of.values()))
        assert ladder.lengths[first : ladder.starts[k + 1]].tolist() == list(map(len, listed))
        bases = matrices.left_product(
            base, matrices.random_invertible(base, k, random), matrices.grassmannian(base, n, k)
        )
        for basis, orbit in zip(bases, ladder.identify(bases), strict=True):
            assert span(q, basis, n) in listed[orbit - first]


def is_far(q, d, a, b):
    return len(a) * len(b) >= len(a & b) ** 2 * q**d


@pytest.mark.parametrize(
    ("name", "d", "k"),
    [
        ("order 21", 4, 3),
        ("order 21", 6, 3),
        ("normaliser", 4, 2),
        ("trivial", 3, None),
        *(("fixed point", d, None) for d in (3, 4, 5)),
        ("quotient", 3, None),
        ("random 2", 4, 2),
        ("ternary", 4, 2),
        ("ternary", 3, None),
        ("semilinear 4", 4, 2),
        ("random 4", 4, 2),
        ("semilinear 8", 3, None),
        ("semilinear 9", 3, None),
    ],
)
def test_the_columns_are_the_orbits_that_are_codes_and_meet_where_those_conflict(name, d, k):
    group = GROUPS[name]
    q, n = group.field.q, group.n
    cell = CellKey(q, n, d, k)
    ladder = finish(build_ladder(group.field, finish(list_elements(group)), top_dimension(cell)))
    incidence = finish(build_incidence(cell, ladder))
    orbit_of = {word: orbit for j in word_dimensions(cell) for word, orbit in orbits_of(group, j).items()}
    codes = {o for o in orbit_of.values() if all(is_far(q, d, min(o), word) for word in o - {min(o)})}
    columns = np.arange(len(incidence.system))
    words = [span(q, basis, n) for batch in incidence.representatives(columns) for basis in batch]
    assert (len(words), {orbit_of[word] for word in words}) == (len(codes), codes)
    assert incidence.lengths.tolist() == [len(orbit_of[word]) for word in words]
    rows = [set(incidence.system.column(column).tolist()) for column in columns]
    for a, b in itertools.combinations(columns, 2):
        assert rows[a].isdisjoint(rows[b]) == all(is_far(q, d, words[a], word) for word in orbit_of[words[b]])


def test_the_orbits_of_the_binary_steiner_system():
    """Braun, Etzion, Östergård, Vardy and Wassermann count 105 orbits of lines and 25,572 usable ones of planes."""
    group, cell = Design(field(2), (13,), (1,), 1).group(), CellKey(2, 13, 4, 3)
    incidence = finish(build_incidence(cell, finish(build_ladder(group.field, finish(list_elements(group)), 3))))
    assert (len(incidence.system.row_weights), len(incidence.system), incidence.bound) == (105, 25572, 1597245)


@pytest.mark.parametrize("name", ["normaliser", "ternary", "semilinear 4", "semilinear 9"])
def test_subgroups_split_the_orbits(name):
    group = GROUPS[name]
    found = subgroups(group, order_on_points(group), np.random.default_rng(0))
    assert any(order_on_points(each) * p == order_on_points(group) for p, each in found)
    for _, subgroup in found:
        assert all(orbit <= orbits_of(group, 1)[point] for point, orbit in orbits_of(subgroup, 1).items())


@pytest.mark.parametrize(("q", "n"), [(2, 6), (3, 4), (4, 4), (8, 4), (9, 4)])
def test_the_catalogue_knows_the_orders_of_its_cycles_and_hands_out_each_design_once(q, n):
    cell, random = CellKey(q, n, 4, 2), np.random.default_rng(0)
    every = [each.design for family in families(n) for each in designs(cell, family)]
    for index in random.permutation(len(every))[:25]:
        design = every[index]
        cycle = Group(design.field, design.group().generators[:1], "")
        assert len(finish(list_elements(cycle)).maps) == cycle_order(q, design.degrees, design.exponents)
    catalogue = Catalogue(cell, {every[0].key: 1}, random, spread=2)
    assert sorted(catalogue.take().key for _ in range(len(catalogue))) == sorted({each.key for each in every[1:]})


def test_a_group_with_too_many_elements_is_refused(monkeypatch):
    monkeypatch.setattr(group_module, "LIMITS", Limits(order=100))
    with pytest.raises(LimitError, match="more than 100 elements"):
        finish(list_elements(random_group(3, 6, 0, 3)))


@pytest.mark.parametrize("seed", range(5))
def test_the_swap_search_finds_the_heaviest_packing(seed):
    random = np.random.default_rng(seed)
    columns = [random.choice(14, random.integers(1, 5), replace=False).tolist() for _ in range(60)]
    weights, heaviest = random.integers(1, 20, 60), {frozenset(): 0}
    for column, weight in zip(map(frozenset, columns), weights, strict=True):
        for rows, total in list(heaviest.items()):
            if not rows & column:
                heaviest[rows | column] = max(heaviest.get(rows | column, 0), total + weight)
    rows = np.concatenate(columns).astype(np.int32)
    system = SetSystem(np.ones(14, np.int64), np.cumsum([0, *map(len, columns)]), rows)
    search = SwapSearch(system, weights, random, np.array([seed]), 30)
    search.step()
    covered = [row for column in search.best for row in columns[column]]
    assert len(covered) == len(set(covered))
    assert search.weight == weights[search.best].sum() == max(heaviest.values())
