"""Every subspace of some dimensions, numbered, with the action of symmetries on the numbers.

A *layer* is all the subspaces of one dimension. They are numbered layer by layer, and within a layer by identifying
vector and then by the entries of the dots. A subspace is held as its *members*, the numbers of its points, and is found
again by its *hash*: a sum of random numbers, one for each point. A collision could only spoil a candidate, which the
verifier would reject.

A space has millions of subspaces, so every pass over it takes a budget, and raises `OutOfTime` when that ends.
"""

from __future__ import annotations

import itertools
import threading
from collections.abc import Iterable, Iterator

import numpy as np

from workbench.algebra import matrices
from workbench.algebra.counting import gaussian
from workbench.algebra.field import ADD, MULTIPLY, Field
from workbench.algebra.field import field as finite_field
from workbench.algebra.jit import Array, inline, kernel
from workbench.algebra.symmetries import DUALITY, EXPONENT, arithmetic
from workbench.caching import cached_property
from workbench.parameters import CellKey
from workbench.runs.budget import Budget

MAX_INCIDENCES = 60_000_000  # Pairs of a subspace and one of its points: about a gigabyte with all that goes with them.
INCIDENCES_A_CHUNK = 1 << 21  # A twentieth of a second.
_INCIDENCES_A_SECOND = 20_000_000
_MAX_POINTS = 1 << 15  # Points are numbered in 16 bits.
_MAX_MIXED_BITS = 1 << 29  # In mixed dimension each subspace is also held as a bit set of points.
_MAX_COVERS = 200  # The t-subspaces of one word; they are compared in pairs.
_SPACES_KEPT = 6
_DOT = 2  # In an echelon Ferrers form, beside its zeros and ones.


@kernel
def _fill_forms(numbers: Array, forms: Array, form_starts: Array, q: int) -> Array:
    """The subspaces of a layer with these numbers: an echelon Ferrers form with base-q digits on its dots."""
    words = np.empty((len(numbers), forms.shape[1], forms.shape[2]), np.uint8)
    which = np.searchsorted(form_starts, numbers, side="right") - 1
    for w in range(len(numbers)):
        form, rest = forms[which[w]], np.uint32(numbers[w] - form_starts[which[w]])
        for i in range(form.shape[0]):
            for j in range(form.shape[1]):
                words[w, i, j] = form[i, j]
                if form[i, j] == _DOT:
                    words[w, i, j] = rest % np.uint32(q)
                    rest = np.uint32(rest // np.uint32(q))
    return words


@kernel
def _members(words: Array, combinations: Array, point_of: Array, tables: Array) -> Array:
    """For each word, the point that each of the `combinations` of its rows spans."""
    (count, k, n), q = words.shape, tables.shape[1]
    members, packed = np.empty((count, len(combinations)), np.uint16), np.empty(k, np.int64)
    for w in range(count):
        for i in range(k if q == 2 else 0):
            packed[i] = 0
            for j in range(n):
                packed[i] |= np.int64(words[w, i, j]) << j
        for c in range(len(combinations)):
            number = 0
            if q == 2:
                for i in range(k):
                    number ^= packed[i] * combinations[c, i]
            else:
                for j in range(n - 1, -1, -1):
                    entry = np.uint8(0)
                    for i in range(k):
                        entry = tables[ADD, entry, tables[MULTIPLY, combinations[c, i], words[w, i, j]]]
                    number = number * q + entry
            members[w, c] = point_of[number]
    return members


@kernel
def _hashes(members: Array, patterns: Array, values: Array) -> Array:
    """For each subspace and each pattern, the sum of the values of the members that the pattern picks."""
    hashes = np.empty((len(members), len(patterns)), np.uint64)
    for i in range(len(members)):
        for p in range(len(patterns)):
            total = np.uint64(0)
            for j in range(patterns.shape[1]):
                total += values[members[i, patterns[p, j]]]
            hashes[i, p] = total
    return hashes


@inline
def _slot(table: Array, hashes: Array, wanted: int) -> int:
    """Linear probing: where `table` has the subspace with this hash, or else has room for it."""
    slot = np.int64(wanted >> np.uint64(32)) & (len(table) - 1)
    while table[slot] >= 0 and hashes[table[slot]] != wanted:
        slot = (slot + 1) & (len(table) - 1)
    return slot  # type: ignore[return-value]


@kernel
def _enter(table: Array, hashes: Array, start: int, stop: int) -> None:
    for number in range(start, stop):
        table[_slot(table, hashes, hashes[number])] = number


@kernel
def _look_up(table: Array, hashes: Array, wanted: Array) -> Array:
    """The first two passes have no branch, so that their cache misses overlap. They settle most of the look-ups."""
    numbers, found = np.empty(len(wanted), np.int32), np.empty(len(wanted), np.bool_)
    for i in range(len(wanted)):
        numbers[i] = table[wanted[i] >> np.uint64(32) & np.uint64(len(table) - 1)]
    for i in range(len(wanted)):
        found[i] = hashes[numbers[i]] == wanted[i]
    for i in range(len(wanted)):
        if not found[i]:
            numbers[i] = table[_slot(table, hashes, wanted[i])]
    return numbers


@kernel
def _moved_values(points: Array, row: Array, entries: Array, point_of: Array, values: Array, tables: Array) -> Array:
    """For each point, the value of its image: its coordinates go through `entries`, and then the matrix in `row`."""
    n, moved = points.shape[1], np.empty_like(values)
    for p in range(len(points)):
        number = 0
        for j in range(n - 1, -1, -1):
            entry = np.uint8(0)
            for i in range(n):
                entry = tables[ADD, entry, tables[MULTIPLY, entries[points[p, i]], row[i * n + j]]]
            number = number * tables.shape[1] + entry
        moved[p] = values[point_of[number]]
    return moved


@kernel
def _images(
    numbers: Array, members: Array, starts: Array, offsets: Array, values: Array, table: Array, hashes: Array
) -> Array:
    """The subspaces whose hashes are those of `numbers` under other `values`. A layer's members begin at its offset."""
    wanted, layer, width = np.empty(len(numbers), np.uint64), 0, offsets[1] // starts[1]
    for i in range(len(numbers)):
        if not starts[layer] <= numbers[i] < starts[layer + 1]:
            layer = 0
            while numbers[i] >= starts[layer + 1]:
                layer += 1
            width = (offsets[layer + 1] - offsets[layer]) // (starts[layer + 1] - starts[layer])
        first, total = np.uint64(offsets[layer] + (numbers[i] - starts[layer]) * width), np.uint64(0)
        for j in range(width):
            total += values[members[first + np.uint64(j)]]
        wanted[i] = total
    return _look_up(table, hashes, wanted)


@kernel
def _set_bits(members: Array, bits: Array) -> None:
    for i in range(len(members)):
        for point in members[i]:
            bits[i, point >> 6] |= 1 << (point & 63)


class _Layer:
    """The k-subspaces of GF(q)^n, by number."""

    def __init__(self, field: Field, n: int, k: int) -> None:
        pivots = list(itertools.combinations(range(n), k))
        self._forms = np.array([matrices.free_entries(leading, n) * _DOT for leading in pivots], np.uint8)
        for form, leading in zip(self._forms, pivots, strict=True):
            form[np.arange(k), list(leading)] = 1
        self._starts = np.cumsum([0, *field.q ** (self._forms == _DOT).sum(axis=(1, 2))])
        self._q, self.size, self.points = field.q, int(self._starts[-1]), gaussian(field.q, k, 1)

    def words(self, numbers: Array) -> Array:
        return _fill_forms(numbers.astype(np.int64), self._forms, self._starts, self._q)


def _words_in(layers: list[_Layer], numbers: Array) -> list[Array]:
    starts = np.cumsum([0, *(layer.size for layer in layers)])
    places = np.searchsorted(starts, numbers, "right") - 1
    return [layers[i].words(numbers[places == i] - starts[i]) for i in np.unique(places)]


def numbered_words(cell: CellKey, numbers: Array) -> list[Array]:
    """As `Space.words`, without making the list."""
    return _words_in([_Layer(finite_field(cell.q), cell.n, k) for k in _dimensions(cell.n, cell.k)], numbers)


class Space:
    """The subspaces of GF(q)^n with the given dimensions. Get one from `space`.

    `members` has an array for each layer, with a row for each subspace. `starts` are the layers' first numbers.
    """

    def __init__(self, field: Field, n: int, dimensions: tuple[int, ...], budget: Budget) -> None:
        self.field, self.n, self.dimensions = field, n, dimensions
        self.points = matrices.dense(matrices.points(field, n))
        self._point_of = np.zeros(field.q**n, np.uint16)
        for scalar in range(1, field.q):
            self._point_of[matrices.numbers(field, field.multiply(self.points, scalar))] = np.arange(len(self.points))
        self._values = np.random.default_rng(0).integers(0, 2**64, len(self.points), dtype=np.uint64)
        self._layers = [_Layer(field, n, k) for k in dimensions]
        self.starts = np.cumsum([0, *(layer.size for layer in self._layers)])
        self.size = int(self.starts[-1])
        self._offsets = np.cumsum([0, *(layer.size * layer.points for layer in self._layers)])
        self.incidences = int(self._offsets[-1])
        self._all_members = np.empty(self.incidences, np.uint16)
        parts = zip(np.split(self._all_members, self._offsets[1:-1]), self._layers, strict=True)
        self.members = [part.reshape(layer.size, layer.points) for part, layer in parts]
        self._complements: Array | None = None
        self._hashes = np.empty(self.size, np.uint64)
        self._table = np.full(1 << (2 * self.size).bit_length(), -1, np.int32)
        for layer, members, start in zip(self._layers, self.members, self.starts.tolist(), strict=False):
            for chunk in budget.chunks(layer.size, INCIDENCES_A_CHUNK // (layer.points + n)):
                members[chunk] = self._members_of(layer.words(np.arange(chunk.start, chunk.stop)))
                self._hashes[start + chunk.start : start + chunk.stop] = _whole_hashes(members[chunk], self._values)
                _enter(self._table, self._hashes, start + chunk.start, start + chunk.stop)

    def _members_of(self, words: Array) -> Array:
        combinations = matrices.dense(matrices.points(self.field, words.shape[1]))
        return _members(matrices.dense(words), combinations, self._point_of, self.field.tables)

    def _numbers_of(self, hashes: Array) -> Array:
        return _look_up(self._table, self._hashes, hashes.ravel()).reshape(hashes.shape)

    def find(self, members: Array, patterns: Array) -> Array:
        """For each row of `members` and each row of `patterns`, the subspace whose points are at those places."""
        return self._numbers_of(_hashes(members, patterns, self._values))

    def numbers(self, batches: Iterable[Array]) -> Array:
        """The numbers of words, which are given by their bases."""
        hashes = (_whole_hashes(self._members_of(batch), self._values) for batch in batches if len(batch))
        return np.concatenate([np.zeros(0, np.int64), *map(self._numbers_of, hashes)])

    def words(self, numbers: Array) -> list[Array]:
        """The reduced bases of the subspaces with these numbers, in a batch for each dimension."""
        return _words_in(self._layers, numbers)

    def _chunks(self, count: int, budget: Budget) -> Iterator[slice]:
        return budget.chunks(count, INCIDENCES_A_CHUNK // (self.incidences // self.size + 1))

    def complements(self, budget: Budget) -> Array:
        """The orthogonal complement of each subspace. The space must hold them."""
        if self._complements is None:
            found = np.empty(self.size, np.int32)
            for chunk in self._chunks(int(self.starts[(len(self.dimensions) + 1) // 2]), budget):
                numbers = np.arange(chunk.start, chunk.stop)
                found[chunk] = self.numbers(matrices.complements(self.field, batch) for batch in self.words(numbers))
                found[found[chunk]] = numbers
            self._complements = found
        return self._complements

    def images(self, numbers: Array, symmetry: Array, budget: Budget) -> Array:
        """Where a symmetry takes these subspaces."""
        entries = arithmetic(self.field, self.n).frobenius[symmetry[EXPONENT]]
        values = _moved_values(self.points, symmetry, entries, self._point_of, self._values, self.field.tables)
        listing = self._all_members, self.starts, self._offsets, values, self._table, self._hashes
        numbers, images = np.ascontiguousarray(numbers, np.int32), np.empty(len(numbers), np.int32)
        for chunk in self._chunks(len(numbers), budget):
            images[chunk] = _images(numbers[chunk], *listing)
        return self.complements(budget)[images] if symmetry[DUALITY] else images

    @cached_property
    def dimension(self) -> Array:
        """That of each subspace."""
        return np.repeat(np.array(self.dimensions, np.uint8), np.diff(self.starts))

    @cached_property
    def bits(self) -> Array:
        """Each subspace as a bit set of its points."""
        bits = np.zeros((self.size, (len(self.points) + 63) // 64), np.int64)
        for start, members in zip(self.starts, self.members, strict=False):
            _set_bits(members, bits[start:])
        return bits


def _whole_hashes(members: Array, values: Array) -> Array:
    return _hashes(members, np.arange(members.shape[1], dtype=np.uint16)[None], values).ravel()


_kept: dict[tuple[Field, int, tuple[int, ...]], Space] = {}
_keeping = threading.Lock()


def space(field: Field, n: int, k: int | None, budget: Budget) -> Space:
    """The subspaces of dimension k, or of every dimension. The last few spaces that were used are kept."""
    key = field, n, _dimensions(n, k)
    with _keeping:
        _kept[key] = found = _kept.pop(key, None) or Space(*key, budget)
        if len(_kept) > _SPACES_KEPT:
            del _kept[next(iter(_kept))]
    return found


def _dimensions(n: int, k: int | None) -> tuple[int, ...]:
    return tuple(range(n + 1)) if k is None else (k,)


def subspace_count(cell: CellKey) -> int:
    """How many subspaces could be words of the cell."""
    return sum(gaussian(cell.q, cell.n, k) for k in _dimensions(cell.n, cell.k))


def _incidences(q: int, n: int, k: int | None) -> int:
    return sum(gaussian(q, n, j) * (gaussian(q, j, 1) + 1) for j in _dimensions(n, k))


def listing_seconds(cell: CellKey) -> float:
    """About how long it takes to list the cell's subspaces."""
    return _incidences(cell.q, cell.n, cell.k) / _INCIDENCES_A_SECOND


def can_list(cell: CellKey) -> bool:
    """Whether the cell's subspaces can be listed and their conflicts found, and a code can have two words."""
    q, n, d, k = cell
    if gaussian(q, n, 1) > _MAX_POINTS or _incidences(q, n, k) > MAX_INCIDENCES:
        return False
    if k is None:
        return subspace_count(cell) * gaussian(q, n, 1) < _MAX_MIXED_BITS
    t = k - d // 2 + 1
    return 0 < t <= k < n and _incidences(q, n, t) <= MAX_INCIDENCES and gaussian(q, k, t) <= _MAX_COVERS
