"""The report: one HTML file that needs no server and no network.

The templates write what can be read without a script: the news, the grids and the atlases. The scripts show one of
these at a time, find things, and make the panel of a cell or a diagram from the JSON of `facts`.
"""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Sequence
from importlib import resources

import jinja2

from workbench.parameters import decimal
from workbench.reporting.atlases import atlases
from workbench.reporting.page.facts import facts, pair_anchor, relation, source_of
from workbench.reporting.page.holdings import MARKS, grids, holdings
from workbench.runs.lookup import TableCell
from workbench.runs.result import CodeResult, FerrersResult

_SCRIPTS = ("names.js", "panels.js", "find.js", "routes.js")
_LONGEST = 11  # A number with more digits is cut short in a grid, until the reader asks for every digit.
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def _read(name: str) -> str:
    return (resources.files(__package__) / name).read_text("utf-8")


def _shortened(digits: str, longest: int = _LONGEST) -> str:
    """The first digits and the power of ten; nothing for a number that is short already."""
    power = str(len(digits) - 1).translate(_SUPERSCRIPTS)
    return f"{digits[0]}.{digits[1:5]}…\N{MULTIPLICATION SIGN}10{power}" if len(digits) > longest else ""


def _sweep_picture(result: CodeResult) -> str:
    from workbench.reporting import pictures  # Matplotlib is slow to load, and few pages need it.

    return pictures.data_url(pictures.distribution_figure(result.details["distribution"]))


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_read),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {"decimal": decimal, "shortened": _shortened, "source": source_of}
    environment.filters |= {"pair_anchor": pair_anchor, "relation": relation, "sweep_picture": _sweep_picture}
    return environment.get_template("page.html")


def render(shown: Sequence[TableCell], probes: Sequence[FerrersResult], library_atlases: bool = False) -> str:
    """The page of these cells and results on diagrams; with `library_atlases`, of the library's diagrams too."""
    cells, drawn = holdings(shown), atlases(probes, library_atlases)
    standings = {each.standing for each in cells.values()}
    refuted = [(atlas, pair) for atlas in drawn for pair in atlas.with_status("refuted")]
    script = "\n".join(['"use strict";', *map(_read, _SCRIPTS)])
    return _template().render(
        leads=[each for each in cells.values() if each.passed],
        refuted=sorted(refuted, key=lambda each: each[0].author(each[1])),  # What others have published comes last.
        yours=[each for each in cells.values() if each.result],
        probed=[atlas for atlas in drawn if atlas.results],
        sweeps=[each.result for each in shown if each.result and each.result.details.get("distribution")],
        grids=grids(cells.values()),
        cell_count=len(cells),
        legend=dict.fromkeys(mark for name, mark in MARKS.items() if name != "conflict" or name in standings),
        atlases=drawn,
        facts=facts(cells, drawn),
        style=_read("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
