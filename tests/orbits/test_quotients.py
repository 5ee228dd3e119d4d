"""Groups, their orbits and their graphs, against sets of vectors."""

import itertools
import shutil
import subprocess

import naive
import numpy as np
import pytest

from searches.orbits import symmetries
from searches.orbits.affine import with_translations
from searches.orbits.arena import Arena
from searches.orbits.cyclic import cyclic_classes, form_matrix
from searches.orbits.dense import BitGraph, DenseSearch
from searches.orbits.groups import generate
from searches.orbits.symmetries import DUALITY, EXPONENT
from searches.solvers.tabu import Graph
from workbench import Budget
from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.codes.code import SubspaceCode
from workbench.parameters import CellKey

CELLS = [
    (2, 5, 4, 2),
    (2, 5, 4, 3),
    (2, 4, 4, 2),
    (3, 4, 4, 2),
    (4, 4, 4, 2),
    (2, 4, 3, None),
    (2, 5, 3, None),
    (2, 5, 4, None),
    (2, 5, 5, None),
    (3, 4, 3, None),
    (4, 3, 2, None),
    (8, 3, 2, None),
    (9, 3, 3, None),
]


def some_groups(arena, random, count):
    """Each class, and the groups on a chain that grows from it."""
    found = []
    while len(found) < count:
        group = arena.root(int(random.integers(arena.classes))).group
        while group and group.order < 100:
            found.append(group)
            group = arena.groups.larger(group, random)
    return found


def quotient_of(arena, group):
    return arena.conflicts.quotient(group.generators, arena.usable(arena.orbits(group.generators)), Budget())


def matrix_of(graph):
    bits = np.unpackbits(graph.sets.view(np.uint8), axis=1, bitorder="little")[:, : len(graph.weights)]
    return bits[graph.covers].any(axis=1) & ~np.eye(len(graph.weights), dtype=bool)


@pytest.mark.parametrize(("q", "n", "d", "k"), CELLS)
def test_the_orbit_graph_agrees_with_distances(q, n, d, k):
    arena, random = Arena(CellKey(q, n, d, k), Budget()), np.random.default_rng(q)
    spans = [naive.vectors(q, word, n) for layer in arena.space.words(np.arange(arena.space.size)) for word in layer]
    close = np.array([[len(a) * len(b) < len(a & b) ** 2 * q**d for b in spans] for a in spans])
    groups = some_groups(arena, random, 30)
    for group in groups:
        partition, quotient = arena.orbits(group.generators), quotient_of(arena, group)
        orbits = {leader: partition.members([leader]) for leader in partition.leaders}
        for leader in random.choice(partition.leaders, 3):  # The certificate's parts trace their orbits on their own.
            parts = arena.parts(group.generators.rows, np.array([leader]))
            traced = arena.space.numbers(SubspaceCode(arena.field, n, 1, parts).batches())
            assert sorted(traced) == orbits[leader].tolist()
            assert group.order % len(traced) == 0
        good = [leader for leader, orbit in orbits.items() if close[np.ix_(orbit, orbit)].sum() == len(orbit)]
        assert (quotient.leaders.tolist(), quotient.weights.tolist()) == (good, [len(orbits[each]) for each in good])
        if good:
            expected = np.array([close[orbits[a]].any(axis=0)[good] for a in good]) & ~np.eye(len(good), dtype=bool)
            graph = quotient.bit_graph(Budget())
            assert np.array_equal(quotient.graph(Budget()).matrix(), expected)
            assert np.array_equal(matrix_of(graph), expected)
            search = DenseSearch(graph, random)
            search.move(300)
            assert not expected[np.ix_(search.best, search.best)].any()
            assert search.weight == quotient.weights[search.best].sum() <= quotient.bound()
    elements = np.concatenate([group.elements for group in groups])
    assert elements[:, DUALITY].any() == (k is None or 2 * k == n)
    assert elements[:, EXPONENT].any() == (q in (4, 8, 9))


@pytest.mark.parametrize(("q", "n", "d", "k"), [(2, 6, 4, 3), (2, 5, 3, None), (4, 4, 4, 2), (3, 4, 3, None)])
def test_conjugate_groups_have_one_fingerprint(q, n, d, k):
    arena, random = Arena(CellKey(q, n, d, k), Budget()), np.random.default_rng(0)
    space, kinds = symmetries.arithmetic(arena.field, n), set()
    for group in some_groups(arena, random, 20):
        by = symmetries.symmetry(arena.field, matrices.random_invertible(arena.field, n, random))
        back = symmetries.power(by, generate(arena.field, n, [by]).order - 1, space)
        rows = [symmetries.compose(symmetries.compose(back, row, space), by, space) for row in group.generators.rows]
        kind = quotient_of(arena, group).fingerprint()
        assert quotient_of(arena, generate(arena.field, n, rows[::-1])).fingerprint() == kind
        kinds.add(kind)
    assert len(kinds) >= 8


@pytest.mark.parametrize("q", naive.FIELDS)
def test_a_larger_group_holds_the_group_and_a_smaller_lies_in_it(q):
    arena, random = Arena(CellKey(q, 3, 2, None), Budget()), np.random.default_rng(q)
    for group in some_groups(arena, random, 12):
        own = set(map(bytes, group.elements))
        assert len(own) == group.order
        assert group.order == 1 or set(map(bytes, arena.groups.smaller(group, random).elements)) < own
        if larger := arena.groups.larger(group, random):
            assert own < set(map(bytes, larger.elements))


GAP_SPACES = [(2, 4), (2, 5), (2, 6), (3, 3), (3, 4), (4, 3), (8, 2), (9, 2), (8, 3), (9, 3)]


def cyclic_orders(q, n):
    rows = (symmetries.symmetry(field(q), form_matrix(field(q), form)) for form in cyclic_classes(field(q), (n,)))
    return sorted(generate(field(q), n, [row]).order for row in rows)


def test_the_cyclic_classes_of_a8():
    """GL(4, 2) is A_8, whose cyclic subgroups are conjugate if their generators have one cycle type."""
    assert cyclic_orders(2, 4) == [1, 2, 2, 3, 3, 4, 4, 5, 6, 6, 7, 15]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("gap"), reason="GAP is not installed")
def test_the_cyclic_classes_are_the_rational_classes_that_gap_finds():
    # The classes of GL come from canonical forms in GAP too, but which of them fuse in PGL is found by permutations.
    script = """
        Orders := function(n, q)
            local linear, action, G, found, class, g;
            linear := GL(n, q);
            action := ActionHomomorphism(linear, NormedRowVectors(GF(q)^n), OnLines, "surjective");
            G := Image(action);
            found := [];
            for class in ConjugacyClasses(linear) do
                g := Image(action, Representative(class));
                if not ForAny(found, h -> Order(h) = Order(g) and CycleStructurePerm(h) = CycleStructurePerm(g)
                        and ForAny(PrimeResidues(Order(g)), e -> IsConjugate(G, g^e, h))) then
                    Add(found, g);
                fi;
            od;
            return SortedList(List(found, Order));
        end;;
    """
    script += "".join(f'Print(Orders({n}, {q}), ";");' for q, n in GAP_SPACES)
    printed = subprocess.run(["gap", "-q", "-b"], input=script + "QUIT;", capture_output=True, text=True, check=True)
    lists = ["".join(text.split()).strip("[]").split(",") for text in printed.stdout.split(";")[:-1]]
    assert [list(map(int, each)) for each in lists] == [cyclic_orders(q, n) for q, n in GAP_SPACES]


@pytest.mark.parametrize("heaviest", [1, 9, 5000])
@pytest.mark.parametrize("seed", range(4))
def test_the_dense_search_finds_the_heaviest_set_of_a_small_graph(heaviest, seed):
    random = np.random.default_rng(seed)
    edges, weights = np.triu(random.random((12, 12)) < 0.35, 1), random.integers(1, heaviest + 1, 12)
    sets = [list(each) for size in range(13) for each in itertools.combinations(range(12), size)]
    expected = max(weights[each].sum() for each in sets if not edges[np.ix_(each, each)].any())
    search = DenseSearch(BitGraph.of(Graph.from_matrix(weights, edges | edges.T)), random, kick=20)
    search.move(3000)
    assert search.weight == weights[search.best].sum() == expected
    assert not edges[np.ix_(search.best, search.best)].any()


def test_the_dense_search_keeps_a_start_and_survives_an_overflow_of_its_gains():
    star = np.zeros((600, 600), bool)
    star[0, 1:] = star[1:, 0] = True
    graph = BitGraph.of(Graph.from_matrix(np.full(600, 1000), star))
    search = DenseSearch(graph, np.random.default_rng(0), np.arange(1, 600))
    search.move(5000)
    assert (search.best.tolist(), search.weight) == (list(range(1, 600)), 599_000)


@pytest.mark.parametrize("q", naive.FIELDS)
def test_translations_are_normalised_by_their_cyclic_group_and_keep_the_fixed_subspace(q):
    arena, random, orders = Arena(CellKey(q, 3, 2, 1), Budget(), fixed=1), np.random.default_rng(q), []
    for _ in range(60):
        form, cyclic, _ = arena.root(int(random.integers(arena.classes)))
        if group := with_translations(arena.groups, form, cyclic, random):
            assert not symmetries.matrix_of(group.elements, 3)[:, 1:, :1].any()
            if cyclic.order % arena.field.p:
                orders.append(group.order // cyclic.order)
    assert orders
    assert all(order > 1 and q**2 % order == 0 for order in orders)
