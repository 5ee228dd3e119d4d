import csv
import re
import shutil
from pathlib import Path

import pytest

import workbench
from workbench.store import library

pytestmark = pytest.mark.usefixtures("shipped_library")


def test_a_table_has_our_size_the_cited_value_and_the_upper_bound(cli):
    text, ours = cli("table -q 2 -n 7..8 -d 4 -k 3,4").out, workbench.code(q=2, n=8, d=4, k=4).size
    assert re.search(
        rf"8  ours +\d+ +{ours}\n +best known +\(2025\) 1331\* +\(2025\) 4802\*\n +upper +1493 +6477\n", text
    )


def test_wide_tables_are_cut_between_columns_and_never_inside_a_number(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    text = cli("table -q 2 -n 17..19").out
    assert max(map(len, text.splitlines())) <= 80
    assert {str(cell.size) for cell in workbench.table(q=2, n="17..19")} <= set(text.split())


def test_json_has_the_keys_of_bounds(cli):
    cells = "-q 3 -n 7..8 -d 4,5 --mixed --json"
    for ours, known in zip(
        cli(f"table {cells}").lines, sorted(cli(f"bounds {cells}").lines, key=lambda c: c["d"]), strict=True
    ):
        assert known.items() <= ours.items()
        assert int(ours["size"]) <= int(ours["lower"])


def test_a_stored_code_counts_only_where_it_passes_the_library(cli):
    cli("skeleton -q 2,11 -n 7 -d 4 -k 3 --strategy lexicode")
    small, past, none = cli("table -q 2,11,13 -n 7 -d 4 -k 3 --json").lines
    assert (int(small["size"]) > 289, small["path"]) == (True, None)
    assert workbench.verify(past["path"]).size == int(past["size"])
    assert (none["size"], none["verdict"]) == (None, "we have no code")
    assert "no code" in (cli("table -q 13 -n 7 --out t.html") and Path("t.html").read_text())


def test_a_table_as_a_file(cli):
    assert cli("table -q 2 -n 6..7 --out t.csv").out == "Wrote 6 cells to t.csv.\n"
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    assert [(row["n"], row["d"], row["k"], row["size"]) for row in rows[:2]] == [
        ("6", "4", "2", "21"),
        ("6", "4", "3", "77"),
    ]
    refused = cli("table -q 2 -n 6 --out t.png")
    assert (refused.status, "must end in .html" in refused.err) == (2, True)


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_report_of_an_empty_folder_leads_from_each_cell_to_its_construction_and_bounds(cli):
    api = pytest.importorskip("playwright.sync_api")
    assert cli("report").out == "Wrote the library to report.html.\n"
    html = Path("report.html").read_text()
    assert html.count('<section class="detail"') == sum(len(list(library.held_cells(q))) for q in library.FIELDS)
    assert set(re.findall(r'href="#([^"]+)"', html)) <= set(re.findall(r' id="([^"]+)"', html))
    with api.sync_playwright() as playwright:
        options = {"executable_path": shutil.which("chromium"), "args": ["--disable-background-networking"]}
        browser = playwright.chromium.launch(**options)
        page = browser.new_page()
        page.goto(Path("report.html").resolve().as_uri())
        page.locator('a.size[href="#q2-n16-d4-k3"]').click()
        detail = page.locator("#q2-n16-d4-k3")
        assert "workbench code -q 2 -n 16 -d 4 -k 3" in detail.inner_text()
        assert "Known upper bound" in detail.inner_text()
        detail.get_by_role("link", name="A_2(13,4;3)").first.click()
        assert page.locator("#q2-n13-d4-k3").is_visible()
        browser.close()
