"""Writes results as the kind of file that a name asks for."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from pathlib import Path

from workbench.endings import refuse_other_format
from workbench.errors import InputError
from workbench.formats import certificate
from workbench.parameters import DiagramKey
from workbench.rank.diagram import FerrersDiagram
from workbench.reporting import latex
from workbench.reporting.columns import FOR_A_PAPER, FOR_DATA, chosen, export_sheet, paper_table
from workbench.reporting.drawings import PICTURES, Drawing
from workbench.reporting.sheet import Sheet
from workbench.reporting.sheets import ferrers_sheet
from workbench.runs.campaign import Campaign
from workbench.runs.lookup import TableCell, table_cells
from workbench.runs.result import CodeResult, FerrersResult, Result, make_result
from workbench.runs.search import Survey
from workbench.store import library
from workbench.store.folder import Store
from workbench.tables.cited import Table
from workbench.text import require_writable, write_atomically

_TABLES = {".csv": Sheet.csv, ".md": Sheet.markdown, ".tex": latex.table}
_TABLE_SUFFIXES = (".html", *_TABLES, ".bib")
SUFFIXES = (*_TABLE_SUFFIXES, *PICTURES, ".tikz")
_WORD_SUFFIXES = (".txt", ".dat", ".g", ".gap", ".m", ".magma", ".sage")  # Names that suggest a list of words.


def check_name(path: Path, suffixes: Sequence[str] = SUFFIXES) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"the name of the output must end in {', '.join(suffixes)}, not {path.name}")


def check_table_name(path: Path) -> None:
    check_name(path, _TABLE_SUFFIXES)


def check_certificate_name(path: Path) -> None:
    written = f"a certificate is JSON (.json), and a search also writes {', '.join(SUFFIXES)}"
    refuse_other_format(path, (".json", *_WORD_SUFFIXES), written)


def _check_contents(path: Path, has_cells: bool, fields: Sequence[int], columns: Sequence[str] | None = None) -> None:
    """Refuse a kind of file that cannot show these results. `fields` has the q of each diagram among them."""
    suffix = path.suffix.lower()
    if suffix in (*PICTURES, ".tikz") and (len(set(fields)) != 1 or (suffix == ".tikz" and len(fields) > 1)):
        raise InputError(
            "a picture shows the Ferrers diagrams of one field, and TikZ one diagram; write these results as .html or "
            "a table"
        )
    if (columns or suffix == ".bib") and not has_cells:
        raise InputError("columns and a bibliography are for subspace codes, and there are only diagrams here")


def check_output(path: Path, count: int, fields: Sequence[int] = ()) -> None:
    """Refuse a name that `write_output` could not use for this many results. `fields` has the q of each diagram."""
    if path.suffix.lower() in SUFFIXES:
        _check_contents(path, len(fields) < count, fields)
    elif count == 1:
        check_certificate_name(path)
    else:
        raise InputError(
            f"--out {path.name}: a certificate is written for a single task; for several, use a "
            f"name ending in {', '.join(SUFFIXES)}"
        )


def check_campaign(campaign: Campaign, out: Sequence[Path], table: str | Path | None) -> None:
    """Refuse, before any search, files for output that its results would not fit, and a table that none would use."""
    if table is not None and all(stage.finds_diagrams for stage in campaign.stages):
        raise InputError("a table of known values is for subspace codes, and only Ferrers diagrams are probed here")
    count, fields = 0, []
    for stage in campaign.stages if out else ():
        subjects = [task.subject for task in stage.tasks()]
        count += len(subjects)
        fields += [subject.q for subject in subjects if isinstance(subject, DiagramKey)]
        if isinstance(stage.search, Survey):  # It has many results, for which two stand here.
            count += 2 * len(stage.parameters)
            fields += 2 * [each.q for each in stage.parameters if stage.finds_diagrams]
    for path in out:
        require_writable(path)
        check_output(path, count, fields)


def write_certificate(data: certificate.Json, path: Path) -> None:
    write_atomically(path, [certificate.dumps(data)])
    if path.suffix.lower() in _WORD_SUFFIXES:
        warnings.warn(f"{path} holds a JSON certificate; for its words, run: workbench export {path}", stacklevel=1)


def write_output(results: Sequence[Result], path: Path) -> None:
    """What `--out` asks for: by its ending a page, table or picture, and otherwise the one result's certificate."""
    if path.suffix.lower() in SUFFIXES:
        write_results(results, path)
    else:
        write_certificate(results[0].certificate, path)


def check_columns(path: Path, names: str | Sequence[str] | None) -> tuple[str, ...] | None:
    if names is not None and path.suffix.lower() not in (*_TABLES, ".bib"):
        raise InputError(f"columns are for a table, whose name ends in {', '.join(_TABLES)}")
    return chosen(names)


def _table(cells: Sequence[TableCell], suffix: str, columns: Sequence[str] | None) -> str:
    if suffix not in (".tex", ".bib"):
        return _TABLES[suffix](export_sheet(cells, columns or FOR_DATA))
    text, works = paper_table(cells, columns or FOR_A_PAPER)
    return text + works.bibliography() if suffix == ".tex" else works.bibtex()


def _write_picture(probes: Sequence[FerrersResult], path: Path) -> None:
    """One diagram is drawn dot by dot, and several as an atlas."""
    if len(probes) == 1:
        (probe,) = probes
        caption = (
            f"q = {probe.q}, delta = {probe.delta}: dimension {probe.dimension}, bound {probe.bound}, {probe.status}"
        )
        Drawing.of_diagram(FerrersDiagram(probe.rows), probe.delta, caption).write(path)
    else:
        from workbench.reporting import pictures

        pictures.save(pictures.atlas_figure(probes), path)


def write_cells(
    cells: Sequence[TableCell],
    probes: Sequence[FerrersResult],
    path: Path,
    library_atlases: bool = False,
    columns: Sequence[str] | None = None,
) -> None:
    """A page of everything, a table of the cells (or else of the diagrams), their sources, or a picture."""
    check_name(path)
    _check_contents(path, bool(cells), [probe.q for probe in probes], columns)
    suffix = path.suffix.lower()
    if suffix == ".html":
        from workbench.reporting.page import render

        write_atomically(path, [render(cells, probes, library_atlases)])
    elif suffix not in _TABLE_SUFFIXES:
        _write_picture(probes, path)
    elif cells:
        write_atomically(path, [_table(cells, suffix, columns)])
        if probes:
            warnings.warn(f"{path} leaves out the Ferrers diagrams; an .html page has them too", stacklevel=1)
    else:
        write_atomically(path, [_TABLES[suffix](ferrers_sheet(probes))])


def write_results(
    results: Sequence[Result], path: Path, more: Sequence[TableCell] = (), columns: Sequence[str] | None = None
) -> None:
    """`write_cells` for some results. With `more`, the library's other cells, a page has the library's atlases too."""
    cells = [TableCell.of(result) for result in results if isinstance(result, CodeResult)]
    probes = [result for result in results if isinstance(result, FerrersResult)]
    write_cells([*cells, *more], probes, path, bool(more), columns)


def write_report(
    folder: Path,
    path: Path,
    table: Table | None,
    with_library: bool | None = None,
    columns: Sequence[str] | None = None,
) -> list[Result]:
    """The best result for each cell and diagram, verified again; a page also gets each cell's best puncturing sweep.

    The library fills the other cells. If `with_library` is None, it does so in a table only if nothing is stored.
    """
    check_name(path)
    require_writable(path)
    store, results, is_page = Store(folder), [], path.suffix.lower() == ".html"
    subjects = list(store.subjects())
    fields = [subject.q for subject in subjects if isinstance(subject, DiagramKey)]
    _check_contents(path, bool(with_library) or not subjects or len(fields) < len(subjects), fields, columns)
    if path.suffix.lower() not in _TABLE_SUFFIXES and (with_library or table is not None):
        raise InputError("a picture shows only the stored diagrams; leave out library and table")
    for subject in subjects:
        entries = store.of_subject(subject)
        groups = [entries, [entry for entry in entries if entry.search == "puncture" and is_page]]
        found = {best.record.rank.digest: best for best in map(store.best, groups) if best}
        results += [make_result(best, True, table) for best in found.values()]
    others = []
    if with_library or (with_library is None and (is_page or not results)):
        stored = {result.cell for result in results if isinstance(result, CodeResult)}
        others = [cell for q in library.FIELDS for cell in library.shelf(q).cells if cell not in stored]
    if not results and not others:
        raise InputError(f"the folder {folder} holds no result yet; run a search first")
    write_results(results, path, table_cells(others, None, table), columns)
    return results
