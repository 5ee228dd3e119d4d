"""`adopt` on a library whose file is damaged, or is of the first version."""

import hashlib
import json

import pytest
from conftest import by_words

import workbench
from workbench.parameters import CellKey
from workbench.store import library

SHORT, LONG = CellKey(2, 7, 4, 3), CellKey(2, 10, 4, 3)
ADOPT = "adopt -q 2 --steps 20 --jobs 1"


@pytest.fixture(scope="module")
def good_store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("good")
    workbench.orbits(**SHORT._asdict(), target=315, steps=2000, fresh=True, results=folder, jobs=1)
    return folder


@pytest.fixture
def shelf_file(own_library, good_store, monkeypatch):
    monkeypatch.setattr(library, "held_cells", lambda q: [SHORT, LONG])
    workbench.adopt(good_store, q=2, steps=20, jobs=1)
    assert library.shelf(2).built_on(library.entry(LONG)) == [SHORT]
    return own_library / "codes-q2.json"


def damage(path, how):
    data = json.loads(path.read_text())
    how(data["codes"], library.entry(SHORT).code)
    path.write_text(json.dumps(data))


@pytest.mark.parametrize(
    "how",
    [
        lambda codes, name: codes.pop(name),
        lambda codes, name: codes[name].update(d=2),
        lambda codes, name: codes[name]["parts"].clear(),
        lambda codes, name: codes.update({name: 7}),
    ],
)
def test_a_stored_code_restores_its_cell_and_those_built_on_it(shelf_file, good_store, cli, how):
    whole = shelf_file.read_text()
    damage(shelf_file, how)
    damaged = shelf_file.read_text()
    assert "`workbench adopt` repairs it" in cli("code -q 2 -n 10 -d 4 -k 3").err
    ran = cli(ADOPT, good_store)
    assert (ran.status, "damaged codes for A_2(7,4;3), A_2(10,4;3)" in ran.err) == (0, True)
    assert shelf_file.read_text() == whole
    assert [copy.read_text() for copy in shelf_file.parent.glob("*.damaged-*")] == [damaged]


def test_without_a_stored_code_the_loss_is_named(shelf_file, cli):
    listed = library.entry(SHORT).size
    damage(shelf_file, dict.pop)
    ran = cli(ADOPT)
    assert (ran.status, f"A_2(7,4;3) has {library.entry(SHORT).size} words for {listed}" in ran.err) == (2, True)
    for cell in (SHORT, LONG):
        assert by_words(workbench.code(**cell._asdict())) == library.entry(cell).size


def test_damage_outside_the_lengths_is_named_and_left(shelf_file, good_store, cli):
    damage(shelf_file, dict.pop)
    damaged = shelf_file.read_text()
    ran = cli(ADOPT, "-n", 4, good_store)
    assert (ran.status, "A_2(7,4;3) is left damaged" in ran.err, shelf_file.read_text()) == (2, True, damaged)


@pytest.mark.parametrize("name", ["codes-q2.json", "witnesses-q2.json", "refutations-q2.json"])
def test_a_file_that_cannot_be_read_is_refused_and_left(shelf_file, good_store, cli, name):
    (shelf_file.parent / name).write_text("[{")
    ran = cli(ADOPT, good_store)
    assert (ran.status, name in ran.err, (shelf_file.parent / name).read_text()) == (2, True, "[{")


def test_the_first_version_opens_without_a_size_for_a_seed(shelf_file, cli):
    data = json.loads(shelf_file.read_text())
    for entry in data["cells"]:
        steps = workbench.Provenance.from_json(entry.pop("provenance"))
        entry |= {"method": steps.label, "search": steps[-1].run.search, "seed": steps[-1].run.seed}
    data["cells"][0]["seed"] = size = library.entry(SHORT).size
    digest = hashlib.sha256(json.dumps([2, data["cells"]], sort_keys=True).encode()).hexdigest()
    shelf_file.write_text(json.dumps({**data, "version": 1, "digest": digest}))
    for version in (1, 2):
        assert json.loads(shelf_file.read_text())["version"] == version
        runs = [each.provenance[-1].run for each in library.shelf(2).cells.values()]
        assert [(run.search, run.seed) for run in runs] == [(None, None), ("construct", 0)]
        assert by_words(workbench.code(**SHORT._asdict())) == size
        assert cli(ADOPT).status == 0
