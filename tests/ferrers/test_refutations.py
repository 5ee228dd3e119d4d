import json
import shutil
from collections import Counter
from pathlib import Path

import naive
import pytest
from conftest import ROOT

import workbench
from workbench.store.diagrams import ATLAS_SIDES, Knowledge
from workbench.store.witnesses import shipped_refutations

FOLLOWS = "ferrers -q 2 --rows 7,5,5,5,5,1,1 --delta 4"
SHIPPED = [
    each for path in (ROOT / "workbench/store/data").glob("refutations-*") for each in json.loads(path.read_text())
]


@pytest.fixture
def no_enumeration(monkeypatch):
    monkeypatch.setattr("workbench.enumeration.run.Enumeration.advance", None)


@pytest.fixture
def stored(cli):
    """A results folder in which some task has refuted rows 6,4,4,4,4."""
    shutil.copytree(ROOT / "tests/data/released/store/q2-delta3", "results/local/q2-delta3")


def test_a_shipped_refutation_spreads_without_a_search(cli, shipped_library, no_enumeration):
    line = cli(FOLLOWS, "--json").json
    assert (line["status"], line["upper"], line["bound"], line["engine"]) == ("refuted", 11, 12, "deduction")
    assert "<= K(6,4,4,4,4; 3), by deleting 1 right column" in cli(FOLLOWS).out
    assert cli(FOLLOWS, "--fresh", "--engine", "construct", "--json").json["status"] == "open"


def test_a_stored_refutation_spreads_to_a_task_that_had_ended_open(cli, no_enumeration):
    assert cli(FOLLOWS, "--steps", 2, "--json").json["status"] == "open"
    shutil.copytree(ROOT / "tests/data/released/store/q2-delta3", "results/local/q2-delta3")
    assert cli(FOLLOWS, "--steps", 2, "--json").json["status"] == "refuted"


def test_a_deduced_certificate_stands_alone_and_a_false_step_is_rejected(cli, stored):
    cli(FOLLOWS, "--out", "r.json")
    data = json.loads(Path("r.json").read_text())
    verdict = cli("verify r.json --json").json
    assert (verdict["upper"], verdict["method"].endswith("+replay")) == (11, True)
    record = data["refutation"]
    changes = [
        {"right_columns": 2},
        {"right_columns": 0},
        {"right_columns": 0, "top_rows": 1},
        {"conjugate": True, "right_columns": 0, "top_rows": 1},
        {"dimension": 11},
        {"follows_from": {**record["follows_from"], "delta": 4}},
        {"follows_from": {**record["follows_from"], "rows": [6, 4, 4, 4, 3]}},
    ]
    for change in changes:
        Path("bad.json").write_text(json.dumps({**data, "refutation": {**record, **change}}))
        assert cli("verify bad.json").status == 1, change
    for change in ({"top_rows": -1}, {"follows_from": {**record["follows_from"], "refutation": record}}):
        Path("bad.json").write_text(json.dumps({**data, "refutation": {**record, **change}}))
        assert cli("verify bad.json").status == 2, change


def test_a_search_cannot_pass_off_a_refutation_as_known(shipped_library, monkeypatch):
    from workbench.rank.transfer import Refuted

    false = Refuted(2, (5, 3, 3, 3), 3, {**shipped_refutations(2)[0].record, "dimension": 6, "levels": []})
    monkeypatch.setattr("searches.ferrers.probe.knowledge_for", lambda q, budget: Knowledge(q, [], [false], False))
    with pytest.raises(workbench.WorkbenchError, match="but a code has it"):
        workbench.ferrers(q=2, rows=(5, 3, 3, 3), delta=3, jobs=1)


def test_the_skeleton_bound_falls_with_a_refutation(shipped_library):
    from searches.skeleton.search import SkeletonSearch, skeleton_task
    from workbench.parameters import CellKey

    task = skeleton_task(CellKey(2, 11, 6, 5))
    graphs = [SkeletonSearch(task, workbench.Budget(fresh=fresh), 0).graph for fresh in (True, False)]
    assert [graph.weigh_masks(graph.masks[graph.masks == 0b10011110000]) for graph in graphs] == [2**12, 2**11]
    assert workbench.skeleton(q=2, n=11, d=6, k=5).refutations == [{"rows": [6, 4, 4, 4, 4], "delta": 3}]


def test_adopt_takes_a_refutation_and_a_changed_one_is_refused(cli, stored, own_library):
    assert "6,4,4,4,4" in cli("adopt results/local -q 2 -n 1").out
    assert cli(FOLLOWS, "--results", "empty", "--json").json["status"] == "refuted"
    path = own_library / "refutations-q2.json"
    path.write_text(path.read_text().replace('"dimension": 12', '"dimension": 11'))
    refused = cli(FOLLOWS, "--results", "other")
    assert (refused.status, "was changed" in refused.err) == (2, True)


def test_open_says_what_was_tried_and_what_it_would_cost(cli):
    line = cli("ferrers -q 2 --rows 6,5,4,4,4 --delta 4 --engine exhaustive --steps 150 --json").json
    assert (line["status"], list(line["tried"])) == ("open", ["the enumeration"])
    assert line["estimate"]["nodes"] > 0
    assert any("--engine exhaustive" in note for note in line["notes"])


def test_the_library_decides_most_of_the_binary_7_by_7_box(shipped_library):
    counts = Counter(pair.status for pair in Knowledge(2).atlas(7))
    assert f"| 2 | 7 \u00d7 7 | 7335 | {counts['attained']} | {counts['refuted']} | {counts['open']} |" in (
        ROOT / "docs/conjecture.md"
    ).read_text("utf-8")
    assert counts["attained"] + counts["refuted"] >= 7230


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "second"])
@pytest.mark.parametrize("data", SHIPPED, ids=lambda data: f"{data['q']}-{data['rows']}-{data['delta']}")
def test_every_shipped_refutation_passes_both_routes(data, method, tmp_path):
    (tmp_path / "r.json").write_text(json.dumps(data))
    verdict = workbench.verify(tmp_path / "r.json", method=method)
    assert verdict.valid
    assert verdict.method.endswith("+second route" if method == "second" else "+replay")


@pytest.mark.slow
@pytest.mark.parametrize(("q", "side"), ATLAS_SIDES.items())
def test_the_atlases_of_the_report_are_built_and_verified(q, side, shipped_library):
    results = workbench.atlas(q=q, box=f"{side}x{side}", engine="construct")
    assert [r.status for r in results] == [pair.status for pair in Knowledge(q).atlas(side)]
    small = [r for r in results if q**r.dimension <= 64 and r.origin.startswith("witness")]
    assert all(min(naive.word_ranks(q, r.basis)) >= r.delta for r in small)


def test_a_witness_makes_the_multilevel_code_optimal(shipped_library):
    result = workbench.skeleton(q=2, n=13, d=6, k=6)
    assert (result.size, result.optimal) == (269090113, True)
