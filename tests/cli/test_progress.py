import os
import re
import subprocess

import pytest
from conftest import COMMAND

import workbench
from workbench.cli.progress import Improvements
from workbench.runs.campaign import single_stage
from workbench.runs.search import find_search
from workbench.runs.session import Session


def test_it_tells_of_the_best_saved_code_and_its_age(tmp_path):
    cell = {"q": 2, "n": 8, "d": 4, "k": 4, "strategy": "lexicode"}
    improvements = Improvements()
    improvements.session = Session(tmp_path)
    improvements.session.running = single_stage(find_search("skeleton"), cell).stages[0].tasks()
    assert str(improvements) == ""
    path = workbench.skeleton(**cell, results=tmp_path).path
    os.utime(path, (0, path.stat().st_mtime - 7200))
    improvements.look()
    assert re.fullmatch(r"A_2\(8,4;4\) >= 4573 by skeleton: lexicode, improved 2:0\d:\d\d ago", str(improvements))


def test_a_terminal_shows_it_while_the_search_runs(tmp_path):
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    line = [*COMMAND, *["orbits", "-q", "2", "-n", "7", "-d", "4", "-k", "3", "--time-limit", "300", "--jobs", "1"]]
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "200"}
    process = subprocess.Popen(line, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=theirs, env=environment)
    os.close(theirs)
    try:
        shown = b""
        while not re.search(rb"A_2\(7,4;3\) >= \d+ by .*, improved 0:0", shown):
            shown += (chunk := os.read(ours, 4096))
            assert chunk
    finally:
        process.kill()
        process.wait()
        os.close(ours)
