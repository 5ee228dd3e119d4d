"""The check of orbits from their representatives, against the word-by-word check and brute force."""

import dataclasses
import itertools

import naive
import numpy as np
import pytest
from singer import normaliser, random_singer_orbits, random_words

import workbench
from workbench import LimitError, SubspaceCode
from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.codes import orbits as orbit_parts
from workbench.codes.code import Listed
from workbench.codes.orbits import Orbits
from workbench.codes.tracing import Layer, trace_plainly
from workbench.verifier import orbits
from workbench.verifier.sieve import Sieve


@pytest.fixture
def always(monkeypatch):
    """Small codes take the route of large ones."""
    monkeypatch.setattr(orbits, "_FEW_WORDS", 0)
    monkeypatch.setattr(orbits, "_WORDS_A_PROBE", 0)


def code_of(d, *parts):
    return SubspaceCode(parts[0].field, parts[0].representatives.shape[2], d, parts)


def good_singer_orbit():
    codes = (code_of(4, random_singer_orbits(2, 11, 3, 1, seed)) for seed in itertools.count())
    return next(code for code in codes if workbench.verify(code, method="words"))


@pytest.mark.parametrize("q", naive.FIELDS)
@pytest.mark.parametrize(("n", "height", "k"), [(4, 2, 2), (5, 2, 3), (5, 4, 3), (5, 1, 3), (3, 0, 2), (24, 2, 2)])
def test_the_sieve_keeps_exactly_the_close_words(q, n, height, k):
    random = np.random.default_rng(q)
    probes, words = random_words(q, n, height, 6, random), random_words(q, n, k, 15, random)
    if height == k:
        words[3] = probes[1]
    nearest = np.array([min(naive.distance(q, probe, word) for probe in probes) for word in words])
    for d in range(1, 7):
        assert (Sieve(field(q), probes, k, d).suspects(words) == (nearest < d)).all()


def small_codes(q):
    """Orbits of one or two dimensions under a small group, with listed words or the orbits of another group."""
    base, n, random = field(q), 9 if q < 4 else 6, np.random.default_rng(q)
    generators = np.array([np.roll(matrices.identity(n), 1, axis=0), matrices.identity(n)])
    for k, dual in itertools.product((2, 3), (False, True)):
        part = Orbits(base, generators, random_words(q, n, k, 2, random), (len(base.modulus) - 2, 0), (False, dual))
        yield (part,)
        yield part, dataclasses.replace(part, representatives=random_words(q, n, 4, 1, random))
        yield part, Listed(base, random_words(q, n, 3, 2, random))
        yield part, Orbits(base, generators, random_words(q, n, k, 1, random))


@pytest.mark.parametrize("q", naive.FIELDS)
def test_the_verdict_is_that_of_the_words(q, always):
    for parts in small_codes(q):
        distance = workbench.verify(code_of(1, *parts), method="words").min_distance or 0
        for d in {max(1, distance), distance + 1}:
            verdict = workbench.verify(code_of(d, *parts), method="structure")
            assert verdict.valid == (d == distance)
            assert not verdict.valid or "representative" in verdict.checks[0]


def test_a_word_that_stands_twice_is_found(always):
    (part,) = good_singer_orbit().parts
    last = part.word(part.size - 1)[None]
    for parts in (
        [dataclasses.replace(part, representatives=np.concatenate([part.representatives, last]))],
        [part, dataclasses.replace(part, representatives=last)],
        [part, Listed(part.field, last)],
        [part, part],
    ):
        assert workbench.verify(code_of(1, *parts), method="structure").witness["reason"] == "a word is repeated"


def test_orbits_of_a_subgroup_are_not_taken_for_orbits_of_the_group(always):
    base = field(4)
    fixed = Orbits(base, matrices.identity(3)[None], base.array([[[1, 0, 2]], [[1, 1, 0]], [[1, 1, 1]], [[0, 1, 1]]]))
    conjugates = Orbits(base, fixed.generators, base.array([[[1, 0, 3]]]), (1,))
    assert not workbench.verify(code_of(2, fixed, conjugates), method="structure").valid


def test_a_tracer_that_stops_early_is_noticed(always, monkeypatch):
    (part,) = good_singer_orbit().parts
    monkeypatch.setattr(orbit_parts, "trace", lambda *given: [Layer(trace_plainly(*given)[0][:1000])])
    with pytest.raises(RuntimeError, match="do not hold the image"):
        workbench.verify(code_of(4, dataclasses.replace(part)), method="structure")


def test_small_codes_and_the_method_words_go_word_by_word(monkeypatch):
    code = good_singer_orbit()
    assert workbench.verify(code).method == "words"
    monkeypatch.setattr(orbits, "_FEW_WORDS", 0)
    assert workbench.verify(code, method="words").checks == ("every word against every other",)
    assert not workbench.verify(code, d=6, method="structure").valid
    monkeypatch.setattr(orbits, "MAX_KEYS", 1000)
    with pytest.raises(LimitError, match="more than 1,000 subspaces"):
        workbench.verify(code, method="structure")


@pytest.mark.slow
def test_a_large_code_has_the_same_verdict_both_ways():
    generators, random = normaliser(3, 11), np.random.default_rng(0)
    codes = (code_of(4, Orbits(field(3), generators, random_words(3, 11, 3, 1, random))) for _ in range(20))
    code = next(code for code in codes if workbench.verify(code))
    quick, slow = workbench.verify(code), workbench.verify(code, method="words")
    assert (quick.method, quick.size, quick.min_distance, quick.exact) == ("structure", 11 * (3**11 - 1) // 2, 4, True)
    assert (slow.size, slow.min_distance) == (quick.size, 4)
