"""Adding time to a task that has used its budget."""

import pytest

import workbench
from workbench.store.folder import Store


@pytest.fixture
def counting():
    """A search that counts its steps in its checkpoint, and the (seed, count) with which each of its runs began."""
    runs = []

    def count(cell, budget, seed):
        runs.append((seed, done := budget.state or 0))
        while budget.step():
            budget.save_state(done := done + 1)
        return workbench.Candidate(workbench.multilevel(["1100"], q=2, d=4), final=done >= 40)

    return workbench.Search("counting", workbench.Cell, count), runs


def test_each_run_goes_on_from_the_last_with_another_seed_until_the_result_is_final(counting, tmp_path):
    search, runs = counting
    for more in (True, False, True, True, False, True, True):
        workbench.sweep(search, q=2, n=4, d=4, k=2, steps=10, seed=7, more=more, results=tmp_path)
    assert [count for _, count in runs] == [0, 10, 20, 30]
    assert runs[0][0] == 7
    assert len({seed for seed, _ in runs}) == 4


def test_the_budgets_add_up(counting, tmp_path):
    search, runs = counting
    for steps, more in ((10, False), (5, True), (15, False)):
        workbench.sweep(search, q=2, n=4, d=4, k=2, steps=steps, more=more, results=tmp_path)
    store = Store(tmp_path)
    (entry,) = store.of_subject(store.subjects()[0])
    assert (len(runs), entry.finished.steps) == (2, 15)


def test_a_campaign_can_ask_for_it(cli, tmp_path):
    (tmp_path / "c.toml").write_text('more = true\nsteps = 3\n[[search]]\nsearch = "orbits"\ncells = [[2, 6, 4, 3]]')
    assert cli("run c.toml").status == 0
    assert "0 of 1 done" in cli("run c.toml --dry-run").out


def test_it_cannot_be_fresh(cli):
    ran = cli("best -q 2 -n 6 -d 4 -k 3 --more --fresh")
    assert (ran.status, "give only one of them" in ran.err) == (2, True)
