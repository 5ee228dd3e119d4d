"""Small files in the styles of other programs, each with its command and its right answer."""

import csv
import re

import pytest
from conftest import INPUTS

CASES = list(csv.DictReader((INPUTS / "cases.csv").read_text().splitlines()))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_right_answer_or_a_refusal_that_says_where(cli, case):
    ran = cli("", *(word.format(INPUTS / case["file"], folder=INPUTS) for word in case["command"].split()), "--json")
    if case["may_refuse"] and ran.status == 2:
        assert (ran.out, ran.err.count("error: ")) == ("", 1)
        assert re.search(r'line \d|"dimension"|give -n', ran.err)
        return
    expected = dict(pair.split("=") for pair in case["right_answer"].split())
    assert ran.status == (expected.get("valid") == "false"), ran.err
    assert {key: str(ran.json[key]).lower() for key in expected} == expected
