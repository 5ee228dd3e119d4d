"""What is reported of a skeleton: its words, its size, and the diagrams that hold it back."""

from __future__ import annotations

from typing import Any

from workbench.codes.multilevel import rank_distance
from workbench.parameters import decimal, parse_decimal
from workbench.rank.diagram import format_rows, nu, rows_of_vector
from workbench.runs.result import CodeResult
from workbench.store.diagrams import Knowledge

_MOST_SHORT = 20


def short_diagrams(known: Knowledge, d: int, words: list[str]) -> list[dict[str, Any]]:
    """The diagrams whose best known code is below their bound, the costliest first; twenty at most."""
    q, delta, found = known.q, rank_distance(d), []
    for word in words if delta > 2 else ():
        rows = rows_of_vector(word)
        dimension = known.builder.plan(rows, delta).dimension
        if dimension < min(nu(rows, delta)) and dimension < (bound := known.upper(rows, delta)):
            loss = q**bound - q**dimension
            entry = {"vector": word, "rows": rows, "delta": delta, "dimension": dimension, "bound": bound}
            found.append((loss, {**entry, "loss": decimal(loss)}))
    found.sort(key=lambda pair: -pair[0])
    return [entry for _, entry in found[:_MOST_SHORT]]


def _clipped(items: list[str], joint: str, most: int) -> str:
    return joint.join(items[:most]) + (
        f"{joint}... ({len(items)} in all; --json has them)" if len(items) > most else ""
    )


def describe(result: CodeResult) -> str:
    """The skeleton, its polynomial, and what keeps it from the bound."""
    details = result.details
    if "polynomial" not in details:
        return "The skeleton is every vector of the allowed weights."
    lines = [
        f"Skeleton ({details['winner']}): {_clipped(details['skeleton'], ' ', 60)}",
        f"Size: {_clipped(details['polynomial'].split(' + '), ' + ', 30)}, for {details['polynomial_holds_for']}.",
    ]
    if details["truncated"]:
        lines.append("The cell is large, so the skeleton holds its heaviest words only.")
    if result.bound is not None and not result.optimal:
        at_bound = parse_decimal("size_at_bound", details["size_at_bound"])
        lines.append(
            f"No multilevel code has more than {decimal(result.bound)} words: a gap of "
            f"{decimal(result.bound - result.size)}."
        )
        if details["short"] and at_bound > result.size:
            lines.append(f"Codes at the Ferrers bound would close {decimal(at_bound - result.size)} of it. To probe:")
            lines += [
                f"  workbench ferrers -q {result.q} --rows {format_rows(s['rows'])} --delta {s['delta']}"
                f"\n    (dimension {s['dimension']}, bound {s['bound']})"
                for s in details["short"][:5]
            ]
    if result.bound is not None and details.get("refutations"):
        names = (f"rows {format_rows(each['rows'])} at delta {each['delta']}" for each in details["refutations"])
        lines.append(f"The bound uses what is refuted on {' and '.join(names)}, so it is for linear rank-metric codes.")
    return "\n".join(lines)
