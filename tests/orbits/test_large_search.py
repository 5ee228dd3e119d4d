"""The search under large groups: its codes, its proofs, its checkpoints, and its place in `best`."""

import itertools
import json

import naive
import networkx
import pytest
from conftest import by_words
from test_large_orbits import GROUPS, is_far, orbits_of

import workbench
from searches.orbits import OrbitPacking
from searches.orbits.large.explorer import Explorer
from searches.orbits.large.packing import Packing
from searches.orbits.large.search import obstacle, pack_cell, pack_large_orbits
from searches.orbits.large.singer import Design
from searches.orbits.large.state import is_large_state, merge_states
from workbench.algebra.field import field
from workbench.errors import InputError, OutOfTime
from workbench.parameters import CellKey
from workbench.runs.budget import Budget

PLANES = CellKey(2, 8, 4, 3)


def rows_of(group):
    return tuple("".join(map(str, row)) for each in group.generators for row in each.matrix)


def search(cell, steps, seed=0, given=None, target=None, **budget):
    """The candidate, and the last state after a trip through JSON."""
    states = []
    candidate = pack_cell(cell, Budget(steps=steps, save_state=states.append, **budget), seed, given, target)
    return candidate, json.loads(json.dumps(states[-1]))


@pytest.mark.parametrize(
    ("cell", "size"),
    [((2, 6, 4, 3), 71), ((2, 6, 4, 4), 21), ((2, 5, 3, None), 16), ((2, 5, 4, None), 9), ((2, 6, 5, None), 9)]
    + [((q, 4, 4, 2), q * q + 1) for q in naive.FIELDS],
)
def test_small_codes_have_their_distance(cell, size):
    code = search(CellKey(*cell), 400, target=size)[0].subspace_code
    assert (code.size >= size, cell[3] in (None, code.k)) == (True, True)
    assert naive.minimum_distance(code) >= cell[2]


@pytest.mark.parametrize(
    ("name", "k"), [("order 21", 3), ("order 21", 4), ("fixed point", 3), ("ternary", 2), ("semilinear 4", 2)]
)
def test_the_best_union_of_a_given_group_is_that_of_a_clique_search(name, k):
    group = GROUPS[name]
    q, orbit_of = group.field.q, orbits_of(group, k)
    codes = [o for o in set(orbit_of.values()) if all(is_far(q, 4, min(o), word) for word in o - {min(o)})]
    graph = networkx.Graph()
    graph.add_nodes_from((orbit, {"weight": len(orbit)}) for orbit in codes)
    graph.add_edges_from(p for p in itertools.combinations(codes, 2) if all(is_far(q, 4, min(p[0]), w) for w in p[1]))
    candidate, _ = search(CellKey(q, group.n, 4, k), 200, given=group)
    words = {naive.vectors(q, word.basis, group.n) for word in candidate.subspace_code}
    assert len(words) == candidate.subspace_code.size == networkx.max_weight_clique(graph)[1]
    assert all(orbit_of[word] <= words for word in words)
    assert (candidate.details["best_for_group"], candidate.final) == (True, True)


def test_a_given_group_that_is_not_searched_out_is_not_called_best():
    wanted = OrbitPacking(q=2, n=9, d=4, k=3, generators=rows_of(Design(field(2), (9,), (7,)).group()))
    candidate = pack_large_orbits(wanted, Budget(steps=25), 0)
    assert (candidate.details["best_for_group"], candidate.final) == (False, False)
    assert (by_words(candidate.subspace_code) > 4096, candidate.details["group_order"]) == (True, 73)


def test_a_state_cannot_change_the_given_group_or_lend_it_a_proof():
    _, state = search(PLANES, 60, given=Design(field(2), (8,), (1,), 1).group())
    state["pool"][0] |= {"bound": 1, "size": 10**6}
    candidate, _ = search(PLANES, 20, given=Design(field(2), (8,), (15,)).group(), state=state)
    assert (candidate.details["group_order"], candidate.details["best_for_group"]) == (17, False)
    assert by_words(candidate.subspace_code) > 1000


def test_a_given_group_goes_on_from_its_state():
    group = Design(field(2), (8,), (15,)).group()
    first, state = search(PLANES, 40, given=group)
    assert search(PLANES, 20, 1, group, state=state)[0].subspace_code.size >= first.subspace_code.size


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"generators": ("1" * 13,) * 13}, "not an invertible matrix"),
        ({"generators": rows_of(Design(field(2), (13,), (0,), 1).group())}, "give one of order at least"),
        ({"generators": ("1" * 13,) * 13, "solver": "cpsat"}, "cpsat solver needs a list"),
        ({"k": 6}, "cannot search this cell"),
        ({"d": 2}, "nothing to pack"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        pack_large_orbits(OrbitPacking(**{"q": 2, "n": 13, "d": 4, "k": 3, **changes}), Budget(steps=50), 0)


def test_a_budget_that_has_ended_or_is_cancelled_stops_the_search():
    with pytest.raises(OutOfTime):
        pack_cell(PLANES, Budget(seconds=0), 0)
    budget = Budget(save=lambda candidate: budget.cancel())
    assert by_words(pack_cell(PLANES, budget, 0).subspace_code) > 0


def test_the_number_of_jobs_does_not_change_the_answer():
    assert search(PLANES, 100, jobs=1)[1] == search(PLANES, 100, jobs=3)[1]


@pytest.mark.parametrize("cell", [PLANES, CellKey(2, 6, 3, None), CellKey(4, 5, 4, 2)])
def test_a_search_goes_on_from_its_state(cell):
    first, state = search(cell, 100)
    second, later = search(cell, 100, seed=1, state=state)
    assert is_large_state(state)
    assert by_words(second.subspace_code) >= first.subspace_code.size
    assert set(state["tried"]) < set(later["tried"])


def test_merged_states_keep_what_each_has_tried_and_the_best_code():
    _, start = search(PLANES, 40)
    candidates, states = zip(*(search(PLANES, 80, seed, state=start) for seed in (1, 2)), strict=True)
    merged = merge_states([*states, None])
    assert set(states[0]["tried"]) != set(states[1]["tried"])
    assert set(merged["tried"]) == {key for state in states for key in state["tried"]}
    assert merge_states([merged, merged]) == merged
    size = max(candidate.subspace_code.size for candidate in candidates)
    assert by_words(search(PLANES, 30, state=merged)[0].subspace_code) >= size


def test_a_false_state_gives_no_false_code():
    _, state = search(PLANES, 60)
    for member in state["pool"]:
        member["size"] = 1490
        member["representatives"] = [[[1, 2, 4], [1, 2, 8], *member["representatives"][0]]]
    candidate, later = search(PLANES, 60, state=state)
    assert by_words(candidate.subspace_code) == candidate.subspace_code.size
    assert any(member["size"] == candidate.subspace_code.size for member in later["pool"])


@pytest.mark.parametrize("damage", [{"version": 2}, {"kind": "other"}, {"pool": [{}]}, {"tried": 3}, {"draws": -1}])
def test_a_state_that_cannot_be_read_is_passed_over(damage):
    state = Explorer(PLANES, 0).state()
    with pytest.warns(UserWarning, match="cannot be read"):
        assert Explorer(PLANES, 0, state | damage).state() == state
    with pytest.warns(UserWarning, match="cannot be read"):
        assert merge_states([state | damage, state]) == state


def test_a_result_is_named_by_its_first_group():
    group = GROUPS["order 21"]
    assert Packing(group, order=21).method.startswith("orbits of a group of order 21 (a Singer element of order 7")
    assert Packing(group, order=1, first_order=21).method.startswith("orbits of a group of order 21 ")
    assert Packing(group, order=1, first_order=21).method.endswith(", then its subgroups")
    assert Packing(group, order=1).method == "single words"


@pytest.mark.parametrize("k", [3, 5])
def test_a_known_code_is_taken_up(k):
    cell = CellKey(2, 8, 4, k)
    known = search(cell, 150)[0].subspace_code
    candidate, _ = search(cell, 30, seed=1, known=(known,))
    assert (by_words(candidate.subspace_code) >= known.size, candidate.subspace_code.k) == (True, k)


def test_the_cells_in_reach():
    cells = [(2, n, 4, 3) for n in range(9, 15)] + [(2, 9, d, None) for d in (3, 4, 5)]
    cells += [(q, n, 4, 3) for q in (3, 4, 5) for n in (7, 8)] + [(3, 9, 4, 3), (4, 9, 4, 3), (4, 8, 6, 4)]
    assert [cell for cell in cells if obstacle(CellKey(*cell))] == []
    assert obstacle(CellKey(2, 20, 4, 3))


def test_best_packs_a_space_that_cannot_be_listed():
    result = workbench.best(q=2, n=11, d=4, k=3, target=90068, steps=2000, fresh=True)
    assert (by_words(result) >= 90068, result.method.startswith("orbits of a group of order")) == (True, True)


@pytest.mark.slow
def test_a_steiner_system():
    candidate, _ = search(CellKey(2, 13, 4, 3), 200_000, jobs=2)
    assert (by_words(candidate.subspace_code), candidate.final) == (1597245, True)
