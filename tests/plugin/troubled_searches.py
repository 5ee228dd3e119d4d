"""A plug-in search that misbehaves on request. With this folder on the path, it is installed."""

import os
import signal
import time
from dataclasses import dataclass
from pathlib import Path

import workbench


@dataclass(frozen=True, kw_only=True)
class Troubled(workbench.Cell):
    """Misbehave."""

    how: str = "fine"
    log: str = ""


def count(cell, budget, again):
    """Counts its steps in its checkpoint, and logs where each run starts and the time that it has."""
    done = budget.state or 0
    with open(Path(cell.log, "starts"), "a") as log:
        print(done, file=log)
    with open(Path(cell.log, "seconds"), "a") as log:
        print(budget.seconds, file=log)
    while budget.step():
        budget.save_state(done := done + 1)
    if cell.how == "count-and-die" or (cell.how == "count-and-die-once" and not again):
        time.sleep(2.5)  # Long enough for the checkpoint to be sent.
        os.kill(os.getpid(), signal.SIGKILL)


def troubled(cell, budget, seed):
    def code(*words):
        return workbench.multilevel([word.ljust(cell.n, "0") for word in words], q=cell.q, d=cell.d)

    mark = Path(cell.log, f"{cell.how}-{seed}")
    again = mark.exists()
    if cell.log:
        mark.with_suffix(".new").write_text(str(os.getpid()))
        mark.with_suffix(".new").replace(mark)
    if cell.how == "die" or (cell.how == "die-once" and not again):
        os.kill(os.getpid(), signal.SIGKILL)
    if cell.how == "raise":
        raise ZeroDivisionError("on purpose")
    if cell.how == "lie":
        return workbench.Candidate(code("11", "101"))
    if cell.how == "stray":
        return workbench.Candidate(code("111"))
    if cell.how == "boast":
        return workbench.Candidate(code("11", "0011"), bound=1)
    if cell.how == "slow" and not again:
        budget.save(workbench.Candidate(code("11")))
        while budget.step():
            time.sleep(0.02)
        mark.with_suffix(".ended").touch()
    if cell.how.startswith("count"):
        count(cell, budget, again)
    if cell.how == "kernel":
        from workbench.algebra import matrices
        from workbench.verifier.rank import _lowest

        basis, tables = matrices.identity(25), code("11").field.tables
        _lowest(basis[:1], basis[0], 5, 0, tables)
        mark.with_suffix(".compiled").touch()
        while budget.step():  # A kernel that returns a tuple, and takes nearly all of the time.
            _lowest(basis[:22], basis[0], 5, 0, tables)
    if cell.how == "worse" and again:
        return workbench.Candidate(code("11"))
    return workbench.Candidate(code("11", "0011"), {"method": "<script>alert(1)</script> =1+1 \\input{x} & 50%"})


TROUBLED = workbench.Search("troubled", Troubled, troubled, time_limit=100)
