"""The commands that run no search."""

from __future__ import annotations

import dataclasses
import sys
from typing import Any

import click

import workbench
from workbench.cli.options import DELTA, JSON, TABLE, cell_options, command, print_json, reading
from workbench.parameters import EXPORTS, decimal, parse_decimal
from workbench.runs.grid import cell_grid, integers


@command(
    *cell_options("qnd"),
    TABLE,
    JSON,
)
def bounds(mixed: bool, table: str | None, as_json: bool, **given: str | None) -> None:
    """Show the known values of a cell, each with its source, and the reasons for the best."""
    from workbench.reporting.sheets import bounds_text
    from workbench.store.known import known_bounds_of
    from workbench.tables.cited import MAX_TABLE_N, read_table

    axes = {name: integers(name, value) for name, value in given.items() if value is not None}
    wanted = cell_grid(axes, mixed, MAX_TABLE_N)
    cells = known_bounds_of(wanted, None if table is None else read_table(table))
    for cell in cells if as_json else ():
        print_json(cell.to_json())
    if not as_json:
        click.echo(bounds_text(cells))


@command(
    *reading(),
    DELTA,
    click.Option(
        ["--method"],
        type=click.Choice(["auto", "structure", "words", "second"]),
        default="auto",
        help="By structure, word by word, or as fits; second checks a refutation by the second route.",
    ),
    click.Option(["--jobs"], type=int, metavar="N", help="Cores for replaying a refutation.  [default: all]"),
    click.Option(["--checkpoint"], metavar="FILE", help="Save a replay's progress here, and go on from it."),
    JSON,
)
def verify(as_json: bool, **arguments: Any) -> int:
    """Check a certificate or somebody else's file."""
    verdict = workbench.verify(**arguments)
    print_json(verdict.to_json()) if as_json else click.echo(str(verdict))
    return 0 if verdict.valid else 1


@command(
    *reading("--layout"),
    DELTA,
    click.Option(["--format"], type=click.Choice(EXPORTS), default="digits", help="What to write."),
)
def export(**arguments: Any) -> None:
    """Stream the codewords, or a rank-metric code's basis, to standard output."""
    sys.stdout.writelines(workbench.export(**arguments))


@command(*reading(), click.Argument(["index"]), JSON)
def encode(index: str, as_json: bool, **arguments: Any) -> None:
    """Turn a message number into its codeword."""
    word = workbench.encode(index=parse_decimal("the index", index), **arguments)
    print_json({"index": decimal(word.index), "rows": word.rows}) if as_json else click.echo(" ".join(word.rows))


@command(*reading(), click.Argument(["rows"], nargs=-1, required=True), JSON)
def decode(rows: tuple[str, ...], as_json: bool, **arguments: Any) -> None:
    """Turn received rows into the nearest codeword and its number."""
    word = workbench.decode(rows=" ".join(rows).split(), **arguments)
    if as_json:
        print_json({"index": decimal(word.index), "rows": word.rows, "distance": word.distance})
    else:
        click.echo(f"index {decimal(word.index)}, at distance {word.distance}\n{' '.join(word.rows)}")


@command(
    *reading(),
    click.Option(["--trials"], type=int, default=1000, show_default=True, help="For each case."),
    click.Option(["--erasures"], metavar="R", help="Dimensions lost: a value, list or range."),
    click.Option(["--insertions"], metavar="T", help="Dimensions added: a value, list or range."),
    click.Option(["--seed"], type=int, default=0),
    click.Option(["--plot"], metavar="FILE", help="Draw the success rates to a .png, .svg or .pdf."),
    JSON,
)
def simulate(as_json: bool, **arguments: Any) -> None:
    """Send random codewords over the operator channel."""
    from workbench.reporting.sheet import Sheet

    cases = [dataclasses.asdict(case) for case in workbench.simulate(**arguments)]
    for case in cases if as_json else ():
        print_json(case)
    if not as_json:
        click.echo(Sheet(list(cases[0]), [list(map(str, case.values())) for case in cases]).text())


@command(
    click.Option(
        ["--out"],
        metavar="FILE",
        default="report.html",
        show_default=True,
        help="An .html page, or a .csv, .md or .tex table.",
    ),
    click.Option(["--results"], metavar="DIR", help="The folder to report on, with all below it.  [default: results]"),
    click.Option(["--library/--no-library"], default=True, help="Show the library's codes too.  [default: yes]"),
    TABLE,
)
def report(**arguments: Any) -> None:
    """Write a page or table of everything in the results folder and the library."""
    count = len(workbench.report(**arguments))
    click.echo(f"Wrote {f'{count} results' if count else 'the library'} to {arguments['out']}.")


ALL = [bounds, verify, export, encode, decode, simulate, report]
