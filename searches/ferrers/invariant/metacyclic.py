"""The metacyclic groups <a, b | a^m = 1, b^n = a^t, b a = a^r b>: cyclic, dihedral, quaternion and others."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.algebra.jit import Array


@dataclass(frozen=True)
class Metacyclic:
    """The element a^i b^j has the number i + m j."""

    m: int
    n: int = 1
    t: int = 0
    r: int = 1

    @property
    def order(self) -> int:
        return self.m * self.n

    @property
    def generators(self) -> list[int]:
        """Those of a and b that are needed."""
        return [1] * (self.m > 1) + [self.m] * (self.n > 1)

    def is_cyclic(self) -> bool:
        return self.r == 1 and math.gcd(self.m, self.n, self.t) == 1

    def table(self) -> Array:
        """Entry (x, y) is the product x y."""
        j, i = np.divmod(np.arange(self.order), self.m)
        twists = np.array([pow(self.r, each, self.m) for each in j.tolist()])
        carries, b_powers = np.divmod(j[:, None] + j, self.n)
        return (i[:, None] + twists[:, None] * i + self.t * carries) % self.m + self.m * b_powers

    def edges(self) -> Iterator[tuple[int, int, int]]:
        """(x, the position of a generator, x times it). Each x but the identity has been a product before."""
        table = self.table()
        for element, (position, generator) in itertools.product(range(self.order), enumerate(self.generators)):
            yield element, position, int(table[element, generator])

    def of_prime_order(self) -> list[int]:
        """A generator from each conjugacy class of subgroups of prime order."""
        table, seen, found = self.table(), {0}, []
        inverses = np.argmin(table, axis=1)
        for element in range(1, self.order):
            powers = [element]
            while powers[-1]:
                powers.append(int(table[powers[-1], element]))
            if element not in seen and all(len(powers) % each for each in range(2, len(powers))):
                found.append(element)
                seen.update(table[table[:, powers], inverses[:, None]].ravel().tolist())
        return found


def extensions(m: int, n: int) -> Iterator[Metacyclic]:
    """The groups with these m and n. Every such group occurs, and some more than once."""
    twists = [r for r in range(1, max(m, 2)) if (r**n - 1) % m == 0]
    powers = [0] + [t for t in range(1, m) if m % t == 0 and math.gcd(n, m // t) > 1]
    return (Metacyclic(m, n, t, r) for r in twists for t in powers if t * (r - 1) % m == 0)
