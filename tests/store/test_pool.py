import json

import numpy as np
import pytest

import workbench
from workbench.algebra.field import field
from workbench.formats.certificate import encode
from workbench.store.pool import Pool

CODES = {
    "blocks": lambda q: workbench.skeleton(q=q, n=9, d=6, k=4, strategy="lexicode"),
    "pending dots and windows": lambda q: workbench.construct(q=q, n=10, d=4, k=4, steps=40),
    "restricted": lambda q: workbench.construct(q=q, n=10, d=6, k=5, steps=20),
    "dual": lambda q: workbench.linkage(q=q, n=9, d=4, k=6, steps=20),
    "punctured and tuned": lambda q: workbench.puncture(q=q, n=6, d=4, k=3, tune=True, ends=True, steps=20),
}


@pytest.mark.parametrize("kind", CODES)
@pytest.mark.parametrize("q", [2, 3, 4, 8, 9])
def test_a_code_comes_back_with_the_same_certificate(q, kind):
    code, pool = CODES[kind](q).code, Pool(field(q), {})
    name = pool.add(code)
    assert encode(Pool(field(q), json.loads(json.dumps(pool.named))).code(name)) == encode(code)


def test_orbits_come_back_word_for_word():
    code, pool = workbench.orbits(q=2, n=6, d=4, k=3, steps=30).code, Pool(field(2), {})
    assert np.array_equal(pool.code(pool.add(code)).listing()[3], code.listing()[3])


def test_what_the_constructions_give_is_not_written_out():
    code, pool = workbench.skeleton(q=3, n=12, d=4, k=6, strategy="lexicode").code, Pool(field(3), {})
    pool.add(code)
    assert len(json.dumps(pool.named)) < 100 + 13 * len(code.parts)


def test_a_witness_is_written_out_so_that_no_later_witness_changes_the_code():
    result = workbench.skeleton(q=2, n=11, d=6, k=5, skeleton=["10011101000"])
    assert result.code.parts[0].code.origin.startswith("witness")
    pool = Pool(field(2), {})
    assert encode(pool.code(pool.add(result.code))) == encode(result.code)
    assert any("basis" in data for data in pool.named.values())
