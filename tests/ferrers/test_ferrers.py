import json
from collections import Counter
from pathlib import Path

import naive
import numpy as np
import pytest
from conftest import ROOT

import workbench
from searches.ferrers.dives import DiveSearch
from searches.ferrers.gibbs import GibbsSearch
from searches.ferrers.symmetric import SymmetricSearch
from workbench.algebra.field import field
from workbench.store.witnesses import shipped_witnesses


@pytest.mark.parametrize("q", [*naive.FIELDS, 5, 25])
@pytest.mark.parametrize("method", ["gibbs", "dives", "symmetric"])
def test_each_local_method_finds_a_code(q, method):
    problem, random = (field(q), (4, 3, 3, 1), 4 if q > 4 else 3, 1 if q > 4 else 4), np.random.default_rng(0)
    problem = (field(q), (3, 3, 2), 3, 2) if 4 < q < 10 else (field(q), (2, 2), 2, 2) if q > 10 else problem
    search = (
        GibbsSearch(*problem, None, random)
        if method == "gibbs"
        else {"dives": DiveSearch, "symmetric": SymmetricSearch}[method](*problem, random)
    )
    basis = next(basis for basis in (search.step() for _ in range(2000)) if basis is not None)
    assert len(basis) >= problem[3]
    assert min(naive.word_ranks(q, basis)) >= problem[2]


@pytest.mark.parametrize("engine", ["auto", "local", "groups", "cpsat", "sat", "exhaustive"])
def test_each_engine_runs_alone(cli, engine):
    line = cli(f"ferrers -q 2 --rows 5,3,3,3 --delta 3 --engine {engine} --fresh --json").json
    assert (line["status"], line["dimension"], line["bound"], line["upper"]) == ("attained", 6, 6, 6)
    assert line["engine"] == ("local" if engine == "auto" else engine)
    assert min(naive.word_ranks(2, line["basis"])) == 3


@pytest.mark.parametrize("q", [2, 3, 4, 5])
def test_the_8_by_9_diagram(q):
    result = workbench.ferrers(q=q, rows=(9, 8, 7, 6, 5, 5, 5, 5), delta=7, engine="local", fresh=True)
    assert (result.dimension, result.status) == (6, "attained")


@pytest.mark.parametrize("engine", ["auto", "local", "exhaustive"])
def test_a_time_out_is_open(engine):
    result = workbench.ferrers(q=2, rows=(6, 4, 4, 4, 4), delta=3, engine=engine, steps=5)
    assert (result.status, result.upper, "refutation" in result.certificate) == ("open", 12, False)


def test_the_published_counterexample_is_refuted_and_replayed(cli):
    line = cli(
        "ferrers -q 2 --rows 6,4,4,4,4 --delta 3 --engine exhaustive --fresh --time-limit 600 --out r.json --json"
    ).json
    assert (line["status"], line["dimension"], line["upper"]) == ("refuted", 11, 11)
    assert min(naive.word_ranks(2, line["basis"])) == 3
    data = json.loads(Path("r.json").read_text())
    assert cli("verify r.json --json").json["upper"] == 11
    data["refutation"]["levels"][3]["classes"] += 1
    Path("r.json").write_text(json.dumps(data))
    assert cli("verify r.json").status == 1


def test_a_false_refutation_is_rejected_with_a_code(cli):
    cli("ferrers -q 2 --rows 5,3,3,3 --delta 3 --engine construct --fresh --out r.json")
    data = json.loads(Path("r.json").read_text())
    data["refutation"] = {"version": 1, "dimension": 6, "conjugate": False, "levels": [], "parts": 1, "nodes": 1}
    Path("r.json").write_text(json.dumps(data))
    ran = cli("verify r.json --json")
    assert (ran.status, len(ran.json["witness"]["basis"])) == (1, 6)
    assert min(naive.word_ranks(2, ran.json["witness"]["basis"])) == 3


def test_the_dimacs_file_is_the_model(cli):
    from ortools.sat.python import cp_model

    assert cli("ferrers -q 2 --rows 4,3,3 --delta 3 --model m.cnf").status == 0
    lines = [line.split() for line in Path("m.cnf").read_text().splitlines()]
    _, _, count, clauses = next(line for line in lines if line[0] == "p")
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    flags = [None, *(model.new_bool_var("") for _ in range(int(count)))]
    literal = lambda text: flags[int(text)] if int(text) > 0 else ~flags[-int(text)]  # noqa: E731
    assert len([model.add_bool_or(map(literal, line[:-1])) for line in lines if line[0] not in "cp"]) == int(clauses)
    assert solver.solve(model) == cp_model.OPTIMAL
    basis = np.zeros((3, 3, 4), int)
    for line in (line for line in lines if line[:2] == ["c", "entry"]):
        basis[tuple(map(int, line[2:5]))] = solver.boolean_value(literal(line[6]))
    assert min(naive.word_ranks(2, basis)) == 3


@pytest.mark.thorough
def test_the_5_by_5_atlas_from_nothing(cli):
    ran = cli("atlas -q 2 --box 5x5 --fresh --json --out atlas.csv --out atlas.png")
    assert Counter(line["status"] for line in ran.lines) == {"attained": 354}
    assert any(line["origin"].startswith("witness") for line in ran.lines)
    assert len(Path("atlas.csv").read_text().splitlines()) == 355
    assert Path("atlas.png").read_bytes().startswith(b"\x89PNG")
    assert all(line["stored"] for line in cli("atlas -q 2 --box 5x5 --json").lines)


def test_shipped_witnesses_give_the_6_by_6_box():
    statuses = Counter(result.status for result in workbench.atlas(q=2, box="6x6", engine="construct"))
    assert statuses["attained"] >= 1625
    fresh = Counter(result.status for result in workbench.atlas(q=2, box="5x5", engine="construct", fresh=True))
    assert fresh["open"] > 0


def test_a_damaged_shipped_witness_is_not_used(monkeypatch, tmp_path):
    data = json.loads((ROOT / "workbench/store/data/witnesses-q2.json").read_text())
    data[0]["basis"][0] = "1".ljust(len(data[0]["basis"][0]), "0")
    (tmp_path / "witnesses-q2.json").write_text(json.dumps(data))
    monkeypatch.setenv("WORKBENCH_LIBRARY", str(tmp_path))
    with pytest.raises(workbench.InputError, match=r"witnesses-q2\.json cannot be used"):
        shipped_witnesses(2)
