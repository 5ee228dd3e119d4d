"""Bounds on A_q(n, d; k) and A_q(n, d) that are computed from the parameters alone, in exact integers.

No cited value enters here, so searches may use them.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import lru_cache

from workbench.algebra.counting import gaussian
from workbench.tables.bound import Bound
from workbench.tables.divisible import johnson_step
from workbench.tables.spreads import partial_spread_bounds


def _ball(q: int, n: int, k: int, radius: int) -> int:
    """The k-subspaces within distance 2 radius of one."""
    return sum(q ** (i * i) * gaussian(q, k, i) * gaussian(q, n - k, i) for i in range(radius + 1))


def _johnson(q: int, n: int, delta: int, k: int) -> int:
    """Count the words through a point until a partial spread is left.

    A partial spread that is no spread leaves at least as many points uncovered as one of its members has.
    """
    length = n - k + delta
    bound = (q**length - 1) // (q**delta - 1) - (length % delta > 0)
    for step in range(k - delta - 1, -1, -1):
        bound = bound * (q ** (n - step) - 1) // (q ** (k - step) - 1)
    return bound


def _constant(q: int, n: int, d: int, k: int) -> list[Bound]:
    k, delta = min(k, n - k), (d + 1) // 2
    if delta == 1 or delta > k:
        value = gaussian(q, n, k) if delta == 1 else 1
        reason = "every subspace of the dimension" if delta == 1 else "no two subspaces are that far apart"
        return [Bound(side, value, reason) for side in ("lower", "upper")]
    return [
        Bound("lower", q ** ((n - k) * (k - delta + 1)), "lifted MRD code"),
        Bound("upper", _johnson(q, n, delta, k), "recursive Johnson bound"),
        Bound("upper", gaussian(q, n, k) // gaussian(q, n - k + delta - 1, delta - 1), "anticode bound"),
        Bound("upper", gaussian(q, n - delta + 1, n - k), "Singleton bound"),
        Bound("upper", gaussian(q, n, k) // _ball(q, n, k, (delta - 1) // 2), "sphere-packing bound"),
        *(partial_spread_bounds(q, n, k) if delta == k else ()),
    ]


def _layer(q: int, n: int, delta: int, k: int) -> tuple[int, int]:
    """The size of the lifted MRD code and the recursive Johnson bound, for k <= n/2; or twice the trivial value."""
    if delta == 1 or delta > k:
        value = gaussian(q, n, k) if delta == 1 else 1
        return value, value
    return q ** ((n - k) * (k - delta + 1)), _johnson(q, n, delta, k)


def _without_adjacent(counts: Sequence[int]) -> int:
    """The largest sum of the counts of subspaces over dimensions of which no two are adjacent, which bounds A_q(n,2).

    Inclusion between two adjacent dimensions is a biregular graph, so the shares of them that a code holds add up to at
    most 1. These constraints form a path, whose linear program has an optimum in whole shares.
    """
    before_last = best = 0
    for count in counts:
        before_last, best = best, max(best, before_last + count)
    return best


def _mixed(q: int, n: int, d: int) -> list[Bound]:
    if d <= 1 or d > n:
        value = sum(gaussian(q, n, k) for k in range(n + 1)) if d == 1 else 1
        reason = "every subspace" if d == 1 else "no two subspaces are that far apart"
        return [Bound(side, value, reason) for side in ("lower", "upper")]
    delta = (d + 1) // 2
    half = [_layer(q, n, delta, k) for k in range(n // 2 + 1)]
    lifted, johnson = zip(*(half[min(k, n - k)] for k in range(n + 1)), strict=True)
    return [
        Bound("lower", max(sum(lifted[first::d]) for first in range(d)), "lifted MRD codes in dimensions d apart"),
        Bound("upper", sum(johnson), "sum of the Johnson bounds of all dimensions"),
        *([Bound("upper", _without_adjacent(johnson), "adjacent dimensions")] if d == 2 else ()),
    ]


@lru_cache(maxsize=4096)
def _computed(q: int, n: int, d: int, k: int | None) -> tuple[Bound, ...]:
    return tuple(_mixed(q, n, d) if k is None else _constant(q, n, d, k))


def computed_bounds(q: int, n: int, d: int, k: int | None) -> list[Bound]:
    q, n, d = map(operator.index, (q, n, d))
    return list(_computed(q, n, d, None if k is None else operator.index(k)))


@lru_cache(maxsize=4096)
def upper_bound(q: int, n: int, d: int, k: int | None) -> int:
    """No subspace code with these parameters is larger.

    It is the least of the computed bounds and of the Johnson step on points, with divisible codes; in mixed dimension,
    2 + the sum of these over the dimensions in which two words fit.
    """
    q, n, d = map(operator.index, (q, n, d))
    bounds = [bound.value for bound in computed_bounds(q, n, d, k) if bound.side == "upper"]
    delta = (d + 1) // 2
    if k is None:
        bounds.append(2 + sum(upper_bound(q, n, d, layer) for layer in range(delta, n - delta + 1)))
    elif 2 <= delta < (k := min(operator.index(k), n - operator.index(k))):
        bounds.append(johnson_step(q, n, k, upper_bound(q, n - 1, d, k - 1)))
    return min(bounds)
