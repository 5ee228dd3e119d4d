import csv
import io
import re
import shutil
import sys

import pytest
from conftest import ROOT

import workbench
from workbench.reporting import latex
from workbench.reporting.page import STANDINGS, render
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
    workbench.puncture(q=2, n=8, d=4, k=4, **where)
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


def test_each_kind_of_comparison_has_its_own_colour_and_words():
    cells = [(2, 7, 4, 3), (2, 10, 4, 5), (4, 6, 4, 3), (2, 6, 6, 3)]
    results = [workbench.skeleton(**dict(zip("qndk", cell, strict=True)), strategy="lexicode") for cell in cells]
    html = render(list(map(workbench.TableCell.of, results)), [])
    assert set(re.findall(r'<td class="([a-z_ ]+)" title', html)) == {
        "below",
        "below below_computed",
        "below below_published",
        "maximum",
    }
    colours = [re.search(rf"\.{name}\b[^{{]*{{ background: (#\w+)", html)[1] for name in STANDINGS]
    assert len(set(colours)) == len(STANDINGS)
    for words in ("best known in 2025: 333", "published in 2019: 1178311", "0.7585 of the upper bound", "two windows"):
        assert words in html
    text = code_sheet(results).text(200)
    assert re.search(r"289 .* 333\* +381 +0.7585 +below the bundled table \[1\], the best known in 2025", text)


def test_text_columns_line_up():
    sheet = Sheet(["name", "size"], [["\u6f22", "7"], ["", "12345*"]], ["note"])
    assert sheet.text().splitlines() == ["name    size", "------------", "\u6f22         7", "      12345*", "", "note"]


def test_users_text_stays_text():
    sheet = Sheet(["source"], [[HOSTILE]])
    assert sheet.csv() == f"source\n'{HOSTILE}\n"
    assert r"\textbackslash{}input\{x\} 50\% \_" in latex.table(sheet)
    assert r"=cmd\|' &lt;b>&amp;&lt;/b> \\input{x} 50% \_" in sheet.markdown()
    assert "\x1b" not in Sheet(["a"], [["\x1b[2J[red]x"]]).text()


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_page_in_chromium(folder):
    api = pytest.importorskip("playwright.sync_api")
    workbench.report(out=folder / "report.html", results=folder / "r", table=folder / "t.csv")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        page, requests = browser.new_page(), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto((folder / "report.html").as_uri())
        assert page.locator("script, b").count() == 0
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True, True]
        colours = {
            page.locator(f"td.{name}").first.evaluate("e => getComputedStyle(e).backgroundColor")
            for name in ("below", "maximum")
        }
        assert len(colours) == 2
        detail = page.locator("#q2-n7-d4-k3")
        assert not detail.is_visible()
        page.get_by_role("link", name="289").click()
        assert detail.is_visible()
        assert HOSTILE in detail.inner_text()
        assert "1110000" in detail.locator("figure").first.inner_text()
        with page.expect_download() as download:
            detail.get_by_role("link", name=".json").click()
        assert workbench.verify(download.value.path()).size == 289
        assert all(url.startswith(("file:", "data:")) for url in requests)
        browser.close()
