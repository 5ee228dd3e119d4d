"""A file's matrices are used as they are written, and what the reader had to guess decides nothing."""

import json
from pathlib import Path

import galois
import numpy as np
import pytest
from conftest import INPUTS

import workbench


def written(name, **data):
    Path(name).write_text(json.dumps(data))
    return name


def span(field, basis):
    return field(np.reshape(basis, (len(basis), -1))).row_reduce().tolist()


def takes(q, found, first, second):
    """Whether diag(A, B), acting as M -> A^-1 M^s B, takes one list of matrices to the span of the other."""
    field, height = galois.GF(q), len(first[0])
    matrix, power = field(found.matrix), field.characteristic**found.frobenius
    left, right = np.linalg.inv(matrix[:height, :height]), matrix[height:, height:]
    return span(field, [left @ field(each) ** power @ right for each in first]) == span(field, second)


def test_the_map_takes_the_first_file_to_the_second():
    first, second = (INPUTS / f"mirror_{name}.json" for name in "ab")
    found = workbench.equivalent(first, second, delta=2)
    assert takes(2, found.map, *(json.loads(each.read_text())["basis"] for each in (first, second)))


@pytest.mark.parametrize("q", [2, 3, 4, 8, 9])
def test_zero_rows_and_columns_stay_wherever_they_are(cli, q):
    height = 3 if q < 4 else 2
    random, basis = np.random.default_rng(q), np.zeros((1, height, 2), int)
    basis[0, 0, 0] = q - 1
    for _ in range(4):
        moved = basis[:, random.permutation(height)][:, :, random.permutation(2)]
        files = written("a.json", q=q, basis=basis.tolist()), written("b.json", q=q, basis=moved.tolist())
        assert takes(q, workbench.equivalent(*files, delta=1).map, basis, moved)
        assert workbench.load("b.json", delta=1).basis.tolist() == moved.tolist()


def test_verify_names_the_stated_diagram_and_shows_a_word_as_it_is_written(cli):
    assert workbench.verify(INPUTS / "rank_a.json", delta=2).facts["rows"] == [3, 3, 3]
    at_the_left = [[1, 1, 0], [0, 0, 0], [0, 0, 0]]
    verdict = workbench.verify(written("a.json", q=2, basis=[at_the_left]), delta=2)
    assert (verdict.witness["matrix"], verdict.facts["rows"]) == (at_the_left, [2])


def test_a_subcode_is_mirrored_only_if_it_does_not_fit(cli):
    matrix = [[1, 0, 1], [0, 0, 0], [1, 0, 0]]
    written("a.json", q=2, basis=[matrix])
    assert matrix in workbench.ferrers(q=2, rows=(3, 3, 3), delta=2, subcode="a.json", dimension=1).code
    with pytest.warns(UserWarning, match="mirrored"):
        found = workbench.ferrers(q=2, rows=(3, 1, 1), delta=2, subcode="a.json", dimension=1)
    assert [row[::-1] for row in matrix] in found.code


@pytest.mark.filterwarnings("ignore:took rows")
def test_a_guessed_length_or_field_gives_no_definite_no(cli):
    packed = [INPUTS / f"packed_{name}.txt" for name in "ab"]
    Path("a.g").write_text("C := [[[Z(2)^0, 0*Z(2)]], [[0*Z(2), Z(2)^0]]];")
    Path("b.g").write_text("C := [[[Z(2)^0, Z(4)]], [[0*Z(2), Z(2)^0]]];")
    for files, reading, name, value in ((packed, {"q": 2, "format": "packed"}, "n", 4), (["a.g", "b.g"], {}, "q", 4)):
        for ordered in (files, files[::-1]):
            with pytest.raises(workbench.InputError, match=f"give -{name}"):
                workbench.equivalent(*ordered, **reading)
        assert workbench.equivalent(*files, **reading, **{name: value})


def test_k_1_does_not_override_blank_lines(cli):
    with pytest.raises(workbench.InputError, match="line 1: blank lines make a matrix of 3 rows"):
        workbench.verify(INPUTS / "blocks_against_k1.txt", q=2, k=1)
    assert not workbench.verify(INPUTS / "blocks_against_k1.txt", q=2, k=1, format="rows")
    for parting in ("\n", "\n\n"):
        Path("points.txt").write_text(parting.join(["1 0 0", "0 1 0", "1 1 1"]))
        assert workbench.verify("points.txt", q=2, k=1).size == 3


def test_a_diagram_may_be_given_by_quoted_numbers(tmp_path):
    (tmp_path / "c.json").write_text('{"q": "2", "rows": ["3", "3"], "basis": [[["0", "1", "0"], ["0", "0", "1"]]]}')
    assert list(workbench.verify(tmp_path / "c.json", delta=2).to_json()["rows"]) == [3, 3]
