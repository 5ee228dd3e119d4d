import csv
import re
from pathlib import Path

import pytest

import workbench

pytestmark = pytest.mark.usefixtures("shipped_library")


def test_a_table_has_our_size_the_cited_value_and_the_upper_bound(cli):
    text, ours = cli("table -q 2 -n 7..8 -d 4 -k 3,4").out, workbench.code(q=2, n=8, d=4, k=4).size
    lines = [
        rf"8  we hold +\d+ +{ours}",
        rf" +standing +LEAD \+\d+ +LEAD \+{ours - 4802}",
        " +published +1331 a +4802 a",
        " +upper bound +1493 +6477",
    ]
    assert re.search("\n".join(lines), text)
    assert re.search("a: Kurz survey .* best known in 2025", text)


@pytest.mark.parametrize("search", ["code", "best --steps 1", "orbits --steps 1"])
def test_the_librarys_code_is_not_compared_with_itself(cli, search):
    assert not re.search(r"our (own )?library +\d|equals our", cli(f"{search} -q 2 -n 7 -d 4 -k 3").out)
    assert re.search(r"our library +333", cli("skeleton -q 2 -n 7 -d 4 -k 3").out)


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


def test_a_mark_that_rests_on_your_table_says_so(cli):
    Path("own.csv").write_text("q,n,d,k,lower,upper\n2,10,4,4,290000,\n2,7,4,3,,333\n2,8,4,4,5069,\n")
    for cell, legend in (
        ("-n 10 -k 4", "LEAD = above the best known value, or your table's"),
        ("-n 7 -k 3", "max = no code is larger, if your table's upper bounds hold"),
        ("-n 8 -k 4", "equal = as large as published work or your table gives"),
    ):
        assert legend in " ".join(cli(f"table -q 2 -d 4 {cell} --table own.csv").out.split())


def test_the_page_claims_no_lead_over_a_value_that_counting_beats(cli):
    Path("own.csv").write_text("q,n,d,k,lower\n2,6,2,3,5\n")
    line = "table -q 2 -n 6 -d 2 -k 3 --table own.csv"
    assert "LEAD" not in cli(line).out
    assert cli(f"{line} --out o.html").status == 0
    assert 'id="leads"' not in Path("o.html").read_text()


def test_code_notes_a_results_folder_that_is_missing(cli):
    assert "no results folder nowhere" in cli("code -q 2 -n 6 -d 4 -k 3 --results nowhere").err
    assert not cli("code -q 2 -n 6 -d 4 -k 3").err
