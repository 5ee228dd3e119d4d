"""Proves the distance of many orbits of one group from their representatives.

Invertible semilinear maps and the orthogonal complement keep distances. So if X = R g and Y are words, for a
representative R, then d(X, Y) = d(R, Y g^-1), and Y g^-1 is a word too: only pairs with a representative need checking.
That covers distinctness. No orbit lists a word twice, and two orbits that meet are equal, so that one's representative
is found again in the other. Words outside these orbits are compared with all of them.

Unlike the word-by-word check, this relies on the listed words being whole orbits. So it counts them, and maps some of
them again by plain matrix arithmetic, which shares no code with the tracing kernel.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.jit import Array
from workbench.codes.code import Part, SubspaceCode, by_dimension
from workbench.codes.orbits import Orbits
from workbench.errors import LimitError
from workbench.verifier import words
from workbench.verifier.sieve import Sieve
from workbench.verifier.verdict import Broken

MAX_KEYS = 10**10
_FEW_WORDS = 500_000  # Up to here every word is checked against every other, which assumes nothing.
_WORDS_A_PROBE = 8  # With fewer, the group saves too little.
_SAMPLE = 16


@dataclass(frozen=True)
class Symmetric:
    """Some parts, divided into the orbits of one group and the others."""

    orbits: list[Orbits]
    others: list[Part]


def large_orbits(parts: Sequence[Part]) -> Symmetric | None:
    """The division by the group with the most words, if checking from its representatives is worth it."""
    by_group: dict[tuple, list[Orbits]] = {}
    for part in parts:
        if isinstance(part, Orbits) and part.size:
            generators = frozenset((g.matrix.tobytes(), g.frobenius, g.duality) for g in part.isometries)
            by_group.setdefault((part.representatives.shape[2], generators), []).append(part)
    orbits = max(by_group.values(), key=lambda same: sum(part.size for part in same), default=[])
    others = [part for part in parts if part not in orbits]
    size = sum(part.size for part in orbits)
    probes = sum(len(part.representatives) for part in orbits) + sum(part.size for part in others)
    return Symmetric(orbits, others) if size > max(_FEW_WORDS, _WORDS_A_PROBE * probes) else None


def _sample_images(part: Orbits) -> dict[int, Array]:
    """What the generators make of some words, from the first to the last."""
    sample = by_dimension(part.word((part.size - 1) * i // _SAMPLE)[None] for i in range(_SAMPLE + 1))
    return by_dimension(g.images(part.field, batch) for g in part.isometries for batch in sample.values())


def _other_words(part: Orbits) -> Iterator[Array]:
    """The part's words after its representatives, with the checks of the tracing on the way."""
    field, count, met = part.field, 0, Counter[bytes]()
    representatives, images = matrices.echelons(field, part.representatives)[0], _sample_images(part)
    finders = {k: Sieve(field, batch, k, 1) for k, batch in images.items()}
    for batch in part.batches():
        if finder := finders.get(batch.shape[1]):
            met.update(word.tobytes() for word in batch[finder.suspects(batch)])
        leading = representatives[count : count + len(batch)]
        if len(leading) and not np.array_equal(leading, batch[: len(leading)]):
            raise RuntimeError("traced orbits do not begin with their representatives")
        count += len(batch)
        yield batch[len(leading) :]
    if count != part.size:
        raise Broken("the code does not list as many words as its parts claim")
    if any(image.tobytes() not in met for batch in images.values() for image in batch):
        raise RuntimeError("traced orbits do not hold the image of one of their words")
    if repeated := [image for batch in images.values() for image in batch if met[image.tobytes()] > 1]:
        raise words.Pair(repeated[0], repeated[0], 0).fault(field, 1)


def check_from_representatives(code: SubspaceCode, symmetric: Symmetric, d: int) -> None:
    """Return only if the words of these parts of the code are distinct and at distance at least d."""
    field, orbits = code.field, symmetric.orbits
    others = SubspaceCode(field, code.n, d, tuple(symmetric.others)).listing()
    given = [*(part.representatives for part in orbits), *others.values()]
    if any(batch.shape[2] != code.n for batch in given):
        raise Broken(f"a listed word does not have length {code.n}")
    probes = words.reduced(field, by_dimension(given))

    def compare_with_probes(*suspects: Array) -> None:
        if pair := words.close_pair(field, by_dimension([*probes.values(), *suspects]), d):
            raise pair.fault(field, d)

    compare_with_probes()
    dimensions = {k for part in orbits for k in part.dimensions}
    sieves = {k: [Sieve(field, batch, k, d) for batch in probes.values()] for k in dimensions}
    cost = sum(part.size * max(sum(sieve.cost for sieve in sieves[k]) for k in part.dimensions) for part in orbits)
    if cost > MAX_KEYS:
        raise LimitError(f"checking the orbits from their representatives would take more than {MAX_KEYS:,} subspaces")
    for batch in (batch for part in orbits for batch in _other_words(part)):
        suspects = np.logical_or.reduce([sieve.suspects(batch) for sieve in sieves[batch.shape[1]]])
        if suspects.any():
            compare_with_probes(batch[suspects])
