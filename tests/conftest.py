import json
import os
import shutil
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pytest

import workbench
from workbench.cli.main import invoke

ROOT = Path(__file__).parent.parent
INPUTS = ROOT / "tests" / "data" / "inputs"
SHIPPED = Path(workbench.__file__).parent / "store" / "data"
COMMAND = [sys.executable, "-m", "workbench"]


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def lines(self):
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def json(self):
        (line,) = self.lines
        return line


def by_words(result):
    """The size of a code that passes the word-by-word check."""
    verdict = workbench.verify(result, method="words")
    assert verdict.valid
    return verdict.size


def witnesses_alone(folder):
    for path in SHIPPED.glob("witnesses-*.json"):
        shutil.copy(path, folder)
    return str(folder)


def pytest_configure(config):
    """A test that a search reaches some size could not fail if the library handed the search that code."""
    folder = tempfile.TemporaryDirectory()
    config.add_cleanup(folder.cleanup)
    os.environ["WORKBENCH_LIBRARY"] = witnesses_alone(folder.name)


def pytest_runtest_setup(item):
    """CryptoMiniSat cannot be installed everywhere."""
    parameters = item.callspec.params if hasattr(item, "callspec") else {}
    if item.get_closest_marker("sat") or parameters.get("engine") == "sat":
        pytest.importorskip("pycryptosat")


@pytest.fixture
def shipped_library(monkeypatch):
    monkeypatch.delenv("WORKBENCH_LIBRARY")


@pytest.fixture
def own_library(monkeypatch, tmp_path_factory):
    """The folder of a library without codes that the test may write to."""
    monkeypatch.setenv("WORKBENCH_LIBRARY", witnesses_alone(folder := tmp_path_factory.mktemp("library")))
    return folder


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        status = invoke([*line.split(), *map(str, more)])
        return Ran(status, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def code_4573():
    return workbench.skeleton(q=2, n=8, d=4, k=4, strategy="lexicode").code


@pytest.fixture
def samples():
    """Other people's files, which are not part of the project."""
    folder = ROOT.parent / "shared" / "samples"
    if not folder.is_dir():
        pytest.skip("the published sample files are not here")
    return folder
