"""The worked examples and tables of Etzion and Silberstein, arXiv:0807.4846."""

import naive
import numpy as np
import pytest

import workbench
from workbench import FerrersDiagram, RankCode, Subspace, echelon_ferrers_form
from workbench.algebra.field import field
from workbench.codes.block import Block
from workbench.tables.cited import shipped_rows


def matrix(text):
    return np.array([list(map(int, row)) for row in text.split()], np.uint8)


def test_the_running_example():
    X = Subspace.span("1011000 1001101 1010011 0010101 0001011 0011110 1000110 0000000", q=2)
    assert X.rows == ["1000110", "0010101", "0001011"]
    assert X.identifying_vector == "1011000"


def test_conjugate_diagram():
    assert FerrersDiagram((6, 5, 5, 3, 2)).conjugate().rows == (5, 5, 4, 3, 3, 1)


def test_echelon_ferrers_forms():
    assert echelon_ferrers_form("1001001") == ["1**0**0", "0001**0", "0000001"]
    assert FerrersDiagram.from_vector("1001001").rows == (4, 2)
    assert echelon_ferrers_form("100110") == ["1**00*", "00010*", "00001*"]
    assert echelon_ferrers_form("010101") == ["01*0*0", "0001*0", "000001"]
    assert echelon_ferrers_form("001011") == ["001*00", "000010", "000001"]


THREE = ["0100 0010 0000 0001", "0001 0100 0010 0000", "1000 0100 0001 0001"]


@pytest.mark.parametrize(
    ("rows", "basis"),
    [((4, 2, 1, 1), ["1000 0010 0000 0001"]), ((4, 3, 2, 1), THREE), ((4, 3, 3, 1), [*THREE, "1010 0001 0101 0000"])],
)
def test_the_bases_for_delta_3(rows, basis):
    code = RankCode(field(2), FerrersDiagram(rows), 3, np.array(list(map(matrix, basis))))
    verdict = workbench.verify(code)
    assert (verdict.valid, verdict.min_distance, verdict.dimension) == (True, 3, code.diagram.bound(3))
    assert min(naive.word_ranks(2, code.basis)) == 3
    assert workbench.ferrers(q=2, rows=rows, delta=3).status == "attained"


@pytest.mark.parametrize(
    ("vector", "filling", "lifted"),
    [("1110000", "1010 0001 0000", "1001010 0100001 0010000"), ("1001001", "1010 0001", "1100100 0001010 0000001")],
)
def test_lifting(vector, filling, lifted):
    code = RankCode(field(2), FerrersDiagram.from_vector(vector), 1, matrix(filling)[None])
    assert np.array_equal(Block(field(2), vector, code).word(1), matrix(lifted))


def test_the_code_of_71_words():
    code = workbench.multilevel(["111000", "100110", "010101", "001011"], q=2, d=4)
    assert [part.size for part in code.parts] == [64, 4, 2, 1]
    assert naive.minimum_distance(code) == 4


def test_the_table_of_the_4573_code(code_4573):
    table = {
        "11110000": 4096, "11001100": 256, "11000011": 16, "10101010": 64, "10100101": 16, "10011001": 16,
        "10010110": 16, "01101001": 32, "01100110": 16, "01011010": 16, "01010101": 8, "00111100": 16,
        "00110011": 4, "00001111": 1,
    }  # fmt: skip
    assert [(part.vector, part.size) for part in code_4573.parts] == list(table.items())
    checks = ["00001111", "00110011", "01010101", "11111111"]
    assert workbench.skeleton(q=2, n=8, d=4, k=4, strategy="hamming", parity_check=checks).skeleton == list(table)
    assert workbench.verify(code_4573, method="words").min_distance == 4


def test_the_lexicode_for_n_10_has_18_words():
    assert len(workbench.skeleton(q=2, n=10, d=4, k=4, strategy="lexicode").skeleton) == 18


def test_the_main_job(cli, monkeypatch):
    ran = cli("run --json")
    assert ran.status == 0
    sizes = {}
    for line in ran.lines:
        sizes.setdefault(line["table"], {}).setdefault((line["q"], line["n"], line["d"], line["k"]), []).append(
            int(line["size"])
        )
        assert not line["stored"]
    for row in shipped_rows("paper_values.csv")[:13]:
        assert sizes["lexicodes"][tuple(int(row[key]) for key in "qndk")] == [int(row["size"])]
    assert sizes["Hamming code"][2, 7, 3, None] == [394]
    assert sorted(sizes["punctured"][2, 7, 3, None]) == [578, 580]
    assert sizes["augmented"][2, 7, 3, None][0] >= 595
    for cell, size in {(2, 10, 4, 5): 1167355, (2, 10, 6, 5): 32844, (2, 13, 6, 4): 266739}.items():
        assert sizes["searched"][cell] == [size]
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.delenv("WORKBENCH_LIBRARY")
    lines = cli("run").out.splitlines()
    assert (len(lines) <= 40, max(map(len, lines)) <= 80) == (True, True)
    rows = [line.split() for line in lines]
    assert ["A_2(21,8;5)", "4311812105", "4311812105"] in [row[:3] for row in rows]
    assert ["Hamming", "394", "394"] in rows
    held = workbench.code(q=2, n=8, d=4, k=4).size
    assert ["A_2(8,4;4)", "4573", "4573", "4802", "b", str(held), "6477", "LEAD"] in rows
    assert f"A_2(8,4;4) is {held - 4802} words above the best known in 2025" in lines[1]
