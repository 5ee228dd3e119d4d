"""Groups in other people's files and in our own, and the keys that say how they act."""

import json
import re

import naive
import numpy as np
import pytest
from conftest import INPUTS

import workbench
from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.algebra.groups import Isometry
from workbench.codes.code import Dual, Listed, SubspaceCode
from workbench.codes.orbits import Orbits
from workbench.codes.restricted import Reversed
from workbench.errors import InputError
from workbench.formats import certificate
from workbench.formats.foreign.generators import group_text, read_group
from workbench.formats.foreign.vectors import read_generators

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
A, B = [[1, 2, 0], [0, 1, 3], [0, 0, 1]], [[0, 1, 0], [0, 0, 1], [2, 0, 0]]
AT, BT = (np.transpose(each).tolist() for each in (A, B))


@pytest.fixture
def read(tmp_path):
    def run(content, q=4, n=3):
        path = tmp_path / "group.txt"
        path.write_text(content if isinstance(content, str) else json.dumps(content))
        return [(each.matrix.tolist(), each.frobenius, each.duality) for each in read_group(path, q, n)]

    return run


def linear(*given):
    return [(each, 0, False) for each in given]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ({"generators": [A, B], "frobenius": [1, 0]}, [(A, 1, False), (B, 0, False)]),
        ({"generators": [A, B], "dualities": [False, True]}, [(A, 0, False), (B, 0, True)]),
        ({"group": {"gens": [A, B], "frobenius": [0, 1], "action": "columns"}}, [(AT, 0, False), (BT, 1, False)]),
        ({"generators": [A, B], "meta": {"transposed": True}}, linear(AT, BT)),
        ({"generators": [A, B], "transposed": [True, False]}, linear(AT, B)),
        ({"generators": [A, B], "action": "right", "frobenius": False, "row_major": True}, linear(A, B)),
        ([{"matrix": A}, {"matrix": B, "frobenius": 1, "duality": True}], [(A, 0, False), (B, 1, True)]),
        (f"gens = {[A, B]}\nfrobenius = [1, 1]\n", [(A, 1, False), (B, 1, False)]),
        (f"rec(gens := {[A, B]}, dualities := [true, false])", [(A, 0, True), (B, 0, False)]),
        (f"# A Singer cycle and the Frobenius map\n{[A, B]}", linear(A, B)),
        ({"singer": {"order": 3}, "frobenius": [A]}, linear(A)),
    ],
)
def test_keys_are_converted(read, content, expected):
    assert read(content) == expected


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"frobenius": [1]}, "one entry for each generator"),
        ({"frobenius": [2, 0]}, "from 0 to 1"),
        ({"frobenius": 1}, "a generator of its own"),
        ({"frobenius": True}, "'frobenius' must give"),
        ({"frobenius": {"0": 1}}, "'frobenius' must give"),
        ({"duality": True}, "a generator of its own"),
        ({"dualities": [2, 0]}, "true or false"),
        ({"action": "left"}, "'action' is 'left'"),
        ({"action": "columns", "transposed": True}, "keep one of the two"),
        ({"action": "columns", "meta": {"side": "right"}}, "contradicts"),
        ({"semilinear": True}, "'semilinear' could change"),
        ({"field_automorphisms": [1, 0]}, "'field_automorphisms' could change"),
        ({"inverse": True}, "'inverse' could change"),
        ({"row_major": False}, "'row_major' could change"),
        ({"element_encoding": "log"}, "'element_encoding' could change"),
        ({"note": "they act on columns"}, "'act on columns' could change"),
    ],
)
def test_keys_of_uncertain_meaning_are_refused(read, keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read({"generators": [A, B], **keys})


@pytest.mark.parametrize("line", ["action: columns", "# frobenius = 1", "transposed = True", "# acting from the left"])
def test_a_convention_in_a_title_is_not_passed_over(read, line):
    with pytest.raises(InputError, match="line 1"):
        read(f"{line}\n{[A, B]}")


@pytest.mark.parametrize("q", [2, 3, 4, 8, 9, 16])
def test_a_written_group_is_read_back(read, q):
    random, degree = np.random.default_rng(q), len(field(q).modulus) - 1
    maps = [Isometry(matrices.random_invertible(field(q), 3, random), i % degree, i == 3) for i in range(4)]
    for some in (maps, maps[:3], maps[:1]):
        assert read(group_text(q, some), q) == [(each.matrix.tolist(), each.frobenius, each.duality) for each in some]


def test_only_linear_groups_become_rows():
    assert read_generators(INPUTS / "column_action.json", 2, 5)[:3] == ("10000", "01000", "01100")
    with pytest.raises(InputError, match="generator 1 has a field automorphism"):
        read_generators(INPUTS / "semilinear_key.json", 4, 4)


def naive_orbit(q, word, matrix, frobenius, on_columns):
    gf = naive.gf(q)
    word, matrix, orbit = gf(word), gf(matrix), set()
    while (key := str(word.row_reduce().tolist())) not in orbit:
        orbit.add(key)
        word = word ** (gf.characteristic**frobenius)
        word = (matrix @ word.T).T if on_columns else word @ matrix
    return orbit


@pytest.mark.parametrize(("frobenius", "action"), [(0, "columns"), (1, "rows"), (1, "columns")])
def test_a_code_by_representatives_honours_the_keys(tmp_path, frobenius, action):
    word, path = [[1, 0, 2], [0, 1, 1]], tmp_path / "code.json"
    keys = {"q": 4, "generators": [A], "frobenius": [frobenius], "action": action}
    path.write_text(json.dumps({**keys, "representatives": [word]}))
    orbit = naive_orbit(4, word, A, frobenius, action == "columns")
    assert {str(each.basis.tolist()) for each in workbench.load(path)} == orbit
    path.write_text(json.dumps({**keys, "words": [json.loads(each) for each in orbit]}))
    assert workbench.verify(path).valid


@pytest.mark.parametrize(
    "keys",
    [
        {"transposed": True},
        {"frobenius": [1]},
        {"dual": True},
        {"parity_check": True},
        {"orientation": "columns"},
        {"generators": [A], "transposed": True},
    ],
)
def test_words_with_a_key_that_changes_them_are_refused(tmp_path, keys):
    (tmp_path / "code.json").write_text(json.dumps({"q": 4, "words": [[[1, 0, 0]], [[0, 1, 0]]], **keys}))
    with pytest.raises(InputError, match=f"'{list(keys)[-1]}' could"):
        workbench.verify(tmp_path / "code.json")


def orbits(generators, word, **keys):
    return Orbits(field(4), np.array(generators, np.uint8), np.array([word], np.uint8), **keys)


def certified(*parts):
    return certificate.encode(SubspaceCode(field(4), 3, 1, parts))


def test_a_certificate_gives_its_group(read):
    assert read(certified(orbits([A, B], [[1, 0, 0]]))) == linear(A, B)
    part = orbits([A, B], [[1, 0, 0]], frobenius=(1, 0), dualities=(False, True))
    assert read(certified(part)) == [(A, 1, False), (B, 0, True)]
    with pytest.warns(UserWarning, match="orbits give 2 of its 3 words"):
        read(certified(orbits([A], [[0, 1, 0]]), Listed(field(4), np.array([[[1, 0, 0]]], np.uint8))))


def test_parts_with_different_groups_give_what_keeps_them_all(read):
    diagonal = [[1, 0, 0], [0, 2, 0], [0, 0, 1]]
    with pytest.warns(UserWarning, match="took the 1 under which the whole code is invariant"):
        assert read(certified(orbits([B], [[1, 0, 0]]), orbits([diagonal], [[1, 1, 0]]))) == linear(diagonal)
    with pytest.raises(InputError, match="no generator keeps the whole code"):
        read(certified(orbits([B], [[1, 0, 0]]), orbits([A], [[1, 1, 0]])))


@pytest.mark.parametrize("wrapper", [Dual, Reversed])
def test_the_group_of_an_inner_code_is_carried_over(read, wrapper):
    inner = SubspaceCode(field(4), 3, 1, (orbits([A], [[1, 0, 2]], frobenius=(1,)),))
    part = wrapper(field(4), inner)
    ((matrix, frobenius, _),) = read(certified(part))
    words = {str(word.tolist()) for batch in part.batches() for word in batch}
    assert naive_orbit(4, part.word(0), matrix, frobenius, False) == words


def test_a_certificate_without_this_group_is_refused(read):
    with pytest.raises(InputError, match="names no group"):
        read(certified(Listed(field(4), np.array([[[1, 0, 0]]], np.uint8))))
    for q, n in ((2, 3), (4, 4)):
        with pytest.raises(InputError, match=re.escape(f"GF(4)^3, not in GF({q})^{n}")):
            read(certified(orbits([A], [[1, 0, 0]])), q, n)


def test_what_inspect_writes_is_the_whole_group(cli, read, tmp_path):
    cli("skeleton -q 4 -n 4 -d 4 -k 2 --out a.json")
    ran = cli("inspect a.json --json --out group.json")
    expected = [([list(map(int, row)) for row in g["matrix"]], g["frobenius"], False) for g in ran.json["generators"]]
    assert any(frobenius for _, frobenius, _ in expected)
    assert read(ran.out, 4, 4) == read((tmp_path / "group.json").read_text(), 4, 4) == expected
    cli("inspect a.json --linear --out linear.txt")
    assert len(read_generators("linear.txt", 4, 4)) >= 4
    assert read({**ran.json, "generators": []}, 4, 4) == linear(np.eye(4).tolist())
    for content, q, message in (
        (cli("inspect a.json --json --no-group").out, 4, "without the group"),
        (ran.out, 8, "q"),
    ):
        with pytest.raises(InputError, match=message):
            read(content, q, 4)


def test_quoted_exponents_and_dualities_count(read):
    quoted = {"generators": [A, B], "frobenius": ["1", "0"], "dualities": ["0", "1"]}
    assert read(quoted) == [(A, 1, False), (B, 0, True)]


@pytest.mark.parametrize("key", ["dualities", "frobenius", "semilinear_generators", "extra_generators"])
def test_matrices_that_could_belong_to_the_group_are_not_skipped(read, key):
    with pytest.raises(InputError, match=f"'{key}' .* could belong to the group"):
        read({"generators": [A], key: [B]})


@pytest.mark.parametrize(
    "content",
    [
        {"generators": [A, B], "automorphisms": [1, 0]},
        {"generators": [{"matrix": A, "automorphism": 1}]},
        {"generators": [{"matrix": A, "f": 1}]},
        {"generators": [{"matrix": A, "type": "duality"}]},
        {"generators": [A], "vectors": "columns"},
        {"generators": [A], "frobenius": [1], "layout": "column-major"},
        "# for column vectors\n120 013 001",
        "120 013 001 # frobenius 1",
        "120 013 001 # duality",
    ],
)
def test_an_action_in_other_words_is_not_skipped(read, content):
    with pytest.raises(InputError, match="is read only as a key"):
        read(content)


def test_remarks_that_leave_the_action_alone_are_skipped(read):
    assert read("# Singer cycle and Frobenius\n120 013 001 # Frobenius") == linear(A)
    assert read({"generators": [A], "automorphisms": 1, "powers": [3, 7], "f": 0}) == linear(A)
    assert read({"generators": [A], "action": "columns", "note": "for column vectors"}) == linear(AT)
