import pytest

from searches.orbits import ORBITS, OrbitPacking
from workbench import Budget, verify


@pytest.mark.parametrize(("n", "k", "steps"), [(6, 3, 20), (11, 3, 60)])
def test_small_and_large_cells_are_searched_and_their_states_merged(n, k, steps, recwarn):
    states = []
    for seed in (0, 1):
        saved = []
        candidate = ORBITS.run(OrbitPacking(q=2, n=n, d=4, k=k), Budget(steps=steps, save_state=saved.append), seed)
        states.append(saved[-1])
    merged = ORBITS.merge(states)
    resumed = ORBITS.run(OrbitPacking(q=2, n=n, d=4, k=k), Budget(steps=steps, state=merged), 2)
    assert verify(resumed.code).size >= candidate.code.size
    assert not recwarn
