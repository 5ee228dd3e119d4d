"""Traces the orbits of subspaces, in the order that certificates fix.

The representatives come first. Then come their new images, generator by generator, then the new images of those, and
so on. Each representative has its own orbit, so an image is new unless the same representative has led to it before.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from workbench.algebra.field import Field
from workbench.algebra.groups import Isometry
from workbench.algebra.jit import Array
from workbench.codes.code import by_dimension
from workbench.errors import InputError

MAX_ORBIT_WORDS = 2_000_000


def trace(field: Field, isometries: Sequence[Isometry], representatives: Array) -> list[Array]:
    """The words of the representatives' dimension, and then those of the complementary one if there are any."""
    seen = {(owner, word.tobytes()) for owner, word in enumerate(representatives)}
    frontier, found = [(representatives, list(range(len(representatives))))], [representatives]
    entries = representatives.size
    while frontier:
        following = []
        for isometry in isometries:
            for words, owners in frontier:
                images, new = isometry.images(field, words), []
                for i, key in enumerate(zip(owners, map(np.ndarray.tobytes, images), strict=True)):
                    if key not in seen:
                        seen.add(key)
                        new.append(i)
                entries += len(new) * images.shape[1] * images.shape[2]
                if len(seen) > MAX_ORBIT_WORDS or entries > 1 << 28:
                    raise InputError(f"the orbits pass the limit of {MAX_ORBIT_WORDS:,} words and 2^28 matrix entries")
                following.append((images[new], [owners[i] for i in new]))
        found += [words for words, _ in following]
        # Each dimension keeps its own order, so the two need not be interleaved.
        frontier = [
            (words, [owner for batch, owners in following if batch.shape[1] == k for owner in owners])
            for k, words in by_dimension(words for words, _ in following).items()
        ]
    layers = by_dimension(found)
    return [layers.pop(representatives.shape[1], representatives), *layers.values()]
