"""The designs of groups that suit a cell, in families by their summands, each with a price.

A *price* is the binary logarithm of the cost of trying a group, plus penalties for what makes a good code unlikely.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from searches.orbits.large.incidence import top_dimension, word_dimensions
from searches.orbits.large.ladder import least_order
from searches.orbits.large.singer import Design
from searches.orbits.large.tuning import LIMITS, PRICES
from workbench.algebra.counting import gaussian
from workbench.algebra.field import field
from workbench.algebra.groups import divisors
from workbench.parameters import CellKey


class Priced(NamedTuple):
    price: float
    design: Design


class Family(NamedTuple):
    """The summands that some designs share."""

    degrees: tuple[int, ...]
    is_quotient: bool = False


def families(n: int) -> list[Family]:
    """Two summands, or one and fixed points, or two and a fixed point, or equal ones with at most one fixed point."""
    sums = [(n,), *((n - m, m) for m in range(1, n // 2 + 1))]
    sums += [(n - m, *(1,) * m) for m in range(2, n // 2 + 1)]
    sums += [(n - 1 - m, m, 1) for m in range(2, (n - 1) // 2 + 1)]
    sums += [(m,) * (n // m) + (1,) * (n % m) for m in range(3, n // 3 + 1) if n % m <= 1]
    quotients = [Family((n - m, m + 1), True) for m in range(2, n // 2 + 1)]
    return [*map(Family, dict.fromkeys(sums)), *quotients]


@lru_cache(maxsize=4096)
def _exponents(q: int, m: int, first_order: int) -> list[int]:
    """Exponents of a later summand: for each order, a few elements that are not conjugate beside the first summand."""
    size, exponents = q**m - 1, []
    for order in divisors(size):
        shared = math.gcd(order, first_order)
        met: set[frozenset[int]] = set()
        units = (unit for unit in range(1, order + 1) if math.gcd(unit, order) == 1)
        for unit in itertools.islice(units, PRICES.twists * m):
            conjugates = frozenset(unit * q**i % shared for i in range(m))
            if conjugates not in met and len(met) < PRICES.twists:
                met.add(conjugates)
                exponents.append(unit * (size // order) % size)
    return exponents


def _multiplications(q: int, family: Family) -> Iterator[tuple[int, ...]]:
    """Exponents for each summand. Up to a power and a scalar, the first divides its number of points."""
    first, *others = family.degrees
    for exponent in divisors(gaussian(q, first, 1)):
        choices = [[0] if family.is_quotient else _exponents(q, m, (q**first - 1) // exponent) for m in others]
        if len(others) > 1 and len(set(others)) == 1:  # The order of equal summands does not matter.
            rests = itertools.combinations_with_replacement(choices[0], len(others))
            yield from ((exponent, *rest) for rest in itertools.islice(rests, PRICES.most_combinations))
        else:
            yield from itertools.islice(itertools.product([exponent], *choices), PRICES.most_combinations)


def cycle_order(q: int, degrees: tuple[int, ...], exponents: tuple[int, ...]) -> int:
    """The order of a design's multiplication, up to scalars."""
    points = [(q**m - 1) // (q - 1) for m in degrees]
    to_scalars = math.lcm(*(count // math.gcd(count, a) for count, a in zip(points, exponents, strict=True)))
    logarithms = [a * to_scalars // count for count, a in zip(points, exponents, strict=True)]
    return to_scalars * (q - 1) // math.gcd(q - 1, *(each - logarithms[0] for each in logarithms))


def price_of_order(cell: CellKey, order: int) -> float:
    """That of any group of this order, without penalties. It is infinite if the group is out of reach."""
    smallest, subspaces = _sizes(cell)
    if not smallest <= order <= LIMITS.order:
        return math.inf
    return math.log2(max(subspaces / order, order * PRICES.orbits_an_element, PRICES.fewest_orbits))


@lru_cache(maxsize=256)
def _sizes(cell: CellKey) -> tuple[int, int]:
    subspaces = sum(gaussian(cell.q, cell.n, k) for k in word_dimensions(cell))
    return least_order(cell.q, cell.n, top_dimension(cell)), subspaces


def designs(cell: CellKey, family: Family) -> list[Priced]:
    """Those that are within the limits, the cheapest first.

    The elements that act as scalars on the first summand move a word only a little. If the other summands have fewer
    than d/2 dimensions, every word that they move is lost, so such a design is left out.
    """
    base, (first, *others) = field(cell.q), family.degrees
    degree, priced = len(base.modulus) - 1, []
    period = degree * math.lcm(*family.degrees)
    for exponents in _multiplications(cell.q, family):
        cycle = cycle_order(cell.q, family.degrees, exponents)
        for frobenius in divisors(period):
            order = cycle * period // frobenius
            automorphisms = first * degree // math.gcd(first * degree, frobenius)
            on_first = gaussian(cell.q, first, 1) // exponents[0] * automorphisms
            if order > on_first and 2 * (cell.n - first) < cell.d:
                continue
            if family.is_quotient and frobenius == period:  # Without x -> x^p, the quotient is some fixed points.
                continue
            price = price_of_order(cell, order) + PRICES.summand * len(others)
            price += PRICES.kernel * math.log2(order / on_first)
            if order > 1 and price < math.inf:
                design = Design(base, family.degrees, exponents, frobenius % period, family.is_quotient)
                priced.append(Priced(price, design))
    return sorted(priced, key=lambda each: each.price)


class Catalogue:
    """Hands out each design once, the cheapest first, with a penalty on families whose codes are poor.

    `tried` has the size of the first code of each design that has been tried, by its key. Each price is raised by a
    random amount up to `spread`, so that searches which go on from one state try different groups.
    """

    def __init__(self, cell: CellKey, tried: dict[str, int], random: np.random.Generator, spread: float = 0) -> None:
        self.tried = tried
        self._waiting: dict[Family, list[Priced]] = {}
        self._records: dict[Family, int] = {}
        for family in families(cell.n):
            priced = designs(cell, family)
            untried = [
                Priced(price + spread * random.random(), each) for price, each in priced if each.key not in tried
            ]
            self._waiting[family] = sorted(untried, key=lambda each: each.price)[::-1]
            if sizes := [tried[each.design.key] for each in priced if each.design.key in tried]:
                self._records[family] = max(sizes)

    def __len__(self) -> int:
        return sum(map(len, self._waiting.values()))

    def _price(self, family: Family) -> float:
        record = max([1, *self._records.values()])
        shortfall = 1 - self._records.get(family, record) / record
        return self._waiting[family][-1].price + min(PRICES.shortfall * shortfall, PRICES.most_for_shortfall)

    def take(self) -> Design:
        family = min((family for family, waiting in self._waiting.items() if waiting), key=self._price)
        return self._waiting[family].pop().design

    def record(self, design: Design, size: int) -> None:
        family = Family(design.degrees, design.is_quotient)
        self.tried[design.key], self._records[family] = size, max(size, self._records.get(family, 0))
