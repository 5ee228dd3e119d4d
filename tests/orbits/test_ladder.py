"""Orbits without a list of the subspaces, against such a list as sets of vectors."""

import itertools

import naive
import numpy as np
import pytest

from searches.orbits.classify import claims, ladder
from searches.orbits.problem import finish
from searches.orbits.propose.tori import normaliser
from workbench import Budget, Group, Isometry, LimitError
from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.groups.relatives import smaller
from workbench.parameters import CellKey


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
    """Upper triangular maps, in a random basis. They have many short orbits."""
    base, random = field(q), np.random.default_rng(seed)
    change = matrices.random_invertible(base, n, random)
    generators = []
    for _ in range(count):
        matrix = matrices.random_invertible(base, n, random, np.triu(np.ones((n, n), bool)))
        matrix = matrices.product(base, matrices.product(base, change, matrix), matrices.inverse(base, change))
        generators.append(Isometry(matrix, int(random.integers(len(base.modulus) - 1)) if count == 1 else 0))
    return Group(generators, q=q)


def in_a_normaliser(q, degrees, most):
    group, random = normaliser(field(q), degrees), np.random.default_rng(most)
    while group.order > most:
        group = smaller(group, random)
    return group


GROUPS = {
    "trivial": lambda: Group([], q=2, n=4),
    "normaliser": lambda: in_a_normaliser(2, (6,), 378),
    "fixed point": lambda: in_a_normaliser(2, (4, 1), 30),
    "two summands": lambda: in_a_normaliser(2, (3, 3), 300),
    "ternary": lambda: in_a_normaliser(3, (4,), 80),
    "quinary": lambda: in_a_normaliser(5, (2, 1), 50),
    **{f"semilinear {q}": lambda q=q: in_a_normaliser(q, (3,), 1000) for q in (4, 8, 9)},
    **{
        f"random {q}": lambda q=q, n=n: random_group(q, n, q, 1 + (q < 4))
        for q, n in ((2, 5), (3, 4), (4, 4), (8, 3), (9, 3))
    },
}


@pytest.mark.parametrize("name", GROUPS)
def test_the_ladder_has_each_orbit_once_and_knows_every_subspace(name):
    group = GROUPS[name]()
    base, q, n = group.field, group.q, group.n
    built, random = finish(ladder.build_ladder(group, n), Budget()), np.random.default_rng(0)
    for k in range(1, n + 1):
        orbit_of, orbits = orbits_of(group, k), np.arange(*built.starts[k : k + 2])
        listed = [orbit_of[span(q, basis, n)] for basis in built.representatives(orbits)[0]]
        assert (len(listed), set(listed)) == (len(set(listed)), set(orbit_of.values()))
        assert built.lengths[orbits].tolist() == list(map(len, listed))
        change = matrices.random_invertible(base, k, random)
        bases = matrices.left_product(base, change, matrices.grassmannian(base, n, k))
        for basis, orbit in zip(bases, built.identify(bases), strict=True):
            assert span(q, basis, n) in listed[orbit - orbits[0]]


def test_the_orbits_of_the_binary_steiner_system():
    """Braun, Etzion, Östergård, Vardy and Wassermann count 105 orbits of lines and 25,572 usable ones of planes."""
    problem = finish(claims.problem(CellKey(2, 13, 4, 3), normaliser(field(2), (13,))), Budget())
    assert (len(problem.sets.row_weights), len(problem.sets), problem.bound()) == (105, 25572, 1597245)


def test_a_group_with_too_many_elements_is_refused_before_they_are_listed():
    with pytest.raises(LimitError, match="at most 4,500,000 elements"):
        next(ladder.build_ladder(random_group(3, 7, 0, 3), 3))
