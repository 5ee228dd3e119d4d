"""Rebuilding the library's codes, its tables, and the size of the wheel that ships it."""

import random
import statistics
import subprocess
import sys
from pathlib import Path

import workbench
from benchmarks.measure import command, row, timed
from workbench.parameters import CellKey
from workbench.store import library

SAMPLE, SLOWEST = 21, 5


def _command_for(cell: CellKey) -> str:
    return f"code -q {cell.q} -n {cell.n} -d {cell.d} " + ("--mixed" if cell.k is None else f"-k {cell.k}")


def _seconds(cell: CellKey) -> float:
    return timed(workbench.code, **cell._asdict(), mixed=cell.k is None)[0]


def run() -> None:
    cells = [cell for q in library.FIELDS for cell in library.held_cells(q)]
    seconds = {cell: _seconds(cell) for cell in cells}
    row(f"all {len(cells)} codes of the library, rebuilt and verified", f"{sum(seconds.values()):.0f} s")
    median = statistics.median(command(_command_for(cell)).seconds for cell in random.Random(0).sample(cells, SAMPLE))
    row(f"`code`, median of {SAMPLE} random cells", f"{median:.2f} s", "2 s", median < 2)
    slowest = {cell: command(_command_for(cell)) for cell in sorted(cells, key=seconds.__getitem__)[-SLOWEST:]}
    worst, memory = max(slowest, key=lambda cell: slowest[cell].seconds), max(ran.mebibytes for ran in slowest.values())
    took = slowest[worst].seconds
    row(
        f"`{_command_for(worst)}`, the slowest",
        f"{took:.1f} s, {memory} MiB",
        "30 s, 2 GiB",
        took < 30 and memory < 2048,
    )
    ran = command("report")
    row("`report` of the whole library", f"{ran.seconds:.1f} s, {Path('report.html').stat().st_size / 1e6:.1f} MB")
    subprocess.run([sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", Path(__file__).parent.parent], check=True)
    megabytes = next(Path().glob("*.whl")).stat().st_size / 1e6
    row("the wheel", f"{megabytes:.1f} MB", "10 MB", megabytes < 10)
