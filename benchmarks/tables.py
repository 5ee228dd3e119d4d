"""Bounds for a whole table in one command, and for the largest cells."""

import re

from benchmarks.measure import command, row

GRID = "bounds -q 2,3,4,5,7,8,9 -n 4..19"


def run() -> None:
    for form in ("", " --json"):
        ran = command(f"{GRID} -d 4,6,8,10,12,14,16,18{form}")
        cells = len(ran.lines) if form else len(set(re.findall(r"A_\d+\(\d+,\d+;\d+\)", ran.out)))
        row(f"`bounds{form}` for {cells} cells", f"{ran.seconds:.2f} s", "3 s", ran.seconds < 3 and cells == 1680)
    ran = command(f"{GRID} -d 3..19 --mixed --json")
    row(f"`bounds --json` for {len(ran.lines)} mixed cells", f"{ran.seconds:.2f} s")
    for cell in ("-n 64 -d 4 -k 32", "-n 64 -d 3 --mixed", "-n 256 -d 4 -k 128", "-n 256 -d 3 --mixed"):
        ran = command(f"bounds -q 251 {cell}")
        row(f"`bounds -q 251 {cell}`", f"{ran.seconds:.2f} s, {ran.mebibytes} MiB")
