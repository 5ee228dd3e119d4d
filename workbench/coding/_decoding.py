"""Kernels of `rank_decoder`. An element of GF(q^m) is its m coefficients; `checks[i, j]` is the syndrome of
entry (i, j).
"""

from __future__ import annotations

import numpy as np

from workbench.algebra.field import SUBTRACT
from workbench.algebra.jit import Array, inline, kernel
from workbench.algebra.kernels import add_multiple, null_space, product, reduce_rows, stack


@kernel
def reduction(received: Array, height: int, tables: Array) -> tuple[Array, Array, Array]:
    """(R, the columns of L, the rows of D) for received rows [X | Y] with `height` columns in X."""
    rows = received.copy()
    rank, width = reduce_rows(rows, tables), received.shape[1] - height
    word, heard, found = np.zeros((height, width), np.uint8), np.zeros((height, height), np.uint8), 0
    for i in range(height):
        if found < rank and rows[found, i]:
            add_multiple(word[i], rows[found, height:], 1, tables)
            add_multiple(heard[found], rows[found, :height], 1, tables)
            found += 1
    return word, null_space(heard, tables), rows[found:rank, height:].copy()


@kernel
def _stacked(first: Array, second: Array) -> Array:
    both = np.empty((len(first) + len(second), first.shape[1]), np.uint8)
    stack(first, second, both)
    return both


@kernel
def _syndrome(word: Array, checks: Array, tables: Array) -> Array:
    total = np.zeros(checks.shape[2], np.uint8)
    for i in range(word.shape[0]):
        for j in range(word.shape[1]):
            if word[i, j]:
                add_multiple(total, checks[i, j], word[i, j], tables)
    return total


@kernel
def _solve(word: Array, columns: Array, rows: Array, checks: Array, tables: Array) -> tuple[bool, Array]:
    """A codeword that differs from `word` by a sum of matrices c^T x and y^T r, for c in `columns` and r in `rows`."""
    height, width = word.shape
    split = len(columns) * width
    effects = np.zeros((split + len(rows) * height + 1, checks.shape[2]), np.uint8)
    for i in range(height):
        for j in range(width):
            for c in range(len(columns)):
                if columns[c, i]:
                    add_multiple(effects[c * width + j], checks[i, j], columns[c, i], tables)
            for r in range(len(rows)):
                if rows[r, j]:
                    add_multiple(effects[split + r * height + i], checks[i, j], rows[r, j], tables)
    add_multiple(effects[-1], _syndrome(word, checks, tables), 1, tables)
    solutions = null_space(effects.T.copy(), tables)
    if not len(solutions) or not solutions[-1, -1]:
        return False, word
    amounts, result = solutions[-1], word.copy()
    for i in range(height):
        for c in range(len(columns)):
            add_multiple(result[i], amounts[c * width : (c + 1) * width], columns[c, i], tables)
        for r in range(len(rows)):
            add_multiple(result[i], rows[r], amounts[split + r * height + i], tables)
    return True, result


@kernel
def first_solution(
    word: Array, columns: Array, rows: Array, guesses: Array, by_rows: bool, checks: Array, tables: Array
) -> tuple[bool, Array]:
    """`_solve` with each guess at the error's column space, or row space, until one works."""
    for g in range(len(guesses)):
        if by_rows:
            solved, result = _solve(word, columns, _stacked(rows, guesses[g]), checks, tables)
        else:
            solved, result = _solve(word, _stacked(columns, guesses[g]), rows, checks, tables)
        if solved:
            return True, result
    return False, word


@inline
def _add_product(total: Array, a: Array, b: Array, negate: bool, modulus: Array, wide: Array, tables: Array) -> None:
    """total += a b, or total -= a b. `wide` is work space of 2 m entries."""
    m = len(a)
    wide[:] = 0
    for i in range(m):
        if a[i]:
            add_multiple(wide[i : i + m], b, a[i], tables)
    for i in range(2 * m - 2, m - 1, -1):
        if wide[i]:
            add_multiple(wide[i - m : i + 1], modulus, tables[SUBTRACT, 0, wide[i]], tables)
    add_multiple(total, wide[:m], tables[SUBTRACT, 0, 1] if negate else 1, tables)


@kernel
def _cross(a: Array, first: Array, b: Array, second: Array, modulus: Array, tables: Array) -> Array:
    """a first[i] - b second[i], for each i that both lists have."""
    result, wide = np.zeros((min(len(first), len(second)), len(a)), np.uint8), np.empty(2 * len(a), np.uint8)
    for i in range(len(result)):
        _add_product(result[i], a, first[i], False, modulus, wide, tables)
        _add_product(result[i], b, second[i], True, modulus, wide, tables)
    return result


@kernel
def _error_values(syndromes: Array, values: Array, locators: Array, up: Array, modulus: Array, tables: Array) -> Array:
    """A basis of a space that holds the error's values, the known ones included.

    The syndromes are S_t = sum of v X^(q^t) over the error's terms. A term with a known locator X or a known value
    v is cancelled at the price of one syndrome. The rest satisfy a linearised recurrence, the key equation, whose
    polynomial has the (transformed) values as its roots. `up` is the matrix of the q-th power.
    """
    m = syndromes.shape[1]
    for known in range(len(locators)):
        # X^(q^t) S_(t+1) - X^(q^(t+1)) S_t keeps every value, and takes each locator Y to X Y^q - X^q Y.
        x = locators[known : known + 1].copy()
        shorter = np.zeros((len(syndromes) - 1, m), np.uint8)
        locators = _cross(x[0], product(locators, up, tables), product(x, up, tables)[0], locators, modulus, tables)
        for t in range(len(shorter)):
            higher = product(x, up, tables)
            add_multiple(
                shorter[t],
                _cross(x[0], syndromes[t + 1 :], higher[0], syndromes[t : t + 1], modulus, tables)[0],
                1,
                tables,
            )
            x = higher
        syndromes = shorter
    images = _stacked(values, np.eye(m, m, 0, np.uint8))  # What the cancelling does to the known values and to a basis.
    for known in range(len(values)):
        # v S_t^q - v^q S_(t+1) keeps the locators (to the power q), and takes each value w to v w^q - v^q w.
        v = images[known : known + 1].copy()
        if v.any():
            higher = product(v, up, tables)
            syndromes = _cross(v[0], product(syndromes, up, tables), higher[0], syndromes[1:], modulus, tables)
            images = _cross(v[0], product(images, up, tables), higher[0], images, modulus, tables)
    return _roots(syndromes, images[len(values) :].copy(), up, modulus, tables)


@kernel
def _roots(syndromes: Array, images: Array, up: Array, modulus: Array, tables: Array) -> Array:
    """The x whose image is a root of the shortest recurrence of the syndromes, by Berlekamp and Massey without
    division.
    """
    count, m = syndromes.shape
    current, previous = np.zeros((count + 2, m), np.uint8), np.zeros((count + 2, m), np.uint8)
    current[0, 0] = previous[0, 0] = 1
    last, length, wide = current[:1].copy(), 0, np.empty(2 * m, np.uint8)
    for t in range(count):
        raised = product(previous, up, tables)
        previous, last = _stacked(np.zeros((1, m), np.uint8), raised[:-1]), product(last, up, tables)
        discrepancy, conjugates = np.zeros((1, m), np.uint8), syndromes
        for i in range(min(length, t) + 1):
            _add_product(discrepancy[0], current[i], conjugates[t - i], False, modulus, wide, tables)
            conjugates = product(conjugates, up, tables)
        if discrepancy.any():
            updated = _cross(last[0], current, discrepancy[0], previous, modulus, tables)
            if 2 * length <= t:
                previous, last, length = current, discrepancy, t + 1 - length
            current = updated
    results = np.zeros((m, m), np.uint8)
    for i in range(length + 1):
        for j in range(m):
            _add_product(results[j], current[i], images[j], False, modulus, wide, tables)
        images = product(images, up, tables)
    return null_space(results.T.copy(), tables)


@kernel
def _resized(matrix: Array, height: int, width: int) -> Array:
    result = np.zeros((height, width), np.uint8)
    for i in range(min(height, matrix.shape[0])):
        for j in range(min(width, matrix.shape[1])):
            result[i, j] = matrix[i, j]
    return result


@kernel
def gabidulin(received: Array, height: int, transposed: bool, code: tuple, tables: Array) -> tuple[bool, Array]:
    """The Gabidulin word within delta - 1 of a received space, if there is one; otherwise anything."""
    checks, symbols, coordinates, points, frobenius, modulus = code
    m, length = checks.shape[:2]
    word, columns, rows = reduction(received, height, tables)
    shape = word.shape
    if transposed:
        word, columns, rows = word.T.copy(), rows, columns
    # The code is zero outside its m x length corner, and cutting the error down to that cannot raise its rank.
    word, columns, rows = (
        _resized(word, m, length),
        _resized(columns, len(columns), m),
        _resized(rows, len(rows), length),
    )
    rows = rows[: reduce_rows(rows, tables)]
    syndromes = _syndrome(word, checks, tables).reshape(-1, m)
    if len(columns) + len(rows) > len(syndromes):
        return False, word
    solved = True
    if syndromes.any():
        values = _error_values(
            syndromes, product(columns, symbols, tables), product(rows, points, tables), frobenius, modulus, tables
        )
        solved, word = _solve(word, product(values, coordinates, tables), rows, checks, tables)
    return solved, _resized(word.T.copy() if transposed else word, shape[0], shape[1])
