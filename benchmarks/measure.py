"""Timing, and the rows of the table."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import psutil


def row(what: str, measured: str, target: str = "", met: bool | None = None) -> None:
    """A row of the table. A figure that misses its target is also named on standard error."""
    print(f"| {what} | {measured} |", flush=True)
    if met is not None and not met:
        print(f"missed: {what} should be {target}", file=sys.stderr)


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    started = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - started, result


@dataclass
class Ran:
    seconds: float
    mebibytes: int
    out: str

    @property
    def lines(self) -> list[dict[str, Any]]:
        return [json.loads(line) for line in self.out.splitlines()]


def command(line: str, **environment: str) -> Ran:
    """Run a command line. Memory is the peak of the resident sizes of all its processes together."""
    started, peak = time.perf_counter(), 0
    with open("out.txt", "w+") as out:
        process = psutil.Popen(
            [sys.executable, "-m", "workbench", *line.split()], stdout=out, env={**os.environ, **environment}
        )
        while True:
            try:
                status = process.wait(0.1)
                break
            except psutil.TimeoutExpired:
                try:
                    peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(True)]))
                except psutil.NoSuchProcess:
                    continue
        seconds = time.perf_counter() - started
        if status:
            raise subprocess.CalledProcessError(status, line)
        out.seek(0)
        return Ran(seconds, peak >> 20, out.read())
