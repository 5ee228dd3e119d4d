import inspect
import re

import galois
import numpy as np
import pytest

import workbench
from workbench import FerrersDiagram, InputError, InvalidCodeError, LimitError, Subspace
from workbench.api import describing

LINE = [[1, 0, 2, 0], [0, 1, 1, 1]]


@pytest.mark.parametrize("form", [list, np.array, galois.GF(3)])
def test_rows_of_any_form_stand_for_a_subspace(form):
    X, rows = Subspace.span(LINE, q=3), form(LINE)
    assert (X.distance(rows), X + rows, X & rows, rows >= X, rows > X) == (0, X, X, True, False)
    assert (rows[0] in X, form([0, 0, 0, 1]) in X, rows[:1] < X) == (True, False, True)
    code = workbench.code_from_words([rows, form([[0, 0, 1, 0], [0, 0, 0, 1]])], q=3)
    assert (code.d, len(code), rows in code, rows[:1] in code) == (4, 2, True, False)
    assert workbench.decode(code, rows[0]).word == X


def test_q_comes_from_a_galois_array_or_must_be_given():
    assert workbench.code_from_words(galois.GF(4)([[[1, 2, 0]], [[1, 3, 0]]])).q == 4
    with pytest.raises(InputError, match="q is needed"):
        workbench.code_from_words([LINE])
    with pytest.raises(InvalidCodeError):
        workbench.code_from_words([LINE, LINE[::-1]], q=3)


def test_codes_are_sets_of_words(tmp_path):
    code = workbench.skeleton(q=2, n=6, d=4, k=3, out=tmp_path / "a.json").code
    words = list(code)
    backwards, fewer = workbench.code_from_words(words[::-1]), workbench.code_from_words(words[1:])
    assert workbench.load(tmp_path / "a.json") == workbench.load(tmp_path / "a.json") == backwards
    assert (fewer < code, code <= fewer, code >= fewer, code < backwards) == (True, False, True, False)
    assert len({code, backwards, fewer, workbench.code_from_words(words[:-1])}) == 3
    assert [workbench.decode(each, words[0]).index for each in (code, backwards)] == [0, len(code) - 1]


def test_huge_codes_are_compared_without_listing(tmp_path):
    code = workbench.skeleton(q=3, n=18, d=10, k=9, strategy="lexicode", out=tmp_path / "a.json").code
    word = code[code.size // 3]
    assert (word in code, word.rows[1:] in code, code == workbench.load(tmp_path / "a.json")) == (True, False, True)
    assert code != code.dual()
    with pytest.raises(OverflowError, match="size"):
        len(code)
    with pytest.raises(LimitError):
        assert code == workbench.multilevel([part.vector for part in code.parts][::-1], q=3, d=10)


def test_rank_metric_codes_are_sets_of_matrices():
    one, root = [[1, 0], [0, 1]], [[0, 1], [1, 1]]
    code = workbench.rank_code([one, root, np.add(one, root) % 2], q=2)
    assert (code.dimension, code.delta, len(code), len({word.tobytes() for word in code})) == (2, 2, 4, 4)
    assert (root in code, [[1, 0], [0, 0]] in code) == (True, False)
    assert workbench.rank_code(galois.GF(2)([one])) < code == workbench.rank_code([root, one], q=2)
    with pytest.raises(InvalidCodeError):
        workbench.rank_code([one, [[1, 0], [0, 0]]], q=2, delta=2)
    with pytest.raises(InputError, match="outside the diagram"):
        workbench.rank_code([root], q=2, rows=(2, 1))


def test_diagrams_codes_and_vectors_go_into_searches():
    diagram = FerrersDiagram(np.array([3, 3, 2]))
    assert workbench.ferrers(q=2, rows=diagram, delta=2).rows == workbench.ferrers(q=2, columns=diagram, delta=2).rows
    assert len(workbench.sweep("ferrers", q=2, rows=[diagram, FerrersDiagram((2, 2))], delta=2, jobs=1)) == 2
    assert FerrersDiagram((3, 1)) < diagram
    small = workbench.rank_code([np.eye(3, dtype=int)], q=2)
    assert small < workbench.ferrers(q=2, rows=diagram, delta=3, subcode=small).code
    code = workbench.multilevel(["111000", "100110"], q=3, d=4)
    pair = {"hyperplane": np.array([0, 0, 0, 0, 0, 1]), "vector": [1, 0, 0, 0, 0, 2]}
    assert (
        workbench.puncture(code, **pair).vector == workbench.puncture(code, hyperplane="000001", vector="100002").vector
    )


def test_the_signatures_for_editors_are_up_to_date():
    assert describing.STUB.read_text() == describing.stub()


def test_help_explains_every_argument():
    functions = [each for name in dir(workbench) if inspect.isfunction(each := getattr(workbench, name))]
    for function in (each for each in functions if each.__name__ not in ("option", "echelon_ferrers_form")):
        for name in inspect.signature(function).parameters:
            assert re.search(rf"^ +\**{name}: ", function.__doc__, re.M), (function.__name__, name)
    assert len(functions) > 25


def test_a_star_import_hides_nothing_of_python():
    assert not {"list", "inspect"} & set(workbench.__all__)
    assert workbench.list is workbench.list_results
