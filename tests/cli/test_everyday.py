import json
import re
from pathlib import Path

import pytest

from workbench.reporting.sheet import Sheet


@pytest.fixture(autouse=True)
def narrow(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


@pytest.mark.parametrize(
    "line",
    [
        "bounds -q 2 -n 10 -d 4 -k 5",
        "bounds -q 9 -n 17..18 -d 4",
        "table -q 9 -n 18 -d 4",
        "code -q 9 -n 16 -d 4 -k 8",
        "code -q 2 -n 7..9 -d 4",
        "skeleton -q 3 -n 12 -d 4 -k 6 --strategy lexicode",
        "skeleton -q 2,9 -n 9..10 -d 4 --strategy lexicode --jobs 1",
        "puncture -q 2 -n 6 -d 4 -k 3",
        "best -q 2 -n 6 -d 4 -k 2 --steps 5",
        "ferrers -q 2 --rows 7,5,5,5,5,1,1 --delta 4",
        "ferrers -q 2 --rows 6,6,5,5,5,2 --delta 4 --steps 3",
        "run --dry-run",
    ],
)
def test_output_fits_80_columns_with_its_numbers_whole(cli, shipped_library, line):
    ran = cli(line)
    assert (ran.status, max(map(len, ran.out.splitlines())) <= 80) == (0, True), ran.out
    numbers = {each.get(key) for each in cli(line, "--json").lines for key in ("size", "known_upper", "upper")}
    assert {str(number) for number in numbers if number} <= set(re.findall(r"\d+", ran.out))


def test_a_number_wider_than_the_terminal_has_a_line_of_its_own():
    assert "9" * 90 in Sheet(["n", "size"], [["1", "9" * 90], ["2", "3"]], keys=1).text().splitlines()


def test_a_search_names_its_certificate_and_list_finds_it(cli):
    path = cli("skeleton -q 2 -n 6 -d 4 -k 3 --strategy lexicode").out.split()[-1]
    assert "results/local" in cli("skeleton -q 2 -n 6,7 -d 4 -k 3 --skeleton 111000 --jobs 1 -n 6").out
    cli("ferrers -q 2 --rows 3,3 --delta 2")
    assert [each["size"] for each in cli("list -n 6 --json").lines] == ["71", "64"]
    assert (cli("list -k 3 --best --json").json["path"], cli("list --delta 2 --json").json["dimension"]) == (path, 3)
    assert (len(cli("list --json").lines), path in cli("list").out.split()) == (3, True)
    assert cli("list --mixed").out.startswith("No such result")


def test_verify_takes_several_files_and_a_folder(cli):
    cli("skeleton -q 2 -n 5..6 -d 4 -k 2 --jobs 1")
    assert cli("verify results").out.endswith("2 verified.\n")
    good = next(Path("results").rglob("*.json"))
    Path("bad.json").write_text(json.dumps({**json.loads(good.read_text()), "size": "7"}))
    ran = cli(f"verify missing.json results bad.json {good} --json")
    assert (ran.status, [each["valid"] for each in ran.lines]) == (1, [None, True, True, False, True])
    assert cli(f"verify missing.json {good}").status == 2
    Path("empty").mkdir()
    assert cli("verify empty").status == 2


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("bounds -q 2 -n 7 -d 3", "--mixed"),
        ("ferrers -q 2 --rows 1,2,3 --delta 2", "--columns"),
        ("ferrers -q 2 --rows [3,2,1] --delta 2", "without brackets"),
        ("ferrers -q 2 --rows [3, 2, 1] --delta 2", "without brackets"),
        ("skeleton -q 2 -n 4 -d 4 -k 2 --skeleton [1100,0011]", "without brackets"),
        ("bounds -q 2 -n 4 -d 8", "swapped"),
        ("skeleton -q 2 -n 4 -d 8 -k 3", "swapped"),
        ("skeleton -q 2 -n 4 -d 4 -k 2 --out words.txt", "workbench export words.txt"),
    ],
)
def test_a_usual_slip_gets_a_hint(cli, line, hint):
    assert hint in cli(line).err
