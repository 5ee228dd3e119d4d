"""The rules for blocks with one vector and for listed words beside blocks, against brute force."""

import dataclasses

import naive
import numpy as np
import pytest
from singer import random_words

import workbench
from searches.constructions.planes import rearranged_planes
from workbench import LimitError, SubspaceCode
from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.codes.block import Block
from workbench.codes.code import Listed
from workbench.coding.decoder import Decoder
from workbench.rank.code import RankCode
from workbench.rank.construct import Builder
from workbench.rank.diagram import FerrersDiagram
from workbench.verifier import cosets


def random_blocks(q, vector, random):
    """Two cosets of one code and a coset of another."""
    base, diagram = field(q), FerrersDiagram.from_vector(vector)
    stack = base.random(random, 6, *diagram.shape) * diagram.mask()
    first, second = RankCode(base, diagram, 1, stack[:2]), RankCode(base, diagram, 1, stack[2:3])
    return [Block(base, vector, code, offset) for code, offset in zip((first, first, second), stack[3:], strict=True)]


@pytest.mark.parametrize("q", naive.FIELDS)
@pytest.mark.parametrize("vector", ["111000", "101100", "01010", "11110"])
def test_a_meeting_is_found_exactly_when_there_is_one(q, vector, monkeypatch):
    monkeypatch.setattr(cosets, "_ENTRIES_A_RUN", 3000)
    base, random, n, k = field(q), np.random.default_rng(q), len(vector), vector.count("1")
    blocks = random_blocks(q, vector, random)
    members = np.concatenate([batch for block in blocks for batch in block.batches()])
    for height in range(1, 5):
        words = random_words(q, n, height, 2, random)
        for shared in range(min(height, k) + 1):
            rows = matrices.product(base, matrices.random_invertible(base, k, random), random.choice(members))
            words[1] = np.concatenate([rows[:shared], base.random(random, height - shared, n)])
            if matrices.rank(base, words[1]) < height:
                continue
            most = (k + height - min(matrices.distances(base, word, members).min() for word in words)) // 2
            assert cosets.Meetings(blocks, words, most + 1).find() is None
            member, word = cosets.Meetings(blocks, words, most).find()
            assert naive.distance(q, member, word) == k + height - 2 * most
            assert (members == member).all(axis=(1, 2)).any()


@pytest.mark.parametrize("q", naive.FIELDS)
def test_cosets_within_an_mrd_code_pass_exactly_when_they_are_disjoint(q):
    base, random, verdicts = field(q), np.random.default_rng(q), set()
    whole = Builder(base).code((3, 3, 3), 2)
    for _ in range(40):
        blocks = []
        for _ in range(3):
            offset = matrices.combine(base, random.integers(0, 2, 3, np.uint8), whole.basis[:3])
            code = dataclasses.replace(whole, basis=whole.basis[random.choice(4, random.integers(3), replace=False)])
            blocks.append(Block(base, "111000", code, offset))
        valid = workbench.verify(SubspaceCode(base, 6, 4, tuple(blocks)), method="words").valid
        assert (cosets.common_code(blocks, 2) is not None) == valid
        verdicts.add(valid)
    assert verdicts == {False, True}


@pytest.mark.parametrize("q", [*naive.FIELDS, 11])
def test_the_rearranged_planes_are_proved_by_structure(q):
    verdict = workbench.verify(rearranged_planes(q), method="structure")
    assert (verdict.valid, verdict.size, verdict.min_distance) == (True, q**6 + 2 * q**2 + 2 * q + 1, 4)


def is_proved(code):
    try:
        return workbench.verify(code, method="structure").valid
    except LimitError:
        return False


@pytest.mark.parametrize("q", naive.FIELDS)
def test_spoilt_planes_are_not_proved(q):
    code = rearranged_planes(q)
    *blocks, listed = code.parts
    base, last = code.field, blocks[-1]
    moved = last.offset.copy()
    moved[2, 2] = base.add(moved[2, 2], 1)
    near = last.word(last.size - 1).copy()
    near[2] = [0, 0, 0, 0, 0, 1]
    for parts in (
        (*blocks, listed, last),
        (*blocks, listed, Listed(base, last.word(5)[None])),
        (*blocks, Listed(base, matrices.echelon(base, near)[None])),
        (*blocks, listed, dataclasses.replace(blocks[0], offset=None)),  # The brackets, whose lines are in use.
        (*blocks[:-1], dataclasses.replace(last, offset=moved)),
    ):
        broken = SubspaceCode(base, 6, 4, parts)
        assert not is_proved(broken)
        assert q > 3 or not workbench.verify(broken, method="words")


def test_too_many_systems_leave_the_code_to_the_words(monkeypatch):
    monkeypatch.setattr(cosets, "MAX_SYSTEMS", 20)
    with pytest.raises(LimitError, match="more than 20 linear systems"):
        workbench.verify(rearranged_planes(2), method="structure")
    assert workbench.verify(rearranged_planes(2)).method == "words"


@pytest.mark.parametrize("q", [4, 8, 9])
def test_blocks_that_are_decoded_together_give_their_own_words_only(q):
    planes, random = rearranged_planes(q), np.random.default_rng(q)
    missing, *kept = planes.parts
    code = SubspaceCode(planes.field, 6, 4, (kept[-1], *kept[:-1]))
    decoder = Decoder(code)
    for index in [*code.starts[:-1], *random.integers(code.size, size=30).tolist()]:
        assert decoder.find(code.word(index)[1:])[0] == index
    assert decoder.find(missing.word(3)) is None
