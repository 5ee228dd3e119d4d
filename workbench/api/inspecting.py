"""Functions that describe a code, and compare two."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.groups import Isometry
from workbench.algebra.jit import Array
from workbench.analysis import collineations, distributions
from workbench.api.codes import File
from workbench.codes.code import SubspaceCode
from workbench.endings import refuse_other_format
from workbench.errors import InputError, LimitError
from workbench.formats.certificate import Certificate
from workbench.formats.foreign.generators import group_text, map_json
from workbench.groups.group import Group
from workbench.parameters import decimal
from workbench.rank.code import RankCode
from workbench.runs.checked import as_certificate, code_of, verified
from workbench.text import require_writable, write_atomically

T = TypeVar("T")


def _counts_json(counts: dict[Any, int] | None) -> dict[str, str] | None:
    return None if counts is None else {str(key): decimal(count) for key, count in counts.items()}


@dataclass(frozen=True, eq=False)
class Inspection:
    """What `inspect` found. What was past a limit is None, and `skipped` has its name and the reason.

    `dimensions`, `identifying_vectors` and `ranks` count words, and `distances` counts unordered pairs. `automorphisms`
    is the order of the `group` in PΓL(n, q). Each of its `generators` takes X to X^s times its `matrix`, where s raises
    every entry to the power p^`frobenius`. `linear_generators` are matrices that generate the elements without an s;
    `ferrers` takes them as `generators`, and `orbits` takes the group, or the inspection itself.
    """

    code: SubspaceCode | RankCode
    dimensions: dict[int, int] | None = None
    distances: dict[int, int] | None = None
    identifying_vectors: dict[str, int] | None = None
    ranks: dict[int, int] | None = None
    automorphisms: int | None = None
    generators: tuple[Isometry, ...] | None = field(default=None, repr=False)
    linear_generators: Array | None = field(default=None, repr=False)
    skipped: dict[str, str] = field(default_factory=dict)
    group: Group | None = field(default=None, repr=False)

    def to_json(self) -> dict[str, Any]:
        code, q = self.code, self.code.field.q
        if isinstance(code, RankCode):
            facts = {"rows": code.diagram.rows, "delta": code.delta, "dimension": code.dimension}
            counts: tuple[str, ...] = ("ranks",)
        else:
            facts = {"n": code.n, "d": code.d, "k": code.k, "size": decimal(code.size)}
            counts = ("dimensions", "distances", "identifying_vectors")
        return {
            **{"q": q, **facts, **{name: _counts_json(getattr(self, name)) for name in counts}},
            "automorphisms": None if self.automorphisms is None else decimal(self.automorphisms),
            "generators": None if self.generators is None else [map_json(q, each) for each in self.generators],
            "skipped": self.skipped,
        }


def _linear_generators(group: Group) -> Array:
    """At least one matrix."""
    return np.array([each.matrix for each in group.linear.generators] or [matrices.identity(group.n)])


def inspect(
    file: File, *, group: bool = True, out: str | os.PathLike[str] | None = None, linear: bool = False, **reading: Any
) -> Inspection:
    """The distributions and the automorphism group of a code, once it is verified.

    Args:
        file: A path, a result or a code.
        group: Whether to find the automorphism group.
        out: A file for the group's generators, which `orbits --generators` reads.
        linear: Whether `out` gets only the maps without a field automorphism, which is what `ferrers` takes.
        **reading: As for `verify`.
    """
    if linear and out is None:
        raise InputError("linear says what to write to out, so out must be given")
    if out is not None:
        if not group:
            raise InputError("out is for the group, so the group must be looked for")
        refuse_other_format(Path(out), (".json",), "the generators are written as text")
        require_writable(Path(out))
    code, skipped = verified(file, **reading), {}

    def within_limits(name: str, find: Callable[[Any], T]) -> T | None:
        try:
            return find(code)
        except LimitError as error:
            skipped[name] = str(error)
            return None

    finders: dict[str, Callable[[Any], Any]] = {"ranks": distributions.rank_counts}
    if isinstance(code, SubspaceCode):
        finders = {
            "dimensions": distributions.dimension_counts,
            "distances": distributions.distance_counts,
            "identifying_vectors": distributions.identifying_vector_counts,
        }
    found = within_limits("automorphisms", collineations.automorphism_group) if group else None
    if out is not None:
        if found is None:
            raise LimitError(f"there is no group to write to {out}: {skipped['automorphisms']}")
        is_semilinear = not linear and any(each.frobenius for each in found.generators)
        written = found.generators if is_semilinear else list(map(Isometry, _linear_generators(found)))
        write_atomically(Path(out), [group_text(code.field.q, written)])
    facts = {name: within_limits(name, find) for name, find in finders.items()}
    if found:
        facts |= {
            "automorphisms": found.order,
            "generators": found.generators,
            "linear_generators": _linear_generators(found),
            "group": found,
        }
    return Inspection(code, **facts, skipped=skipped)


@dataclass(frozen=True, eq=False)
class Equivalence:
    """Whether two codes are `equivalent`; it is true if they are. Then `map` takes the first to the second, as the
    generators of an `Inspection` act. Otherwise `reason` says what tells them apart.
    """

    q: int
    map: Isometry | None
    reason: str | None = None

    @property
    def equivalent(self) -> bool:
        return self.map is not None

    def __bool__(self) -> bool:
        return self.equivalent

    def to_json(self) -> dict[str, Any]:
        return {"equivalent": self.equivalent, "map": self.map and map_json(self.q, self.map), "reason": self.reason}


def _plain_facts(code: SubspaceCode | RankCode) -> dict[str, Any]:
    if isinstance(code, RankCode):
        return {"fields": code.field, "shapes": code.diagram.shape, "dimensions": code.dimension}
    return {"fields": code.field, "lengths": code.n, "sizes": decimal(code.size), "dimensions": sorted(code.dimensions)}


def _length(code: SubspaceCode | RankCode) -> int:
    return sum(code.diagram.shape) if isinstance(code, RankCode) else code.n


def _refuse_guesses(one: Certificate, other: Certificate) -> None:
    """The first code's field or length may have been taken too small, and then it cannot tell the codes apart."""
    ours, theirs = one.code.field, other.code.field
    if "q" in one.guessed and ours.p == theirs.p and ours.q < theirs.q:
        raise InputError(f"one file does not state its field, and fits {ours} where the other has {theirs}; give -q")
    if "n" in one.guessed and _length(one.code) < _length(other.code):
        raise InputError(
            "one file does not state the length of its packed integers, and the other's is larger; give -n"
        )


def _distribution(code: SubspaceCode | RankCode) -> dict[int, int]:
    return distributions.rank_counts(code) if isinstance(code, RankCode) else distributions.distance_counts(code)


def equivalent(first: File, second: File, **reading: Any) -> Equivalence:
    """Whether a collineation takes one code to the other. Raises `LimitError` if that cannot be decided.

    Dualities do not count, nor does transposing a rank-metric code.

    Args:
        first: A path, a result or a code.
        second: Another of the same kind.
        **reading: As for `verify`, for both.
    """
    files = [as_certificate(each, **reading) for each in (first, second)]
    one, other = map(code_of, files, (first, second))
    if isinstance(one, RankCode) != isinstance(other, RankCode):
        raise InputError("one is a subspace code and the other a rank-metric code")
    _refuse_guesses(*files)
    _refuse_guesses(*reversed(files))
    q = one.field.q
    for (name, ours), theirs in zip(_plain_facts(one).items(), _plain_facts(other).values(), strict=True):
        if ours != theirs:
            return Equivalence(q, None, f"their {name} differ: {ours} and {theirs}")
    with contextlib.suppress(LimitError):
        if _distribution(one) != _distribution(other):
            return Equivalence(q, None, "their distance distributions differ")
    try:
        found = collineations.equivalence(one, other)
    except LimitError as error:
        raise LimitError(f"the codes cannot be compared: {error}") from None
    return Equivalence(q, found, None if found else "their graphs have different canonical forms")
