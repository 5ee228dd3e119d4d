"""Orbits under semilinear maps and dualities, against a reader that shares no code."""

import itertools

import naive
import naive_certificates as reference
import numpy as np
import pytest

import workbench
from workbench import InputError, SubspaceCode
from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.codes.orbits import Orbits
from workbench.codes.punctured import punctured_code
from workbench.coding.decoder import Decoder
from workbench.formats import certificate
from workbench.formats.export import export_text


def random_orbits(q, n, k, seed, dual=True, count=2):
    """The generators permute the coordinates, which keeps the orbits small."""
    base, random = field(q), np.random.default_rng(seed)
    shift = np.roll(matrices.identity(n), 1, axis=0)
    generators = np.array([shift, matrices.identity(n)[::-1], shift])
    words = np.array([matrices.echelon(base, matrices.random_invertible(base, n, random)[:k]) for _ in range(count)])
    return Orbits(base, generators, words, (len(base.modulus) - 2, 0, 0), (False, dual, False))


def code_of(part, d=1):
    return SubspaceCode(part.field, part.representatives.shape[2], d, (part,))


def as_tuples(words):
    return [tuple(map(tuple, word.basis.tolist())) for word in words]


@pytest.mark.parametrize("q", naive.FIELDS)
@pytest.mark.parametrize(("n", "k", "dual"), [(4, 2, True), (5, 2, True), (5, 3, True), (5, 2, False), (3, 0, True)])
def test_the_words_and_their_order_are_those_of_the_format(q, n, k, dual):
    data = certificate.encode(code_of(random_orbits(q, n, k, q, dual)))
    code = certificate.decode(data).code
    assert as_tuples(code) == as_tuples(code[i] for i in range(code.size)) == reference.words(q, data)
    assert code.dimensions == {word.dimension for word in code} == {len(word) for word in code.examples()}
    assert data["version"] == (2 if dual or q in (4, 8, 9) else 1)
    assert "".join(export_text(code, "digits")).count("\n") == code.size


@pytest.mark.parametrize("q", naive.FIELDS)
def test_the_verdict_is_that_of_brute_force(q):
    for seed, method in itertools.product(range(2), ("auto", "structure", "words")):
        part = random_orbits(q, 5, 2, seed, count=1)
        distance = naive.minimum_distance(code_of(part))
        assert workbench.verify(code_of(part, distance), method=method).valid
        assert not workbench.verify(code_of(part, distance + 1), method=method).valid


def test_two_dimensions_are_decoded_and_punctured():
    codes = (code_of(random_orbits(9, 7, 2, seed, count=1), 3) for seed in range(20))
    code = next(code for code in codes if workbench.verify(code))
    decoder = Decoder(code)
    assert [decoder.find(word.basis[1:])[0] for word in code] == list(range(code.size))
    vector = code.word(code.size - 1)[0]
    normal = next(row for row in matrices.null_space(code.field, code.word(0)) if naive.dot(9, row, vector))
    short = punctured_code(code, normal, vector)
    assert sorted(as_tuples(short)) == sorted(reference.words(9, certificate.encode(short)))
    assert workbench.verify(short).size >= 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"frobenius": [1]}, "an entry for each of the 3 generators"),
        ({"frobenius": [2, 0, 0]}, "an entry of frobenius"),
        ({"frobenius": [True, 0, 0]}, "list of values of type int"),
        ({"dualities": [0, "no", 0]}, "list of values of type bool"),
    ],
)
def test_malformed_generators_are_refused(change, message):
    data = certificate.encode(code_of(random_orbits(4, 4, 2, 0)))
    data["parts"][0] |= change
    with pytest.raises(InputError, match=message):
        certificate.decode(data)


def test_version_1_has_only_linear_maps():
    with pytest.raises(InputError, match="needs version 2"):
        certificate.decode({**certificate.encode(code_of(random_orbits(4, 4, 2, 0))), "version": 1})
