"""The report: one HTML page with no script and no outside reference."""

from __future__ import annotations

import base64
import gzip
from collections.abc import Sequence
from importlib import resources
from typing import Any

import jinja2

from workbench.codes.block import Block
from workbench.formats import certificate
from workbench.parameters import decimal
from workbench.rank.diagram import FerrersDiagram
from workbench.reporting import pictures
from workbench.reporting.sheets import atlas_summary
from workbench.runs.result import CodeResult, FerrersResult, Result
from workbench.tables.bound import Kind
from workbench.tables.verdicts import ratio

_PLAIN_BYTES = 200_000
_PARTS_SHOWN = 48
STANDINGS = {
    "maximum": "meets an upper bound",
    "above": "above the best known, or your table",
    "equal": "equals the best known, or your table",
    "below": "below the best known, or your table",
    "above_published": "above a published value",
    "equal_published": "equals a published value",
    "below_published": "below a published value",
    "below_computed": "below a bound computed or derived here",
    "below_library": "below our own library",
    "uncited": "no cited value",
    "conflict": "contradicts an upper bound",
}
_BELOW = {
    Kind.PUBLISHED: "below_published",
    Kind.COMPUTED: "below_computed",
    Kind.DERIVED: "below_computed",
    Kind.CONSTRUCTED: "below_library",
}


def _colour(result: CodeResult) -> str:
    """The standing, and for a size that falls short also what it is short of."""
    short_of = _BELOW.get(result.known.best_lower.kind) if result.standing == "below" else None
    return f"below {short_of}" if short_of else result.standing


def _download(result: Result, name: str) -> dict[str, str]:
    text = certificate.dumps(result.certificate).encode()
    if len(text) > _PLAIN_BYTES:
        return {
            "name": f"{name}.json.gz",
            "url": "data:application/gzip;base64," + base64.b64encode(gzip.compress(text, mtime=0)).decode(),
        }
    return {"name": f"{name}.json", "url": "data:application/json;base64," + base64.b64encode(text).decode()}


def _dots(rows: tuple[int, ...]) -> str:
    return str(FerrersDiagram(rows)).replace("*", "\u2022")


def _cell(result: CodeResult) -> dict[str, Any]:
    name = f"q{result.q}-n{result.n}-d{result.d}-{'mixed' if result.k is None else f'k{result.k}'}"
    parts = sorted(result.code.parts, key=lambda part: -part.size)
    return {
        "id": name,
        "result": result,
        "standing": _colour(result),
        "method": result.method,
        "ratio": ratio(result.size, result.known_lower),
        "blocks": [
            {"part": part, "dots": _dots(part.code.diagram.rows)}
            for part in parts[:_PARTS_SHOWN]
            if isinstance(part, Block)
        ],
        "others": [part for part in parts[:_PARTS_SHOWN] if not isinstance(part, Block)],
        "hidden": max(0, len(parts) - _PARTS_SHOWN),
        "download": _download(result, name),
    }


def render(codes: Sequence[CodeResult], probes: Sequence[FerrersResult]) -> str:
    tables: dict[tuple[int, int], dict[tuple[int, int | None], dict[str, Any]]] = {}
    for result in sorted(codes, key=lambda result: -result.size):
        table = tables.setdefault((result.q, result.d), {})
        if (result.n, result.k) not in table:
            table[result.n, result.k] = _cell(result)
    grids = [
        {
            "q": q,
            "d": d,
            "cells": cells,
            "ns": sorted({n for n, _ in cells}),
            "ks": sorted({k for _, k in cells}, key=lambda k: (k is None, k)),
        }
        for (q, d), cells in sorted(tables.items())
    ]
    atlases = []
    for q in sorted({probe.q for probe in probes}):
        over = [probe for probe in probes if probe.q == q]
        listed = [
            {
                "result": probe,
                "dots": _dots(probe.rows),
                "download": _download(probe, f"q{q}-delta{probe.delta}-{'-'.join(map(str, probe.rows))}"),
            }
            for probe in over
            if probe.status != "attained" or len(over) <= 20
        ]
        atlases.append(
            {
                "q": q,
                "summary": atlas_summary(over),
                "picture": pictures.data_url(pictures.atlas_figure(over)),
                "listed": listed,
            }
        )
    sweeps = [
        {"result": result, "picture": pictures.data_url(pictures.distribution_figure(result.details["distribution"]))}
        for result in codes
        if result.details.get("distribution")
    ]
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"decimal": decimal, "repr": repr}
    template = environment.from_string((resources.files(__package__) / "page.html").read_text("utf-8"))
    return template.render(grids=grids, atlases=atlases, sweeps=sweeps, standings=STANDINGS)
