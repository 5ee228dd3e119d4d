"""One task on several Dask workers."""

import json
import time
from dataclasses import dataclass

import pytest
from conftest import ROOT

import workbench
from workbench.runs import cluster, team
from workbench.store.checkpoints import Checkpoint, Checkpoints

distributed = pytest.importorskip("distributed")
SKELETON = ["110000", "001100", "000011"]


@dataclass(frozen=True, kw_only=True)
class Gathering(workbench.Cell):
    how: str = "fine"


def gather(cell, budget, seed):
    """Its state is the seeds that have run. Its code has a block more with every two that it has heard of."""
    heard = budget.state or []
    if cell.how == "fail" or (cell.how == "fail later" and heard):
        raise ZeroDivisionError("on purpose")
    budget.save_state([*heard, seed])
    while cell.how != "spent" and budget.step():
        time.sleep(0.01)
    code = workbench.multilevel(SKELETON[: 1 + len(heard) // 2], q=2, d=4)
    return workbench.Candidate(code, {"known": len(budget.known)})


def union(states):
    return sorted({seed for state in states for seed in state})


GATHER = workbench.Search("gather", Gathering, gather, merge=union)


@pytest.fixture(scope="module")
def address():
    options = {"threads_per_worker": 1, "processes": False, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=2, protocol="tcp://", scheduler_port=0, **options) as cluster:
        yield cluster.scheduler_address


@pytest.fixture
def run(address, tmp_path, monkeypatch):
    monkeypatch.setattr(team, "_FIRST_ROUND", 0.25)
    monkeypatch.setattr(team, "_LONGEST_ROUND", 0.25)

    def run(**options):
        options = {"time_limit": 0.75, **options}
        (result,) = workbench.sweep(GATHER, q=2, n=6, d=4, k=2, scheduler=address, results=tmp_path, **options)
        return result, Checkpoints(tmp_path).read(result.run_record.task).state

    return run


def test_members_have_their_own_seeds_and_share_their_states_and_the_best_code(run):
    result, seeds = run()
    assert (result.size, result.details["known"], len(seeds)) == (21, 1, 6)
    assert workbench.verify(result.path).size == 21
    assert run()[0].stored
    assert len(run(more=True)[1]) == 12


def test_a_team_whose_members_have_nothing_left_to_do_ends(run, monkeypatch):
    monkeypatch.setattr(team, "_FIRST_ROUND", 100)
    monkeypatch.setattr(team, "_LONGEST_ROUND", 100)
    assert len(run(how="spent", time_limit=1000)[1]) == 2


@pytest.mark.filterwarnings("ignore:.*worker was lost")
@pytest.mark.parametrize(("lost", "seeds"), [({(0, 1)}, 5), ({(0, 0), (0, 1)}, None)])
def test_nobody_waits_for_a_lost_member(run, monkeypatch, lost, seeds):
    """`lost` has the numbers of rounds and members. Dask's own second try at a dead worker's job returns None."""
    execute, rounds = cluster.execute, []

    def dying(job, sink):
        rounds.append(job.member[0])
        if (rounds.count(job.member[0]) - 1, job.member[0]) in lost:
            sink.abandoned = lambda: True
            return None
        return execute(job, sink)

    monkeypatch.setattr(cluster, "execute", dying)
    result, heard = run()
    assert result.size > 0 and rounds.count(0) == rounds.count(1)
    assert seeds in (None, len(heard))


def test_a_member_that_is_queued_behind_another_adds_no_round(run, monkeypatch):
    monkeypatch.setattr(cluster.ClusterWorkers, "places", lambda self: 3)  # As if a third worker had just died.
    with pytest.warns(UserWarning, match="worker was lost"):
        assert len(run(time_limit=0.25)[1]) <= 2


def test_a_budget_in_steps_has_no_team(run):
    assert run(time_limit=None, steps=2, seed=5)[1] == [5]


@pytest.mark.parametrize("how", ["fail", "fail later"])
def test_a_team_that_fails_says_so_and_has_not_used_its_budget(run, how, tmp_path):
    for _ in range(2):
        with pytest.raises(workbench.WorkbenchError, match="on purpose") as raised:
            run(how=how)
        assert (raised.value.status, "in gather" in raised.value.__notes__[0]) == (3, True)
    assert len(list(tmp_path.rglob("*.json"))) == (how == "fail later")


def test_a_team_refutes_over_several_rounds(address, tmp_path, monkeypatch):
    monkeypatch.setattr(team, "_FIRST_ROUND", 0.4)
    monkeypatch.setattr(team, "_LONGEST_ROUND", 0.4)
    # igraph is not made for the threads that stand for workers here, so the levels are classified beforehand.
    task = {"q": 2, "rows": (6, 4, 4, 4, 4), "delta": 3, "engine": "exhaustive", "results": tmp_path}
    key = workbench.ferrers(**task, steps=1).run_record.task
    saved = json.loads((ROOT / "tests/data/released/enumerations/classified.json").read_text())
    Checkpoints(tmp_path).write(key, Checkpoint(saved["state"], 99), None)
    monkeypatch.setattr("workbench.verifier.refutation._replay", lambda *_: "not replayed here")
    result = workbench.ferrers(**task, scheduler=address, time_limit=600)
    assert (result.status, result.certificate["refutation"]["nodes"]) == ("refuted", saved["nodes"])
