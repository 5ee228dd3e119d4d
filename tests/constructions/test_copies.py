"""Copies of the rearranged planes: their sizes, and everything that a structured code must do."""

import json
from functools import cache

import naive
import numpy as np
import pytest
from conftest import by_words

import workbench
from searches.constructions.carving import carve, subcoset
from searches.constructions.copies import copied_planes
from workbench import LimitError
from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.codes.code import listed_code
from workbench.codes.multilevel import lift
from workbench.codes.punctured import punctured_code
from workbench.coding.channel import run_trials
from workbench.coding.decoder import Decoder
from workbench.formats import certificate
from workbench.rank.construct import Builder
from workbench.store.pool import Pool


@cache
def code_of(q, n):
    """The code as it is read back from its certificate."""
    written = certificate.encode(copied_planes(q, n))
    return certificate.decode(json.loads(certificate.dumps(written))).code


def kurz(q):
    return q**12 + 2 * q**8 + 2 * q**7 + q**6 + 2 * q**5 + 2 * q**4 - 2 * q**2 - 2 * q + 1


def words_of(parts):
    return sorted(word.tobytes() for part in parts for batch in part.batches() for word in batch)


@pytest.mark.parametrize("q", [2, 3, 4, 5, 7, 8, 9])
def test_the_published_size_is_proved_by_structure(q, monkeypatch):
    monkeypatch.setattr("workbench.codes.code.MAX_LISTED_WORDS", 3 * q**3)  # No block of the planes may be listed.
    verdict = workbench.verify(code_of(q, 9), method="structure")
    assert (verdict.valid, verdict.size, verdict.min_distance, verdict.exact) == (True, kurz(q), 4, True)


@pytest.mark.parametrize(("q", "n"), [(2, 9), (3, 9), (2, 12), pytest.param(4, 9, marks=pytest.mark.slow)])
def test_word_by_word(q, n):
    assert by_words(code_of(q, n)) == workbench.verify(code_of(q, n), method="structure").size


@pytest.mark.parametrize("q", [2, 3, 4])
def test_each_step_gains_on_linkage(q):
    size, spread = kurz(q), q**3 - 1
    for n in (12, 15, 18):
        spread *= q**3
        size = size * q**6 + (spread + 1) * (2 * q**2 + 2 * q) + 1
        assert workbench.verify(code_of(q, n), method="structure").size == size


def test_construct_finds_it():
    assert workbench.construct(q=4, n=9, d=4, k=3, steps=20, fresh=True).size >= kurz(4)


@pytest.mark.parametrize(("q", "n"), [(2, 9), (3, 9), (4, 9), (8, 9), (9, 9), (2, 15), (3, 12)])
def test_every_part_decodes_its_own_words(q, n):
    code = code_of(q, n)
    decoder, random = Decoder(code), np.random.default_rng(q)
    for start, stop in zip(code.starts, code.starts[1:], strict=False):
        for index in (start, (start + stop) // 2, stop - 1):
            word = code.word(index)
            mixed = matrices.product(code.field, matrices.random_invertible(code.field, 3, random), word)
            for received in (mixed[1:], np.vstack([mixed, code.field.random(random, n)])):
                found = decoder.find(received)
                assert found[0] == index and np.array_equal(found[1], word)


def test_the_decoder_agrees_with_a_search_of_the_list():
    code, random = code_of(2, 9), np.random.default_rng(0)
    decoder, words = Decoder(code), code.listing()[3]
    assert run_trials(decoder, 100, 1, 0, 0).correct == 100
    for height in (1, 2, 2, 2, 3, 4, 5) * 30:
        received = matrices.random_invertible(code.field, 9, random)[:height]
        found, close = decoder.find(received), np.flatnonzero(matrices.distances(code.field, received, words) <= 1)
        assert ([found[0]] if found else []) == close.tolist()


@pytest.mark.parametrize(("q", "n"), [(2, 9), (2, 12), (3, 9)])
def test_puncturing_keeps_the_words_of_the_definition(q, n):
    code, random = code_of(q, n), np.random.default_rng(n)
    hyperplane, vector = code.field.random(random, n), matrices.identity(n)[-1]
    hyperplane[-1] = 1
    short = punctured_code(code, hyperplane, vector)
    listed = punctured_code(listed_code(code.field, 4, code.listing()[3]), hyperplane, vector)
    assert words_of(short.parts) == words_of(listed.parts)
    assert run_trials(Decoder(short), 20, 1, 0, 0).correct == 20


def test_the_puncturing_search_counts_as_on_the_list():
    code = code_of(2, 9)
    ours, listed = workbench.puncture(code), workbench.puncture(workbench.code_from_words(code, d=4))
    assert (ours.distribution, by_words(ours)) == (listed.distribution, listed.size)


def test_puncturing_a_long_code_is_refused():
    with pytest.raises(LimitError, match="too many to list"):
        code_of(4, 18).pieces()


@pytest.mark.parametrize(("q", "n"), [(2, 15), (3, 12), (4, 9), (9, 9)])
def test_the_pool_gives_the_code_back(q, n):
    code, pool = code_of(q, n), Pool(field(q), {})
    name = pool.add(code)
    again = Pool(field(q), json.loads(json.dumps(pool.named))).code(name)
    assert certificate.encode(again) == certificate.encode(code)
    assert certificate.encode(code)["version"] == 2


@pytest.mark.parametrize("q", naive.FIELDS)
def test_carving_parts_the_words(q):
    base, random = field(q), np.random.default_rng(q)
    whole = lift(Builder(base), "1100", 2)
    for _ in range(12):
        first, second = (
            subcoset(whole, matrices.random_invertible(base, 4, random).reshape(4, 2, 2)[:size], offset)
            for size, offset in zip(random.integers(4, size=2), base.random(random, 2, 2, 2), strict=True)
        )
        taken, left = carve([first], second)
        assert words_of(taken) == sorted(set(words_of([first])) & set(words_of([second])))
        assert words_of([*taken, *left]) == words_of([first])
