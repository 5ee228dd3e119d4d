"""The operator channel of Koetter and Kschischang: it erases dimensions from the sent space and inserts others."""

from __future__ import annotations

import random
import time
from dataclasses import dataclass

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.jit import Array
from workbench.coding.decoder import Decoder


@dataclass(frozen=True)
class Simulation:
    """How often the decoder returned the sent word, reported failure, or returned another word."""

    erasures: int
    insertions: int
    trials: int
    correct: int
    failed: int
    wrong: int
    seconds: float


def transmit(field: Field, word: Array, erasures: int, insertions: int, generator: np.random.Generator) -> Array:
    """A basis of a random space at distance erasures + insertions from `word`; less only where there is no room."""
    k, n = word.shape
    insertions = min(insertions, n - k)
    kept = matrices.product(field, matrices.random_invertible(field, k, generator)[erasures:], word)
    while True:
        inserted = field.random(generator, insertions, n)
        if matrices.rank(field, np.vstack([word, inserted])) == k + insertions:
            return np.vstack([kept, inserted])


def run_trials(decoder: Decoder, trials: int, erasures: int, insertions: int, seed: int) -> Simulation:
    started, code = time.monotonic(), decoder.code
    indices, generator = random.Random(seed), np.random.default_rng([seed, erasures, insertions])
    correct = failed = 0
    for _ in range(trials):
        index = indices.randrange(code.size)
        found = decoder.find(transmit(code.field, code.word(index), erasures, insertions, generator))
        failed += found is None
        correct += found is not None and found[0] == index
    return Simulation(
        erasures, insertions, trials, correct, failed, trials - correct - failed, round(time.monotonic() - started, 3)
    )
