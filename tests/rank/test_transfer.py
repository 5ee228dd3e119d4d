import functools
import itertools

import naive
import numpy as np
import pytest

import workbench
from searches.skeleton.graph import all_vectors, refuted_bounds, to_strings
from workbench.algebra.field import field
from workbench.rank.construct import Builder
from workbench.rank.diagram import FerrersDiagram, conjugate_rows, diagrams_in_box, nu, rows_of_vector
from workbench.rank.transfer import Refuted, deduce, upper_bound
from workbench.store.witnesses import shipped_witnesses

MADE_UP = [Refuted(2, (3, 2, 1), 2, {"dimension": 2}), Refuted(2, (4, 3, 3), 3, {"dimension": 2})]


def closure_by_single_steps(known, side):
    """The upper bounds that the three rules give, applied one step at a time until nothing changes."""
    diagrams = [(), *(diagram.rows for diagram in diagrams_in_box(side, side))]
    upper = {(rows, delta): min(nu(rows, delta)) for rows in diagrams for delta in range(1, side + 1)}
    upper |= {(each.rows, each.delta): each.dimension - 1 for each in known}
    neighbours = functools.cache(lambda rows: [each.rows for each in FerrersDiagram(rows).neighbours()])
    while True:
        before = dict(upper)
        for rows, delta in upper:
            steps = [(conjugate_rows(rows), delta, 0), (rows[1:], delta - 1, 0)]
            steps += [(other, delta, sum(other) < sum(rows)) for other in neighbours(rows)]
            upper[rows, delta] = min(upper[rows, delta], *(upper.get((r, d), 99) + more for r, d, more in steps))
        if upper == before:
            return upper


def test_one_deduction_gives_as_much_as_any_chain_of_the_rules():
    closure = closure_by_single_steps(MADE_UP, 5)
    assert {key: upper_bound(MADE_UP, *key) for key in closure} == closure
    assert sum(bound < min(nu(*key)) for key, bound in closure.items()) > 50


@pytest.mark.parametrize(("n", "k", "delta"), [(8, 4, 2), (9, 4, 3), (10, 5, 4), (9, None, 3)])
def test_the_skeleton_graph_has_the_same_bounds(n, k, delta):
    masks = all_vectors(n, k)
    bounds, used = refuted_bounds(masks, n, delta, MADE_UP)
    assert bounds.tolist() == [upper_bound(MADE_UP, rows_of_vector(v), delta) for v in to_strings(masks, n)]
    assert used


def test_the_chain_names_each_step():
    known = [Refuted(2, (6, 4, 4, 4, 4), 3, {"dimension": 12})]
    assert deduce(known, (7, 5, 5, 5, 5, 1, 1), 4).reasons()[1:] == [
        "  <= K(6,4,4,4,4; 3), by deleting 1 right column",
        "  <= 11, since an enumeration refuted dimension 12 on rows 6,4,4,4,4 at delta 3",
    ]
    assert "by conjugation" in deduce(known, (5, 5, 5, 5, 1, 1), 3).reasons()[1]
    assert deduce(known, (6, 4, 4, 4, 4), 4) is None


@pytest.mark.parametrize("q", naive.FIELDS)
def test_a_witness_loses_lines_and_dots(q):
    witness = Builder(field(q)).code((4, 4, 3, 2), 4)
    builder = Builder(field(q), [witness])
    for diagram, delta in itertools.product(list(diagrams_in_box(4, 4))[::3], (2, 3)):
        carried = builder._witnesses.best(diagram.rows, delta)
        code = carried.code().fitted(diagram)
        assert code.dimension >= carried.dimension
        assert not code.dimension or min(naive.word_ranks(q, code.basis)) >= delta


def test_a_witness_of_a_larger_distance_beats_the_constructions():
    plain, gains = Builder(field(2)), []
    for witness in shipped_witnesses(2):
        rows, delta = witness.diagram.rows[1:], witness.delta - 1
        if plain.plan(rows, delta).dimension < witness.dimension:
            gains.append(Builder(field(2), [witness]).code(rows, delta))
            assert gains[-1].dimension == witness.dimension
            assert f"at delta {witness.delta}" in gains[-1].origin
    assert np.all([workbench.verify(code).valid for code in gains])
    assert gains
