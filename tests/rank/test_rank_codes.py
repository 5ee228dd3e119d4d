import naive
import pytest

import workbench
from workbench import FerrersDiagram, InputError
from workbench.algebra.field import field
from workbench.rank import families
from workbench.rank.code import RankCode
from workbench.rank.construct import Builder
from workbench.rank.diagram import pairs_in_box
from workbench.verifier.rank import check_recipe, low_rank_word


@pytest.mark.parametrize(("side", "count", "irreducible"), [(5, 354, 28), (6, 1629, 69), (7, 7335, 179)])
def test_the_pairs_of_a_box(side, count, irreducible):
    found = pairs_in_box(side, side)
    assert (len(found), sum(diagram.is_irreducible(delta) for diagram, delta in found)) == (count, irreducible)


def test_columns_in_either_order():
    assert (
        FerrersDiagram.from_columns([5, 5, 5, 5, 1, 1])
        == FerrersDiagram.from_columns([1, 1, 5, 5, 5, 5])
        == FerrersDiagram((6, 4, 4, 4, 4))
    )
    for bad in (
        lambda: FerrersDiagram((2, 3)),
        lambda: FerrersDiagram.from_columns([1, 3, 2]),
        lambda: FerrersDiagram((3, -1)),
    ):
        with pytest.raises(InputError):
            bad()


@pytest.mark.parametrize("q", naive.FIELDS)
def test_every_plan_builds_what_it_promises(q):
    """Each family on each diagram, checked by its recipe and, apart from that, directly."""
    F, origins = field(q), set()
    makers = families.gabidulin_plans, families.tall_column_plans, families.diagonal_plans, families.skew_plans
    for diagram, delta in pairs_in_box(5, 4):
        plans = [plan for make in makers for plan in make(F, diagram.rows, delta)] + [
            Builder(F).plan(diagram.rows, delta)
        ]
        for plan in (plan for plan in plans if plan.dimension > 0):
            basis, recipe = plan.build()
            code = RankCode.from_mirrored(F, diagram.rows, delta, basis, recipe, plan.origin)
            assert plan.dimension <= code.dimension <= diagram.bound(delta)
            assert not code.basis[:, ~diagram.mask()].any()
            check_recipe(F, code.mirrored, delta, recipe)
            assert low_rank_word(F, code.mirrored, delta)[0] is None
            if q**code.dimension <= 16:
                assert min(naive.word_ranks(q, code.basis)) >= delta
            origins.add(plan.origin)
    assert len(origins) >= 4


@pytest.mark.parametrize("q", naive.FIELDS)
def test_delta_2_always_meets_the_bound(q):
    builder = Builder(field(q))
    assert all(builder.code(d.rows, 2).dimension == d.bound(2) for d, delta in pairs_in_box(5, 6) if delta == 2)


def test_plans_are_closed_under_inclusion_shortening_and_conjugation():
    builder = Builder(field(2))
    for diagram, delta in pairs_in_box(5, 5):
        dimension = builder.code(diagram.rows, delta).dimension
        assert builder.code(diagram.conjugate().rows, delta).dimension == dimension
        for other in diagram.neighbours():
            assert dimension >= builder.plan(other.rows, delta).dimension - (other.dots > diagram.dots)


@pytest.mark.parametrize(
    ("q", "rows", "delta", "dimension", "origin"),
    [
        (2, (4, 4, 4, 2), 3, 6, "Gabidulin subcode"),
        (2, (9, 3, 3, 3), 3, 6, "one tall column"),
        (2, (16, 4, 4, 4, 4), 4, 8, "one tall column"),
        (2, (6, 5, 5, 5, 5, 1), 3, 16, "one tall column"),
        (5, (6, 5, 4, 3, 2, 1), 4, 6, "MDS codes on the diagonals"),
        (2, (6, 5, 4, 3, 2, 1), 4, 6, "skew-polynomial code"),
        (2, (6, 6, 6, 3, 3, 3), 6, 3, "block sum"),
    ],
)
def test_constructions_say_which_gave_the_code(q, rows, delta, dimension, origin):
    result = workbench.ferrers(q=q, rows=rows, delta=delta, engine="construct", fresh=True)
    assert (result.dimension, result.origin, result.status) == (dimension, origin, "attained")
    assert q**dimension > 64 or min(naive.word_ranks(q, result.basis)) == delta
