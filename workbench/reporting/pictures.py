"""Figures. They are drawn without pyplot, so no window system is needed."""

from __future__ import annotations

import base64
import io
import math
from collections.abc import Sequence
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from workbench.coding.channel import Simulation
from workbench.errors import InputError
from workbench.parameters import parse_decimal
from workbench.rank.diagram import FerrersDiagram, format_rows
from workbench.reporting.atlases import Probe
from workbench.reporting.drawings import PICTURES
from workbench.reporting.sheets import atlas_summary
from workbench.text import write_atomically

_COLOURS = {"constructed": "#b9dcc4", "needs a witness": "#2f8f5b", "open": "#f2b134", "refuted": "#c8372d"}
_ACROSS, _DRAWN = 60, 36


def check_name(path: Path) -> None:
    if path.suffix.lower() not in PICTURES:
        raise InputError(f"a picture's name must end in {', '.join(PICTURES)}, not {path.name}")


def _rendered(figure: Figure, format: str) -> bytes:
    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "workbench"}):
        figure.savefig(buffer, format=format, dpi=110, metadata={"Date": None} if format == "svg" else None)
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> None:
    write_atomically(path, [_rendered(figure, path.suffix.lower()[1:])])


def data_url(figure: Figure) -> str:
    return "data:image/png;base64," + base64.b64encode(_rendered(figure, "png")).decode()


def _kind(result: Probe) -> str:
    searched = result.origin.startswith(("found", "witness"))
    return result.status if result.status != "attained" else "needs a witness" if searched else "constructed"


def atlas_figure(results: Sequence[Probe]) -> Figure:
    """A square for each pair, by delta and number of dots; below, the diagrams that are open or refuted."""
    across = max(_ACROSS, math.isqrt(3 * len(results)))
    lines: list[list[float]] = []
    labels = {}
    for delta in sorted({result.delta for result in results}):
        kinds = [
            list(_COLOURS).index(_kind(r))
            for r in sorted(results, key=lambda r: (sum(r.rows), r.rows))
            if r.delta == delta
        ]
        labels[len(lines)] = f"delta = {delta}"
        lines += np.array(kinds + [np.nan] * (-len(kinds) % across + across)).reshape(-1, across).tolist()
    unsettled = sorted(
        (r for r in results if r.status != "attained"), key=lambda r: (r.status != "refuted", r.delta, r.rows)
    )
    left_out, unsettled = unsettled[_DRAWN:], unsettled[:_DRAWN]
    heights = [8.4 / across * len(lines) + 1, 1.45 * -(-len(unsettled) // 6) + 0.01]
    figure = Figure(figsize=(9.5, sum(heights)), layout="constrained")
    top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=heights)[:, 0]
    axes = top.subplots()
    axes.pcolormesh(
        np.ma.masked_invalid(lines),
        cmap=ListedColormap(list(_COLOURS.values())),
        vmin=0,
        vmax=3,
        edgecolors="white",
        linewidth=36 / across,
    )
    axes.set(
        xticks=[], ylim=(len(lines), 0), title=f"The Ferrers bound over GF({results[0].q}). {atlas_summary(results)}"
    )
    axes.set_yticks([line + 0.5 for line in labels], list(labels.values()))
    axes.spines[:].set_visible(False)
    top.legend(
        handles=[Patch(color=colour, label=kind) for kind, colour in _COLOURS.items()],
        loc="outside lower center",
        ncols=4,
        frameon=False,
    )
    if left_out:
        bottom.supxlabel(f"{len(left_out)} more are not drawn here; an .html page has them all.", size=9)
    for number, result in enumerate(unsettled, 1):
        axes = bottom.add_subplot(-(-len(unsettled) // 6), 6, number)
        rows, columns = np.nonzero(FerrersDiagram(result.rows).mask())
        axes.scatter(columns, -rows, s=36, color=_COLOURS[result.status])
        axes.set(aspect="equal", xlim=(-1, columns.max() + 1), ylim=(-rows.max() - 1, 1))
        axes.set_title(
            f"{format_rows(result.rows)}; delta {result.delta}\n{result.dimension} found, bound {result.bound}",
            size=8,
        )
        axes.set_axis_off()
    return figure


def distribution_figure(distribution: Sequence[Sequence[str]]) -> Figure:
    """How many pairs (Q, v) give each size. Floats only place the marks."""
    sizes, counts = zip(*((parse_decimal("size", size), float(count)) for size, count in distribution), strict=True)
    base = 0 if max(sizes) < 10**12 else max(sizes)
    figure = Figure(figsize=(7, 2.6), layout="constrained")
    axes = figure.subplots()
    axes.vlines([float(size - base) for size in sizes], 0.5, counts, color="#2b6cb0")
    axes.set(
        yscale="log", ylabel="pairs (Q, v)", xlabel="size of the punctured code" + (", less the best" if base else "")
    )
    return figure


def success_figure(title: str, results: Sequence[Simulation]) -> Figure:
    erasures, insertions = sorted({r.erasures for r in results}), sorted({r.insertions for r in results})
    rates = np.zeros((len(erasures), len(insertions)))
    figure = Figure(figsize=(6.5, 5), layout="constrained")
    axes = figure.subplots()
    for result in results:
        row, column = erasures.index(result.erasures), insertions.index(result.insertions)
        rates[row, column] = result.correct / result.trials
        axes.text(
            column,
            row,
            f"{result.correct}/{result.trials}",
            ha="center",
            va="center",
            size=8,
            color="white" if rates[row, column] > 0.6 else "black",
        )
    figure.colorbar(axes.imshow(rates, cmap="Greens", vmin=0, vmax=1, origin="lower"), label="share decoded correctly")
    axes.set(xlabel="insertions", ylabel="erasures", title=title[:70])
    axes.set_xticks(range(len(insertions)), list(map(str, insertions)))
    axes.set_yticks(range(len(erasures)), list(map(str, erasures)))
    return figure
