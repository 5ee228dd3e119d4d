"""The pool: its lineages, its checkpoints, and its merging."""

import copy
import json
import re

import numpy as np
import pytest
from conftest import by_words

import workbench
from searches.orbits import ORBITS
from searches.orbits.arena import Arena
from searches.orbits.groups import singer_cycle
from searches.orbits.packer import Packer
from searches.orbits.pool import News, Pool
from searches.orbits.state import from_state, merge
from searches.orbits.trials import NO_GROUP
from searches.orbits.tuning import POOL
from workbench import Budget
from workbench.algebra.field import field
from workbench.algebra.subspace import format_row
from workbench.parameters import CellKey
from workbench.runs.search import find_search

CELL = CellKey(2, 7, 4, 3)


def run(steps, seed=0, state=None, search=ORBITS):
    states = []
    wanted = search.parameters(q=2, n=7, d=4, k=3)
    found = search.run(wanted, Budget(steps=steps, state=state, save_state=states.append), seed)
    return found, json.loads(json.dumps(states[-1]))


@pytest.fixture(scope="module")
def saved():
    return run(40)


def test_every_code_of_a_pool_is_one_and_names_its_first_group(saved):
    arena, pool = Arena(CELL, Budget()), from_state(CELL, saved[1])
    for packing in [*pool.codes, *pool.groups]:
        verdict = workbench.verify(arena.code(packing), method="words")
        assert (verdict.valid, verdict.size) == (True, packing.size)
        if packing.lineage == NO_GROUP:
            assert packing.order == 1
            continue
        first = int(re.match(r"orbits of a group of order (\d+)", packing.lineage)[1])
        assert first > 1
        assert first % packing.order == 0
        assert packing.lineage.endswith("subgroups") == (packing.order < first)


def test_a_code_that_a_subgroup_improves_names_the_larger_group():
    arena, cycle = Arena(CELL, Budget()), singer_cycle(field(2), 7)[0]
    start = workbench.orbits(q=2, n=7, d=4, k=3, generators=[format_row(2, row) for row in cycle], steps=5).code
    packer = Packer(arena)
    packer.admit(arena.packing_of(start, "the cyclic code"))
    packer.run(Budget(steps=30), np.random.default_rng(0), 381, lambda packing: None)
    heirs = [each for each in packer.pool.codes if each.kind == 0 and each.size > start.size]
    assert {each.lineage for each in heirs} == {"the cyclic code, then its subgroups"}


def test_a_resumed_search_has_its_code_and_tries_only_new_groups(saved):
    found, state = saved
    again, later = run(1, state=state)
    assert (again.code.size, again.details["method"]) == (found.code.size, found.details["method"])
    before, after = from_state(CELL, state).tried, from_state(CELL, run(40, state=later)[1]).tried
    assert after[: len(before)] == before
    assert len(after) > len(before) > 0


def test_best_saves_the_pool_and_goes_on_from_it(saved):
    state = {"version": 1, "methods": {"orbits": {str(tuple(CELL)): saved[1]}}}
    found, later = run(40, seed=1, state=state, search=find_search("best"))
    assert int(found.details["sizes"]["orbits"]) >= saved[0].code.size
    pool = from_state(CELL, find_search("best").merge([later, state])["methods"]["orbits"][str(tuple(CELL))])
    assert set(pool.tried) > set(from_state(CELL, saved[1]).tried)


def test_a_merged_pool_has_the_best_of_both(saved):
    states = [saved[1], run(40, seed=1)[1]]
    pools, merged = [from_state(CELL, state) for state in states], ORBITS.merge(states)
    pool = Packer(Arena(CELL, Budget()), merged).pool
    assert pool.record == max(each.record for each in pools)
    assert set(pool.tried) == set(pools[0].tried) | set(pools[1].tried)
    assert merge([merged, merged]) == merged


def _first_code(**changes):
    return lambda state: state["codes"][0].update(changes)


DAMAGE = {
    "version": lambda state: state.update(version=0),
    "cell": lambda state: state.update(cell=[2, 7, 4, 4]),
    "missing": lambda state: state.pop("groups"),
    "text": lambda state: state.update(tried="?"),
    "size": lambda state: state["codes"][0].update(size=state["codes"][0]["size"] + 1, order=5000),
    "type": _first_code(size="381"),
    "no leaders": _first_code(leaders=""),
    "leader out of range": _first_code(leaders="////fw==", size=1),
    "singular": _first_code(generators="A" * 68),
    "conflicts": lambda state: state.update(
        codes=[{**state["codes"][0], "generators": "", "order": 1, "size": 2, "leaders": "AAAAAAEAAAA="}]
    ),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_state_is_not_used(saved, damage):
    state = copy.deepcopy(saved[1])
    DAMAGE[damage](state)
    with pytest.warns(UserWarning, match="damaged"):
        pool = Packer(Arena(CELL, Budget()), state).pool
    assert (pool.codes, pool.groups, pool.tried) == ([], [], [])


@pytest.mark.parametrize("junk", [3, "state", [], {"version": 1}])
def test_a_merge_leaves_out_what_is_no_state(saved, junk):
    with pytest.warns(UserWarning, match="damaged"):
        assert merge([junk, saved[1]]) == merge([saved[1]])


def test_a_pool_does_not_see_what_later_ones_tried_and_forgets_the_oldest():
    first = Pool().with_news(News(tried=[5, 6, 5]))
    second = first.with_news(News(tried=[6, 7]))
    assert (first.tried, second.tried, first.has_tried(7), second.has_tried(7)) == ([5, 6], [5, 6, 7], False, True)
    many = list(range(10, 10 + 2 * POOL.remembered))
    last = second.with_news(News(tried=many)).with_news(News(tried=[8]))
    assert (last.has_tried(5), last.has_tried(many[-1]), last.tried[-1], second.has_tried(5)) == (False, True, 8, True)


@pytest.mark.parametrize(("q", "n", "d", "size"), [(2, 5, 3, 18), (3, 4, 3, 10), (4, 4, 3, 17)])
def test_a_stored_code_with_a_duality_comes_back_into_the_pool(q, n, d, size):
    arena, random = Arena(CellKey(q, n, d, None), Budget()), np.random.default_rng(0)
    packer = Packer(arena)
    packer.run(Budget(steps=25), random, size + 1, lambda packing: None)
    assert packer.pool.record == size
    packing = next(each for each in packer.pool.groups if each.generators[:, -1].any())
    assert workbench.verify(arena.code(packing), method="words").valid
    back = arena.packing_of(arena.code(packing), "a stored code")
    assert (back.size, back.order, arena.is_sound(back)) == (packing.size, packing.order, True)


def test_a_further_run_keeps_the_lineage(tmp_path):
    first = workbench.orbits(q=2, n=7, d=4, k=3, steps=30, results=tmp_path)
    more = workbench.orbits(q=2, n=7, d=4, k=3, steps=30, results=tmp_path, more=True)
    assert by_words(more) >= first.size
    assert more.method.startswith("orbits of a group of order")


def test_neither_threads_nor_interruptions_change_the_trials():
    def tried(jobs, *turns):
        packer, random = Packer(Arena(CELL, Budget())), np.random.default_rng(5)
        for steps in turns:
            packer.run(Budget(steps=steps, jobs=jobs), random, 381, lambda packing: None)
        return packer.pool.tried

    whole = tried(1, 30)
    assert len(whole) > 10
    assert tried(3, 30) == whole == tried(2, 3, 11, 40)[: len(whole)]
