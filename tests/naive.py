"""Slow and obvious versions of things, on galois's field arithmetic and Python sets."""

import itertools
from functools import cache

import galois
import numpy as np

FIELDS = (2, 3, 4, 8, 9)


@cache
def gf(q):
    return galois.GF(q, compile="python-calculate")


@cache
def tables(q):
    elements = gf(q).elements
    return (elements[:, None] + elements).tolist(), (elements[:, None] * elements).tolist()


def rank(q, matrix):
    add, multiply = tables(q)
    rows, found = [list(map(int, row)) for row in matrix], 0
    while rows:
        pivot = rows.pop()
        j = next((j for j, entry in enumerate(pivot) if entry), None)
        if j is not None:
            found += 1
            factors = [next(c for c in range(q) if not add[row[j]][multiply[c][pivot[j]]]) for row in rows]
            rows = [
                [add[a][multiply[c][b]] for a, b in zip(row, pivot, strict=True)]
                for row, c in zip(rows, factors, strict=True)
            ]
    return found


def vectors(q, rows, n):
    """The span, as a set of tuples."""
    add, multiply = tables(q)
    span = {(0,) * n}
    for row in np.asarray(rows).tolist():
        span = {tuple(add[a][multiply[c][b]] for a, b in zip(v, row, strict=True)) for v in span for c in range(q)}
    return frozenset(span)


def dot(q, a, b):
    add, multiply = tables(q)
    total = 0
    for x, y in zip(a, b, strict=True):
        total = add[total][multiply[x][y]]
    return total


def distance(q, a, b):
    return 2 * rank(q, [*a, *b]) - rank(q, a) - rank(q, b)


def minimum_distance(code):
    return min(distance(code.q, a.basis, b.basis) for a, b in itertools.combinations(code, 2))


def word_ranks(q, basis):
    """The rank of every combination of the basis matrices but the zero one."""
    basis = np.asarray(basis)
    words = vectors(q, basis.reshape(len(basis), -1), basis[0].size)
    assert len(words) == q ** len(basis)
    return [rank(q, np.reshape(word, basis.shape[1:])) for word in words if any(word)]
