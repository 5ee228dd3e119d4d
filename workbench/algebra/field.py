"""GF(q) for prime powers q <= 256.

An element of GF(p^e) is the integer whose base-p digits are its coefficients modulo the Conway polynomial.
Polynomials are tuples of coefficients, the constant first.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from workbench.algebra.jit import Array
from workbench.errors import InputError
from workbench.parameters import integer, prime_power

ADD, MULTIPLY, SUBTRACT, DIVIDE = range(4)


@dataclass(frozen=True, repr=False)
class Field:
    """The field with q elements. `field(q)` returns a shared instance."""

    q: int

    def __post_init__(self) -> None:
        p, e = prime_power(self.q)
        object.__setattr__(self, "q", p**e)

    def __repr__(self) -> str:
        return f"GF({self.q})"

    @cached_property
    def p(self) -> int:
        return prime_power(self.q)[0]

    @cached_property
    def modulus(self) -> tuple[int, ...]:
        return conway_polynomial(*prime_power(self.q))

    @cached_property
    def powers(self) -> Array:
        """The powers 0..q-2 of the modulus's root, which is primitive."""
        return np.array(_powers_of_root(self.p, self.modulus), np.uint8)

    @cached_property
    def logarithms(self) -> Array:
        """The inverse of `powers`; the entry for 0 means nothing."""
        logarithms = np.zeros(self.q, np.int64)
        logarithms[self.powers] = np.arange(self.q - 1)
        return logarithms

    @cached_property
    def tables(self) -> Array:
        """`tables[ADD, a, b]` is a + b, and so on; division by 0 gives 0."""
        places = self.p ** np.arange(len(self.modulus) - 1)
        digits = np.arange(self.q)[:, None] // places % self.p
        logarithms = self.logarithms
        tables = np.zeros((4, self.q, self.q), np.uint8)
        tables[ADD] = (digits[:, None] + digits) % self.p @ places
        tables[SUBTRACT] = (digits[:, None] - digits) % self.p @ places
        tables[MULTIPLY, 1:, 1:] = self.powers[(logarithms[1:, None] + logarithms[1:]) % (self.q - 1)]
        tables[DIVIDE, 1:, 1:] = self.powers[(logarithms[1:, None] - logarithms[1:]) % (self.q - 1)]
        return tables

    def add(self, a: Array, b: Array) -> Array:
        return a ^ b if self.p == 2 else self.tables[ADD][a, b]

    def subtract(self, a: Array, b: Array) -> Array:
        return a ^ b if self.p == 2 else self.tables[SUBTRACT][a, b]

    def negate(self, a: Array) -> Array:
        return self.tables[SUBTRACT, 0][a]

    def multiply(self, a: Array | int, b: Array | int) -> Array:
        return self.tables[MULTIPLY][a, b]

    def array(self, entries: object, name: str = "a matrix") -> Array:
        """`entries` as an array of elements, after checking that they are. A galois array keeps its meaning."""
        entries = self._renumbered(entries, name)
        try:
            array = np.asarray(entries)
        except ValueError:
            raise InputError(f"the rows of {name} must have the same length") from None
        if array.size and (array.dtype.kind not in "iub" or array.min() < 0 or array.max() >= self.q):
            raise InputError(f"the entries of {name} must be integers from 0 to {self.q - 1}")
        return np.array(array, np.uint8, order="C")

    def _renumbered(self, entries: Any, name: str) -> Any:
        """`entries`, with every galois array or element in it numbered as we number this field."""
        if isinstance(entries, list | tuple):
            return [entry if type(entry) is int else self._renumbered(entry, name) for entry in entries]
        if not is_galois(entries):
            return entries
        theirs, numbers = type(entries), entries.view(np.ndarray)
        if theirs.order != self.q:
            raise InputError(f"{name} is a galois array over GF({theirs.order}), not over {self}")
        modulus = tuple(theirs.irreducible_poly.coeffs.tolist()[::-1])
        if self.q == self.p or modulus == self.modulus:
            return numbers
        return _renumbering(self, modulus)[numbers]

    def random(self, random: np.random.Generator, *shape: int) -> Array:
        return random.integers(0, self.q, shape, dtype=np.uint8)

    def renumbering(self, modulus: Sequence[int]) -> Array:
        """The isomorphism from elements numbered modulo another irreducible polynomial to ours."""
        e = len(self.modulus) - 1
        if len(modulus) != e + 1 or modulus[-1] != 1 or not all(0 <= c < self.p for c in modulus):
            raise InputError(f"a modulus of {self} is a monic polynomial of degree {e} over GF({self.p})")
        digits = np.arange(self.q)[:, None] // self.p ** np.arange(e) % self.p
        for root in range(self.q):
            if self._evaluate(np.array([modulus]), root)[0] == 0:
                images = self._evaluate(digits, root)
                if len(set(images.tolist())) == self.q:
                    return images
        raise InputError(f"the modulus with coefficients {list(modulus)} is reducible over GF({self.p})")

    def _evaluate(self, polynomials: Array, point: int) -> Array:
        values = np.zeros(len(polynomials), np.uint8)
        for coefficients in polynomials.astype(np.uint8).T[::-1]:
            values = self.add(self.multiply(values, point), coefficients)
        return values


_shared = cache(Field)
_renumbering = cache(Field.renumbering)


def is_galois(value: object) -> bool:
    """Whether this is an array of the galois package, which is not imported for the purpose."""
    return isinstance(value, np.ndarray) and hasattr(type(value), "irreducible_poly")


def field(q: int) -> Field:
    """GF(q)."""
    return _shared(integer("q", q, 2, 256))


@cache
def conway_polynomial(p: int, e: int) -> tuple[int, ...]:
    """The first primitive polynomial, in Conway's order, whose root's norms are the roots chosen for the subfields."""
    for word in itertools.product(range(p), repeat=e):
        modulus = (*((-1) ** (e - i) * word[e - 1 - i] % p for i in range(e)), 1)
        powers = _powers_of_root(p, modulus)
        if len(set(powers) - {0}) == p**e - 1 and all(
            _vanishes(conway_polynomial(p, s), powers[:: (p**e - 1) // (p**s - 1)], p, e)
            for s in range(1, e)
            if e % s == 0
        ):
            return modulus
    raise AssertionError("every finite field has a Conway polynomial")


def _powers_of_root(p: int, modulus: tuple[int, ...]) -> list[int]:
    e = len(modulus) - 1
    element, powers = [1] + [0] * (e - 1), []
    for _ in range(p**e - 1):
        powers.append(sum(c * p**i for i, c in enumerate(element)))
        element = [(low - element[-1] * c) % p for low, c in zip([0, *element], modulus[:e], strict=False)]
    return powers if modulus[0] else []


def _vanishes(polynomial: tuple[int, ...], powers: list[int], p: int, e: int) -> bool:
    """Whether the polynomial is 0 at the element with these successive powers."""
    return all(
        sum(c * (powers[i % len(powers)] // p**digit) for i, c in enumerate(polynomial)) % p == 0 for digit in range(e)
    )


def field_of(entries: Any, q: int | None) -> Field:
    """GF(q); without a q, the field of the galois array that the entries are or start with."""
    while q is None and isinstance(entries, list | tuple) and entries:
        entries = entries[0]
    if q is None and not is_galois(entries):
        raise InputError("q is needed, unless the entries are a galois array")
    return field(type(entries).order if q is None else q)
