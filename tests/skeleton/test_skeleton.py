import csv
import itertools
from pathlib import Path

import networkx
import numpy as np
import pytest
from conftest import ROOT

import workbench
from searches.skeleton import compatibility_graph
from searches.skeleton.classical import long_lexicode
from searches.skeleton.graph import SkeletonGraph, all_vectors, ferrers_bounds, first_fit, to_strings
from workbench import FerrersDiagram
from workbench.tables.cited import constant_weight_bounds

TARGETS = list(csv.DictReader((ROOT / "tests" / "data" / "skeleton_targets.csv").read_text().splitlines()))


def target_case(row):
    quick = row["standing"] != "reached" or int(row["n"]) < 16
    return pytest.param(row, id="-".join(row[key] for key in "qndk"), marks=() if quick else pytest.mark.slow)


@pytest.mark.parametrize("row", list(map(target_case, TARGETS)))
def test_targets(row):
    cell = {key: int(row[key]) for key in "qndk" if row[key]}
    result = workbench.skeleton(
        **cell, mixed=not row["k"], **({"steps": 1500} if cell["n"] < 16 else {"time_limit": 60})
    )
    assert int(result.size_at_bound) >= int(row["size_at_bound"])
    if row["standing"] == "optimal":
        optimum = int(row["size_at_bound"])
        assert (result.size, result.bound, result.optimal) == (optimum, optimum, True)
    assert result.size <= int(result.size_at_bound) <= result.bound
    assert result.optimal or result.short or cell["n"] >= 16


@pytest.mark.parametrize(
    ("q", "n", "d", "k"),
    [(2, 8, 4, 4), (3, 7, 4, 3), (4, 8, 4, 5), (8, 9, 6, 4), (9, 8, 4, 3), (2, 5, 3, None), (3, 6, 4, None)],
)
def test_the_three_engines_agree(q, n, d, k):
    best = networkx.max_weight_clique(compatibility_graph(q=q, n=n, d=d, k=k))[1]
    for engine in ("branch", "cpsat", "networkx"):
        result = workbench.skeleton(q=q, n=n, d=d, k=k, mixed=k is None, strategy="clique", engine=engine)
        assert result.bound == int(result.size_at_bound) == best


def test_a_short_budget_leaves_the_gap_open():
    result = workbench.skeleton(q=2, n=16, d=4, k=7, steps=2)
    assert not result.optimal
    assert result.bound > result.size


def test_kernels_agree_with_their_definitions():
    masks = all_vectors(9, 4)
    words = to_strings(masks, 9)
    assert words == sorted({"".join(bits) for bits in itertools.permutations("111100000")}, reverse=True)
    assert ferrers_bounds(masks, 9, 3).tolist() == [FerrersDiagram.from_vector(word).bound(3) for word in words]
    for n, k, d in [(9, 4, 4), (13, 6, 6), (15, 5, 8)]:
        masks = all_vectors(n, k)
        assert np.array_equal(long_lexicode(n, k, d, masks[:0], 10**4), masks[first_fit(masks, d, 10**4)])


def test_the_tail_bound_groups_only_conflicting_words():
    for n, d, k in [(8, 6, 4), (7, 4, None), (6, 8, 2)]:
        graph = SkeletonGraph(2, n, d, all_vectors(n, k))
        everything = np.arange(len(graph.masks))
        assert graph.conflicts(everything, everything)[graph._cliques[:, None] == graph._cliques].all()


def test_no_skeleton_passes_the_constant_weight_table():
    for n, d, k in [(10, 4, 4), (12, 4, 6), (13, 6, 5), (14, 8, 7)]:
        (_, upper) = constant_weight_bounds(n, d, k)
        for strategy in ("lexicode", "hamming", "greedy"):
            assert 0 < len(workbench.skeleton(q=2, n=n, d=d, k=k, strategy=strategy, steps=6).skeleton) <= upper.value


def test_own_and_seeded_skeletons(cli):
    assert cli("skeleton -q 2 -n 6 -d 4 -k 3 --skeleton 111000,100110 --json").json["size"] == "68"
    Path("words.txt").write_text("My skeleton\n111000  # the lifted MRD code\n\n1 0 0 1 1 0\n", "utf-16")
    assert cli("skeleton -q 2 -n 6 -d 4 -k 3 --skeleton words.txt --json").json["size"] == "68"
    seeded = cli("skeleton -q 2 -n 6 -d 4 -k 3 --strategy lexicode --start 110100 --json").json
    assert seeded["skeleton"] == ["110100", "101010", "011001", "000111"]


def test_the_polynomial_is_the_size_over_other_fields():
    result = workbench.skeleton(q=2, n=7, d=4, k=3, strategy="lexicode")
    assert (result.polynomial, result.polynomial_holds_for) == ("q^8 + q^4 + q^3 + q^2 + 2q + 1", "every q")
    result = workbench.skeleton(q=2, n=14, d=8, k=7, strategy="greedy", steps=5)
    assert result.polynomial_holds_for != "every q"


def test_the_gap_names_a_diagram_to_probe(cli, monkeypatch):
    monkeypatch.setattr("workbench.store.diagrams.shipped_witnesses", lambda q: ())
    ran = cli("skeleton -q 2 -n 12 -d 6 -k 6")
    commands = [
        line.split("(")[0].replace("workbench", "") for line in ran.out.splitlines() if "workbench ferrers" in line
    ]
    assert {cli(f"{command} --fresh --json").json["status"] for command in commands} == {"attained"}
    assert cli("skeleton -q 2 -n 12 -d 6 -k 6 --json").json["size"] == "16814025"


def test_graph_files(cli):
    graph = compatibility_graph(q=2, n=6, d=4, k=3)
    assert (
        cli("skeleton -q 2 -n 6 -d 4 -k 3 --graph g.graphml").status
        == cli("skeleton -q 2 -n 6 -d 4 -k 3 --graph g.clq").status
        == 0
    )
    assert networkx.max_weight_clique(networkx.read_graphml("g.graphml"))[1] == 71
    lines = [line.split() for line in Path("g.clq").read_text().splitlines()]
    assert ["p", "edge", "20", str(len(graph.edges))] in lines
    assert sum(line[0] == "e" for line in lines) == len(graph.edges) == 100


@pytest.mark.parametrize(
    ("q", "n", "d", "k", "size"),
    [(2, 5, 2, 2, 155), (3, 6, 8, 3, 1), (2, 4, 2, 0, 1), (2, 4, 4, 4, 1), (2, 1, 1, None, 2), (2, 4, 1, None, 67)],
)
def test_trivial_cells(q, n, d, k, size):
    result = workbench.skeleton(q=q, n=n, d=d, k=k, mixed=k is None)
    assert (result.size, result.optimal) == (size, True)


def test_the_whole_grassmannian_is_held_without_blocks():
    result = workbench.skeleton(q=9, n=19, d=2, k=9)
    assert result.size == result.known_upper
    index = result.size // 7
    assert workbench.decode(result, workbench.encode(result, index).rows).index == index


def test_duals_have_the_same_size_and_distance(code_4573):
    code = workbench.skeleton(q=3, n=7, d=4, k=3).code
    assert workbench.skeleton(q=3, n=7, d=4, k=4).size == code.dual().size == code.size
    assert workbench.verify(code.dual(), method="words", k=4).min_distance == 4
    assert code_4573.dual()[100] == code_4573[100].complement()


def naive_lexicode(n, d, start):
    kept = [int(word, 2) for word in start]
    for word in reversed(range(2**n)):
        if all((word ^ other).bit_count() >= d for other in kept):
            kept.append(word)
    return {f"{word:0{n}b}" for word in kept}


@pytest.mark.parametrize(("n", "start"), [(10, ["0" * 10]), (10, []), (11, []), (10, ["0000000001"]), (11, ["0" * 11])])
def test_the_lexicode_of_distance_2_in_mixed_dimension(n, start):
    result = workbench.skeleton(q=2, n=n, d=2, mixed=True, strategy="lexicode", start=start or None)
    assert set(result.skeleton) == naive_lexicode(n, 2, start)
    assert result.size == sum(2 ** FerrersDiagram.from_vector(word).dots for word in result.skeleton)
    assert start != ["0" * 10] or result.size == 107836478


def test_the_greedy_skeleton_of_distance_2_keeps_its_start():
    result = workbench.skeleton(q=2, n=10, d=2, mixed=True, strategy="greedy", start=["1111000000"])
    assert ("1111000000" in result.skeleton, "1111100000" in result.skeleton) == (True, False)


def test_a_lexicode_on_some_weights_only_is_named_so():
    result = workbench.skeleton(q=2, n=20, d=9, mixed=True, strategy="lexicode", steps=1)
    assert result.method == "skeleton: lexicode on weights 9 apart"


def test_the_size_at_the_bound_is_never_below_the_size():
    for seed in range(4):
        result = workbench.skeleton(q=2, n=14, d=6, k=7, steps=12, seed=seed, fresh=True)
        own = sum(2 ** FerrersDiagram.from_vector(word).bound(3) for word in result.skeleton)
        assert result.size <= own <= int(result.size_at_bound)


def test_an_unproved_size_is_not_called_suboptimal(cli):
    assert "unproved" in cli("skeleton -q 2 -n 16 -d 4 -k 7 --steps 2").out.split()
    assert "unproved" in cli("skeleton -q 2 -n 16 -d 4 -k 2,7 --steps 2").out.split()


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("-q 31 -n 6 -d 4", None), ("-q 37 -n 6 -d 4", "largest weight"), ("-q 2 -n 13 -d 2", "sum of the weights")],
)
def test_weights_past_32_bits_get_a_note(cli, cell, cause):
    note = cli(f"skeleton {cell} -k 3 --graph g.clq").err
    assert cli(f"skeleton {cell} -k 3 --graph g.graphml").err == note
    assert (cause in note and cause in Path("g.clq").read_text()) if cause else note == ""


@pytest.mark.parametrize(("n", "d", "k"), [(15, 1, None), (15, 2, None), (15, 3, None), (16, 4, None), (18, 4, 9)])
def test_first_fit_by_marking_is_first_fit(n, d, k, monkeypatch):
    masks = np.random.default_rng(n).permutation(all_vectors(n, k))
    marked = [first_fit(masks, d, most).tolist() for most in (100, len(masks))]
    monkeypatch.setattr("searches.skeleton.graph._MARKED_UP_TO_D", 0)
    assert marked == [first_fit(masks, d, most).tolist() for most in (100, len(masks))]


def test_a_bound_that_the_budget_cut_short_is_not_final(cli):
    line = "skeleton -q 2 -n 8 -d 4 -k 4 --strategy lexicode --json --time-limit"
    assert (cli(line, 1e-9).json["optimal"], cli(line, 30).json["optimal"]) == (False, True)


def test_a_truncated_skeleton_keeps_its_start():
    start = "0" * 10 + "1" * 9
    result = workbench.skeleton(q=2, n=19, d=4, k=9, strategy="lexicode", start=[start], time_limit=0.01)
    assert (result.truncated, start in result.skeleton) == (True, True)


def test_networkx_ends_with_the_time():
    """On its own it takes minutes for this graph."""
    result = workbench.skeleton(q=2, n=7, d=3, mixed=True, strategy="clique", engine="networkx", time_limit=0.3)
    assert result.size >= workbench.skeleton(q=2, n=7, d=3, mixed=True, strategy="greedy").size
