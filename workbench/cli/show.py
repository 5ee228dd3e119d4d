"""Runs a campaign for the command line: progress on standard error, results on standard output."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from workbench.cli.options import print_json, show
from workbench.cli.progress import Improvements, progress_line
from workbench.reporting import files, sheets
from workbench.reporting.sheet import Sheet
from workbench.runs.campaign import Campaign, in_plan_order, run_campaign
from workbench.runs.lookup import best_code
from workbench.runs.result import CodeResult, FerrersResult, Result
from workbench.runs.search import Survey
from workbench.runs.session import Outcome, Session
from workbench.store import library


def _show_plan(campaign: Campaign, session: Session, as_json: bool) -> None:
    rows = []
    for stage in campaign.stages:
        if stage.source:
            rows.append([stage.name, f"{stage.search.name} on each result of {stage.source}", "", "waits"])
        elif isinstance(stage.search, Survey):
            rows += [[stage.name, str(parameters), "", "to run"] for parameters in stage.parameters]
        for task in stage.tasks():
            budget = [
                f"{limit} {unit}" for limit, unit in ((task.seconds, "s"), (task.settings.steps, "steps")) if limit
            ]
            rows.append([stage.name, str(task), ", ".join(budget), "done" if session.finished(task) else "to run"])
    header = ["table", "task", "budget", "state"]
    for row in rows if as_json else ():
        print_json(dict(zip(header, row, strict=True)))
    if not as_json:
        click.echo(
            Sheet(header, rows, [f"{sum(row[3] == 'done' for row in rows)} of {len(rows)} done."], keys=2).text()
        )


def _describe_probe(result: FerrersResult) -> str:
    code = result.code
    return "\n\n".join(
        [
            str(code.diagram),
            ", ".join(f"nu_{i} = {value}" for i, value in enumerate(result.nu)) + f"; the bound is {result.bound}.",
            *([str(code)] if code.basis.size <= 20_000 else []),
            *filter(None, ["\n".join(result.details.get("notes", ()))]),
        ]
    )


def _better_in_library(codes: Sequence[CodeResult]) -> list[CodeResult]:
    """For the cells of these results, the library's codes that are larger than all of them, verified."""
    largest = {code.cell: code for code in sorted(codes, key=lambda code: code.size)}
    passed = (code for code in largest.values() if (held := library.entry(code.cell)) and held.size > code.size)
    return [best_code(code.cell, table=code.table) for code in passed]


def _where(results: Sequence[Result]) -> list[str]:
    paths = [result.path for result in results if result.path]
    if len(paths) > 1:
        folder = os.path.commonpath([path.parent for path in paths])
        return [f"The certificates are in {folder}; `workbench list` names them."]
    return [f"The certificate is {path}" for path in paths]


def _show_tables(campaign: Campaign, outcomes: Sequence[Outcome]) -> None:
    results = [outcome.result for outcome in outcomes if outcome.result]
    codes = [result for result in results if isinstance(result, CodeResult)]
    probes = [result for result in results if isinstance(result, FerrersResult)]
    paper = {stage.name for stage in campaign.stages if stage.paper}
    reproductions = [o.result for o in outcomes if o.task.label in paper and isinstance(o.result, CodeResult)]
    blocks = [_describe_probe(probes[0])] if len(probes) == len(outcomes) == 1 else []
    if reproductions:
        blocks.append(sheets.paper_sheet(reproductions, [*codes, *_better_in_library(codes)]).text())
    elif codes:
        blocks.append(sheets.code_sheet(codes).text())
    if probes and any(isinstance(stage.search, Survey) for stage in campaign.stages):
        unsettled = [probe for probe in probes if probe.status != "attained"]
        blocks += [sheets.atlas_summary(probes)] + [sheets.ferrers_sheet(unsettled).text()] * bool(unsettled)
    elif probes:
        blocks.append(sheets.ferrers_sheet(probes).text())
    if len(results) == len(outcomes) == 1 and (describe := outcomes[0].task.search.describe):
        described = describe(results[0])
        paragraphs = [described] if isinstance(described, str) else described
        blocks += [each if isinstance(each, str) else Sheet(*each).text() for each in paragraphs]
    if blocks:
        show("\n\n".join([*blocks, *_where(results)]))


def run_and_show(campaign: Campaign, out: Sequence[Path], dry_run: bool, as_json: bool, **options: Any) -> int:
    """Returns the exit status."""
    count = sum(len(stage.tasks()) for stage in campaign.stages)
    for path in out:
        files.check_output(path, count)
    outcomes: list[Outcome] = []
    improvements = Improvements()
    with progress_line(campaign.title, improvements) as progress, Session(progress=progress, **options) as session:
        improvements.session = session
        if dry_run:
            _show_plan(campaign, session, as_json)
            return 0
        for outcome in run_campaign(campaign, session):
            outcomes.append(outcome)
            if outcome.error:
                click.echo(f"error: {outcome.task}: {outcome.error}", err=True)
            if outcome.result and as_json:
                print_json({**outcome.result.to_json(), "table": outcome.task.label})
    outcomes = in_plan_order(campaign, outcomes)
    if not as_json:
        _show_tables(campaign, outcomes)
    results = [outcome.result for outcome in outcomes if outcome.result]
    for path in out if results else ():
        files.write_output(results, path)
    return max((outcome.status for outcome in outcomes), default=0)
