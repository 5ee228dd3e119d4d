"""What is reported of a skeleton: its size as a polynomial in q, and the diagrams that hold it back."""

from __future__ import annotations

from collections import Counter
from typing import Any

from workbench.algebra.field import field
from workbench.codes.block import Block
from workbench.codes.code import SubspaceCode
from workbench.codes.multilevel import rank_distance
from workbench.parameters import decimal, parse_decimal
from workbench.rank.construct import Builder
from workbench.rank.diagram import format_rows, nu, rows_of_vector
from workbench.rank.families import GABIDULIN
from workbench.runs.result import CodeResult
from workbench.store.diagrams import Knowledge

_FIELDS = (2, 3, 4, 5, 7, 8, 9, 11, 13, 16)
_MOST_TRIED = 100  # Diagrams to plan again over each single field.
_MOST_SHORT = 20


def _term(exponent: int, count: int) -> str:
    if exponent == 0:
        return str(count)
    return ("" if count == 1 else str(count)) + ("q" if exponent == 1 else f"q^{exponent}")


def polynomial(code: SubspaceCode) -> dict[str, str]:
    """The size as a polynomial, and the q for which rank-metric codes of those dimensions are known to exist."""
    codes = [part.code for part in code.parts if isinstance(part, Block)]
    counts = Counter(rank_code.dimension for rank_code in codes)
    text = " + ".join(_term(exponent, counts[exponent]) for exponent in sorted(counts, reverse=True))
    # For delta <= 2 the bound is met over every field. The likeliest to fail are tried first.
    doubtful = [c for c in codes if c.dimension and c.delta > 2]
    doubtful.sort(key=lambda c: (c.origin == GABIDULIN, c.diagram.dots))

    def holds(builder: Builder) -> bool:
        return all(builder.plan(c.diagram.rows, c.delta).dimension >= c.dimension for c in doubtful)

    single = {code.q}  # Fields for which it is known, though not for all larger ones.
    for q in _FIELDS:
        if holds(Builder(field(q), portable=True)):
            return {"polynomial": text, "polynomial_holds_for": _from_on(q, single)}
        if q != code.q and len(doubtful) < _MOST_TRIED and holds(Builder(field(q))):
            single.add(q)
    return {"polynomial": text, "polynomial_holds_for": _listed(single)}


def _listed(fields: set[int]) -> str:
    return f"q = {', '.join(map(str, sorted(fields)))}"


def _from_on(first: int, single: set[int]) -> str:
    smaller = {q for q in single if q < first}
    if len(smaller) == _FIELDS.index(first):
        return "every q"
    return f"{_listed(smaller)} and every q >= {first}" if smaller else f"every q >= {first}"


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
                f"  workbench ferrers -q {result.q} --rows {','.join(map(str, s['rows']))} --delta {s['delta']}"
                f"   (dimension {s['dimension']}, bound {s['bound']})"
                for s in details["short"][:5]
            ]
    if result.bound is not None and details.get("refutations"):
        names = (f"rows {format_rows(each['rows'])} at delta {each['delta']}" for each in details["refutations"])
        lines.append(f"The bound uses what is refuted on {' and '.join(names)}, so it is for linear rank-metric codes.")
    return "\n".join(lines)
