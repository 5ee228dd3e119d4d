"""Kernel of `exact`: branch and cut for a heaviest independent set, on int64 weights.

The bound is linear-programming duality. Give each clique a price y >= 0; an independent set weighs at most the
sum of the prices plus each vertex's weight beyond the prices of its cliques. That holds for any prices. So floats
may look for good ones (by an augmented Lagrangian), while the bound itself is computed from integers.
"""

from __future__ import annotations

import numpy as np

from workbench.algebra.jit import Array, inline, kernel, lowest_bit

# Weights stay below 2^WEIGHT_BITS and a node has at most _MAX_CLIQUES cliques, so no sum of prices overflows.
WEIGHT_BITS = 44
_MAX_CLIQUES = 1 << 16


@inline
def _has(bits: Array, v: int) -> int:
    return bits[v >> 6] >> (v & 63) & 1


@inline
def _sweep(starts: Array, members: Array, count: int, y: Array, z: Array, ease: Array) -> None:
    """One Newton step on each price. z[v] is the value that vertex v would take at the current prices."""
    for r in range(count):
        load, slope, near = 0.0, 0.0, 1e-300
        for i in range(starts[r], starts[r + 1]):
            v = members[i]
            load += max(z[v], 0.0)
            slope += ease[v] * (z[v] > 0.0)
            near += ease[v] * (z[v] > -1.0)
        if load <= 1.0 and y[r] == 0.0:
            continue
        change = max((load - 1.0) / (slope if load > 1.0 else near), -y[r])
        if load < 1.0:
            for i in range(starts[r], starts[r + 1]):
                v = members[i]
                if z[v] - change * ease[v] > 1.0:
                    change = min(0.0, (z[v] - 1.0) / ease[v])
        y[r] += change
        for i in range(starts[r], starts[r + 1]):
            z[members[i]] -= change * ease[members[i]]


@inline
def _bound(
    starts: Array, members: Array, count: int, y: Array, alive: Array, weights: Array, excess: Array, prices: Array
) -> int:
    """The integer bound. Leaves in `excess` each vertex's weight minus the prices of its cliques."""
    for v in alive:
        excess[v] = weights[v]
    for r in range(count):
        prices[r] = np.int64(min(y[r], 2.0**WEIGHT_BITS)) if y[r] > 0.0 else 0
        for i in range(starts[r], starts[r + 1] if prices[r] else 0):
            excess[members[i]] -= prices[r]
    total = 0
    for r in range(count):
        first = second = -prices[r]
        for i in range(starts[r], starts[r + 1]):
            second = max(second, min(first, excess[members[i]]))
            first = max(first, excess[members[i]])
        change = min(first, max(second, 0))  # The best price for this clique alone, and never a negative one.
        total += prices[r] + change
        for i in range(starts[r], starts[r + 1] if change else 0):
            excess[members[i]] -= change
    for v in alive:
        total += max(excess[v], 0)
    return total


@kernel
def _separate(
    graph: Array, alive: Array, bits: Array, x: Array, starts: Array, members: Array, count: int, y: Array
) -> int:
    """Drop idle cliques, and add maximal ones that x overloads. Returns the number of cliques."""
    kept, begin = 0, 0
    for r in range(count):
        end, load = starts[r + 1], 0.0
        for i in range(begin, end):
            load += x[members[i]]
        if y[r] > 0.0 or load > 0.9:
            at = starts[kept]
            for i in range(begin, end):
                members[at + i - begin] = members[i]
            y[kept], starts[kept + 1] = y[r], at + end - begin
            kept += 1
        begin = end
    support, size = np.empty(len(alive), np.int64), 0
    for v in alive:
        if x[v] > 0.02:
            at = size
            while at and x[support[at - 1]] < x[v]:
                support[at] = support[at - 1]
                at -= 1
            support[at] = v
            size += 1
    covered, common = np.zeros(len(graph), np.bool_), np.empty(len(bits), np.int64)
    for v in support[:size]:
        at = starts[kept]
        if covered[v] or kept == len(y) or at + len(alive) > len(members):
            continue
        for w in range(len(bits)):
            common[w] = bits[w] & graph[v, w]
        members[at], load = v, x[v]
        at += 1
        for u in support[:size]:
            if _has(common, u):
                members[at], load = u, load + x[u]
                at += 1
                for w in range(len(bits)):
                    common[w] &= graph[u, w]
        if load > 1.06:
            for word in range(len(bits)):
                while common[word]:
                    u = 64 * word + lowest_bit(common[word])
                    members[at] = u
                    at += 1
                    for w in range(word, len(bits)):
                        common[w] &= graph[u, w]
            for i in range(starts[kept], at):
                covered[members[i]] = True
            y[kept], starts[kept + 1] = 0.0, at
            kept += 1
    return kept


@kernel
def _relax(
    graph: Array,
    weights: Array,
    alive: Array,
    bits: Array,
    x: Array,
    starts: Array,
    members: Array,
    count: int,
    y: Array,
    excess: Array,
    need: int,
) -> tuple[int, int, int]:
    """Lower the bound until it is below `need` or seems unable to get there. Returns (bound, cliques, work)."""
    z, ease, prices = np.empty(len(x)), np.empty(len(x)), np.empty(len(y), np.int64)
    for v in alive:
        ease[v] = 2 / np.sqrt(weights[v] * np.sqrt(weights[v] * float(weights[alive[0]])))
        z[v] = x[v] + weights[v] * ease[v]
    for r in range(count):
        for i in range(starts[r], starts[r + 1]):
            z[members[i]] -= y[r] * ease[members[i]]
    bound, work, trend = 0, 0, 0.0
    for turn in range(30):
        for _ in range(3):
            _sweep(starts, members, count, y, z, ease)
            for v in alive:
                value = min(max(z[v], 0.0), 1.0)
                z[v] += value - x[v]
                x[v] = value
        previous, bound = bound, _bound(starts, members, count, y, alive, weights, excess, prices)
        work += 8 * (starts[count] + len(alive)) + len(alive) * len(bits)
        if bound < need:
            break
        trend = 0.5 * trend + 0.5 * abs(previous - bound) if turn > 1 else abs(previous - bound)
        if turn >= 2 and 3 * trend < bound - need:
            break
        count = _separate(graph, alive, bits, x, starts, members, count, y)
    return bound, count, work


@inline
def _round(graph: Array, weights: Array, alive: Array, bits: Array, x: Array, marks: Array) -> int:
    """Mark as in a maximal independent set that follows x, using up `bits`. Returns its weight."""
    weight = 0
    for threshold in (0.7, 0.5, 0.3, 0.1, -1.0):
        for v in alive:
            if x[v] > threshold and _has(bits, v) and marks[v] == 1:
                marks[v] = 2
                weight += weights[v]
                for w in range(len(bits)):
                    bits[w] &= ~graph[v, w]
    return weight


@inline
def _is_set(flags: Array, value: int, target: Array) -> int:
    size = 0
    for v in range(len(flags)):
        if flags[v] == value:
            target[size] = v
            size += 1
    return size


@kernel
def explore(graph: Array, weights: Array, need: int, unit: int, most_work: int) -> tuple[Array, Array, Array]:
    """Look depth first for independent sets of weight `need` or more; each one found raises `need` past it by `unit`.

    `graph` is the adjacency matrix as rows of bits, and weights descend. Returns the heaviest set found (or all
    zeros), and the nodes left when the work ran out, with their bounds. A node marks each vertex 0 (out),
    1 (undecided) or 2 (in). With most_work = 0 only the root is expanded and `need` stays, as rounded weights require.
    """
    size = len(weights)
    y = np.zeros(min(_MAX_CLIQUES, 4 * size + 16))
    starts, members = np.zeros(len(y) + 1, np.int64), np.empty(max(100 * size, 1 << 16), np.uint32)
    excess, bits, listed = np.empty(size, np.int64), np.empty(graph.shape[1], np.int64), np.empty(size, np.int64)
    best = np.zeros(size, np.uint8)
    stack = [(np.ones(size, np.uint8), np.zeros(size), starts[:1].copy(), members[:0].copy(), y[:0].copy(), 1 << 62)]
    work = 0
    while stack and work <= most_work:
        marks, x, old_starts, old_members, old_y, ceiling = stack.pop()
        if ceiling < need:
            continue
        work += size
        alive, held = listed[: _is_set(marks, 1, listed)], 0
        bits[:] = 0
        for v in range(size):
            bits[v >> 6] |= np.int64(marks[v] == 1) << (v & 63)
            held += weights[v] * (marks[v] == 2)
        if not len(alive):
            if held >= need:
                best, need = marks, held + unit
            continue
        count = 0
        for r in range(len(old_y)):
            at = starts[count]
            for i in range(old_starts[r], old_starts[r + 1]):
                members[at] = old_members[i]
                at += marks[old_members[i]] == 1
            if at > starts[count] + 1:
                y[count], starts[count + 1] = old_y[r], at
                count += 1
        x = x.copy()
        bound, count, spent = _relax(graph, weights, alive, bits, x, starts, members, count, y, excess, need - held)
        bound, work = bound + held, work + spent
        if bound < need:
            continue
        rounded = marks.copy()
        held += _round(graph, weights, alive, bits, x, rounded)
        if held >= need or not most_work:
            best, need = rounded, held + unit if most_work else need
        pick, score = -1, -1.0
        for v in alive:
            if bound + min(excess[v], 0) < need:
                marks[v] = 0
                continue
            merit = weights[v] * (0.03 + x[v]) * (1.01 - x[v])
            if merit > score:
                pick, score = v, merit
        shared = starts[: count + 1].copy(), members[: starts[count]].copy(), y[:count].copy()
        if pick < 0:
            stack.append((marks, x, shared[0], shared[1], shared[2], min(ceiling, bound)))
            continue
        taken = marks.copy()
        for v in alive:
            if _has(graph[pick], v):
                taken[v] = 0
        marks[pick], taken[pick] = 0, 2
        stack.append((marks, x, shared[0], shared[1], shared[2], min(ceiling, bound - max(excess[pick], 0))))
        stack.append((taken, x, shared[0], shared[1], shared[2], min(ceiling, bound + min(excess[pick], 0))))
        if x[pick] < 0.4:
            stack[-1], stack[-2] = stack[-2], stack[-1]
    left, bounds = np.empty((len(stack), size), np.uint8), np.empty(len(stack), np.int64)
    for i in range(len(stack)):
        bounds[i] = stack[i][5]
        for v in range(size):
            left[i, v] = stack[i][0][v]
    return best, left, bounds
