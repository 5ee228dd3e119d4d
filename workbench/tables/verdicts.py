"""How the size of a code stands against the known bounds, and the words for it.

No verdict claims a record: the bundled table is a small part of what is known. A size is "above the bundled table" only
if it passes a value that was the best known at its date, passes every other cited value and all that is derived from
them, and is below no lower bound.
"""

from __future__ import annotations

from dataclasses import dataclass

from workbench.parameters import decimal
from workbench.tables.bound import Bound, Kind


@dataclass(frozen=True)
class Verdict:
    """A `standing` against one bound. It reads as the `claim`, the bound's source, and the `remark`."""

    standing: str
    claim: str
    against: Bound | None = None
    remark: str = ""

    def words(self, source: str) -> str:
        """The verdict with `source` standing for the bound's source, which a table may want as a footnote."""
        return " ".join(filter(None, (self.claim, source))) + (f", {self.remark}" if self.remark else "")

    def __str__(self) -> str:
        return self.words(f"({self.against.credit})" if self.against else "")


def ratio(size: int, known: int) -> str:
    """size / known, rounded down, so that 1.0000 is never shown for a size that falls short."""
    whole, fraction = divmod(size * 10**4 // max(known, 1), 10**4)
    return f"{decimal(whole)}.{fraction:04d}"


def _name(lower: Bound) -> tuple[str, str]:
    """What to call a lower bound, and what to add about it."""
    year = f" in {lower.year}" if lower.year else ""
    derived = "a lower bound derived from cited values" if lower.rests_on_cited else "the computed lower bound"
    return {
        Kind.EXACT: ("the bundled table", "the exact value"),
        Kind.BEST_KNOWN: ("the bundled table", f"the best known{year or ' at its date'}"),
        Kind.OWN: ("your table", ""),
        Kind.PUBLISHED: (f"a {'formula' if lower.is_formula else 'value'} published{year}", "not known to be the best"),
        Kind.CONSTRUCTED: ("our own library", ""),
        Kind.COMPUTED: ("the computed lower bound", ""),
        Kind.DERIVED: (derived, ""),
    }[lower.kind]


def _relation(size: int, bound: Bound) -> str:
    return "above" if size > bound.value else "equals" if size == bound.value else "below"


def judge(size: int, lower: Bound, upper: Bound, cited: Bound | None, implied: Bound | None) -> Verdict:
    """`lower` and `upper` are the best bounds of any kind.

    `cited` is the best cited lower bound on the cell, and `implied` the best that is derived from cited values.
    """
    if size > upper.value:
        return Verdict("conflict", "contradicts the upper bound", upper)
    if size == upper.value:
        if upper.rests_on_cited and not upper.cited:
            return Verdict("maximum", "meets an upper bound derived from cited values", upper)
        return Verdict("maximum", f"meets the {'cited' if upper.cited else 'computed'} upper bound", upper)
    if size < lower.value:
        name, remark = _name(lower)
        if cited and not lower.cited:
            other = _name(cited)[1 if cited.kind in (Kind.EXACT, Kind.BEST_KNOWN) else 0]
            remark = f"{'and' if size < cited.value else 'but'} {_relation(size, cited)} {other}"
        return Verdict("below", f"below {name}", lower, remark)
    # A code of the library's size may be the library's own, so the two are compared only where they differ.
    is_above_library = lower.kind is Kind.CONSTRUCTED and size > lower.value
    if cited is None and is_above_library:
        return Verdict("uncited", "above our own library", lower, "with no cited value to compare")
    if cited is None:
        return Verdict("uncited", "no cited value to compare with")
    if cited.kind is not Kind.PUBLISHED and implied and cited.value < implied.value == size:
        return Verdict("equal", f"equals {_name(implied)[0]}", implied)
    name, remark = _name(cited)
    if cited.kind is Kind.PUBLISHED and lower.kind in (Kind.COMPUTED, Kind.DERIVED):
        remark = "which the recursions pass too"
    elif is_above_library:
        remark = ", ".join(filter(None, [remark, "and above our own library"]))
    standing = ("above" if size > cited.value else "equal") + ("_published" if cited.kind is Kind.PUBLISHED else "")
    return Verdict(standing, f"{_relation(size, cited)} {name}", cited, remark)
