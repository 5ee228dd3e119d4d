import subprocess
import sys
from pathlib import Path

import pytest

import workbench


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("skeleton -q 6 -n 8 -d 4 -k 4", "prime power"),
        ("skeleton -q 2 -n 4 -d 4 -k 5", "at most n"),
        ("skeleton -q 2 -n 1000000000 -d 4", "between 1 and 64"),
        ("skeleton -q 2 -n 1..1000000000 -d 4", "limit"),
        ("skeleton -q 2 -n 9..8 -d 4", "empty"),
        ("skeleton -q 2 -n eight -d 4", "whole number"),
        ("skeleton -q 2 -n 5 -d 8", "no k is useful"),
        ("skeleton -q 2 -n 8 -d 4 -k 4 --mixed", "not both"),
        ("skeleton -q 2 -n 8 -d 4 -k 4 --jobs 0", "jobs"),
        ("skeleton -q 2 -n 8 -d 4 -k 4 --time-limit -1", "positive"),
        ("skeleton -q 2 -n 8 -d 4 --out c.json", "single task"),
        ("skeleton -q 2 -n 8 -d 4 -k 4 --out .", "cannot write"),
        ("skeleton -q 2 -n 4 -d 4 -k 2 --skeleton 1100,1010", "distance 2"),
        ("skeleton -q 2 -n 4 -d 4 -k 2 --skeleton 1110", "weight 3"),
        ("skeleton -q 2 -n 4 -d 4 -k 2 --parity-check 1111", "distance 2"),
        ("skeleton -q 2 -n 12 -d 4 -k 6 --strategy clique --engine networkx", "at most 130"),
        ("skeleton -q 2 -n 8", "-d"),
        ("skeletn", "did you mean 'skeleton'"),
        ("ferrers -q 2 --rows 2,3 --delta 2", "no Ferrers diagram"),
        ("ferrers -q 2 --rows 3,3 --delta 0", "delta"),
        ("ferrers -q 2 --rows 3,3 --delta 2 --dimension 4", "above the bound 3"),
        ("atlas -q 2 --box 60x60", "box"),
        ("puncture", "give a file"),
        ("bounds -q 2 -n 100000 -d 4", "between 1 and 256"),
        ("verify nothing.json", "cannot read"),
        ("run papre", "did you mean 'paper'"),
        ("report --results nowhere", "no results folder"),
    ],
)
def test_bad_input_gets_one_message(cli, line, cause):
    ran = cli(line)
    assert (ran.status, ran.out, ran.err.count("\n"), cause in ran.err) == (2, "", 1, True), ran.err


def test_an_odd_distance_is_rounded_up_and_says_so(cli):
    ran = cli("skeleton -q 2 -n 6 -d 3,4 -k 3 --json")
    assert (ran.json["d"], ran.json["size"], "rounded up to 4" in ran.err) == (4, "71", True)


def test_grids(cli):
    cells = {(line["n"], line["k"]) for line in cli("skeleton -q 2 -n 3..6 -d 4 --json").lines}
    assert cells == {(4, 2), (5, 2), (6, 2), (6, 3)}


def test_exit_statuses_and_keys(cli):
    line = cli("skeleton -q 2 -n 12 -d 4 -k 6 --out c.json --json").json
    assert set(line) >= {
        "q",
        "n",
        "d",
        "k",
        "strategy",
        "skeleton",
        "size",
        "bound",
        "optimal",
        "known_lower",
        "known_upper",
        "seconds",
    }
    assert cli("verify c.json --json").json.items() >= {"valid": True, "min_distance": 4, "size": "1196408797"}.items()
    assert (
        cli("verify c.json -d 6").status,
        cli("verify c.json -k 5").status,
        cli("verify c.json --method words").status,
    ) == (1, 1, 3)
    assert cli("decode c.json 100000000000").status == 1
    Path("c.json").write_text(Path("c.json").read_text()[:-50])
    assert (cli("verify c.json").status, "cut short" in cli("verify c.json").err) == (2, True)


def test_an_invalid_code_is_not_used(cli):
    Path("bad.txt").write_text("1000 0100\n1000 0010\n")
    for command in ("export", "puncture", "simulate"):
        ran = cli(f"{command} bad.txt -q 2 -d 4")
        assert (ran.status, ran.out, "invalid" in ran.err) == (1, "", True)


def test_help_and_refusals_import_nothing_heavy():
    script = """
import sys
from workbench.cli.main import invoke
invoke(["--help"]), invoke(["skeleton", "--help"]), invoke("skeleton -q 6 -n 8 -d 4".split())
sys.exit(" ".join({"numpy", "numba", "ortools"} & set(sys.modules)) or 0)"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_every_command_has_a_python_function():
    from workbench.cli.main import cli

    assert all(callable(getattr(workbench, name)) for name in cli.list_commands(None))
    with pytest.raises(workbench.InputError, match="sweep"):
        workbench.skeleton(q=[2, 3], n=6, d=4, k=3)


def test_objects_print_well(code_4573):
    assert repr(code_4573) == "(8, 4573, 4, 4)_2 code"
    assert str(workbench.FerrersDiagram((3, 1))) == "* * *\n    *"
    assert "block 11110000: 4096" in code_4573._repr_html_()
