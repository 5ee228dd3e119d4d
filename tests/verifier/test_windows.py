"""The rules for restricted and reversed parts, against brute force and against a reader that shares no code."""

import copy
import dataclasses
import itertools
import json
import re

import naive
import naive_certificates as reference
import numpy as np
import pytest
from membership import check_by_structure, words_and_neighbours

import workbench
from searches.constructions.assembly import offered_pieces
from searches.constructions.pieces import Pieces
from searches.constructions.windows import Windows
from workbench import Budget, InputError, LimitError, SubspaceCode
from workbench.algebra import matrices
from workbench.codes.multilevel import lift
from workbench.codes.restricted import Restricted, Reversed
from workbench.coding.channel import transmit
from workbench.formats import certificate
from workbench.parameters import CellKey
from workbench.verifier import windows


def small_pieces(q, n, d, k, most):
    table = Windows(q, d, Budget(steps=100), 0)
    return table, [piece for piece in offered_pieces(table, CellKey(q, n, d, k)) if piece.size <= most]


def ranks_on_windows(q, word):
    return [
        [naive.rank(q, side[:, :t]) if t else 0 for t in range(word.shape[1] + 1)] for side in (word, word[:, ::-1])
    ]


CELLS = [
    (2, 8, 4, 4),
    (2, 9, 4, 4),
    (2, 12, 6, 6),
    (2, 9, 6, 4),
    (3, 8, 4, 4),
    (4, 8, 4, 4),
    (8, 6, 4, 3),
    (9, 6, 4, 3),
]


@pytest.mark.parametrize("cell", CELLS, ids=str)
def test_each_piece_is_a_code_with_its_size_and_profile_and_decodes(cell):
    q, n, d, _ = cell
    (table, pieces), random = small_pieces(*cell, 12_000), np.random.default_rng(n)
    assert pieces
    for piece in pieces[:: 1 + len(pieces) // 14]:
        code = table.join(n, [piece])
        assert workbench.verify(code, method="words").size == piece.size
        assert workbench.verify(code, method="structure").valid
        words = code.listing()[cell[3]]
        for index in random.integers(code.size, size=6).tolist():
            assert np.array_equal(code.word(index), words[index])
            ranks = np.array(ranks_on_windows(q, words[index]))
            assert ((piece.profile[:, 0] <= ranks) & (ranks <= piece.profile[:, 1])).all()
            erasures = int(random.integers(d // 2))
            received = transmit(code.field, words[index], erasures, d // 2 - 1 - erasures, random)
            assert workbench.decode(code, workbench.Subspace.span(received, q=q)).index == index


def test_a_restricted_part_holds_no_word_of_higher_rank_or_of_two_classes():
    table, pieces = small_pieces(2, 8, 4, 4, 12_000)
    parts = [part for piece in pieces for part in table.join(8, [piece]).parts if isinstance(part, Restricted)]
    for part in parts:
        fillings = dataclasses.replace(part.fillings, max_rank=min(part.fillings.shape))
        code, larger = (
            SubspaceCode(part.field, 8, 1, (each,))
            for each in (part, dataclasses.replace(part, fillings=fillings, shared=0))
        )
        check_by_structure(code, words_and_neighbours(larger, 20))
    assert any(part.shared for part in parts) and any(p.fillings.max_rank < min(p.fillings.shape) for p in parts)


@pytest.mark.parametrize("cell", [(2, 8, 4, 4), (2, 9, 4, 4), (3, 8, 4, 4), (4, 6, 4, 3)], ids=str)
def test_the_words_are_those_that_the_format_says(cell):
    table, pieces = small_pieces(*cell, 1500)
    kinds = set()
    for piece in pieces:
        data = json.loads(json.dumps(certificate.encode(table.join(cell[1], [piece]))))
        if cell[0] ** max(map(int, re.findall(r"'dimension': (\d+)", str(data)))) < 7000:
            code = certificate.decode(data).code
            assert [tuple(map(tuple, word.basis.tolist())) for word in code] == reference.words(cell[0], data)
            assert data["version"] == (2 if "restricted" in str(data) else 1)
            kinds |= {kind for kind in ("restricted", "reversed") if kind in str(data)}
    assert kinds == {"restricted", "reversed"}


@pytest.mark.parametrize("q", [2, 3, 4])
def test_profiles_never_promise_more_than_the_distance(q):
    table, pieces = small_pieces(q, 8, 4, 4, 3000)
    vectors = ["00111100", "11000011", "01010101", "00001111", "10010110"]
    codes = [table.join(8, [piece]) for piece in pieces[:10]]
    codes += [SubspaceCode(table.field, 8, 4, (lift(table.builder, vector, 4),)) for vector in vectors]
    profiles = np.array([*(piece.profile for piece in pieces[:10]), *map(windows.of_vector, vectors)])
    bounds, words = windows.distances(profiles, profiles), [code.listing()[4] for code in codes]
    for i, j in itertools.combinations(range(len(codes)), 2):
        distance = min(
            matrices.distances(table.field, word, words[j]).min() for word in words[i][:: 1 + len(words[i]) // 40]
        )
        assert bounds[i, j] == bounds[j, i] <= distance
    assert (bounds >= 4).sum() > 10


def test_profiles_of_identifying_vectors_give_their_hamming_distance():
    bits = np.array(list(itertools.product((0, 1), repeat=6)))
    profiles = windows.of_vectors(bits)
    assert np.array_equal(windows.distances(profiles, profiles), (bits[:, None] != bits).sum(axis=2))


@pytest.fixture(scope="module")
def two_windows():
    """The lifted MRD code, the mirrored code and a middle code of cosets, for (2, 8, 4, 4)."""
    table = Windows(2, 4, Budget(steps=100), 0)
    make, one = Pieces(table.builder, CellKey(2, 8, 4, 4)), table.short(4, 4)
    pieces = [make.lifted(4, one), make.mirrored(4, one, 2), make.middle_of_cosets(4, 2, 0)]
    return json.loads(json.dumps(certificate.encode(table.join(8, pieces))))


def changed(data, path, value):
    data = copy.deepcopy(data)
    holder = data
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value(holder.get(path[-1])) if callable(value) else value
    return data


def verdict(data, method):
    """Of the words alone, whatever size was stated."""
    code = certificate.decode(data).code
    return workbench.verify(code, method=method)


MIRRORED, MIDDLE = ("parts", 1, "code", "parts", 0), ("parts", 2)
FAULTS = {
    "a rank too high for the lifted code": ((*MIRRORED, "max_rank"), 3),
    "a basis matrix of rank 1": ((*MIRRORED, "basis"), lambda basis: ["1" + "0" * 15, *basis[1:]]),
    "a repeated basis matrix": ((*MIRRORED, "basis"), lambda basis: [basis[1], *basis[1:]]),
    "an offset in the code": ((*MIRRORED, "offset"), "0" * 16),
    "classes that do not match": ((*MIDDLE, "shared"), 1),
    "a class that is no code": ((*MIDDLE, "left", "parts", 0, "basis"), lambda basis: basis[::-1]),
    "a false distance of a factor": ((*MIDDLE, "left", "d"), 4),
    "a false delta of a factor's block": ((*MIDDLE, "right", "parts", 0, "delta"), 2),
    "a part twice": (("parts",), lambda parts: [*parts, parts[1]]),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_broken_codes_are_rejected(two_windows, fault):
    assert verdict(two_windows, "structure").size == 4096 + 526 + 64
    data = changed(two_windows, *FAULTS[fault])
    assert not verdict(data, "auto")
    assert not verdict(data, "words")
    try:
        assert not verdict(data, "structure")
    except LimitError:  # The structure shows no distance, which is no verdict.
        assert fault == "a rank too high for the lifted code"


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ((*MIRRORED, "delta"), 3, "MRD code"),
        ((*MIDDLE, "shared"), 5, "share 5"),
        ((*MIRRORED, "shared"), 1, "one block"),
        ((*MIRRORED, "max_rank"), -1, "max_rank"),
    ],
)
def test_malformed_parts_are_refused(two_windows, path, value, cause):
    with pytest.raises(InputError, match=cause):
        certificate.decode(changed(two_windows, path, value))


def test_a_false_size_is_rejected(two_windows, tmp_path):
    (tmp_path / "c.json").write_text(json.dumps({**two_windows, "size": str(int(two_windows["size"]) + 1)}))
    assert "stated size" in workbench.verify(tmp_path / "c.json", method="structure").witness["reason"]


def test_the_verifier_counts_by_its_own_route(two_windows, monkeypatch):
    monkeypatch.setattr("workbench.verifier.restricted._CHEAP_TO_LIST", 0)
    monkeypatch.setattr("workbench.rank.restricted.restricted_size", lambda *arguments: 527)
    with pytest.raises(RuntimeError, match="disagree"):
        verdict(two_windows, "structure")


def test_a_two_window_code_is_punctured_like_its_list_of_words(two_windows):
    code = certificate.decode(two_windows).code
    ours, listed = workbench.puncture(code), workbench.puncture(workbench.code_from_words(code, d=4))
    assert (ours.distribution, workbench.verify(ours, method="words").size) == (listed.distribution, listed.size)


def listed(n, d, *words):
    return {"n": n, "d": d, "parts": [{"type": "listed", "k": len(words[0].split()), "words": list(words)}]}


def null(n):
    return {"n": n, "d": 1, "parts": [{"type": "grassmannian", "k": 0}]}


def read(n, d, *parts):
    head = {"format": certificate.FORMAT, "version": 2, "q": 2, "modulus": [1, 1], "kind": "subspace code", "size": "0"}
    return certificate.decode({**head, "n": n, "d": d, "parts": list(parts)}).code


def restricted(left, right, **filling):
    return {"type": "restricted", "left": left, "right": right, "shared": 0, **filling}


def test_a_reversed_code_of_larger_distance_decodes_only_within_the_outer_radius():
    word = listed(4, 12, "0010 0001")
    code = read(4, 4, {"type": "reversed", "code": word}, *word["parts"])
    assert [workbench.decode(code, each.rows).index for each in code] == [0, 1]


@pytest.mark.parametrize(("stated", "valid"), [(2, True), (4, False)])
def test_an_offset_can_part_close_factors(stated, valid):
    left = listed(3, stated, "100 010", "010 001")
    code = read(5, 4, restricted(left, null(2), max_rank=2, delta=3, basis=[], offset="1001"))
    assert naive.minimum_distance(code) == 4
    assert [workbench.verify(code, method=method).valid for method in ("auto", "words")] == [valid, valid]
    for index, word in enumerate(code if valid else ()):
        assert [workbench.decode(code, [row]).index for row in word.rows] == [index, index]


def test_a_false_offset_inside_a_punctured_code_is_invalid():
    part = restricted(listed(1, 1, "1"), null(1), max_rank=1, delta=2, basis=[], offset="0")
    punctured = {"type": "punctured", "hyperplane": "10", "vector": "10", "code": {"n": 2, "d": 1, "parts": [part]}}
    assert "offset" in workbench.verify(read(1, 1, punctured)).witness["reason"]


def test_a_large_part_with_one_filling_is_decoded():
    lifted = certificate.encode(workbench.multilevel(["1111100000"], q=2, d=4))
    factor = {key: lifted[key] for key in ("n", "d", "parts")}
    units = ["0" * i + "1" + "0" * (24 - i) for i in range(25)]
    code = read(20, 4, restricted(factor, factor, max_rank=0, delta=1, basis=units))
    assert workbench.decode(code, workbench.encode(code, 10**11).rows[1:]).index == 10**11


def test_the_limit_on_listing_is_for_all_parts_together():
    block = workbench.multilevel(["1111" + "0" * 8], q=2, d=4)
    assert block.size == 2**24
    with pytest.raises(LimitError, match="too many to list"):
        SubspaceCode(block.field, 12, 1, (Reversed(block.field, block),) * 2).pieces()
