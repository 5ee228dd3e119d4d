"""A Ferrers diagram or an echelon Ferrers form, drawn as text, as TikZ or as a picture."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.errors import InputError
from workbench.rank.diagram import FerrersDiagram, echelon_ferrers_form
from workbench.text import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TIKZ, PICTURES = (".tikz", ".tex"), (".png", ".svg", ".pdf")
DOT, HOLLOW = "*", "o"
_LONGEST_SIDE = 11.0  # Centimetres.
_PITCH = 0.45


@dataclass(frozen=True)
class Drawing:
    """`lines` has a character for each entry: a digit, a blank, a dot, or a hollow dot. A matrix has `brackets`."""

    lines: tuple[str, ...]
    caption: str = ""
    brackets: bool = False

    @staticmethod
    def of_diagram(diagram: FerrersDiagram, delta: int | None = None, caption: str = "") -> Drawing:
        """With a delta, the dots that a least nu_i does not count are hollow."""
        if not diagram.dots:
            raise InputError("the diagram has no dots")
        top = right = 0
        if delta is not None:
            top = diagram.nu(delta).index(bound := diagram.bound(delta))
            right = delta - 1 - top
            caption = caption or f"delta = {delta}: the bound is {bound}, the number of full dots"
        solid = (max(0, row - right) * (i >= top) for i, row in enumerate(diagram.rows))
        lines = ((DOT * count).ljust(row, HOLLOW) for count, row in zip(solid, diagram.rows, strict=True))
        return Drawing(tuple(line.rjust(diagram.shape[1]) for line in lines), caption)

    @staticmethod
    def of_vector(vector: str) -> Drawing:
        if not (lines := echelon_ferrers_form(vector)):
            raise InputError("the vector has no ones, so its echelon form has no rows")
        return Drawing(tuple(lines), f"EF({vector})", brackets=True)

    def _entries(self) -> list[tuple[int, int, str]]:
        return [(x, -y, mark) for y, line in enumerate(self.lines) for x, mark in enumerate(line) if mark != " "]

    def _bracket_paths(self) -> list[list[tuple[float, float]]]:
        bottom, sides = 0.5 - len(self.lines), ((-0.6, 0.2), (len(self.lines[0]) - 0.4, -0.2))
        return [[(x + tip, 0.5), (x, 0.5), (x, bottom), (x + tip, bottom)] for x, tip in sides] * self.brackets

    def __str__(self) -> str:
        return "\n".join([*(" ".join(line) for line in self.lines), *filter(None, [self.caption])])

    def _repr_html_(self) -> str:
        return f'<pre style="line-height:1.1">{str(self).replace(DOT, "&bull;")}</pre>'

    def tikz(self) -> str:
        """A tikzpicture, without the caption, which a paper words for itself."""
        pitch = min(_PITCH, _LONGEST_SIDE / (1 + max(len(self.lines), len(self.lines[0]))))
        shapes = {DOT: r"\fill ({},{}) circle (0.2);", HOLLOW: r"\draw ({},{}) circle (0.2);"}
        marks = (
            shapes.get(mark, rf"\node at ({{}},{{}}) {{{{${mark}$}}}};").format(x, y) for x, y, mark in self._entries()
        )
        paths = (r"\draw " + " -- ".join(f"({x:g},{y:g})" for x, y in path) + ";" for path in self._bracket_paths())
        options = f"x={_PITCH}cm, y={_PITCH}cm, scale={pitch / _PITCH:.2f}, transform shape"
        return "\n".join([rf"\begin{{tikzpicture}}[{options}]", *marks, *paths, r"\end{tikzpicture}", ""])

    def figure(self) -> Figure:
        from matplotlib.figure import Figure
        from matplotlib.patches import Circle

        height, width = len(self.lines), len(self.lines[0])
        size = max(0.35 * width + 0.6, 0.075 * len(self.caption)), 0.35 * height + 0.8
        figure = Figure(figsize=size, layout="constrained")
        axes = figure.subplots()
        for x, y, mark in self._entries():
            if mark in (DOT, HOLLOW):
                axes.add_patch(Circle((x, y), 0.2, edgecolor="black", facecolor="black" if mark == DOT else "white"))
            else:
                axes.text(x, y, mark, ha="center", va="center_baseline", size=13)
        for path in self._bracket_paths():
            axes.plot(*zip(*path, strict=True), color="black", linewidth=1)
        axes.set(aspect="equal", xlim=(-0.8, width - 0.2), ylim=(0.3 - height, 0.7))
        axes.set_title(self.caption, size=9)
        axes.set_axis_off()
        return figure

    def write(self, path: Path) -> None:
        if path.suffix.lower() in TIKZ:
            write_atomically(path, [self.tikz()])
        elif path.suffix.lower() in PICTURES:
            from workbench.reporting import pictures

            pictures.save(self.figure(), path)
        else:
            raise InputError(f"a drawing's name must end in {', '.join(TIKZ + PICTURES)}, not {path.name}")
