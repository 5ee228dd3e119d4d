"""A file's ending is a request for a format. One that we cannot meet is refused; one that names none is free."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from workbench.errors import InputError

_MODELS = (".cnf", ".dimacs", ".wcnf", ".lp", ".mps", ".opb", ".smt2", ".mzn", ".fzn", ".nl")
_GRAPHS = (".clq", ".col", ".graphml", ".gml", ".gexf", ".dot", ".gv", ".g6", ".s6")
_DATA = (".json", ".jsonl", ".xml", ".yaml", ".yml", ".toml", ".csv", ".tsv", ".xls", ".xlsx", ".ods", ".parquet")
_ARRAYS = (".npy", ".npz", ".mat", ".mtx", ".h5", ".pkl", ".pickle", ".sobj")
_SCRIPTS = (".g", ".gap", ".m", ".magma", ".sage", ".py", ".jl", ".ipynb")
_DOCUMENTS = (".md", ".tex", ".tikz", ".bib", ".html", ".htm", ".pdf", ".doc", ".docx", ".odt", ".rtf")
_PICTURES = (".png", ".svg", ".jpg", ".jpeg", ".gif", ".webp", ".tif", ".tiff", ".bmp", ".eps", ".ps", ".pgf")
_ARCHIVES = (".gz", ".bz2", ".xz", ".zst", ".zip", ".tar")
_FORMATS = frozenset(_MODELS + _GRAPHS + _DATA + _ARRAYS + _SCRIPTS + _DOCUMENTS + _PICTURES + _ARCHIVES)


def refuse_other_format(path: Path, own: Collection[str], written: str) -> None:
    """`own` are the endings that fit, and `written` tells the user what is written."""
    if (ending := path.suffix.lower()) in _FORMATS and ending not in own:
        raise InputError(f"{path.name}: the ending {ending} names another format; {written}")
