"""A section of a file as the generators of a group."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.groups import Isometry
from workbench.algebra.jit import Array
from workbench.errors import InputError
from workbench.formats.foreign import conventions, orbiter
from workbench.formats.foreign.opened import Opened
from workbench.formats.foreign.sections import Data
from workbench.formats.foreign.shapes import read_matrices


def group_of(file: Opened, group: Data, n: int) -> list[Isometry]:
    """A section's invertible n x n matrices, with all that the file's keys say of how they act."""
    grid, exponents = orbiter.split_strings(group.grid, file.elements, n) or (group.grid, [])
    found = read_matrices(file.document, replace(group, grid=grid), file.elements, None, n, n)
    for odd in np.flatnonzero(found.heights != n)[:1]:
        raise InputError(f"line {found.lines[odd]}: a generator must be a {n} x {n} matrix")
    generators = found.of_height(n)
    for odd in np.flatnonzero(matrices.ranks(file.field, generators) < n)[:1]:
        raise InputError(f"line {found.lines[odd]}: a group generator is not an invertible matrix")
    stated = file.take_conventions(group)
    for each in stated if file.words and file.group else ():
        if conventions.topic_of(each.key) == "transposed" and each.matrix is None and not each.changes_nothing:
            raise InputError(f'{each} could be about {file.words} or {group}; for a group, write "action"')
    if not exponents:
        conventions.refuse_other_words(file.document.skipped, file.field, stated)
        return conventions.as_isometries(file.field, generators, stated, file.document.notes)
    for each in stated:
        if not each.changes_nothing:
            raise InputError(f"{each} cannot be combined with Orbiter's strings, which say how they act")
    file.document.notes.append(f"read {group} as Orbiter's: a matrix A, then the f of v -> (v A)^(p^f)")
    automorphisms = [Isometry(matrices.identity(n), exponent) for exponent in exponents]
    pairs = zip(automorphisms, generators, strict=True)
    return [Isometry(each.of_vectors(file.field, matrix), each.frobenius) for each, matrix in pairs]


def is_kept(field: Field, listing: dict[int, Array], isometry: Isometry) -> bool:
    """Whether a map permutes the words, which are reduced and in one batch for each dimension."""

    def as_set(batch: Array) -> set[bytes]:
        return {word.tobytes() for word in batch}

    images = (isometry.images(field, words) for words in listing.values())
    return all(moved.shape[1] in listing and as_set(moved) == as_set(listing[moved.shape[1]]) for moved in images)
