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
from workbench.parameters import CellKey, decimal
from workbench.rank.diagram import FerrersDiagram
from workbench.reporting import pictures
from workbench.reporting.atlases import Atlas, Probe, atlases
from workbench.reporting.grids import grids
from workbench.reporting.sheets import atlas_summary
from workbench.runs.lookup import TableCell
from workbench.runs.result import CodeResult, FerrersResult, Result
from workbench.store import library
from workbench.store.folder import folder_name
from workbench.tables.bound import Cell, Kind, cell_name
from workbench.tables.verdicts import ratio

_PLAIN_BYTES = 200_000
_PARTS_SHOWN, _PROBES_SHOWN = 48, 20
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
    "equal_library": "no cited value; our library's code",
    "above_library": "no cited value; above our library",
    "uncited": "no cited value",
    "conflict": "contradicts an upper bound",
}
_BELOW = {
    Kind.PUBLISHED: "below_published",
    Kind.COMPUTED: "below_computed",
    Kind.DERIVED: "below_computed",
    Kind.CONSTRUCTED: "below_library",
}


def _colour(cell: TableCell) -> str:
    """The standing; and what a size falls short of, or how it stands to the library where nothing is cited."""
    if cell.size is None:
        return "uncited"
    standing, lower = cell.known.standing(cell.size), cell.known.best_lower
    if standing == "below" and lower.kind in _BELOW:
        return f"below {_BELOW[lower.kind]}"
    if standing == "uncited" and lower.kind is Kind.CONSTRUCTED:
        return "uncited above_library" if cell.size > lower.value else "uncited equal_library"
    return standing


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


def _anchor(cell: Cell) -> str:
    return folder_name(CellKey(*cell))


def _command(cell: CellKey) -> str:
    return f"workbench code -q {cell.q} -n {cell.n} -d {cell.d} " + ("--mixed" if cell.k is None else f"-k {cell.k}")


def _parts(result: CodeResult) -> dict[str, Any]:
    """The largest parts of a result's code, with a drawing of each block's diagram."""
    parts = sorted(result.code.parts, key=lambda part: -part.size)
    shown = parts[:_PARTS_SHOWN]
    return {
        "blocks": [{"part": part, "dots": _dots(part.code.diagram.rows)} for part in shown if isinstance(part, Block)],
        "others": [part for part in shown if not isinstance(part, Block)],
        "hidden": len(parts) - len(shown),
        "download": _download(result, _anchor(result.cell)),
    }


def _outline(cell: CellKey) -> dict[str, Any]:
    """How the library's code is made, as far as that can be told without building it."""
    shelf, held = library.shelf(cell.q), library.entry(cell)
    if held is None or not held.code:
        return {"counts": {}, "built_on": []}
    return {"counts": shelf.part_counts(held), "built_on": shelf.built_on(held)}


def _probe(atlas: Atlas, pair: Probe) -> dict[str, Any]:
    name = f"q{pair.q}-delta{pair.delta}-{'-'.join(map(str, pair.rows))}"
    return {
        "result": pair,
        "dots": _dots(pair.rows),
        "reasons": "\n".join(atlas.reasons.get((pair.rows, pair.delta), ())),
        "download": _download(pair, name) if isinstance(pair, FerrersResult) else None,
    }


def _atlas(atlas: Atlas) -> dict[str, Any]:
    """Listed are the pairs that are not attained, the refuted first; and the results, if they are few."""
    stored = [pair for pair in atlas.pairs if isinstance(pair, FerrersResult) and pair.status == "attained"]
    unsettled = (pair for pair in atlas.pairs if pair.status != "attained")
    listed = sorted(unsettled, key=lambda pair: (pair.status == "open", sum(pair.rows), pair.delta))
    return {
        "q": atlas.q,
        "side": atlas.side,
        "summary": atlas_summary(atlas.pairs),
        "picture": pictures.data_url(pictures.atlas_figure(atlas.pairs)),
        "listed": [_probe(atlas, pair) for pair in [*listed, *(stored if len(stored) <= _PROBES_SHOWN else ())]],
    }


def render(shown: Sequence[TableCell], probes: Sequence[FerrersResult], library_atlases: bool = False) -> str:
    codes = [cell.result for cell in shown if cell.result]
    drawn = list(map(_atlas, atlases(probes, library_atlases)))
    sweeps = [
        {"result": result, "picture": pictures.data_url(pictures.distribution_figure(result.details["distribution"]))}
        for result in codes
        if result.details.get("distribution")
    ]
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"decimal": decimal, "repr": repr, "anchor": _anchor, "name": cell_name}
    environment.filters |= {"colour": _colour, "command": _command, "parts": _parts, "outline": _outline}
    environment.globals |= {"ratio": ratio, "on_page": {cell.cell for cell in shown}}
    template = environment.from_string((resources.files(__package__) / "page.html").read_text("utf-8"))
    return template.render(grids=grids(shown), atlases=drawn, sweeps=sweeps, standings=STANDINGS)
