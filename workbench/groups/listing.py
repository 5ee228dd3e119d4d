"""Lists a small group by Dimino's algorithm, which adds a coset of the group so far at a time."""

from __future__ import annotations

import numpy as np

from workbench.algebra.jit import Array, kernel
from workbench.algebra.symmetries import Arithmetic, compose, copy_row, hash_table, identity, slot


@kernel
def list_group(candidates: Array, most: int, space: Arithmetic) -> tuple[Array, Array, Array]:
    """The elements, the identity first, or none if there are more than `most`; which candidates lie outside the group
    of the earlier ones; and which of those normalise that group.
    """
    elements = np.empty((most, candidates.shape[1]), np.uint8)
    copy_row(identity(space.n), elements[0])
    table = hash_table(elements, 1)
    used, normalising = np.zeros(len(candidates), np.bool_), np.ones(len(candidates), np.bool_)
    generators, rank, count = np.empty(len(candidates), np.int64), 0, 1
    for c in range(len(candidates)):
        if table[slot(table, elements, candidates[c])] >= 0:
            continue
        used[c], generators[rank] = True, c
        rank, before, coset = rank + 1, count, 0
        while coset < count:
            for g in generators[:rank]:
                image = compose(elements[coset], candidates[g], space)
                place = table[slot(table, elements, image)]
                if coset == before and g != c and not before <= place < 2 * before:
                    normalising[c] = False
                if place < 0:
                    if count + before > most:
                        return elements[:0].copy(), used, normalising
                    for i in range(before):
                        copy_row(compose(elements[i], image, space), elements[count + i])
                        table[slot(table, elements, elements[count + i])] = count + i
                    count += before
            coset += before
    return elements[:count].copy(), used, normalising
