import itertools
from collections import Counter

import naive
import numpy as np
import pytest

import workbench
from workbench import LimitError, Subspace
from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.algebra.groups import Isometry
from workbench.analysis import distributions


def random_code(q, n, count, seed):
    random = np.random.default_rng(seed)
    words = {Subspace.span(field(q).random(random, random.integers(n + 1), n), q=q, n=n) for _ in range(count)}
    return workbench.code_from_words(sorted(words, key=repr))


def image(code, g):
    return {Subspace.span(g.of_vectors(code.field, word.basis), q=code.q, n=code.n) for word in code}


def collineations(q, n):
    """Each once: the matrix has a 1 first."""
    F = field(q)
    every = matrices.points(F, n * n).reshape(-1, n, n)
    return [Isometry(g, e) for g in every[matrices.ranks(F, every) == n] for e in range(len(F.modulus) - 1)]


def order_of(F, n, generators):
    """Of the group that they generate, on the points."""
    points = [Subspace.span([point], q=F.q) for point in matrices.points(F, n)]
    moves = [[points.index(Subspace.span(g.of_vectors(F, p.basis), q=F.q)) for p in points] for g in generators]
    found = [tuple(range(len(points)))]
    seen = set(found)
    for element in found:
        new = {tuple(move[i] for i in element) for move in moves} - seen
        found += new
        seen |= new
    return len(found)


@pytest.mark.parametrize(("q", "n"), [(2, 3), (2, 2), (3, 2), (4, 2), (5, 2), (8, 2), (9, 2)])
def test_the_group_is_that_of_brute_force(q, n):
    every = collineations(q, n)
    for seed in range(2):
        code = random_code(q, n, 3 + 2 * seed + q, seed)
        kept = [g for g in every if image(code, g) == set(code)]
        found = workbench.inspect(code)
        assert found.automorphisms == order_of(code.field, n, found.generators) == len(kept)
        assert order_of(code.field, n, map(Isometry, found.linear_generators)) == sum(not g.frobenius for g in kept)


@pytest.mark.parametrize(("q", "words", "order"), [(8, "01,15,13,11,16", 4), (4, "1302,1000,1331,0100 0010 0001", 288)])
def test_the_linear_generators_give_the_whole_linear_part(q, words, order):
    code = workbench.code_from_words(words.split(","), q=q)
    assert order_of(code.field, code.n, map(Isometry, workbench.inspect(code).linear_generators)) == order


@pytest.mark.parametrize(("q", "order"), [(2, 360), (3, 5760), (4, 81600)])
def test_a_regular_line_spread_has_its_semilinear_group(q, order):
    assert workbench.inspect(workbench.multilevel(["1100", "0011"], q=q, d=4)).automorphisms == order


@pytest.mark.parametrize("q", naive.FIELDS)
def test_the_whole_space_has_every_collineation(q):
    degree = len(field(q).modulus) - 1
    for n, order in ((1, 1), (3, q**3 * (q**3 - 1) * (q**2 - 1))):
        assert workbench.inspect(workbench.code_from_words([matrices.identity(n)], q=q)).automorphisms == degree * order


@pytest.mark.parametrize("short", [0, 10**4])
@pytest.mark.parametrize("q", naive.FIELDS)
def test_the_distributions_are_those_of_the_words(q, short, monkeypatch):
    monkeypatch.setattr(distributions, "SHORT", short)
    code = random_code(q, 4 if q < 4 else 3, 25, q)
    found = workbench.inspect(code, group=False)
    pairs = (naive.distance(q, a.basis, b.basis) for a, b in itertools.combinations(code, 2))
    assert found.distances == Counter(pairs)
    assert found.dimensions == Counter(word.dimension for word in code)
    assert found.identifying_vectors == Counter(word.identifying_vector for word in code)


@pytest.mark.parametrize("q", naive.FIELDS)
def test_the_ranks_are_those_of_the_words(q, monkeypatch):
    monkeypatch.setattr(distributions, "_SPANNED", q)
    code = workbench.ferrers(q=q, rows=(3, 2, 1), delta=2).code
    assert workbench.inspect(code, group=False).ranks == Counter(naive.rank(q, word) for word in code)


@pytest.mark.parametrize("q", naive.FIELDS)
def test_an_image_is_equivalent_by_the_map_that_is_given(q):
    F, code = field(q), random_code(q, 3, 14, q)
    g = Isometry(matrices.random_invertible(F, 3, np.random.default_rng(q)), len(F.modulus) - 2)
    other = workbench.code_from_words(image(code, g))
    assert image(code, workbench.equivalent(code, other).map) == set(other)


def test_equivalence_of_all_small_point_sets_is_that_of_brute_force():
    points, every = list(matrices.points(field(2), 3)), collineations(2, 3)
    codes = [workbench.code_from_words(each, q=2) for each in itertools.combinations(points, 3)]
    for other in codes:
        assert bool(workbench.equivalent(codes[0], other)) == any(image(codes[0], g) == set(other) for g in every)


def test_a_field_as_a_rank_metric_code():
    code = workbench.ferrers(q=2, rows=(3, 3, 3), delta=3).code
    assert workbench.inspect(code).automorphisms == 7 * 7 * 3
    moved = workbench.rank_code(code.basis[:, ::-1], q=2)
    assert workbench.equivalent(code, moved)


def test_the_commands_and_a_group_for_orbits(cli):
    cli("skeleton -q 2 -n 4 -d 4 -k 2 --out a.json")
    line = cli("inspect a.json --json --out group.txt").json
    assert (line["automorphisms"], line["distances"], line["dimensions"]) == ("360", {"4": "10"}, {"2": "5"})
    assert "360" in cli("inspect a.json").out
    assert cli("orbits -q 2 -n 4 -d 4 -k 2 --generators group.txt --json --out b.json").json["size"] == "5"
    cli("skeleton -q 2 -n 4 -d 4 -k 2 --skeleton 1100 --out c.json")
    same, other = cli("equivalent a.json b.json --json"), cli("equivalent a.json c.json")
    assert (same.status, len(same.json["map"]["matrix"]), other.status, "sizes differ" in other.out) == (0, 4, 1, True)


def test_what_is_past_a_limit_is_skipped_and_never_guessed(cli):
    cli("skeleton -q 2 -n 14 -d 4 -k 7 --strategy lexicode --out a.json")
    line = cli("inspect a.json --json").json
    assert (line["distances"], line["automorphisms"], set(line["skipped"])) == (
        None,
        None,
        {"distances", "automorphisms"},
    )
    assert sum(map(int, line["identifying_vectors"].values())) == int(line["size"])
    with pytest.raises(LimitError):
        workbench.equivalent("a.json", "a.json")
