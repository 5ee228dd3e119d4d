import json
import shutil
import subprocess
import sys

import pytest
from conftest import ROOT

import workbench
from searches.needs import library_provenance, provenance_of, stored_codes
from workbench import Candidate, Cell, Provenance, Search
from workbench.formats import certificate
from workbench.parameters import CellKey
from workbench.provenance import UNKNOWN_RUN, Kind, Map, Parent, Run, Step, UsedGroup
from workbench.store import library
from workbench.store.migrations import labels

CELL = {"q": 2, "n": 6, "d": 4, "k": 3}
GROUP = UsedGroup(2, (Map(("01", "10"), 1, True),))
FIRST = Provenance.of(Step(Kind.ORBITS, "a swap", (GROUP,))).under(UsedGroup(1, ()))


def searched(name, run, **settings):
    search = Search(name, Cell, run, needs=lambda wanted: [wanted.cell])
    (result,) = workbench.sweep(search, **{**CELL, "jobs": 1, **settings})
    return result


def small_code():
    return workbench.multilevel(["111000"], q=2, d=4)


def digest(code):
    return certificate.digest(certificate.encode(code))


def test_all_of_a_step_goes_through_json():
    run = Run("mine", {"q": 2}, 0, {"seconds": None, "steps": 5}, "0.2.0")
    steps = FIRST.stamped(run, [Parent("file", "ab")]).then("old").stamped(UNKNOWN_RUN).under(UsedGroup(None))
    again = Provenance.from_json(json.loads(json.dumps(steps.to_json())))
    assert (again, hash(again), [step.run for step in again]) == (steps, hash(steps), [run, run, UNKNOWN_RUN, None])


@pytest.mark.parametrize(("details", "method"), [({}, "mine"), ({"method": "this, then that"}, "this, then that")])
def test_a_search_without_steps_gets_one(details, method):
    result = searched("mine", lambda *_: Candidate(small_code(), details), seed=7, steps=3)
    run = Run("mine", CELL, 7, {"seconds": None, "steps": 3}, workbench.__version__)
    assert (result.method, list(result.provenance)) == (method, [Step(Kind.METHOD, method, run=run)])
    assert result.to_json()["provenance"] == result.certificate["run"]["provenance"] == result.provenance.to_json()


def test_a_rank_metric_code_has_a_step(cli):
    (step,) = cli("ferrers -q 2 --rows 3,3,2 --delta 2 --json").json["provenance"]
    assert step["run"]["parameters"]["rows"] == [3, 3, 2]


def test_a_stored_code_hands_on_its_steps_with_their_run(tmp_path):
    first = searched("first", lambda *_: Candidate(small_code(), provenance=FIRST), seed=1, results=tmp_path)

    def improve(wanted, budget, seed):
        (code,) = stored_codes(wanted.cell, budget)
        assert list(budget.lineages.values()) == [first.method]
        steps = provenance_of(code, wanted.cell, budget).under(UsedGroup(1))
        return Candidate(workbench.skeleton(**CELL).code, provenance=steps)

    second = searched("second", improve, seed=2, results=tmp_path)
    assert second.method == second.details["method"] == "orbits of a group of order 2 (a swap), then its subgroups"
    assert [step.run.seed for step in second.provenance] == [1, 1, 2, 2]
    assert second.provenance[0].groups == (GROUP,)
    assert second.provenance[2].parents == (Parent("stored", digest(first.code)),)


def test_handing_a_code_on_does_not_lengthen_its_steps():
    steps = FIRST
    for seed in range(3):
        steps = steps.taken_as(Parent("stored", "ab")).stamped(Run(seed=seed))
    assert ([step.run.seed for step in steps], steps.label) == ([0, 0, 2], FIRST.label)


def test_a_given_file_and_the_stored_codes_inside_a_long_one_are_parents(tmp_path):
    short = workbench.orbits(**CELL, target=77, steps=2000, results=tmp_path, jobs=1)
    (step,) = workbench.puncture(short.path, steps=1).provenance
    assert step.parents == (Parent("file", digest(short.code)),)
    (step,) = workbench.linkage(**{**CELL, "n": 9}, steps=20, results=tmp_path, jobs=1).provenance
    assert step.parents == (Parent("stored", digest(short.code)),)


def test_the_library_lends_its_steps_and_names_its_codes(shipped_library):
    held = library.entry(CellKey(2, 8, 4, 3))
    assert held.provenance[0].groups == (UsedGroup(63),) and held.provenance[1].groups[0].generators
    assert workbench.code(q=2, n=8, d=4, k=5).provenance == held.provenance

    def take(wanted, budget, seed):
        return Candidate(budget.library.code(wanted.cell), provenance=library_provenance(wanted.cell, budget))

    result = searched("take", take, n=8)
    *earlier, taken = result.provenance
    assert (result.method, earlier, taken.parents) == ("the library's code", list(held.provenance), (held.as_parent,))
    assert held.as_parent in workbench.linkage(q=2, n=11, d=4, k=3, steps=20).provenance[0].parents


def test_a_run_that_is_unknown_is_not_filled_in(shipped_library):
    (step,) = workbench.code(q=2, n=13, d=4, k=3).provenance
    assert (step.run, step.groups[0].order) == (UNKNOWN_RUN, 106483)


@pytest.mark.parametrize(
    ("label", "kinds"),
    [
        (
            "orbits of a group of order 80 (x -> x^2 on GF(2^4)), then its subgroups, then exchange",
            "orbits subgroups method",
        ),
        ("the library's code, then orbits of a given group", "library given group"),
        ("orbits of single words, with no group", "orbits"),
        ("a separate program: orbits of a group of order 5115", "method"),
    ],
)
def test_an_old_label_keeps_its_words(label, kinds):
    steps = labels.from_label(label)
    assert (steps.label, " ".join(step.kind for step in steps)) == (label, kinds)


def test_an_old_certificate_has_what_can_be_known(tmp_path):
    shutil.copytree(ROOT / "tests/data/released2/store/q2-n7-d4-k3", tmp_path / "cell")
    result = workbench.code(q=2, n=7, d=4, k=3, results=tmp_path)
    first, last = result.provenance
    assert (first.groups, first.run) == ((UsedGroup(15),), UNKNOWN_RUN)
    assert last.run == Run("orbits", {**CELL, "n": 7}, 0, {"seconds": None, "steps": 12}, "0.2.0")
    ((order, generators),) = [(group.order, group.generators) for group in last.groups]
    assert (order, [" ".join(each.matrix) for each in generators]) == (1, result.certificate["parts"][0]["generators"])


def test_an_old_run_that_only_handed_a_code_on_did_not_find_it():
    (path,) = (ROOT / "tests/data/released2/store/q2-n6-d4-k3").iterdir()
    data = json.loads(path.read_text())
    assert [step.run.search for step in labels.of_certificate(data)] == ["best"]
    data["run"]["details"]["sizes"]["a stored code"] = data["size"]
    assert [step.run.search for step in labels.of_certificate(data)] == [None, "best"]


def test_bounds_read_the_steps_without_numba(shipped_library):
    line = [sys.executable, "-X", "importtime", "-m", "workbench", "bounds", "-q2", "-n8", "-d4", "-k3"]
    ran = subprocess.run(line, capture_output=True, text=True, check=True)
    assert "our library" in ran.stdout and "workbench.provenance" in ran.stderr
    assert "numba" not in ran.stderr
