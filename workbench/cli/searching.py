"""`workbench run`, and the subcommand that each registered search gets from its parameter class."""

from __future__ import annotations

import inspect
from pathlib import Path
from typing import Any

import click

from workbench.cli.options import RUNNING, command
from workbench.errors import InputError
from workbench.runs.grid import Parameter, expand, parameters_of
from workbench.runs.search import Search, Source, Survey
from workbench.text import require_writable

_SETTINGS = ("seed", "time_limit", "steps", "fresh", "more")
_SESSION = ("jobs", "results", "scheduler", "table", "dry_run", "as_json")
_SEVERAL = "A value, list or range."


def _take(arguments: dict[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: arguments.pop(name) for name in names}


@command(click.Argument(["campaign"], default="paper"), *RUNNING)
def run(campaign: str, **arguments: Any) -> int:
    """Run a TOML campaign, or a built-in one; the default rebuilds the paper."""
    from workbench.cli.show import run_and_show
    from workbench.runs.campaign import read_campaign

    return run_and_show(read_campaign(campaign, **_take(arguments, _SETTINGS)), (), **arguments)


def _option(parameter: Parameter) -> click.Parameter:
    name, kind = parameter.name, parameter.kind
    if kind is Source:
        return click.Argument([name], required=parameter.required)
    flags = [f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}", name]
    if kind is bool:
        return click.Option(
            [f"{flags[0]}/--no-{flags[0][2:]}" if parameter.default else flags[0], name],
            is_flag=True,
            default=parameter.default is True,
            help=parameter.help,
        )
    default = (
        f"  [default: {parameter.default}]" if not parameter.required and parameter.default not in (None, ()) else ""
    )
    metavar = "|".join(parameter.choices) or ("N" if kind is int else None)
    text = f"{parameter.help} {_SEVERAL}" if len(name) == 1 else parameter.help
    return click.Option(
        flags, type=float if kind is float else str, required=parameter.required, metavar=metavar, help=text + default
    )


def command_for(search: Search | Survey) -> click.Command:
    known, writers = parameters_of(search.parameters), getattr(search, "writers", {})

    def callback(out: tuple[str, ...], **arguments: Any) -> int:
        settings, session, files = (
            _take(arguments, _SETTINGS),
            _take(arguments, _SESSION),
            _take(arguments, tuple(writers)),
        )
        given = {
            name: value.split(",") if value and known[name].choices else value for name, value in arguments.items()
        }
        paths = tuple(map(Path, out))
        for path in (*paths, *map(Path, filter(None, files.values()))):
            require_writable(path)
        if not any(parameter.kind is Source for parameter in known.values()):
            wanted = expand(search.parameters, given)  # Bad input is refused before anything heavy is imported.
            if any(files.values()):
                if len(wanted) != 1:
                    raise InputError(f"a file is written for one set of parameters, and these make {len(wanted)}")
                for name, file in files.items():
                    if file:
                        writers[name](wanted[0], Path(file))
                return 0
        from workbench.cli.show import run_and_show
        from workbench.runs.campaign import single_stage

        return run_and_show(single_stage(search, given, **settings), paths, **session)

    out_help = "The certificate of a single task (.json), or " if isinstance(search, Search) else "Write "
    return click.Command(
        search.name,
        callback=callback,
        params=[
            *map(_option, known.values()),
            *(
                click.Option([f"--{name}"], metavar="FILE", help=inspect.getdoc(writer))
                for name, writer in writers.items()
            ),
            click.Option(
                ["--out"],
                metavar="FILE",
                multiple=True,
                help=f"{out_help}all results as .csv, .md, .tex, .html or (diagrams) .png.",
            ),
            *RUNNING,
        ],
        help=inspect.cleandoc(search.parameters.__doc__ or ""),
        epilog=f"The default time limit is {search.time_limit:g} seconds a task.",
    )
