"""Functions that run searches and campaigns, and look at the known and the stored results."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from workbench.api.codes import save
from workbench.errors import InputError
from workbench.parameters import check_cell
from workbench.runs.campaign import Campaign, in_plan_order, read_campaign, run_campaign, single_stage
from workbench.runs.grid import parameters_of
from workbench.runs.result import Result
from workbench.runs.search import Search, Survey, even_distance, find_search
from workbench.runs.session import Session
from workbench.store.known import bounds_table
from workbench.tables.cited import MAX_TABLE_N, read_table
from workbench.tables.known import KnownBounds
from workbench.text import require_writable

_RUN_OPTIONS = ("seed", "time_limit", "steps", "fresh", "more", "jobs", "results", "scheduler", "table", "out")


def _results(campaign: Campaign, **session: Any) -> list[Result]:
    """Every task runs, and is stored, before the first failure is raised."""
    with Session(**session) as running:
        return [outcome.require() for outcome in in_plan_order(campaign, list(run_campaign(campaign, running)))]


def run(
    campaign: str | Path = "paper",
    *,
    seed: int | None = None,
    time_limit: float | None = None,
    steps: int | None = None,
    fresh: bool = False,
    more: bool = False,
    jobs: int | None = None,
    results: str | Path | None = None,
    scheduler: str | None = None,
    table: str | Path | None = None,
) -> list[Result]:
    """Run a TOML campaign or a built-in one. Nothing is stored unless `results` names a folder."""
    plan = read_campaign(campaign, seed=seed, time_limit=time_limit, steps=steps, fresh=fresh, more=more)
    return _results(plan, jobs=jobs, results=results, scheduler=scheduler, table=table)


def _plan(search: str | Search | Survey, arguments: dict[str, Any]) -> tuple[Campaign, dict[str, Any]]:
    settings = {name: arguments.pop(name, None) for name in ("seed", "time_limit", "steps", "fresh", "more")}
    session = {name: arguments.pop(name, None) for name in ("jobs", "results", "scheduler", "table")}
    return single_stage(find_search(search) if isinstance(search, str) else search, arguments, **settings), session


def sweep(search: str | Search, **arguments: Any) -> list[Result]:
    """Run a search, by name or as an object, over a grid: any parameter may be a list or a range.

    It also takes seed, time_limit, steps, fresh, more, jobs, results, scheduler and table.
    """
    plan, session = _plan(search, arguments)
    return _results(plan, **session)


def search_function(name: str) -> Callable[..., Any]:
    """`workbench.NAME(...)`: one result for a search, and a list for a survey."""
    search = find_search(name)
    known = parameters_of(search.parameters)

    def call(*file: Any, out: str | Path | None = None, **arguments: Any) -> Any:
        if len(file) > ("file" in known):
            raise TypeError(f"{name}() takes its parameters by keyword")
        plan, session = _plan(search, {**arguments, **({"file": file[0]} if file else {})})
        if out is not None:
            require_writable(out)
        if isinstance(search, Survey):
            results = _results(plan, **session)
            if out is not None:
                from workbench.reporting.files import write_results

                write_results(results, Path(out))
            return results
        if (count := len(plan.stages[0].tasks())) != 1:
            raise InputError(
                f"{name}() takes one value of each parameter, and these make {count} tasks; use sweep({name!r}, ...)"
            )
        (result,) = _results(plan, **session)
        if out is not None:
            save(result, out=out)
        return result

    keyword = inspect.Parameter.KEYWORD_ONLY
    signature = [
        inspect.Parameter(p.name, keyword, default=inspect.Parameter.empty if p.required else p.default)
        for p in known.values()
    ]
    signature += [inspect.Parameter(name, keyword, default=None) for name in _RUN_OPTIONS]
    vars(call)["__signature__"] = inspect.Signature(signature)
    call.__name__ = call.__qualname__ = name
    call.__doc__ = "\n".join(
        [inspect.cleandoc(search.parameters.__doc__ or ""), "", *(f"{p.name}: {p.help}" for p in known.values())]
    )
    return call


def bounds(
    *, q: int, n: int, d: int, k: int | None = None, mixed: bool = False, table: str | Path | None = None
) -> KnownBounds:
    """Every known bound for one cell, with its reasons. `table` adds a CSV of your own."""
    if mixed == (k is not None):
        raise InputError("give either k or mixed" + (", not both" if mixed else ""))
    q, n, d, k = check_cell(q, n, d, k, MAX_TABLE_N)
    return bounds_table(q, None if table is None else read_table(table)).cell(q, n, even_distance(d, k), k)


def report(
    *, out: str | Path, results: str | Path | None = None, table: str | Path | None = None, library: bool = True
) -> list[Result]:
    """Write the best of a results folder, `results` by default, as .html, .csv, .md or .tex. Returns those results.

    With `library`, its codes fill the other cells of a page, and make up a table if nothing is stored.
    """
    from workbench.reporting.files import write_report

    if results is not None and not Path(results).is_dir():
        raise InputError(f"there is no results folder {results}")
    own = None if table is None else read_table(table)
    return write_report(Path("results" if results is None else results), Path(out), own, library)
