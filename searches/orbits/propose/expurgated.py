"""Expurgated Gabidulin codes: unions of orbits for a search to fill up.

Let K = GF(q^m) with m = n - k >= k, and let W be a k-space in K. The lifted Gabidulin code has the graphs in W + K of
the maps x -> a_0 x + a_1 x^q + ... with k - delta + 1 terms, so the Singer cycle (x, y) -> (x, r y) keeps it. Taking
out the maps with the largest kernels on K can make room for more words than it loses. For planes this is the
expurgation and augmentation of Honold, Kiermaier and Kurz (arXiv:1311.0464). A search does not find that trade by
itself, since dozens of orbits must go before any gain shows.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from searches.needs import layer_cell
from searches.orbits.propose.source import Proposal, Request, Source
from workbench.algebra import matrices
from workbench.algebra.extension import extension
from workbench.algebra.field import Field, field
from workbench.algebra.jit import Array
from workbench.codes.code import SubspaceCode
from workbench.groups.group import Group
from workbench.groups.singer import singer_cycle
from workbench.parameters import CellKey

EXPURGATED = "that of an expurgated Gabidulin code"  # How a method names the group.
_MOST_ORBITS = 20_000
_SPARING = 0.75  # The chance to spare the words of the least rank.


class Expurgation(NamedTuple):
    """A lifted Gabidulin code, and the part of it that is `kept`. Both have the `group`."""

    group: Group
    whole: SubspaceCode
    kept: SubspaceCode


def can_expurgate(cell: CellKey) -> bool:
    """Whether the cell has a Gabidulin code of several orbits, and not too many."""
    if cell.k is None or not 1 < cell.d // 2 < cell.k <= cell.n / 2:
        return False
    return bool(cell.q ** ((cell.n - cell.k) * (cell.k - cell.d // 2)) <= _MOST_ORBITS)


def _one_map_an_orbit(base: Field, m: int, terms: int) -> Array:
    """The zero map and those whose last coefficient is 1, as m x m matrices."""
    ring, unit = extension(base, m), matrices.identity(m)
    maps, lower_terms, last_term = [matrices.zeros(1, m, m)], matrices.zeros(0, m * m), unit
    for _ in range(terms):
        count = len(lower_terms)
        coefficients = np.array([matrices.to_digits(number, base.q, count) for number in range(base.q**count)])
        maps.append(base.add(matrices.product(base, coefficients, lower_terms).reshape(-1, m, m), last_term))
        lower_terms = np.vstack([lower_terms, *(ring.multiply(last_term, factor).ravel() for factor in unit)])
        last_term = ring.conjugate(last_term)
    return np.concatenate(maps)


def _random_basis(base: Field, k: int, m: int, random: np.random.Generator) -> Array:
    while True:
        basis = base.random(random, k, m)
        if matrices.rank(base, basis) == k:
            return basis


def expurgate(cell: CellKey, random: np.random.Generator, spare: bool) -> Expurgation:
    """On a random W. With `spare`, the maps whose kernel lies in W stay, unless W is all of K. Here k <= n/2."""
    base, k = field(cell.q), cell.k
    assert k is not None
    m, delta = cell.n - k, cell.d // 2
    maps, basis = _one_map_an_orbit(base, m, k - delta + 1), _random_basis(base, k, m, random)
    on_w = np.array([matrices.product(base, basis, each) for each in maps])
    is_dropped = matrices.ranks(base, maps) == m - (k - delta)
    if spare and k < m:
        is_dropped &= matrices.ranks(base, on_w) > delta

    graphs = np.concatenate([np.broadcast_to(matrices.identity(k), (len(maps), k, k)), on_w], axis=2)
    cycle = np.block([[matrices.identity(k), matrices.zeros(k, m)], [matrices.zeros(m, k), singer_cycle(base, m)]])
    group = Group([cycle], q=cell.q)
    whole, kept = (SubspaceCode(base, cell.n, cell.d, group.parts([each])) for each in (graphs, graphs[~is_dropped]))
    return Expurgation(group, whole, kept)


def _layer(cell: CellKey) -> CellKey:
    """In mixed dimension, the start has the middle one."""
    return layer_cell(cell, cell.n // 2) if cell.k is None else cell


def propose(request: Request) -> Proposal:
    """In constant dimension the words that were taken out would at once come back, so they are barred."""
    group, whole, kept = expurgate(_layer(request.cell), request.random, spare=request.random.random() < _SPARING)
    return Proposal(group, EXPURGATED, start=kept, barred=None if request.cell.k is None else whole)


SOURCE = Source(propose, share=0.05, applies=lambda cell: can_expurgate(_layer(cell)))
