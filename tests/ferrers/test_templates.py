import importlib.util
import itertools
from pathlib import Path

import naive
import numpy as np
import pytest

import workbench
from searches.ferrers.backtrack import Backtracking
from searches.ferrers.invariant.race import Race
from searches.ferrers.lower import LowerCodes
from searches.ferrers.template_model import TemplateModel
from searches.ferrers.templates import Dots, Template
from searches.ferrers.xor import solve_with_xors
from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.rank.construct import Builder

STATE = np.ones(1, np.uint64)


def is_code(q, basis, delta):
    return naive.rank(q, matrices.flatten(basis)) == len(basis) and min(naive.word_ranks(q, basis)) >= delta


def spans_alike(F, first, second):
    return np.array_equal(*(matrices.echelon(F, matrices.flatten(each)) for each in (first, second)))


@pytest.mark.parametrize("q", naive.FIELDS)
def test_the_solvers_agree_with_brute_force_on_random_templates(q):
    F, random, answers = field(q), np.random.default_rng(q), []
    dots, (k, unknowns) = Dots(F, (3, 3, 2)), ((3, 4) if q == 2 else (2, 1))
    for delta in [2, 3] * 8:
        directions = F.random(random, unknowns, k, 8) * (random.random((unknowns, k, 1)) < 0.7)
        template = Template(dots, F.random(random, k, 8), directions)
        bases = (template.basis(x) for x in matrices.span(F, matrices.identity(unknowns)))
        answers.append(any(is_code(q, basis, delta) for basis in bases))
        attempt = Backtracking(template, delta).run(10**8, STATE)
        status, basis = TemplateModel(template, delta).solve(workbench.Budget(60), 0)
        assert (not attempt.is_empty, status) == (answers[-1], "found" if answers[-1] else "infeasible")
        assert not answers[-1] or (is_code(q, attempt.basis, delta) and is_code(q, basis, delta))
        if F.p == 2 and importlib.util.find_spec("pycryptosat"):
            by_xors, basis = solve_with_xors(TemplateModel(template, delta), workbench.Budget(60), 0)
            assert by_xors == status and (basis is None or is_code(q, basis, delta))
    assert set(answers) == {True, False}


@pytest.mark.parametrize("q", [2, 3])
def test_cpsat_finds_codes_under_a_symmetry_and_above_lower_rows(q):
    random, rows = np.random.default_rng(0), (4, 3, 3)
    for draw in (Race(field(q), rows, 3, 3, random).promising, LowerCodes(Builder(field(q)), rows, 3, 3, random).draw):
        templates = filter(None, (draw() for _ in range(2000)))
        bases = (TemplateModel(each, 3).solve(workbench.Budget(60), 0)[1] for each in templates)
        basis = next(basis for basis in bases if basis is not None)
        assert (len(basis), is_code(q, basis, 3)) == (3, True)


def diagonal(left, right):
    return np.block([[left, matrices.zeros(len(left), len(right))], [matrices.zeros(len(right), len(left)), right]])


@pytest.mark.parametrize("engine", ["local", "cpsat"])
@pytest.mark.parametrize("q", naive.FIELDS)
@pytest.mark.parametrize("kind", ["unipotent", "singer"])
def test_a_prescribed_group_is_a_group_of_the_code(q, engine, kind):
    from workbench.algebra.extension import extension

    F, n = field(q), 3 if q < 4 else 2
    singer = extension(F, n).multiply(matrices.identity(n), matrices.identity(n)[1])
    g = singer if kind == "singer" else np.eye(n, dtype=np.uint8) + np.eye(n, k=1, dtype=np.uint8)
    left, right = (g, matrices.power(F, g, q)) if kind == "singer" else (g, g)
    dimension = n if kind == "singer" else 1
    result = workbench.ferrers(
        q=q, rows=[n] * n, delta=n, dimension=dimension, generators=[diagonal(left, right)], engine=engine, steps=3000
    )
    basis = result.code.basis
    assert (result.origin.endswith("as prescribed"), result.dimension) == (True, dimension)
    assert spans_alike(F, matrices.product(F, matrices.left_product(F, matrices.inverse(F, left), basis), right), basis)


@pytest.mark.parametrize(("q", "engine"), [*itertools.product([2, 3], ["auto", "cpsat"]), (2, "sat")])
def test_a_subcode_from_a_file_is_extended(cli, q, engine):
    workbench.save(small := Builder(field(q)).code((3, 2, 1), 3), out="small.json")
    line = cli(f"ferrers -q {q} --rows 4,4,3 --delta 3 --subcode small.json --engine {engine} --json").json
    basis = np.array(line["basis"], np.uint8)
    padded = np.pad(small.basis, ((0, 0), (0, 0), (1, 0)))
    assert (line["status"], line["origin"].endswith("as prescribed")) == ("attained", True)
    assert spans_alike(field(q), np.concatenate([basis, padded]), basis)


def test_a_group_without_a_code_refutes_nothing(cli):
    one_sided = "110000,010000,001000,000100,000010,000001"
    line = cli(f"ferrers -q 2 --rows 3,3,3 --delta 3 --generators {one_sided} --json").json
    assert (line["upper"], line["engine"], "without the prescription" in line["notes"][0]) == (3, "construct", True)


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--generators 1000,0100,0010", "4 rows for each matrix"),
        ("--generators 1000,0100,0010,0000", "not invertible"),
        ("--generators 1010,0100,0010,0001", "not diag(A, B)"),
        ("--generators 1000,0100,0001,0010", "to one that is not"),
        ("--subcode 10,10", "outside the diagram"),
        ("--subcode 11,00", "no code of distance 2"),
        ("--subcode 10,01,11,01", "more than the 1 looked for"),
        ("--subcode 10,01 --engine exhaustive", "auto, local, cpsat or sat"),
        ("--subcode big.json", "does not fit"),
    ],
)
def test_a_bad_prescription_is_refused(cli, option, cause):
    workbench.save(Builder(field(2)).code((3, 3), 2), out=Path("big.json"))
    ran = cli(f"ferrers -q 2 --rows 2,1 --delta 2 {option}")
    assert (ran.status, cause in ran.err) == (2, True)


@pytest.mark.parametrize("engine", ["cpsat", "sat"])
def test_an_exact_engine_passes_over_a_huge_diagram(engine):
    result = workbench.ferrers(q=2, rows=[24] * 24, delta=2, engine=engine, steps=50)
    assert (result.engine, any("4,000 entries" in note for note in result.notes)) == ("construct", True)


@pytest.mark.parametrize(("q", "n"), [(2, 3), (4, 3), (8, 2)])
@pytest.mark.sat
def test_the_sat_engine_finds_codes(q, n):
    result = workbench.ferrers(q=q, rows=[n] * n, delta=n, engine="sat", steps=5000)
    assert "CryptoMiniSat" in result.origin
    assert (result.dimension, is_code(q, result.code.basis, n)) == (n, True)


@pytest.mark.parametrize("engine", ["local", "groups", "cpsat", "sat", "exhaustive"])
def test_an_engine_stops_at_a_dimension_below_the_constructed_one(engine):
    result = workbench.ferrers(q=2, rows=(3, 3, 3), delta=3, dimension=2, engine=engine, steps=5000)
    assert (result.dimension, result.run_record.final) == (3, True)
    assert not any("found nothing" in note for note in result.notes)


def test_the_sat_engine_refuses_odd_characteristic(cli):
    ran = cli("ferrers -q 9 --rows 3,3,3 --delta 3 --engine sat")
    assert (ran.status, "characteristic 2" in ran.err) == (2, True)


@pytest.mark.sat
def test_unsatisfiable_refutes_nothing(monkeypatch):
    monkeypatch.setattr("searches.ferrers.xor.solve_with_xors", lambda *given: ("infeasible", None))
    result = workbench.ferrers(q=2, rows=(6, 4, 4, 4, 4), delta=3, engine="sat", steps=5000)
    assert (result.status, result.upper) == ("open", 12)
    assert any("only the enumeration refutes" in note for note in result.notes)


def test_a_result_says_whether_it_is_as_prescribed():
    same = {"q": 2, "fresh": True, "jobs": 1, "steps": 2000}
    stuck = ("010", "001", "000", "011", "010", "000")
    failed = workbench.ferrers(**same, rows=(3, 3, 2), delta=2, subcode=stuck)
    assert (failed.status, failed.details["as_prescribed"]) == ("attained", False)
    assert "The search has run out of bases with this prescription." in failed.details["notes"]
    found = workbench.ferrers(**same, rows=(3, 3, 3), delta=3, subcode=("100", "010", "001"), dimension=2)
    assert (found.dimension, found.details["as_prescribed"]) == (2, True)


def test_the_advice_names_no_engine_that_is_past_its_limit():
    notes = workbench.ferrers(q=17, rows=(5, 5, 5, 3, 3), delta=5, engine="groups", steps=5).details["notes"]
    assert [engine for engine in ("groups", "local") if f"--engine {engine}" in " ".join(notes)] == ["local"]
