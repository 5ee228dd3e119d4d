"""The `copies` part against its definition, and its rule against the word-by-word check."""

import dataclasses
import itertools
from collections import Counter

import naive
import numpy as np
import pytest
from membership import check_by_structure
from singer import random_words

import workbench
from searches.constructions.copies import copied_planes
from searches.constructions.planes import rearranged_planes
from workbench import InputError, LimitError, SubspaceCode
from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.codes import copies as copies_part
from workbench.codes.code import Listed, listed_code
from workbench.codes.copies import Copies
from workbench.codes.coset import Coset
from workbench.codes.multilevel import multilevel_code
from workbench.codes.restricted import Reversed
from workbench.coding.decoder import Decoder
from workbench.formats import certificate
from workbench.rank.construct import Builder


def by_structure(code):
    """True, False, or None if the rules do not settle it."""
    try:
        return workbench.verify(code, method="structure").valid
    except LimitError:
        return None


def sorted_words(q, batches):
    return sorted(word.tobytes() for batch in batches for word in matrices.echelons(field(q), batch)[0])


@pytest.mark.parametrize("q", naive.FIELDS)
def test_the_words_are_those_that_the_format_says(q, monkeypatch):
    base, random = field(q), np.random.default_rng(q)
    blocks = multilevel_code(Builder(base), 4, 4, ["1100", "0011"])
    listed = Listed(base, random_words(q, 4, 2, 2, random))
    short = multilevel_code(Builder(base), 4, 2, ["0110"])
    outer = short.extended([listed, *multilevel_code(Builder(base), 4, 2, ["0101"]).dual().parts])
    part = Copies(base, outer, blocks.extended([Reversed(base, short), listed]))
    words = np.concatenate(list(part.batches()))
    for index in random.integers(part.size, size=40).tolist():
        u, w = outer.word(index // part.inner.size), part.inner.word(index % part.inner.size)
        expected = [[*(naive.dot(q, row[:2], column) for column in u.T), *row[2:]] for row in w]
        assert part.word(index).tolist() == words[index].tolist() == expected
    assert np.array_equal(matrices.echelons(base, words)[0], words)
    pieces = [piece.batches() if isinstance(piece, Coset) else [piece] for piece in part.pieces()]
    assert sorted_words(q, itertools.chain(*pieces)) == sorted_words(q, [words])
    monkeypatch.setattr(copies_part, "_WORDS_A_BATCH", 3)
    assert np.array_equal(np.concatenate(list(part.batches())), words)


def random_copies(q, random):
    """A few parts with sparse words, so that they often meet each other and S. Some share their outer code."""
    base, (cut, k) = field(q), random.integers(2, 4, 2).tolist()

    def sparse_code(n, height):
        words, ranks = matrices.echelons(
            base, base.random(random, 60, height, n) * (random.random((60, height, n)) < 0.4)
        )
        return listed_code(base, 1, words[ranks == height][: random.integers(1, 3)])

    outers = [sparse_code(6, cut) for _ in range(2)]
    parts = [Copies(base, outers[i], sparse_code(cut + 3, k)) for i in random.integers(2, size=random.integers(1, 4))]
    return (*parts, *sparse_code(9, k).parts[: random.integers(4) // 3])


@pytest.mark.parametrize("q", naive.FIELDS)
def test_no_verdict_contradicts_the_words_and_every_valid_code_decodes(q):
    random, seen = np.random.default_rng(q), Counter()
    for _ in range(60):
        parts = random_copies(q, random)
        words = [word for part in parts for batch in part.batches() for word in batch]
        distance = min((naive.distance(q, a, b) for a, b in itertools.combinations(words, 2)), default=6)
        for d in (2, 3, 4, 6):
            code = SubspaceCode(field(q), 9, d, parts)
            verdict = by_structure(code)
            assert verdict in (None, d <= distance)
            seen[verdict] += 1
            if d <= distance:
                decoder, erased = Decoder(code), (d - 1) // 2
                assert [decoder.find(word[erased:])[0] for word in words] == list(range(len(words)))
    assert min(seen[verdict] for verdict in (True, False, None)) > 5


@pytest.mark.parametrize("q", naive.FIELDS)
def test_copies_find_their_words_by_structure(q):
    random = np.random.default_rng(q)
    for _ in range(20):
        check_by_structure(SubspaceCode(field(q), 9, 1, random_copies(q, random)))


def spoilt_codes(q):
    code = copied_planes(q, 9)
    plain, gaining, s = code.parts
    base, replace = code.field, dataclasses.replace
    one_more = Listed(base, plain.outer.word(0)[None])
    fewer = replace(plain.outer, parts=plain.outer.parts[1:])
    near_s = base.array([[[1, 0, 0, 0, 0, 0], [0, 0, 0, 1, 0, 0], [0, 0, 0, 0, 1, 0]]])
    yield "the planes along every outer word", (replace(plain, inner=gaining.inner), gaining, s)
    yield (
        "no partial spread",
        (replace(plain, outer=fewer), replace(gaining, outer=gaining.outer.extended(plain.outer.parts[:1]))),
    )
    yield "an outer word in both parts", (plain, replace(gaining, outer=gaining.outer.extended([one_more])))
    yield "two inner codes along one outer code", (replace(plain, outer=gaining.outer), gaining)
    yield "a part twice", (plain, gaining, plain)
    yield "inner words that meet S in a line", (replace(gaining, inner=rearranged_planes(q)),)
    yield (
        "S beside a word that meets it in a line",
        (replace(plain, inner=listed_code(base, 4, near_s), outer=listed_code(base, 4, one_more.words)), s),
    )
    yield "S in the inner code", (replace(gaining, inner=gaining.inner.extended([Listed(base, s.words[:, :, 3:])])),)
    yield "a listed word that is a copy too", (plain, Listed(base, plain.word(7)[None]))


@pytest.mark.parametrize("q", [2, 3, 4])
def test_spoilt_codes_are_not_proved(q):
    for name, parts in spoilt_codes(q):
        code = SubspaceCode(field(q), 9, 4, parts)
        assert not by_structure(code), name
        assert q > 2 or not workbench.verify(code), name


def test_a_false_distance_of_the_outer_code_is_found():
    code = copied_planes(2, 9)
    plain, gaining, _ = code.parts
    for part, valid in ((plain, False), (gaining, True)):
        claimed = dataclasses.replace(part, outer=part.outer.claiming(6))
        assert workbench.verify(dataclasses.replace(code, parts=(claimed,))).valid == valid


def listed(n, *words):
    return {"n": n, "d": 1, "parts": [{"type": "listed", "k": len(word.split()), "words": [word]} for word in words]}


@pytest.mark.parametrize(
    ("outer", "inner", "message"),
    [
        (listed(3, "100 010"), listed(4, "1000"), "copies of length 5, not 4"),
        (listed(3, "100 010"), listed(2, "10"), "must be longer than the dimension 2"),
        (listed(3, "100 010", "001"), listed(3, "100"), "one positive dimension"),
        (listed(3, "100 010"), listed(3), "non-empty"),
    ],
)
def test_a_misshapen_part_is_refused(outer, inner, message):
    head = {"format": certificate.FORMAT, "version": 2, "q": 2, "modulus": [1, 1], "kind": "subspace code", "size": "1"}
    with pytest.raises(InputError, match=message):
        certificate.decode({**head, "n": 4, "d": 2, "parts": [{"type": "copies", "outer": outer, "inner": inner}]})
