import csv
import io
import re
import sys

import pytest
from conftest import ROOT

import workbench
from workbench.reporting import latex
from workbench.reporting.sheet import Sheet
from workbench.reporting.sheets import code_sheet

HOSTILE = "=cmd|' <b>&</b> \\input{x} 50% _"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    sys.path.insert(0, str(ROOT / "tests" / "plugin"))
    from troubled_searches import TROUBLED

    sys.path.pop(0)
    where = {"results": folder / "r", "jobs": 1}
    for n in (6, 7, 8):
        workbench.skeleton(q=2, n=n, d=4, k=n // 2, **where)
    workbench.sweep(TROUBLED, q=2, n=5, d=4, k=2, **where)
    workbench.atlas(q=2, box="4x5", engine="construct", fresh=True, **where)
    with open(folder / "t.csv", "w", newline="") as file:
        csv.writer(file).writerows([["q", "n", "d", "k", "lower", "source"], [2, 7, 4, 3, 350, HOSTILE]])
    return folder


def test_tables_hold_the_best_of_each_cell(folder):
    for suffix in ("csv", "md", "tex"):
        workbench.report(out=folder / f"out.{suffix}", results=folder / "r", table=folder / "t.csv")
        assert "4573" in (folder / f"out.{suffix}").read_text()
    rows = {(row["n"], row["k"]): row for row in csv.DictReader(io.StringIO((folder / "out.csv").read_text()))}
    assert (rows["7", "3"]["size"], rows["7", "3"]["lower from"], rows["7", "3"]["size / known lower"]) == (
        "289",
        f"cited: {HOSTILE}",
        "0.8257",
    )


def test_tables_give_each_bound_its_source_and_the_ratio_to_the_upper_one(folder):
    workbench.report(out=folder / "own.csv", results=folder / "r")
    rows = {(row["n"], row["k"]): row for row in csv.DictReader(io.StringIO((folder / "own.csv").read_text()))}
    row = rows["8", "4"]
    assert (row["kind of lower"], row["cited lower"], row["size / known upper"]) == (
        "best known in 2025",
        "4802",
        "0.7060",
    )
    assert "anticode" not in row["lower from"] + row["verdict"]


def test_each_kind_of_comparison_has_its_own_words():
    cells = [(2, 7, 4, 3), (2, 10, 4, 5), (4, 6, 4, 3), (2, 6, 6, 3)]
    results = [workbench.skeleton(**dict(zip("qndk", cell, strict=True)), strategy="lexicode") for cell in cells]
    text = code_sheet(results).text(200)
    assert re.search(r"A_2\(7,4;3\) +289 +below +333 a +381 ", text)
    assert re.search(r"A_2\(6,6;3\) +9 +max ", text)
    for source in ("a: Kurz survey .*, best known in 2025", "b: He-Chen .*, formula of 2019, evaluated here"):
        assert re.search(source, text)


def test_text_columns_line_up():
    sheet = Sheet(["name", "size"], [["\u6f22", "7"], ["", "12345*"]], ["note"])
    assert sheet.text().splitlines() == ["name    size", "------------", "\u6f22         7", "      12345*", "", "note"]


def test_users_text_stays_text():
    sheet = Sheet(["source"], [[HOSTILE]])
    assert sheet.csv() == f"source\n'{HOSTILE}\n"
    assert r"\textbackslash{}input\{x\} 50\% \_" in latex.table(sheet)
    assert r"=cmd\|' &lt;b>&amp;&lt;/b> \\input{x} 50% \_" in sheet.markdown()
    assert "\x1b" not in Sheet(["a"], [["\x1b[2J[red]x"]]).text()
