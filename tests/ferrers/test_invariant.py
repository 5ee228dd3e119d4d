import itertools

import naive
import numpy as np
import pytest

import workbench
from searches.ferrers.invariant import race
from searches.ferrers.invariant.actions import Family, groups_for
from searches.ferrers.invariant.metacyclic import Metacyclic, extensions
from searches.ferrers.invariant.modules import orbit_shares, simple_modules, triangular_module
from searches.ferrers.invariant.shapes import random_shape
from searches.ferrers.templates import Dots
from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.errors import InputError

S3, Q8, D8 = Metacyclic(3, 2, 0, 2), Metacyclic(4, 2, 2, 3), Metacyclic(4, 2, 0, 3)


def test_every_table_is_that_of_a_group():
    for group in (each for m in range(1, 10) for n in (1, 2, 3, 4) for each in extensions(m, n)):
        table = group.table()
        assert np.array_equal(table[table], table[:, table])
        assert all(sorted(row) == list(range(group.order)) for row in table)


@pytest.mark.parametrize(("group", "classes"), [(Metacyclic(6), 2), (S3, 2), (Q8, 1), (D8, 3), (Metacyclic(3, 3), 4)])
def test_subgroups_of_prime_order_are_listed_up_to_conjugacy(group, classes):
    assert len(group.of_prime_order()) == classes


@pytest.mark.parametrize(
    ("q", "group", "degrees"),
    [
        (2, Metacyclic(7), [1, 3, 3]),
        (2, S3, [1, 2]),
        (2, D8, [1]),
        (3, Q8, [1, 1, 1, 1, 2]),
        (4, Metacyclic(3), [1] * 3),
    ],
)
def test_the_simple_modules_are_the_known_ones(q, group, degrees):
    found = simple_modules(field(q), group, np.random.default_rng(0))
    assert [module.shape[1] for module in found] == degrees


def test_orbit_shares_count_the_vectors_of_a_field():
    """In GF(16), the powers of an element of order 5 are a third of the units."""
    random = np.random.default_rng(0)
    module = max(simple_modules(field(2), Metacyclic(5), random), key=lambda each: each.shape[1])
    shares = orbit_shares(field(2), module)
    assert (shares[0], shares[-1]) == (1 / 3, 1) and shares == sorted(shares)


@pytest.mark.parametrize("q", naive.FIELDS)
@pytest.mark.parametrize("group", [S3, Q8, Metacyclic(3, 3)])
def test_a_triangular_module_multiplies_as_its_group(q, group):
    F, random, table = field(q), np.random.default_rng(q), group.table()
    module = triangular_module(F, group, simple_modules(F, group, random), [1, 3, 2], random)
    assert not module[:, 1:, :1].any() and not module[:, 4:, :4].any()
    for x, y in itertools.product(range(group.order), repeat=2):
        assert np.array_equal(matrices.product(F, module[x], module[y]), module[table[x, y]])


@pytest.mark.parametrize("q", naive.FIELDS)
def test_actions_keep_ranks_and_every_basis_of_their_templates(q):
    F, random, seen = field(q), np.random.default_rng(q), set()
    dots = Dots(F, (4, 4, 2, 2))
    information, words = dots.information(2, 0), F.random(random, 20, dots.count)
    for group, transposes in (each for each in groups_for(dots) if each[0].order <= 6):
        action, table = Family(dots, group, transposes, random).draw(), group.table()
        maps = [action.matrix(x) for x in range(group.order)]
        for x, y in itertools.product(range(group.order), group.generators):
            assert np.array_equal(matrices.product(F, maps[y], maps[x]), maps[table[x, y]])
        ranks = {tuple(matrices.ranks(F, dots.matrices(matrices.product(F, words, each)))) for each in maps}
        assert len(ranks) == 1
        if shape := random_shape(action, 5, information, random):
            template = shape.template
            basis = template.basis(F.random(random, len(template.directions)))[:, dots.mask]
            images = np.vstack([matrices.product(F, basis, each) for each in maps])
            assert naive.rank(q, images) == naive.rank(q, basis)
            assert (len(shape.milestones), shape.milestones[-1]) == (6, pytest.approx(1))
            seen.add(transposes)
    assert seen == {False, True}


@pytest.mark.parametrize(("q", "rows", "delta"), [(2, (7, 7, 7, 7, 4, 4, 4), 6), (3, (6, 4, 4, 4, 4), 4)])
def test_the_race_attains_pairs_that_local_search_leaves_open(q, rows, delta):
    result = workbench.ferrers(q=q, rows=rows, delta=delta, engine="groups", steps=3000)
    assert (result.status, result.engine) == ("attained", "groups")
    assert min(naive.word_ranks(q, result.code.basis)) >= delta


def test_the_race_leaves_a_false_bound_open():
    result = workbench.ferrers(q=2, rows=(6, 5, 4, 4, 4), delta=4, engine="groups", steps=50)
    assert (result.status, result.dimension) == ("open", 7)


def test_a_long_race_keeps_few_entries(monkeypatch):
    monkeypatch.setattr(race, "TUNING", race.Tuning(kept=4, remembered=5))
    search = race.Race(field(2), (6, 4, 4, 4, 4), 3, 12, np.random.default_rng(0))
    assert all(search.step() is None for _ in range(60))
    assert max(map(len, search._stages)) == 4 < search._ranked[0]
    assert len(search._failures) <= 6


def test_the_race_takes_no_prescription():
    with pytest.raises(InputError, match="the engine auto, local, cpsat or sat"):
        workbench.ferrers(q=2, rows=(2, 2), delta=2, engine="groups", subcode=("10", "01"))


def test_the_binary_counterexample_is_attained_over_gf3(shipped_library):
    """The ranks of all 3^12 words, by an elimination that shares nothing with the workbench."""
    result = workbench.ferrers(q=3, rows=(6, 4, 4, 4, 4), delta=3, engine="construct")
    basis, words = result.code.basis.astype(np.int8), np.zeros((1, 5, 6), np.int8)
    assert (result.status, len(basis), basis[:, 1:, :2].any()) == ("attained", 12, False)
    for matrix in basis:
        words = np.concatenate([words, (words + matrix) % 3, (words + 2 * matrix) % 3])
    ranks, each = np.zeros(len(words), int), np.arange(len(words))
    for column in range(6):
        entries = words[:, :, column]
        pivots = (entries != 0).argmax(axis=1)
        ranks += entries[each, pivots] != 0
        words = (words - entries[:, :, None] * (words[each, pivots] * entries[each, pivots][:, None])[:, None]) % 3
    assert ranks[1:].min() == 3
