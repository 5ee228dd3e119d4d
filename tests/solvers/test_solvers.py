import networkx
import numpy as np
import pytest

from searches.solvers import exact, tabu
from searches.solvers.cpsat import solve_packing
from searches.solvers.solve import solve
from searches.solvers.systems import Graph, SetSystem
from searches.solvers.tabu import TabuSearch
from workbench import Budget


def random_conflicts(random, size, density):
    matrix = np.triu(random.random((size, size)) < density, 1)
    return matrix | matrix.T


def networkx_optimum(weights, conflicts):
    graph = networkx.complement(networkx.from_numpy_array(conflicts))
    networkx.set_node_attributes(graph, dict(enumerate(weights)), "weight")
    return networkx.max_weight_clique(graph)[1]


@pytest.mark.parametrize("base", [1, 2**31, 2**43, 2**44, 2**53, 2**64, 9**80])
@pytest.mark.parametrize("head", [6000, 7])
def test_the_exact_search_agrees_with_networkx(base, head, monkeypatch):
    monkeypatch.setattr(exact, "_MOST_VERTICES", head)
    random = np.random.default_rng(base % 1000)
    for trial in range(12):
        size = int(random.integers(1, 22))
        conflicts = random_conflicts(random, size, random.uniform(0.1, 0.8))
        weights = [
            max(1, (base >> trial % 3 * int(random.integers(3))) + int(random.integers(-1, 2))) for _ in range(size)
        ]
        chosen, bound = exact.heaviest_independent_set(weights, conflicts, Budget())
        assert not conflicts[np.ix_(chosen, chosen)].any()
        assert sum(weights[v] for v in chosen) == bound == networkx_optimum(weights, conflicts)


def test_the_bound_holds_wherever_the_search_is_stopped(monkeypatch):
    monkeypatch.setattr(exact, "_WORK_A_STEP", 20_000)
    random = np.random.default_rng(1)
    conflicts, weights = random_conflicts(random, 70, 0.3), random.integers(50, 60, 70).tolist()
    best, search, gaps = (
        networkx_optimum(weights, conflicts),
        exact.ExactSearch(exact.DenseProblem(weights, conflicts)),
        0,
    )
    while not search.finished:
        assert search.weight <= best <= search.bound
        search.run(Budget(steps=1))
        gaps += 1
    assert (search.weight, gaps > 3) == (best, True)


def test_tabu_and_cpsat_find_the_optimum_of_a_small_graph():
    random = np.random.default_rng(2)
    conflicts, weights = random_conflicts(random, 40, 0.3), random.integers(1, 9, 40)
    search = TabuSearch(Graph.from_matrix(weights, conflicts), random)
    search.advance(3 * 10**6)
    assert not conflicts[np.ix_(search.best, search.best)].any()
    chosen = solve_packing(weights.tolist(), np.argwhere(np.triu(conflicts)).tolist(), Budget(20), 0)
    assert search.weight == weights[chosen].sum() == networkx_optimum(weights.tolist(), conflicts)


def random_system(random, heaviest):
    columns = [random.choice(14, random.integers(1, 5), replace=False) for _ in range(40)]
    starts, rows = np.cumsum([0, *map(len, columns)]), np.concatenate(columns).astype(np.int32)
    conflicts = np.array([[a is not b and bool(set(a) & set(b)) for a in columns] for b in columns])
    return SetSystem(random.integers(1, heaviest + 1, 40), np.ones(15, np.int64), starts, rows), conflicts


@pytest.mark.parametrize("heaviest", [1, 9, 5000])
@pytest.mark.parametrize("way", ["united bits", "bits", "lists"])
@pytest.mark.parametrize("is_graph", [False, True])
def test_the_tabu_search_finds_the_heaviest_packing_in_each_of_its_ways(heaviest, way, is_graph, monkeypatch):
    monkeypatch.setattr(tabu, "_move_work", lambda system: (1, way != "lists"))
    monkeypatch.setattr(tabu, "_MOST_UNITED", 100 * (way == "united bits"))
    random = np.random.default_rng(heaviest)
    for _ in range(3):
        system, conflicts = random_system(random, heaviest)
        search = TabuSearch(
            Graph.from_matrix(system.weights, conflicts) if is_graph else system, random, np.arange(9), 20
        )
        search.advance(20_000)
        assert np.array_equal(search.system.matrix(), conflicts)
        assert not conflicts[np.ix_(search.best, search.best)].any()
        assert (
            search.weight == system.weights[search.best].sum() == networkx_optimum(system.weights.tolist(), conflicts)
        )


def test_the_tabu_search_keeps_a_start_and_survives_an_overflow_of_its_gains():
    star = np.zeros((600, 600), bool)
    star[0, 1:] = star[1:, 0] = True
    search = TabuSearch(Graph.from_matrix(np.full(600, 1000), star), np.random.default_rng(0), np.arange(1, 600))
    search.advance(10**6)
    assert (search.best.tolist(), search.weight) == (list(range(1, 600)), 599_000)


def test_solving_proves_the_optimum_and_only_that():
    random = np.random.default_rng(3)
    system, conflicts = random_system(random, 20)
    columns, proved = solve(system, Budget(steps=50), random)
    assert (system.weights[columns].sum(), proved) == (networkx_optimum(system.weights.tolist(), conflicts), True)
    hard = Graph.from_matrix(np.ones(400), random_conflicts(random, 400, 0.05))
    assert not solve(hard, Budget(steps=4), random).proved


def test_part_of_a_set_system():
    sets = [[0, 1], [2], [1, 3], [4, 2], [3]]
    system = SetSystem(np.arange(1, 6), np.ones(5, np.int64), np.cumsum([0, *map(len, sets)]), np.concatenate(sets))
    assert system.rows_shared_with(np.array([1, 0])).tolist() == [2, 1, 1, 1, 0]
    part = system.of_columns(np.array([2, 3]))
    assert ([part.column(i).tolist() for i in range(2)], part.weights.tolist()) == (sets[2:4], [3, 4])
