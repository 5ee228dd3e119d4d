"""The columns that a table of cells can have in a file, and the works that its cited values come from."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from workbench.codes.polynomial import polynomial
from workbench.errors import InputError
from workbench.parameters import decimal
from workbench.reporting import latex
from workbench.reporting.latex import Typeset
from workbench.reporting.sheet import Sheet
from workbench.reporting.sheets import cell_columns
from workbench.runs.lookup import TableCell
from workbench.runs.search import unknown
from workbench.store import library
from workbench.tables.bound import Bound, reasons
from workbench.tables.verdicts import ratio

_MOST_TERMS = 60
_LEGEND = (
    "Our sizes are those of codes that were constructed and verified. A bound with a reference is cited; with a dagger "
    "too, it is derived from what is cited there. The other bounds are computed, or are the sizes of our codes."
)


class Column(NamedTuple):
    """If the column shows a `bound`, a table for a paper cites its sources."""

    heading: str
    text: Callable[[TableCell], str]
    bound: Callable[[TableCell], Bound | None] = lambda cell: None


def _number(value: int | None) -> str:
    return "" if value is None else decimal(value)


def _source(bound: Bound) -> str:
    return f"{'cited' if bound.cited else bound.label}: {bound.credit}"


def _polynomial(cell: TableCell) -> str:
    """The size of a multilevel code, with the fields over which its skeleton gives a code of that size."""
    facts = cell.result.details if cell.result else {}
    if "polynomial" not in facts and cell.method == "multilevel":
        facts = polynomial(cell.result.code if cell.result else library.code(cell.cell.smaller_side))
    text, fields = str(facts.get("polynomial", "")), str(facts.get("polynomial_holds_for"))
    if not text or text.count("+") >= _MOST_TERMS:
        return ""
    scope = re.sub(r"q(?: (>=|=) [\d, ]*\d)?", lambda match: f"${match[0]}$".replace(">=", r"\ge"), fields)
    is_ours = re.fullmatch(r"[\w >=,]+", fields, re.ASCII) and "_" not in fields
    return Typeset(
        f"{text} for {fields}", f"{latex.polynomial(text).latex} for {scope if is_ours else latex.escape(fields)}"
    )


COLUMNS = {
    **{name: Column(name, lambda cell, i=i: cell_columns(cell.known)[i]) for i, name in enumerate("qndk")},  # type: ignore[misc]
    "size": Column("size", lambda cell: _number(cell.size)),
    "method": Column("method", lambda cell: cell.method),
    "bound": Column("bound for the method", lambda cell: _number(cell.result.bound if cell.result else None)),
    "size_at_bound": Column(
        "skeleton at the Ferrers bound",
        lambda cell: cell.result.details.get("size_at_bound", "") if cell.result else "",
    ),
    "ratio_to_lower": Column(
        "size / known lower", lambda cell: ratio(cell.size, cell.known.lower) if cell.size else ""
    ),
    "lower": Column("known lower", lambda cell: decimal(cell.known.lower), lambda cell: cell.known.best_lower),
    "lower_source": Column("lower from", lambda cell: _source(cell.known.best_lower)),
    "upper": Column("known upper", lambda cell: decimal(cell.known.upper), lambda cell: cell.known.best_upper),
    "upper_source": Column("upper from", lambda cell: _source(cell.known.best_upper)),
    "lower_kind": Column("kind of lower", lambda cell: cell.known.best_lower.label),
    "cited_lower": Column(
        "cited lower", lambda cell: _number(cell.known.cited_lower), lambda cell: cell.known.best_cited
    ),
    "ratio_to_upper": Column("size / known upper", lambda cell: cell.ratio_to_upper or ""),
    "verdict": Column("verdict", lambda cell: cell.verdict),
    "polynomial": Column("size in q", _polynomial),
}
FOR_DATA = tuple(name for name in COLUMNS if name != "polynomial")
FOR_A_PAPER = (*"qndk", "size", "cited_lower", "upper")


def chosen(names: str | Sequence[str] | None) -> tuple[str, ...] | None:
    """The names, checked. In a string they are parted by commas."""
    if names is None:
        return None
    listed = tuple(dict.fromkeys(name.strip() for name in names.split(",")) if isinstance(names, str) else names)
    for name in listed:
        if name not in COLUMNS:
            raise unknown("column", name, COLUMNS)
    if not listed:
        raise InputError(f"columns must name some of {', '.join(COLUMNS)}")
    return listed


def _sheet(names: Sequence[str], rows: list[list[str]]) -> Sheet:
    keys = next((place for place, name in enumerate(names) if name not in tuple("qndk")), 0)
    bounds = [place for place, name in enumerate(names) if name in ("lower", "upper", "cited_lower")]
    return Sheet([COLUMNS[name].heading for name in names], rows, right_aligned=bounds, keys=keys)


def export_sheet(cells: Sequence[TableCell], names: Sequence[str] = FOR_DATA) -> Sheet:
    return _sheet(names, [[COLUMNS[name].text(cell) for name in names] for cell in cells])


class Works:
    """The sources that a table cites, each as the tables of known values give it. A source's key never changes."""

    def __init__(self) -> None:
        self.by_key: dict[str, Bound] = {}

    def _key(self, bound: Bound) -> str:
        name = re.search("[A-Za-z]+", bound.source)
        key = (
            f"{name[0] if name else 'source'}{bound.year or ''}-{hashlib.sha256(bound.credit.encode()).hexdigest()[:4]}"
        )
        self.by_key[key] = bound
        return key

    def citing(self, text: str, bound: Bound | None) -> str:
        if bound is None or not bound.rests_on_cited:
            return text
        cited = [bound] if bound.cited else [each for _, each in reasons(bound.premises) if each.cited]
        keys = list(dict.fromkeys(map(self._key, cited)))
        dagger = "" if bound.cited else r"$^\dagger$"
        return Typeset(
            f"{text}+ [{','.join(['00'] * len(keys))}]", rf"{latex.escape(text)}{dagger}~\cite{{{','.join(keys)}}}"
        )

    def bibliography(self) -> str:
        items = (rf"\bibitem{{{key}}} {latex.escape(bound.credit)}." for key, bound in sorted(self.by_key.items()))
        return "\n".join([r"\begin{thebibliography}{99}\raggedright", *items, r"\end{thebibliography}", ""]) * bool(
            self.by_key
        )

    def bibtex(self) -> str:
        entries = []
        for key, bound in sorted(self.by_key.items()):
            note = latex.escape(bound.source).replace(r"\{", r"\textbraceleft{}").replace(r"\}", r"\textbraceright{}")
            year = f"  year = {{{bound.year}}},\n" if bound.year else ""
            entries.append(f"@misc{{{key},\n  key = {{{key}}},\n  note = {{{note}}},\n{year}}}\n")
        return "\n".join(entries)


def paper_table(cells: Sequence[TableCell], names: Sequence[str]) -> tuple[str, Works]:
    """The table in LaTeX, and what it cites."""
    works, columns = Works(), [COLUMNS[name] for name in names]
    sheet = _sheet(names, [[works.citing(each.text(cell), each.bound(cell)) for each in columns] for cell in cells])
    sheet.header = [Typeset(text, f"${text}$") if len(text) == 1 else text for text in sheet.header]
    sheet.notes = [_LEGEND]
    return latex.table(sheet), works
