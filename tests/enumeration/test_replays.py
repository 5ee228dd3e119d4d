import json
from pathlib import Path

import pytest
from conftest import ROOT

import workbench
from workbench.algebra.field import field
from workbench.enumeration.run import Enumeration

RELEASED = ROOT / "tests/data/released"
RECORD = RELEASED / "store/q2-delta3/ferrers-d54071181e-90733a21.json"


@pytest.fixture
def interrupted_replays(monkeypatch):
    """The first replay is interrupted once it has all its levels."""
    advance, armed = Enumeration.advance, [True]

    def interrupted(self, *crew):
        for steps in advance(self, *crew):
            yield steps
            if self._depth is not None and self.classified and armed and armed.pop():
                raise KeyboardInterrupt

    monkeypatch.setattr(Enumeration, "advance", interrupted)
    monkeypatch.setattr("workbench.verifier.refutation._SECONDS_BETWEEN_SAVES", 0)


def test_verify_goes_on_from_its_checkpoint_and_from_no_other(cli, interrupted_replays):
    assert cli("verify --checkpoint c", RECORD).status == 130
    line = cli("verify --checkpoint c --json", RECORD).json
    assert (line["upper"], line["checks"][-1].endswith("going on from a checkpoint")) == (11, True)
    data = json.loads(RECORD.read_text())
    Path("other.json").write_text(json.dumps({**data, "refutation": {**data["refutation"], "conjugate": True}}))
    before = Path("c").read_text()
    assert (
        cli("verify other.json --checkpoint c").status == cli("verify other.json --checkpoint other.json").status == 2
    )
    assert Path("c").read_text() == before


def test_a_task_goes_on_with_its_replay(tmp_path, interrupted_replays):
    task = {"q": 2, "rows": (6, 4, 4, 4, 4), "delta": 3, "engine": "exhaustive", "results": tmp_path, "jobs": 1}
    with pytest.raises(KeyboardInterrupt):
        workbench.ferrers(**task)
    result = workbench.ferrers(**task)
    assert (result.status, result.verification.checks[-1].endswith("from a checkpoint")) == ("refuted", True)


@pytest.mark.parametrize("path", sorted((RELEASED / "enumerations").glob("*.json")), ids=lambda path: path.stem)
def test_a_released_state_is_finished_without_loss(path):
    """Release 0.1.0 saved each of these half way, and counted the `nodes` of the whole search."""
    saved = json.loads(path.read_text())
    search = Enumeration(
        field(2), workbench.FerrersDiagram(saved["rows"]), saved["delta"], saved["k"], False, saved["depth"]
    )
    search.resume(saved["state"])
    assert 0 < search.nodes < saved["nodes"]
    list(search.advance())
    assert search.record()["nodes"] == saved["nodes"]
