"""`word in code` for codes that are too large to list, against the decoder."""

import numpy as np
import pytest
from membership import words_and_neighbours

from workbench.codes.sets import MOST_HASHED
from workbench.coding.decoder import Decoder
from workbench.parameters import CellKey
from workbench.store import library

CELLS = [(9, 6, 4, 3), (7, 15, 4, 3), (9, 17, 4, 3), (2, 12, 6, 6), (3, 8, 4, 4), (2, 17, 5, None), (4, 19, 6, None)]


@pytest.mark.parametrize("cell", CELLS, ids=str)
def test_a_large_code_holds_what_decodes_to_itself(cell, shipped_library):
    code = library.code(CellKey(*cell))
    decoder, asked = Decoder(code), list(words_and_neighbours(code, 2))
    expected = [
        (found := decoder.find(each.basis)) is not None and np.array_equal(found[1], each.basis) for each in asked
    ]
    assert [each in code for each in asked] == expected
    assert code.size > MOST_HASHED and set(expected) == {True, False}
