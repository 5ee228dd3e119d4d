"""Modules of a small group. A module is a batch of matrices, one for each element, that multiply as the elements do."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from searches.ferrers.invariant.metacyclic import Metacyclic
from workbench.algebra import matrices
from workbench.algebra.field import Field
from workbench.algebra.jit import Array

_MOST_VECTORS = 1 << 13  # Of a simple module that is used.
_KERNELS = 0.6  # The share of tries that look for a submodule in a kernel, and not in an image.
_SPLIT = 0.1  # The share of extensions that are direct sums by choice.
Generators = Array | Sequence[Array]  # A module's matrices at the group's generators.


def _spanned(field: Field, module: Array, vector: Array) -> Array:
    """The submodule that a row vector generates."""
    basis = matrices.echelon(field, matrices.combine(field, vector, module.transpose(1, 0, 2)))
    return matrices.dense(matrices.left_product(field, basis, module)[:, :, matrices.pivots(basis)])


def _small_submodule(field: Field, module: Array, random: np.random.Generator) -> Array:
    """Nearly always a simple one, as in the MeatAxe. A larger one does no harm but to make a coarser piece."""
    failures = 0
    while failures < 8 + 2 * field.q and module.shape[1] > 1:
        element = matrices.combine(field, field.random(random, len(module)), module)
        space = matrices.null_space(field, element.T) if random.random() < _KERNELS else element
        vector, failures = matrices.product(field, field.random(random, len(space)), space), failures + 1
        if vector.any() and (smaller := _spanned(field, module, vector)).shape[1] < module.shape[1]:
            module, failures = smaller, 0
    return module


def simple_modules(field: Field, group: Metacyclic, random: np.random.Generator) -> list[Array]:
    """The trivial one, and those that turn up in the regular module. A p-group has no others."""
    regular = matrices.identity(group.order)[group.table().T]
    tries = 12 + group.order if pow(field.p, group.order, group.order) else 0
    found = [np.ones((group.order, 1, 1), np.uint8), *(_small_submodule(field, regular, random) for _ in range(tries))]
    simples: list[Array] = []
    for module in sorted(found, key=lambda each: each.shape[1]):
        at, one = group.generators, matrices.identity(module.shape[1])
        holds_one = any(len(homomorphisms(field, each[at], module[at], one)) for each in simples)
        if not holds_one and field.q ** module.shape[1] <= _MOST_VECTORS:
            simples.append(module)
    return simples


def _random_corner(field: Field, group: Metacyclic, first: Array, last: Array, random: np.random.Generator) -> Array:
    """A random C for which [[first, C], [0, last]] is a module. The unknowns are its entries at the generators."""
    shape, generators = (first.shape[1], last.shape[1]), group.generators
    count = len(generators) * shape[0] * shape[1]
    unknowns = matrices.identity(count).reshape(count, len(generators), *shape)
    corners, defects = {0: matrices.zeros(count, *shape)}, []
    for element, position, product in group.edges():
        corner = field.add(
            matrices.left_product(field, first[element], unknowns[:, position]),
            matrices.product(field, corners[element], last[generators[position]]),
        )
        defects.append(matrices.flatten(field.subtract(corner, corners.setdefault(product, corner))))
    solutions = matrices.null_space(field, np.hstack(defects).T)
    chosen = matrices.product(field, field.random(random, len(solutions)), solutions)
    return np.array([matrices.combine(field, chosen, corners[element]) for element in range(group.order)])


def triangular_module(
    field: Field, group: Metacyclic, simples: Sequence[Array], blocks: Sequence[int], random: np.random.Generator
) -> Array:
    """A random module that is upper triangular in blocks of these sizes. Large simple modules are preferred."""
    module, start = matrices.zeros(group.order, sum(blocks), sum(blocks)), 0
    for end in np.cumsum(blocks):
        while start < end:
            weights = np.array([each.shape[1] ** 2 * (each.shape[1] <= end - start) for each in simples])
            simple = simples[random.choice(len(simples), p=weights / weights.sum())]
            new = slice(start, start + simple.shape[1])
            module[:, new, new] = simple
            if start and group.order % field.p == 0 and random.random() > _SPLIT:
                module[:, :start, new] = _random_corner(field, group, module[:, :start, :start], simple, random)
            start = new.stop
    return module


def homomorphisms(field: Field, source: Generators, target: Generators, checks: Array) -> Array:
    """A basis of the Y with S Y = Y T for each generator, modulo the row vectors that `checks` takes to zero."""
    one, defects = matrices.identity(len(source[0])), []
    for s, t in zip(source, target, strict=True):
        moved = matrices.product(field, t, checks)
        defects.append(field.subtract(matrices.kronecker(field, s.T, checks), matrices.kronecker(field, one, moved)))
    return matrices.null_space(field, np.hstack(defects).T).reshape(-1, len(one), len(checks))


def orbit_shares(field: Field, module: Array) -> list[float]:
    """For each j, the share of the nonzero vectors whose orbit meets the span of the first j + 1 unit vectors."""
    size, shares = module.shape[1], []
    for j in range(size):
        vectors = matrices.span(field, matrices.identity(size)[: j + 1])
        reached = np.unique(matrices.numbers(field, matrices.left_product(field, vectors, module)))
        shares.append((len(reached) - 1) / (field.q**size - 1))
    return shares
