"""Checks `word in code` on words of a code and on subspaces near them."""

import random
from unittest import mock

import numpy as np

from workbench import Subspace
from workbench.codes import sets


def words_and_neighbours(code, count):
    """Words of each part; and each with one entry changed, with a row less, and with its columns rotated."""
    chance = random.Random(0)
    for part in chance.sample(code.nonempty_parts, min(20, len(code.nonempty_parts))):
        for _ in range(count):
            word = part.word(chance.randrange(part.size))
            changed = word.copy()
            if word.size:
                changed.flat[chance.randrange(word.size)] = chance.randrange(code.q)
            for rows in (word, changed, word[1:], np.roll(word, 1, axis=1)):
                yield Subspace.span(rows, q=code.q, n=code.n)


def check_by_structure(code, others=()):
    """A small code, treated like a large one, answers as the list of its words does."""
    words, asked = set(code), [*words_and_neighbours(code, 8), *others]
    with mock.patch.object(sets, "MOST_HASHED", 0):
        assert [each in code for each in asked] == [each in words for each in asked]
