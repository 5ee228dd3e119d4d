"""Nothing that a search has found or proved is lost in the store."""

import dataclasses
import json
import time
from dataclasses import dataclass
from pathlib import Path

import pytest
from conftest import ROOT

import workbench
from workbench import Candidate, InputError, Search
from workbench.store.folder import Store

CELL = {"q": 2, "n": 5, "d": 4, "k": 2}


def small_code():
    return workbench.multilevel(["11000"], q=2, d=4)


def counting(cell, budget, seed):
    done = budget.state or 0
    while budget.step():
        budget.save_state(done := done + 1)
    return Candidate(small_code(), {"done": done})


def saved_state(folder):
    (path,) = Path(folder, "checkpoints").glob("*.checkpoint")
    return json.loads(path.read_text())["state"]


def test_a_fresh_run_does_not_set_a_checkpoint_back(tmp_path):
    search = Search("counting", workbench.Cell, counting)
    for steps, fresh, expected in [(10, False, 10), (3, True, 10), (11, False, 21)]:
        workbench.sweep(search, **CELL, steps=steps, fresh=fresh, results=tmp_path)
        assert saved_state(tmp_path) == expected
    comparable = dataclasses.replace(search, progress=int)
    for steps, expected in [(20, 21), (30, 30)]:
        workbench.sweep(comparable, **CELL, steps=steps, fresh=True, results=tmp_path)
        assert saved_state(tmp_path) == expected


@pytest.mark.parametrize("fresh", [False, True])
def test_a_damaged_checkpoint_is_kept_aside(tmp_path, fresh):
    search = Search("counting", workbench.Cell, counting)
    workbench.sweep(search, **CELL, steps=10, results=tmp_path)
    (path,) = (tmp_path / "checkpoints").iterdir()
    path.write_text(damaged := path.read_text()[:-9])
    with pytest.warns(UserWarning, match="is kept as"):
        workbench.sweep(search, **CELL, steps=11, fresh=fresh, results=tmp_path)
    assert ([each.read_text() for each in path.parent.glob("*.damaged")], saved_state(tmp_path)) == ([damaged], 11)


@pytest.mark.parametrize("blocked", ["file/results", "results/checkpoints", "results/q2-n5-d4-k2"])
def test_an_unwritable_store_is_refused_before_the_search(tmp_path, blocked):
    (tmp_path / "results").mkdir()
    (tmp_path / blocked.removesuffix("/results")).touch()
    search = Search("never", workbench.Cell, lambda *_: pytest.fail("the search ran"))
    with pytest.raises(InputError, match="cannot write to the results folder"):
        workbench.sweep(search, **CELL, results=tmp_path / blocked.partition("/q")[0].removesuffix("/checkpoints"))


def test_an_unwritable_output_is_refused_before_the_search(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot write the file"):
        workbench.best(**CELL, out=tmp_path / "file" / "code.json")


def test_the_first_failed_save_is_reported_and_tried_again(tmp_path):
    def run(cell, budget, seed):
        (tmp_path / "q2-n5-d4-k2").touch()
        budget.save(Candidate(small_code()))
        while not notes and budget.step():
            time.sleep(0.02)
        (tmp_path / "q2-n5-d4-k2").unlink()
        raise KeyboardInterrupt

    with pytest.warns(UserWarning, match="could not save") as notes, pytest.raises(KeyboardInterrupt):
        workbench.sweep(Search("blocked", workbench.Cell, run), **CELL, time_limit=100, results=tmp_path)
    assert (len(notes), len(Store(tmp_path))) == (1, 1)


def test_an_improvement_outlives_an_invalid_last_candidate(tmp_path):
    def run(cell, budget, seed):
        budget.save(Candidate(small_code()))
        return Candidate(workbench.multilevel(["11000", "10100"], q=2, d=4))

    with pytest.raises(workbench.WorkbenchError, match="invalid"):
        workbench.sweep(Search("lying", workbench.Cell, run), **CELL, results=tmp_path)
    assert len(Store(tmp_path)) == 1


@dataclass(frozen=True)
class Nothing:
    pass


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("seeds", [(0, 0), (0, 1)], ids=["one task", "two tasks"])
def test_a_refutation_is_not_outranked_by_a_larger_code(tmp_path, order, seeds):
    (path,) = (ROOT / "tests/data/released/store/q2-delta3").glob("ferrers-d54071181e-*.json")
    code = workbench.load(path)
    smaller = dataclasses.replace(code, basis=code.basis[:-1])
    candidates = [Candidate(smaller, refutation=json.loads(path.read_text())["refutation"]), Candidate(code)][::order]
    for steps, (seed, candidate) in enumerate(zip(seeds, candidates, strict=True), 1):
        search = Search("given", Nothing, lambda *_, candidate=candidate: candidate)
        workbench.sweep(search, seed=seed, steps=steps, results=tmp_path)
    (shown,) = workbench.report(out=tmp_path / "table.csv", results=tmp_path)
    assert (shown.dimension, shown.status) == (11, "refuted")


@pytest.mark.parametrize(
    ("folder", "line"),
    [
        ("q2-n7-d3-mixed", "puncture -q 2 -n 8 -d 4 -k 4"),
        ("q2-n7-d4-k3", "extend -q 2 -n 7 -d 4 -k 3"),
        ("q2-delta3", "ferrers -q 2 --rows 4,3,2,1 --delta 3"),
    ],
)
def test_every_search_is_refused_at_the_start_if_its_own_folder_is_unwritable(cli, folder, line):
    Path("store").mkdir()
    Path("store", folder).touch()
    ran = cli(f"{line} --results store --steps 5")
    assert (ran.status, ran.out, folder in ran.err) == (2, "", True)
