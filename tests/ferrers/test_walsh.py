import naive
import numpy as np
import pytest

from searches.ferrers import walsh
from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.rank.construct import Builder


@pytest.mark.parametrize(("k", "line", "fixed"), [(3, 0, 0), (4, 2, 0), (4, 1, 2)])
def test_the_best_move_is_the_best_of_all_moves(k, line, fixed):
    F, random, delta = field(2), np.random.default_rng(k + line), 3
    basis = np.pad(F.random(random, k, 3, 4), ((0, 0), (0, 5), (0, 4)))
    weights = random.integers(1, 20, 2**k).astype(np.int16)

    def energy(f, x):
        moved = basis.copy()
        moved[:, line] ^= np.outer(matrices.to_digits(f, 2, k), matrices.to_digits(x, 2, 8))
        words = matrices.span(F, matrices.flatten(moved)).reshape(-1, 8, 8)[1:, :3, :4]
        return sum(int(w) * max(0, delta - naive.rank(2, word)) for w, word in zip(weights[1:], words, strict=True))

    words = np.packbits(matrices.span(F, matrices.flatten(basis)), 1, "little").view("<i8").ravel()
    table = np.empty(2**k * 16, np.int16)
    walsh._fill(table, words, weights, np.empty(2**k, np.int64), line, 4, delta)
    walsh._transform(table, 16)
    change, f, x = walsh._best_move(table, 4, fixed, np.ones(1, np.uint64))
    least = min(energy(f, x) for f in range(2**fixed, 2**k, 2**fixed) for x in range(1, 16))
    assert energy(f, x) == least == energy(0, 0) + change


@pytest.mark.parametrize(("rows", "delta", "k"), [((6, 6, 4, 4, 4), 4, 8), ((8,) * 8, 8, 3), ((2,), 1, 2)])
def test_it_finds_a_code_and_keeps_a_subcode(rows, delta, k):
    whole = Builder(field(2)).code(rows, delta)
    start = type(whole)(whole.field, whole.diagram, delta, whole.basis[:1])
    for keeps_start in (False, True):
        search = walsh.WalshSearch(field(2), rows, delta, k, start, np.random.default_rng(0), keeps_start)
        basis = next(basis for basis in (search.step() for _ in range(2000)) if basis is not None)
        assert (len(basis), basis[:, ~whole.diagram.mask()[:, ::-1]].any()) == (k, False)
        assert min(naive.word_ranks(2, basis)) >= delta
    assert np.array_equal(basis[:1], start.mirrored)
