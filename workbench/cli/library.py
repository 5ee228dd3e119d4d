"""The commands on the library."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from workbench.cli.options import JOBS, JSON, command, print_json
from workbench.parameters import CellKey, decimal

if TYPE_CHECKING:
    from workbench.runs.adoption import Gain


def _gain_text(gain: Gain) -> str:
    from workbench.tables.bound import cell_name

    subject = gain.subject
    if isinstance(subject, CellKey):
        name = cell_name(subject)
    else:
        name = f"q = {subject.q}, rows {','.join(map(str, subject.rows))}, delta {subject.delta}: dimension"
    return f"{name} {decimal(gain.before)} -> {decimal(gain.after)} ({gain.method})"


@command(
    click.Argument(["results"], required=False),
    *(click.Option([f"-{name}"], metavar="N", help="Only these: a value, list or range.") for name in "qn"),
    click.Option(["--again"], is_flag=True, help="Rebuild the cells whose short codes are unchanged, too."),
    click.Option(["--seed"], type=int, default=0, metavar="N", help="For the constructions."),
    click.Option(["--time-limit"], type=float, metavar="SECONDS", help="For each cell."),
    click.Option(["--steps"], type=int, metavar="N", help="For each cell."),
    JOBS,
    JSON,
)
def adopt(seed: int, time_limit: float | None, steps: int | None, jobs: int | None, as_json: bool, **what: Any) -> None:
    """Take a results folder's improvements into the library, and carry them up."""
    from workbench.api.library import adopting
    from workbench.runs.session import Session
    from workbench.runs.task import Settings
    from workbench.store.library import folder

    count = 0
    with Session(jobs=jobs) as session:
        for gain in adopting(session, settings=Settings(seed, time_limit, steps), **what):
            count += 1
            sizes = {"before": decimal(gain.before), "after": decimal(gain.after), "method": gain.method}
            print_json({**gain.subject._asdict(), **sizes}) if as_json else click.echo(_gain_text(gain))
    if not as_json:
        click.echo(f"Improvements written to {folder()}: {count}." if count else "The library has nothing to gain.")


ALL = [adopt]
