"""Which columns each kind of result gets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

from workbench.parameters import decimal
from workbench.rank.diagram import format_rows
from workbench.reporting.sheet import Sheet
from workbench.tables.bound import Bound, cell_name
from workbench.tables.chains import Step
from workbench.tables.cited import paper_sizes
from workbench.tables.known import KnownBounds

if TYPE_CHECKING:  # Results bring in Numba, which `bounds` does not need.
    from workbench.runs.result import CodeResult, FerrersResult
    from workbench.store.diagrams import Pair

_CELL = ["q", "n", "d", "k"]
_LOANS_NAMED = 3


def cell_columns(cell: CodeResult | KnownBounds) -> list[str]:
    return [str(cell.q), str(cell.n), str(cell.d), "mixed" if cell.k is None else str(cell.k)]


def marked(bound: Bound, plain: str = "") -> str:
    """The value, with * if it is cited and + if it is derived from cited values."""
    return decimal(bound.value) + ("*" if bound.cited else "+" if bound.rests_on_cited else plain)


class _Comparison:
    """The columns that set a size beside the known values. Sources become numbered notes."""

    header = ("known lower", "known upper", "of upper", "verdict")

    def __init__(self) -> None:
        self._sources: dict[str, int] = {}

    def _note(self, bound: Bound | None) -> str:
        return f"[{self._sources.setdefault(bound.credit, len(self._sources) + 1)}]" if bound else ""

    def columns(self, result: CodeResult) -> list[str]:
        known, verdict = result.known, result.known.judge(result.size)
        values = map(marked, (known.best_lower, known.best_upper))
        return [*values, result.ratio_to_upper, verdict.words(self._note(verdict.against))]

    def notes(self) -> list[str]:
        legend = (
            "Sizes were constructed and verified. Known values marked * are cited, and those marked + are derived "
            "from cited values; the others are from our library or computed here."
        )
        return [legend, *(f"[{number}] {source}" for source, number in self._sources.items())]


def _bound_columns(result: CodeResult) -> list[str]:
    """A size below the bound may still be the largest there is, so it is never called "not optimal"."""
    if result.bound is None:
        return ["", ""]
    return [decimal(result.bound), "yes" if result.optimal else "unproved"]


def _library_note(results: Sequence[CodeResult]) -> list[str]:
    """Searches say that they started from the library, and one alone says with which codes."""
    borrowers = [result for result in results if result.from_library and result.search != "code"]
    if not borrowers:
        return []
    if len(results) > 1:
        return [f"{len(borrowers)} of these searches started from codes of our library; --fresh uses none of it."]
    cells = borrowers[0].from_library
    names = ", ".join(map(cell_name, cells[:_LOANS_NAMED])) + " and others" * (len(cells) > _LOANS_NAMED)
    return [f"The search started from our library's {names}; --fresh uses none of it."]


def code_sheet(results: Sequence[CodeResult]) -> Sheet:
    comparison, bounded = _Comparison(), any(result.bound is not None for result in results)
    rows = []
    for result in results:
        bound = _bound_columns(result) if bounded else []
        time = "stored" if result.stored else f"{result.seconds:.2f}"
        rows.append(
            [*cell_columns(result), result.method, decimal(result.size), *bound, *comparison.columns(result), time]
        )
    header = [*_CELL, "method", "size", *(["bound", "optimal"] if bounded else []), *comparison.header, "seconds"]
    scope = ["The bound, and optimal, speak only of the codes that the method can make (skeleton: multilevel codes)."]
    return Sheet(header, rows, scope * bounded + _library_note(results) + comparison.notes(), keys=len(_CELL))


def paper_claims(reproductions: Sequence[CodeResult]) -> list[tuple[int, str] | None]:
    """The paper's row for each reproduction: a cell's rows are taken in order."""
    seen: Counter[tuple[int | None, ...]] = Counter()
    claims = []
    for result in reproductions:
        cell = result.q, result.n, result.d, result.k
        rows = paper_sizes(*cell)
        claims.append(rows[seen[cell]] if seen[cell] < len(rows) else None)
        seen[cell] += 1
    return claims


def paper_sheet(reproductions: Sequence[CodeResult], everything: Sequence[CodeResult]) -> Sheet:
    """Each of the paper's codes beside our rebuild, the best multilevel code, and the best in `everything`."""
    comparison, rows = _Comparison(), []
    for result, claim in zip(reproductions, paper_claims(reproductions), strict=True):
        rivals = [other for other in everything if other.cell == result.cell]
        multilevel = max((other.size for other in rivals if other.search == "skeleton"), default=None)
        best = max(rivals, key=lambda other: other.size)
        sizes = [f"{claim[0]}*" if claim else "", decimal(result.size), decimal(multilevel) if multilevel else ""]
        origin = "library" if best.search == "code" else "this run"
        rows.append([*cell_columns(result), *sizes, decimal(best.size), origin, *comparison.columns(best)])
    header = [*_CELL, "paper", "rebuilt", "multilevel", "our best", "from", *comparison.header]
    return Sheet(header, rows, comparison.notes(), keys=len(_CELL))


def ferrers_sheet(results: Sequence[FerrersResult]) -> Sheet:
    rows = [
        [str(r.q), format_rows(r.rows), *map(str, (r.delta, r.bound, r.dimension, r.upper)), r.status, r.origin]
        for r in results
    ]
    return Sheet(["q", "rows", "delta", "bound", "dimension", "upper", "status", "code from"], rows, keys=3)


def atlas_summary(results: Sequence[FerrersResult | Pair]) -> str:
    counts = Counter(result.status for result in results)
    return (
        f"{len(results)} pairs: "
        + ", ".join(f"{counts[status]} {status}" for status in ("attained", "refuted", "open"))
        + "."
    )


def bounds_sheet(cells: Sequence[KnownBounds]) -> Sheet:
    """Every bound for one cell, which then needs no columns; the best two for each of several."""
    rows, keys = [], _CELL if len(cells) > 1 else []
    for cell in cells:
        best = [cell.best_lower, cell.best_upper]
        for bound in best if keys else sorted(cell.bounds, key=lambda b: (b.side, b.value)):
            is_marked = not keys and any(bound is other for other in best)
            kind = f"cited: {bound.label}" if bound.cited else bound.label
            side = f"best {bound.side}" if is_marked else bound.side
            rows.append([*cell_columns(cell)[: len(keys)], side, decimal(bound.value), kind, bound.credit])
    return Sheet([*keys, "bound", "value", "kind", "source"], rows, keys=len(keys) + 1)


def stored_sheets(results: Sequence[CodeResult | FerrersResult]) -> list[Sheet]:
    """What a results folder holds: its subspace codes, and its diagrams."""
    codes, probes = [], []
    for each in results:
        how = [each.run_record.method, str(each.run_record.seed), str(each.path)]
        if "n" in each.certificate:
            codes.append([*cell_columns(cast("CodeResult", each)), decimal(each.size), *how])
        else:
            facts = (each.q, format_rows(each.rows), each.delta, each.dimension, each.status)
            probes.append([*map(str, facts), *how[1:]])
    return [
        *[Sheet([*_CELL, "size", "method", "seed", "path"], codes, keys=len(_CELL) + 1)] * bool(codes),
        *[Sheet(["q", "rows", "delta", "dimension", "status", "seed", "path"], probes, keys=3)] * bool(probes),
    ]


def chain_sheet(chain: Sequence[Step]) -> Sheet:
    """The steps are numbered from 1, and each follows from later ones."""
    rows = [
        [
            str(number),
            step.statement,
            ", ".join(str(place + 1) for place in step.premises),
            f"{step.reason} ({step.bound.label})",
        ]
        for number, step in enumerate(chain, 1)
    ]
    return Sheet(["step", f"why the {chain[0].bound.side} bound holds", "from", "reason"], rows, keys=1)


def bounds_text(cells: Sequence[KnownBounds]) -> str:
    """The table of bounds; for one cell, also the chain of reasons for the best of each side."""
    chains = [cells[0].lower_chain, cells[0].upper_chain] if len(cells) == 1 else []
    title = [cell_name((cells[0].q, cells[0].n, cells[0].d, cells[0].k))] if chains else []
    return "\n\n".join([*title, *(sheet.text() for sheet in (bounds_sheet(cells), *map(chain_sheet, chains)))])
