"""The size of a multilevel code as a polynomial in q, and the fields for which that holds."""

from __future__ import annotations

from collections import Counter

from workbench.algebra.field import field
from workbench.codes.block import Block
from workbench.codes.code import SubspaceCode
from workbench.rank.construct import Builder
from workbench.rank.families import GABIDULIN

_FIELDS = (2, 3, 4, 5, 7, 8, 9, 11, 13, 16)
_MOST_TRIED = 100  # Diagrams to plan again over each single field.


def _term(exponent: int, count: int) -> str:
    if exponent == 0:
        return str(count)
    return ("" if count == 1 else str(count)) + ("q" if exponent == 1 else f"q^{exponent}")


def polynomial(code: SubspaceCode) -> dict[str, str]:
    """The size as a polynomial, and the q for which rank-metric codes of those dimensions are known to exist.

    Nothing is said of a code that has other parts than blocks.
    """
    if not all(isinstance(part, Block) for part in code.parts):
        return {}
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
