"""Small files that invite a wrong reading, each with the right one or with the cause of its refusal."""

import re

import numpy as np
import pytest

import workbench
from workbench import InputError
from workbench.formats.foreign.vectors import read_bit_vectors, read_generators

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TWO = "1000 0100\n0010 0001\n"
TWO_LISTS = "[[[1,0,0,0],[0,1,0,0]], [[0,0,1,0],[0,0,0,1]]]"


def cases(*rows):
    return pytest.mark.parametrize(("text", "options", "expected"), rows, ids=lambda value: str(value)[:30])


@pytest.fixture
def check(tmp_path):
    """`expected` is (size, n, k, distance) of a valid code, "INVALID: reason", or part of the refusal."""

    def run(text, options, expected):
        path = tmp_path / "code.txt"
        path.write_text(text, "utf-8")
        if isinstance(expected, tuple):
            verdict = workbench.verify(path, **options)
            assert verdict.valid, verdict
            size = verdict.dimension if verdict.size is None else verdict.size
            assert (size, verdict.facts.get("n"), verdict.facts.get("k"), verdict.min_distance) == expected
        elif expected.startswith("INVALID: "):
            assert expected.removeprefix("INVALID: ") in workbench.verify(path, **options).witness["reason"]
        else:
            with pytest.raises(InputError, match=re.escape(expected)):
                workbench.verify(path, **options)

    return run


@cases(
    ("  1  . 10  3\n  .  1 10  5\n\n  1  . 10  4\n  .  1 10  7\n", {"q": 11}, (2, 4, 2, 2)),
    (" 1  0 10  3\n 0  1  2  5\n\n10 10  4 10\n 0  1  2  7\n", {"q": 11}, (2, 4, 2, 4)),
    (" 1, 0,10, 3\n 0, 1,10, 5\n\n10,10, 4,10\n 0, 1,10, 7\n", {"q": 11}, (2, 4, 2, 4)),
    (
        "z = Z(4)\n   1   . z^1   1\n   .   1 z^1   .\n\n   1   . z^2   .\n   .   1 z^1   1\n",
        {},
        (2, 4, 2, 4),
    ),
    ("1\t0\t0 0\t1\t0\n0\t0\t1 0\t1\t0\n", {"q": 2}, (2, 3, 2, 2)),
    ("1,0,10, 0,1,10\n1,0,3, 0,1,10\n", {"q": 11}, (2, 3, 2, 2)),
    ("1 0 10  0 1 10\n1 0 3  0 1 10\n", {"q": 11, "k": 2}, "one row or several"),
    ("1 0 10  0 1 10\n1 0 3  0 1 10\n", {"q": 11, "n": 3}, (2, 3, 2, 2)),
)
def test_padding_does_not_part_rows(check, text, options, expected):
    check(text, options, expected)


ONE_POINT_TWICE = "[[[1,4]], [[2,5]]]"  # Modulo x^3+x^2+1. Modulo x^3+x+1 these are two points.


@pytest.mark.parametrize(
    "header",
    [
        "# poly 0b1101",
        r"% $\alpha^3=\alpha^{2}+1$",
        "# alpha^3 = alpha^2 + 1",
        "# \u03b1^3 = \u03b1^2 + 1",
        "# modulus x\u00b3+x\u00b2+1",
        "# modulus x^{3}+x^{2}+1",
        '"irreducible": "x^3+x^2+1"',
        '"mod": "x^3+x^2+1"',
        '"field_info": {"modulus": "x^3+x^2+1"}',
        '"gf": {"order": 8, "modulus": 13}',
    ],
)
def test_a_stated_modulus_is_used(check, header):
    text = f'{{{header}, "code": {ONE_POINT_TWICE}}}' if header[0] == '"' else f"{header}\n{ONE_POINT_TWICE}"
    check(text, {"q": 8}, "INVALID: repeated")


@pytest.mark.parametrize(
    "header",
    [
        "# GF(8), x^3+x^2+1",
        "# p(x) = 1 + x**2 + x**3",
        "Built from x\u00b3 + x\u00b2 + 1",
        "# with polynomial 13 throughout",
        '"generator_polynomial": "x^3+x^2+1"',
        '"tool": {"modulus": [1, 0, 1, 1]}',
        '"notes": ["uses x^3+x^2+1"]',
    ],
)
def test_what_could_be_a_modulus_is_not_skipped(check, header):
    text = f'{{{header}, "code": {ONE_POINT_TWICE}}}' if header[0] == '"' else f"{header}\n{ONE_POINT_TWICE}"
    check(text, {"q": 8}, "could give the modulus of GF(8)")
    check(text, {"q": 8, "modulus": "x^3+x+1"}, (2, 2, 1, 2))


@pytest.mark.parametrize("header", ["# f = x^3+x+1", "# fewer than q^3+1", "# lifted with x^6+x+1"])
def test_other_polynomials_are_only_remarks(check, header):
    check(f"{header}\n{ONE_POINT_TWICE}", {"q": 8}, (2, 2, 1, 2))


@cases(
    ("GF([[[1, \u03b1^5]], [[1, \u03b1]]], order=3^2)", {"modulus": "x^2+1"}, "or a primitive element"),
    ("GF([[[1, \u03b1^5]], [[1, \u03b1]]], order=3^2)", {"modulus": "alpha^2+1"}, "INVALID: repeated"),
    ("GF([[[1, \u03b1^5]], [[1, \u03b1]]], order=3^2)", {"modulus": "x^2+x+2"}, (2, 2, 1, 2)),
    ("GF([[[1, 2x]], [[x, 1]]], order=3^2)", {"modulus": "x^2+1"}, "INVALID: repeated"),
    ("[[[1, a + 1]], [[a, a + 2]]]", {"q": 9, "modulus": "x^2+1"}, "INVALID: repeated"),
    ("F.<a> = GF(9, modulus=x^2+1)\n[[[1, a^5]], [[1, a]]]", {}, "INVALID: repeated"),
    ("K.<b> = GF(8)\nC = [matrix(K, [[1, x]]), matrix(K, [[1, 1]])]", {}, "declared as b"),
)
def test_a_symbol_is_the_root_only_where_it_can_be_nothing_else(check, text, options, expected):
    check(text, options, expected)


@pytest.mark.parametrize(
    "line", ["10w0 01w0", "10A0 01A0", "10** 01**", "1abc 0def", "OOIO OOOI", "1 0 b b", "or 10w0"]
)
def test_a_damaged_word_is_never_a_title(check, line):
    check(f"{TWO}{line}\n", {"q": 4}, "line 3")
    if line != "OOIO OOOI":
        check(f"{line}\n{TWO}", {"q": 4}, "line 1")


@pytest.mark.parametrize("line", ["Best code", "w1,w2", "t = 3", "Run 12 of the search", "Results 2024"])
def test_a_title_is_still_a_title(check, line):
    check(f"{line}\n{TWO}", {"q": 2}, (2, 4, 2, 4))


@cases(
    ('{"k": 2, "rows": ["1000", "0100"]}\n{"k": 2, "vectors": [1, 2]}', {"q": 2}, "line 2: 'vectors' could hold"),
    ('{"rows": ["10"]}\n{"k": 1, "vector": 1}\n{"rows": ["01"]}', {"q": 2}, "line 2: 'vector' could hold"),
    ('{"q": 2, "seed": 7}\n{"rows": ["1000", "0100"]}\n{"rows": ["0010", "0001"]}', {}, (2, 4, 2, 4)),
    (f'{{"code": {TWO_LISTS}, "non_pivot_words": [[1, 2]]}}', {"q": 2}, "could hold the words"),
    (f'{{"code": {TWO_LISTS}, "off_skeleton": [["1000", "0100"]]}}', {"q": 2}, "could hold the words"),
    (f'{{"code": {TWO_LISTS}, "pivots": [[0, 1], [2, 3]], "skeleton": ["1100", "0011"]}}', {"q": 2}, (2, 4, 2, 4)),
)
def test_a_key_that_could_hold_words_is_not_skipped(check, text, options, expected):
    check(text, options, expected)


def printed_rows(n):
    """Two words of two rows, each row printed by NumPy."""
    rows = [str(row) for row in np.eye(4, n, dtype=int) * 10]
    return "{}\n{}\n\n{}\n{}\n".format(*rows)


MAGMA_FOLDED = "[1 0 0\n    0 1 0]\n[0 1 0\n    0 0 1]\n\n[0 0 1\n    1 0 0]\n[0 0 0\n    1 1 0]\n"


@cases(
    (printed_rows(40), {"q": 11}, (2, 40, 2, 4)),
    (printed_rows(40), {"q": 11, "n": 40, "k": 2}, (2, 40, 2, 4)),
    (printed_rows(48), {"q": 11}, "one folded row of length 48, or 2 rows of length 24"),
    (printed_rows(48), {"q": 11, "n": 48}, (2, 48, 2, 4)),
    (MAGMA_FOLDED, {"q": 2}, "one folded row of length 6"),
    (MAGMA_FOLDED, {"q": 2, "n": 6}, (2, 6, 2, 4)),
    ("Vector space of degree 4, dimension 1 over GF(2)\nBasis:\n(1 0\n    0 1)\n", {}, (1, 4, 1, None)),
    ("[1 0 0 0\n 0 1 0 0]\n[0 0 1 0\n 0 0 0 1]\n", {"q": 2}, (2, 4, 2, 4)),
    ("[1 0 0 0 0\n 0 1 0 0 0; 0 0 1 0 0\n 0 0 0 1 0]\n", {"q": 2}, (1, 5, 4, None)),
)
def test_a_folded_row_is_one_row(check, text, options, expected):
    check(text, options, expected)


MATHEMATICA = TWO_LISTS.translate(str.maketrans("[]", "{}"))


@cases(
    ("F.<a> = GF(8)\nw = a^3\nC = [matrix(F, [[1, w^3]]), matrix(F, [[1, w^2+1]])]", {}, "the entries use w"),
    ("# where w = a^3\n[[[1, w]], [[1, w^2]]]", {"q": 8}, "line 1: 'w = a^3' defines a symbol"),
    (f"C = {TWO_LISTS}\nC += C", {"q": 2}, "line 2"),
    (f"C = {TWO_LISTS}\nC = C + C", {"q": 2}, "line 2"),
    (f"code = {TWO_LISTS}\ncode = code + others", {"q": 2}, "line 2: 'code = code + others' could change"),
    (f"code = {TWO_LISTS}\ntwice = 2 * code", {"q": 2}, "line 2"),
    (f"C = np.array({TWO_LISTS}) % 2", {"q": 3}, "'% 2' could be a comment"),
    (f"C = np.array({TWO_LISTS}) // q", {"q": 3}, "'// q' could be a comment"),
    (f"{MATHEMATICA} // Rest", {"q": 2}, "'// Rest' could be a comment"),
    (f"{MATHEMATICA} // Map[Transpose]", {"q": 2}, "could be a comment"),
    (f"{MATHEMATICA} // MatrixForm", {"q": 2}, (2, 4, 2, 4)),
    (f"{TWO_LISTS} // Two of the lines", {"q": 2}, (2, 4, 2, 4)),
    ("C{1} = [1 0; 0 1] % 2 rows\n%{\nC{2} = [1 0; 0 1];\n%}\n", {"q": 2}, (1, 2, 2, None)),
    ("C = {[1 0 0; 0 1 0]\n %{\n[1 0 0; 0 1 0]\n %}\n[0 0 1; 0 1 0]};", {"q": 2}, (2, 3, 2, 2)),
    ("C{1} = [1 0; 0 1];\n%{\nC{2} = [1 0; 0 1];\n", {"q": 2}, "line 2: the block comment is never closed"),
    ("%{\n%{\n%}\n[1 0; 0 1]\n%}\n", {"q": 2}, "holds another"),
)
def test_an_instruction_is_never_a_remark(check, text, options, expected):
    check(text, options, expected)


GF4_AS_MATRICES = "[[[1,0],[0,1]], [[0,1],[1,1]], [[1,1],[1,0]]]"


@cases(
    (f'{{"codewords": {GF4_AS_MATRICES}}}', {"q": 2}, (2, None, None, 2)),
    (f'{{"basis": {GF4_AS_MATRICES}}}', {"q": 2}, "INVALID: depends"),
    (f'{{"bases": {GF4_AS_MATRICES}}}', {"q": 2}, "INVALID: depends"),
    (GF4_AS_MATRICES, {"q": 2}, "all the nonzero words of a code of dimension 2, or a basis"),
    ("10 01\n20 02\n", {"q": 3}, "all the nonzero words of a code of dimension 1, or a basis"),
    ("words:\n10 01\n20 02\n", {"q": 3}, (1, None, None, 2)),
    ('{"codewords": [["10", "00"], ["00", "01"]]}', {"q": 2}, "not linear"),
    ('{"codewords": [["10", "00"], ["00", "10"]]}', {"q": 2}, "INVALID: less than 2"),
)
def test_a_basis_or_the_words_of_a_rank_metric_code(check, text, options, expected):
    check(text, {**options, "delta": 2}, expected)


@pytest.mark.parametrize(
    ("template", "true", "false"),
    [
        ("(4,{},4;2)_2 code", 2, 3),
        ("(4,2,{};2)_2", 4, 6),
        ("# (4, 2, 4, {})_2 code", 2, 3),
        ("An optimal $(4,2,4;2)_{{{}}}$ code", 2, 3),
        ("A_2(4,4;2) >= {}", 2, 3),
        ("A_2(4,4;2) >= {}, by search", 1, 3),
        ("minimum distance is {}", 4, 6),
        ("d_S(C) = {}", 4, 6),
        ("|C| = {}", 2, 3),
        ("size >= {}", 1, 3),
        ("size = 2^{} - 2*3", 3, 4),
        ("M = {}", 2, 4),
        ("{} lines in PG(3,2)", 2, 3),
        ("Lines of PG(3,{})", 2, 3),
        ("Code in GF({})^4", 2, 3),
        ("Code in F_2^{}", 4, 5),
        ("{} code", "Binary", "Ternary"),
        ("characteristic {}", 2, 3),
    ],
)
def test_a_title_or_a_footer_is_checked(check, tmp_path, template, true, false):
    for place in ("{line}\n" + TWO, TWO + "# {line}\n"):
        check(place.format(line=template.format(true)), {"q": 2}, (2, 4, 2, 4))
        (tmp_path / "false.txt").write_text(place.format(line=template.format(false)))
        try:
            assert not workbench.verify(tmp_path / "false.txt", q=2)
        except InputError as error:
            assert re.search(r"line \d", str(error))


def keyed(keys):
    return f'{{{keys}, "codewords": {TWO_LISTS}}}'


@cases(
    ('{"k": 3, "rows": "1000 0100"}\n{"k": 3, "rows": "0010 0001"}', {}, "line 1 states dimension 3"),
    ('[{"rows": [1, 2], "k": 3}, {"rows": [4, 8], "k": 3}]', {}, "states dimension 3"),
    ('[{"rows": [1, 2], "k": 2}, {"rows": [4, 8], "k": 2}]', {}, (2, 4, 2, 4)),
    ('[{"rows": ["10"], "d": 4}, {"rows": ["01"], "d": 4}]', {}, "states d = 4"),
    (keyed('"p": 3'), {}, "GF(2) has characteristic 2"),
    (keyed('"M": 4'), {}, "the number of words is 2"),
    (keyed('"size": "1,005"'), {}, "INVALID: the number of words is 2"),
    (keyed('"size": 2.5'), {}, "'size' cannot be checked"),
    (keyed('"k": [3]'), {}, "INVALID: not k = 3"),
    (keyed('"k": [1, 3]'), {}, "the dimensions [2]"),
    (keyed('"name": "(4,3,4;2)_2 code"'), {}, "the size is 3"),
    (keyed('"config": {"size": 100}'), {}, "size = 100"),
    (keyed('"distance": "subspace", "previous": {"size": 1}'), {}, (2, 4, 2, 4)),
    ('{"mine": ' + keyed('"size": 3') + "}", {}, "INVALID: the number of words is 2"),
    ('{"runs": {"best": ' + keyed('"q": 3') + "}}", {}, "states q = 3, but -q is 2"),
    ("# d = 4\n1000 0100\n1000 0010\n# d = 4 checked\n", {}, "the distance is 2"),
    ("1000 0100\n# d = 4\n1000 0010\n", {}, "the distance is 2"),
    ("# 2 words\n# orbit of size 1\n1000 0100\n# orbit of size 1\n0010 0001\n", {}, (2, 4, 2, 4)),
    ("# 3 words\n# orbit of size 1\n1000 0100\n# orbit of size 1\n0010 0001\n", {}, "3 words"),
    ('{"rows": [2, 1], "basis": [["10", "01"], ["01", "11"]]}', {"delta": 2}, "INVALID: outside that diagram"),
    ('{"diagram": [2, 1], "basis": [["10", "01"], ["01", "11"]]}', {"delta": 2}, "INVALID: outside that diagram"),
    ('{"rows": [2, 1], "basis": [["10", "01"]]}', {"delta": 2}, (1, None, None, 2)),
    ('{"diagram": [1, 1, 2], "basis": [["100", "001"]]}', {"delta": 2}, (1, None, None, 2)),
)
def test_keys_and_comments_are_checked(check, text, options, expected):
    check(text, {"q": 2, **options}, expected)


def test_a_field_as_a_quotient_ring(check):
    check(f"GF(8) = GF(2)[x]/(x^3+x^2+1)\n{ONE_POINT_TWICE}", {}, "INVALID: repeated")


@cases(
    (r"\langle 1000, 0100 \rangle", {"q": 2}, (1, 4, 2, None)),
    (r"\langle (1,0,0,0), (0,1,0,0) \rangle", {"q": 2, "k": 1}, "INVALID: not k = 1"),
    (r"\langle 1000, 0100 \rangle, \langle 0010, 0001 \rangle", {"q": 2}, (2, 4, 2, 4)),
    ("0,1,2,3\n1,0,0,0\n0,1,0,0\n", {"q": 4, "k": 1}, "line 1: it could be a word, or number the columns"),
    ("0,1,2,3\n1,0,0,0\n0,1,0,0\n", {"q": 4, "k": 1, "format": "rows"}, (3, 4, 1, 2)),
    ("0,1,2,3\n1,0,0,0\n", {"q": 4, "k": 2}, (1, 4, 2, None)),
)
def test_what_only_looks_like_points(check, text, options, expected):
    check(text, options, expected)


@pytest.mark.parametrize(
    "text",
    [
        "F.<a> = GF(4)\nC = [matrix(F, 2, 4, [1,0,a,0, 0,1,0,a]), matrix(F, 2, [1,0,a+1,0, 0,1,0,a+1])]",
        "F.<a> = GF(4)\nV = F^4\nC = [V.subspace([[1,0,a,0], [0,1,0,a]]), V.span([[1,0,1,0], [0,1,0,1]])]",
        "R.<x> = GF(3)[]\nF.<a> = GF(9, modulus=x^2+1)\nC = [[[1,0,a,0], [0,1,0,a]], [[1,0,1,0], [0,1,0,1]]]",
        "F<w> := GF(4);\nV := VectorSpace(F,4);\nC := [sub<V | [1,0,w,0], [0,1,0,w]>, sub<V|V![1,0,0,0],V![0,1,0,0]>];",
        "[ Matrix(GF(2), 4, [ 1,0,0,0, 0,1,0,0 ]), Matrix(GF(2), 4, [ 0,0,1,0, 0,0,0,1 ]) ]",
        "[ KMatrixSpace(GF(2), 2, 4) | [ 1,0,0,0, 0,1,0,0 ], [ 0,0,1,0, 0,0,0,1 ] ]",
        "M := KMatrixSpace(GF(2), 2, 4);\nC := [ M | [ 1,0,0,0, 0,1,0,0 ], [ 0,0,1,0, 0,0,0,1 ] ];",
        "C = {gf([1 0 2 0; 0 1 0 2], 2), gf([1 0 3 0; 0 1 0 3], 2)};",
        "q = 2\n[frozenset({(0,1,0,0), (1,0,0,0)}), frozenset({(0,0,0,1), (0,0,1,0)})]",
    ],
)
def test_constructors(check, text):
    check(text, {}, (2, 4, 2, 4))


@cases(
    ("[Matrix(GF(2), 3, [1,0,0, 0,1,0])]", {"delta": 2}, "the rows in Sage and the columns in Magma"),
    ("B := [Matrix(GF(2), 2, [1,0, 0,1, 0,0])];", {"delta": 2}, (1, None, None, 2)),
    ("{gf([1 32], 6), gf([2 3], 6)}", {"k": 1}, "INVALID: repeated"),
    ("{gf([1 0; 0 1], 2)}", {"q": 2}, "but -q is 2"),
    ("C := [sub<W | [1, 0]>];", {"q": 2}, "a vector space that the file declares"),
)
def test_what_a_constructor_leaves_open_or_states(check, text, options, expected):
    check(text, options, expected)


def test_a_group_as_magma_prints_it(tmp_path):
    rows = "    [0 0 1 1]\n    [1 0 1 0]\n    [1 1 0 1]\n    [0 1 1 0]\n"
    (tmp_path / "g.txt").write_text(f"MatrixGroup(4, GF(2)) of order 3\nGenerators:\n{rows}")
    assert read_generators(tmp_path / "g.txt", 2, 4) == ("0011", "1010", "1101", "0110")


OCTAVE = "C =\n{\n  [1,1] =\n\n   1   0   0   0\n   0   1   0   0\n\n  [1,2] =\n\n   0   0   1   0\n   0   0   0   1\n"
ROW_OVER_GF4 = r"\left[\begin{array}{rr}1 & %s\end{array}\right]"


@cases(
    (OCTAVE + "\n}\n", {}, (2, 4, 2, 4)),
    (OCTAVE, {}, "line 2: the bracket { is never closed"),
    ("C = {[1 0 0 0; 0 1 ...\n 0 0], ... % first\n[0 0 1 0; 0 0 0 1]};", {}, (2, 4, 2, 4)),
    ("C = {[1 0 0 0; 0 1 0 0], ...\n};", {}, "left out"),
    ("[[[1,0]], ...\n[[0,1]]]", {}, "left out"),
    (r"\mathcal{C} = \left\{\langle 1000, 0100 \rangle, \langle 0010, 0001 \rangle\right\}", {}, (2, 4, 2, 4)),
    (ROW_OVER_GF4 % "z_{2} + 1" + ", " + ROW_OVER_GF4 % "z_{2}", {"q": 4}, (2, 2, 1, 2)),
    ("{0: [[1,0,0,0], [0,1,0,0]], 1: [[0,0,1,0], [0,0,0,1]]}", {}, (2, 4, 2, 4)),
    ('{"0": [[1,0,0,0], [0,1,0,0]], "1": [[0,0,1,0], [0,0,0,1]]}', {}, (2, 4, 2, 4)),
    (f'{{"4": {TWO_LISTS}, "6": {TWO_LISTS}}}', {}, "could hold the words"),
    ("[\n[1 0 0 0]\n[0 1 0 0], [0 0 1 0]\n]", {}, (2, 4, None, 3)),
    ("[\n           [1 0 0 0]\n[0 1 0 0], [0 1 0 0]\n]", {}, (2, 4, None, 1)),
    ("[\n     [1 0 0 0]\n[0 1 0 0], [0 0 1 0]\n]", {}, "do not agree"),
)
def test_what_programs_print(check, text, options, expected):
    check(text, {"q": 2, **options}, expected)


@cases(
    (f"k = 2-3\n{TWO}", {}, "line 1"),
    ('{"generators": [["01", "10"]], "representatives": [["10"]], "size": 1}', {}, "the number of words is 2"),
)
def test_a_number_that_may_mean_something_else_never_makes_a_code_invalid(check, text, options, expected):
    check(text, {"q": 2, **options}, expected)


def test_the_size_of_a_code_is_not_that_of_its_skeleton(tmp_path):
    (tmp_path / "s.txt").write_text("# For the (4,5,4;2)_2 code\n1100\n0011\n")
    assert read_bit_vectors(tmp_path / "s.txt", 4, is_code=True) == ("1100", "0011")


@cases(
    ('{"q": 3.0, "code": [[[1.0, 0.0]], [[1.0, 2.0]]]}', {}, (2, 2, 1, 2)),
    ('{"q": "3", "code": [[["1", "0"]], [["1", "2"]]]}', {}, (2, 2, 1, 2)),
    ('{"q": 16, "code": [[["10", "11"]], [["10", "12"]]]}', {}, "a row holds lists"),
)
def test_numbers_as_floats_or_strings(check, text, options, expected):
    check(text, options, expected)


SINGER = '"generators": [[[0,1,0,0],[0,0,1,0],[0,0,0,1],[1,1,0,0]]]'
ONE_ORBIT = '"codewords": [{"representative": ["1000", "0110"], "orbit_size": 5}]'


@cases(
    (f'{{"q": 2, {SINGER}, {ONE_ORBIT}}}', {}, (5, 4, 2, 4)),
    (f'{{"q": 2, {ONE_ORBIT}}}', {}, "no generators"),
    (f'{{"q": 2, {SINGER}, "frobenius": true, {ONE_ORBIT}}}', {}, "'frobenius' must give each generator"),
    (f'{{"q": 2, {SINGER}, "frobenius": false, {ONE_ORBIT}}}', {}, (5, 4, 2, 4)),
    (f'{{"q": 2, "include_duals": 1, "codewords": {TWO_LISTS}}}', {}, "could add words"),
    ('{"q": 2, "codewords": [{"rows": ["1000", "0100"], "multiplicity": 2}]}', {}, "could add words"),
    ('{"q": 2, "codewords": [{"rows": ["1000", "0100"], "multiplicity": 1}]}', {}, (1, 4, 2, None)),
)
def test_keys_that_stand_for_more_words(check, text, options, expected):
    check(text, options, expected)
