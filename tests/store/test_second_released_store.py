"""A results folder and its campaign, as commit 64b084b wrote them, open whole."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest
from conftest import ROOT, by_words

import workbench
from searches.best import BEST
from searches.best.memory import Memory
from searches.orbits import ORBITS, OrbitPacking
from searches.orbits.classify.classifier import Classifier
from searches.orbits.problem import finish
from searches.orbits.state import from_state
from workbench import Budget
from workbench.parameters import CellKey
from workbench.store.checkpoints import read_checkpoint

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def released(cli):
    shutil.copytree(ROOT / "tests" / "data" / "released2", ".", dirs_exist_ok=True)
    return cli


def files():
    return {path: path.read_bytes() for path in Path("store").rglob("*.*")}


def checkpoint_of(folder):
    (path,) = Path("store", folder).iterdir()
    return Path("store/checkpoints", json.loads(path.read_text())["run"]["task"] + ".checkpoint")


def test_its_campaign_has_nothing_left_to_do(released):
    before, ran = files(), released("run campaign.toml --results store --json")
    assert (ran.status, ran.err, [line["stored"] for line in ran.lines], files()) == (0, "", [True] * 5, before)
    assert sorted(int(line["size"]) for line in ran.lines) == [17, 77, 329, 4797, 90068]


def test_its_certificates_have_the_same_words_in_the_same_order(released):
    paths = list(Path("store").glob("q*/*.json"))
    assert sorted(json.loads(path.read_text())["version"] for path in paths) == [1, 1, 1, 2, 2]
    digests = {path.name: hashlib.sha256("".join(workbench.export(path)).encode()).hexdigest() for path in paths}
    assert digests == json.loads(Path("word_order.json").read_text())


@pytest.mark.parametrize(("n", "steps", "size"), [(7, 0, 329), (11, 0, 90068)])
def test_an_orbit_checkpoint_alone_gives_its_code_back(released, n, steps, size):
    state, saved = read_checkpoint(checkpoint_of(f"q2-n{n}-d4-k3")).state, []
    budget = Budget(steps=steps, state=state, save_state=saved.append)
    assert by_words(ORBITS.run(OrbitPacking(q=2, n=n, d=4, k=3), budget, 5).code) == size
    pool, members = from_state(CellKey(2, n, 4, 3), saved[-1]), state.get("codes") or state["pool"]
    assert {(each.size, each.order) for each in pool.codes} >= {(each["size"], each["order"]) for each in members}
    assert all(by_words(each.code(4)) == each.size for each in pool.codes)
    assert n == 11 or (saved[-1]["tried"], len(pool.groups)) == (state["tried"], len(state["groups"]))


def test_its_fingerprints_are_todays(released):
    cell = CellKey(2, 7, 4, 3)
    pool, classifier = from_state(cell, read_checkpoint(checkpoint_of("q2-n7-d4-k3")).state), Classifier(cell, Budget())
    assert {pool.has_tried(finish(classifier.problem(each.group), Budget()).fingerprint()) for each in pool.groups} == {
        True
    }


def test_best_takes_up_what_it_saved_as_large_orbits(released):
    state = read_checkpoint(checkpoint_of("q2-n11-d4-k3")).state
    saved = {"version": 1, "methods": {"large orbits": {"(2, 11, 4, 3)": state}}}
    cell = CellKey(2, 11, 4, 3)
    for checkpoint in (saved, BEST.merge([saved, saved])):
        assert from_state(cell, Memory(checkpoint).recall("orbits", cell)).record == 90068


def test_the_checkpoint_of_best_goes_on_with_its_groups(released):
    cell, path = CellKey(2, 6, 4, 3), checkpoint_of("q2-n6-d4-k3")

    def tried():
        return set(from_state(cell, read_checkpoint(path).state["methods"]["orbits"][str(tuple(cell))]).tried)

    before = tried()
    ran = released("best -q 2 -n 6 -d 4 -k 3 --more --steps 60 --jobs 1 --results store --json")
    assert (ran.status, ran.err, ran.json["size"]) == (0, "", "77")
    assert set() < before < tried()
