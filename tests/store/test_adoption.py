import json

import pytest
from conftest import by_words

import workbench
from workbench.parameters import CellKey, DiagramKey
from workbench.store import library

QUICK = {"q": 2, "steps": 20, "jobs": 1}


def size(n, d, k):
    return library.entry(CellKey(2, n, d, k)).size


def test_an_empty_library_is_filled_and_then_left_alone(own_library):
    gains = workbench.adopt(n="1..6", **QUICK)
    assert {gain.subject for gain in gains} == {cell for cell in library.held_cells(2) if cell.n <= 6}
    for gain in gains:
        assert by_words(workbench.code(**gain.subject._asdict(), mixed=gain.subject.k is None)) == gain.after
    written = (own_library / "codes-q2.json").stat().st_mtime_ns
    assert workbench.adopt(n="1..6", **QUICK) == []
    assert (own_library / "codes-q2.json").stat().st_mtime_ns == written


def test_an_improvement_is_carried_up_its_column_even_by_a_later_run(own_library, tmp_path, monkeypatch):
    monkeypatch.setattr(library, "held_cells", lambda q: [CellKey(2, 7, 4, 3), CellKey(2, 10, 4, 3)])
    workbench.adopt(n=[7, 10], **QUICK)
    found = workbench.orbits(q=2, n=7, d=4, k=4, steps=2000, target=315, fresh=True, results=tmp_path, jobs=1)
    assert found.size > size(7, 4, 3)
    before = size(10, 4, 3)
    assert workbench.adopt(tmp_path, n=7, **QUICK)[0].subject == CellKey(2, 7, 4, 3)
    assert (size(7, 4, 3), size(10, 4, 3)) == (found.size, before)
    assert workbench.code(q=2, n=10, d=4, k=3).size == before  # It still has the old short code inside it.
    workbench.adopt(n=10, **QUICK)
    assert by_words(workbench.code(q=2, n=10, d=4, k=3)) >= found.size * 64 > before


def test_a_replaced_code_leaves_the_file(own_library, tmp_path):
    workbench.skeleton(q=2, n=4, d=4, k=2, skeleton=["1100"], results=tmp_path)
    workbench.adopt(tmp_path, n=4, **QUICK)
    data = json.loads((own_library / "codes-q2.json").read_text())
    assert size(4, 4, 2) == 5
    assert {cell["code"] for cell in data["cells"]} == set(data["codes"])


def test_a_code_that_is_false_is_not_taken(own_library, tmp_path):
    path = workbench.skeleton(q=2, n=4, d=4, k=2, results=tmp_path).path
    data = json.loads(path.read_text())
    path.write_text(json.dumps({**data, "parts": data["parts"] * 2, "size": "10"}))
    with pytest.warns(UserWarning, match="damaged"):
        workbench.adopt(tmp_path, n=4, **QUICK)
    assert size(4, 4, 2) == 5


def test_a_witness_is_taken_once(own_library, tmp_path):
    (own_library / "witnesses-q3.json").unlink()
    probe = {"q": 3, "rows": "5,5,5,3,3", "delta": 5}
    assert workbench.ferrers(**probe, engine="construct").status == "open"
    assert workbench.ferrers(**probe, engine="local", steps=2000, results=tmp_path).status == "attained"
    (gain,) = workbench.adopt(tmp_path, q=3, n=1)
    assert (gain.subject, gain.before, gain.after) == (DiagramKey(3, 5, (5, 5, 5, 3, 3)), 2, 3)
    assert workbench.ferrers(**probe, engine="construct").status == "attained"
    assert workbench.adopt(tmp_path, q=3, n=1) == []


def test_the_command(own_library, cli):
    assert "A_2(4,4;2) 0 -> 5 (" in cli("adopt -q 2 -n 4 --jobs 1").out
    assert cli("adopt -q 2 -n 4 --jobs 1").out == "The library has nothing to gain.\n"
    assert {"q": 3, "n": 3, "d": 3, "k": None, "after": "2"}.items() <= cli("adopt -q 3 -n 3 --json").json.items()


@pytest.mark.parametrize(
    ("line", "cause"),
    [("adopt nowhere", "no results folder nowhere"), ("adopt -q 11", "not 11"), ("adopt -n 20", "between 1 and 19")],
)
def test_bad_input(own_library, cli, line, cause):
    ran = cli(line)
    assert (ran.status, cause in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:-20], "cannot be used"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "format version 2"),
        (lambda text: text.replace('"q": 2', '"q": 3'), "not a library over GF(2)"),
        (lambda text: text.replace('"size": "5"', '"size": "6"'), "was changed"),
        (lambda text: text.replace("1100 0011", "1100 0101"), "was changed"),
    ],
)
def test_a_damaged_library_gives_no_code(own_library, cli, damage, cause, monkeypatch):
    monkeypatch.setattr(library, "held_cells", lambda q: [CellKey(2, 4, 4, 2)])
    workbench.adopt(n=4, **QUICK)
    path = own_library / "codes-q2.json"
    path.write_text(damage(path.read_text()))
    ran = cli("code -q 2 -n 4 -d 4 -k 2")
    assert (ran.status, ran.out, cause in ran.err, "codes-q2.json" in ran.err) == (2, "", True, True)


@pytest.mark.parametrize("command", ["table", "bounds"])
def test_an_edited_size_is_shown_nowhere(own_library, cli, command):
    workbench.adopt(n=4, **QUICK)
    path = own_library / "codes-q2.json"
    path.write_text(path.read_text().replace('"size": "5"', '"size": "4"'))
    ran = cli(f"{command} -q 2 -n 4 -d 4 -k 2")
    assert (ran.status, "was changed" in ran.err) == (2, True)
