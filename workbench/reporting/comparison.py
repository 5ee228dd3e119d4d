"""A size beside what is known, for the terminal. Three things stay apart: the published, ours, and the upper bound.

A table has numbers and a short mark for the standing. Its notes explain the marks that it used, and name the sources.
"""

from __future__ import annotations

import itertools
import re
import string

from workbench.parameters import decimal
from workbench.tables.bound import Bound, Kind
from workbench.tables.known import KnownBounds

_MARKS = {
    "maximum": "max",
    "above": "LEAD",
    "above_published": "above",
    "equal": "equal",
    "equal_published": "equal",
    "below": "below",
    "conflict": "CONFLICT",
}
_MEANINGS = {
    "LEAD": "above the best known value; no record is claimed",
    "above": "above a value that others may have passed",
    "max": "no code is larger",
    "equal": "as large as published work gives",
    "below": "a larger code exists",
    "CONFLICT": "above the upper bound, so that bound or one of its sources is wrong",
    "derived": "a lower bound computed here, perhaps from our library; it is not published, and we hold no such code",
    "*": "cited",
    "+": "follows from cited values",
}
# The marks that mean something else once the user's table has a say.
_WITH_OWN_TABLE = {
    "LEAD": "above the best known value, or your table's; no record is claimed",
    "max": "no code is larger, if your table's upper bounds hold",
    "equal": "as large as published work or your table gives",
}


def marked(bound: Bound, plain: str = "") -> str:
    """The value, with * if it is cited and + if it is derived from cited values."""
    return decimal(bound.value) + ("*" if bound.cited else "+" if bound.rests_on_cited else plain)


def kind_of(bound: Bound) -> str:
    """Its label, which here also tells a formula from a number, and our library from published work."""
    if bound.is_formula:
        name = "exact formula" if bound.kind is Kind.EXACT else "formula"
        return f"{name}{f' of {bound.year}' if bound.year else ''}, evaluated here"
    if bound.kind is Kind.EXACT:
        return f"exact value{f' of {bound.year}' if bound.year else ''}"
    if bound.kind is Kind.OWN and bound.year:
        return f"your table, {bound.year}"
    if bound.rests_on_library:
        return f"derived from our library{' and cited values' if bound.rests_on_cited else ''}"
    return bound.label


def reason_for(bound: Bound) -> str:
    """The kind and the whole source."""
    if bound.kind is Kind.CONSTRUCTED:
        return bound.source.removeprefix("our library: ")
    return f"{kind_of(bound)}: {bound.credit if bound.premises else bound.source}"


def _work(bound: Bound) -> str:
    """A bundled source without the place in it, so that one note serves all its values."""
    return bound.source if bound.kind is Kind.OWN else re.sub(r"(arXiv:[\w.]+)[ ;].*", r"\1", bound.source)


def derived_bound(known: KnownBounds, size: int | None) -> Bound | None:
    """The lower bound that the standing of this size refers to, if it is neither cited nor one of our codes."""
    bound = known.best_lower if size is None else known.judge(size).against
    return bound if bound and bound.side == "lower" and bound.kind in (Kind.COMPUTED, Kind.DERIVED) else None


class Comparison:
    """Makes the entries of one table, and then its notes."""

    def __init__(self) -> None:
        self._used: set[str] = set()
        self._meanings = dict(_MEANINGS)
        self._sources: dict[str, str] = {}
        lengths = (itertools.product(string.ascii_lowercase, repeat=length) for length in itertools.count(1))
        self._letters = map("".join, itertools.chain.from_iterable(lengths))

    def standing(self, known: KnownBounds, size: int, with_margin: bool = True) -> str:
        """The mark; none where there is nothing cited to compare with."""
        mark = _MARKS.get(known.standing(size), "")
        self._used.add(mark)
        if mark in _WITH_OWN_TABLE and known.judge(size).against in known.own:
            self._meanings[mark] = _WITH_OWN_TABLE[mark]
        if not (passed := known.passed(size)):
            return mark
        if passed in known.own:
            self._meanings["LEAD"] = _WITH_OWN_TABLE["LEAD"]
        self._used.add("LEAD")
        lead = f"LEAD +{decimal(size - passed.value)}" if with_margin else "LEAD"
        return lead if mark == "LEAD" else f"{lead}, {mark}"

    def cited(self, bound: Bound | None) -> str:
        """The value with the letter of its source."""
        if bound is None:
            return ""
        source = f"{_work(bound)}, {kind_of(bound)}"
        if source not in self._sources:
            self._sources[source] = next(self._letters)
        return f"{decimal(bound.value)} {self._sources[source]}"

    def upper(self, known: KnownBounds) -> str:
        text = marked(known.best_upper, " ")
        self._used.add(text[-1])
        return text

    def derived(self, known: KnownBounds, size: int | None) -> str:
        if not (bound := derived_bound(known, size)):
            return ""
        self._used.add("derived")
        return decimal(bound.value)

    def columns(self, known: KnownBounds, size: int | None) -> dict[str, str]:
        """The entries by their headings. Those that the cell lacks are empty."""
        return {
            "standing": "" if size is None else self.standing(known, size),
            "published": self.cited(known.best_published),
            "your table": self.cited(known.best_own),
            "derived": self.derived(known, size),
            "upper bound": self.upper(known),
        }

    def notes(self) -> list[str]:
        legend = " ".join(f"{mark} = {meaning}." for mark, meaning in self._meanings.items() if mark in self._used)
        return [*filter(None, [legend]), *(f"{letter}: {source}" for source, letter in self._sources.items())]
