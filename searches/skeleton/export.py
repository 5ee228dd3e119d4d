"""The compatibility graph as a file, for other clique solvers."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from pathlib import Path

from searches.skeleton import Skeleton
from searches.skeleton.graph import SkeletonGraph, all_vectors, to_strings, vertex_count
from workbench.endings import refuse_other_format
from workbench.errors import InputError
from workbench.runs.search import Cell
from workbench.text import write_atomically

MAX_EXPORTED = 4096


def small_graph(cell: Cell) -> SkeletonGraph:
    """The graph of all the cell's vectors, if its edges are few enough to write out."""
    if (count := vertex_count(cell.n, cell.k)) > MAX_EXPORTED:
        raise InputError(
            f"the graph has {count:,} vertices, past the limit of {MAX_EXPORTED:,} for writing out its edges"
        )
    return SkeletonGraph(cell.q, cell.n, cell.d, all_vectors(cell.n, cell.k))


def _overflow_note(graph: SkeletonGraph) -> str:
    """Many solvers read weights, and add them up, in C ints. They then give a wrong answer, and do not say so."""
    total = sum(graph.weights)
    if total < 2**31:
        return ""
    what = "the largest weight" if graph.weights[0] >= 2**31 else "the sum of the weights"
    bits = (graph.weights[0] if graph.weights[0] >= 2**31 else total).bit_length()
    return f"{what} has {bits} bits, past 2^31; a solver with 32-bit weights, such as Cliquer, can overflow silently"


def dimacs(graph: SkeletonGraph) -> Iterator[str]:
    """The lines of a DIMACS file with vertex weights."""
    yield f"c skeletons for q={graph.q} n={graph.n} d={graph.d}: find a clique of greatest weight\n"
    if note := _overflow_note(graph):
        yield f"c {note}\n"
    yield from (f"c {v} is {name}\n" for v, name in enumerate(to_strings(graph.masks, graph.n), 1))
    yield f"p edge {len(graph.masks)} {sum(1 for _ in graph.compatible_pairs())}\n"
    yield from (f"n {v} {weight}\n" for v, weight in enumerate(graph.weights, 1))
    yield from (f"e {u + 1} {v + 1}\n" for u, v in graph.compatible_pairs())


def write_graph(cell: Skeleton, path: Path) -> None:
    """Write the compatibility graph and stop: GraphML for a name ending in .graphml, DIMACS otherwise."""
    endings = (".graphml", ".clq", ".dimacs", ".col")
    refuse_other_format(path, endings, "the graph is written as GraphML (.graphml) or DIMACS (.clq)")
    if cell.strategy != "best" or cell.skeleton or cell.parity_check:  # A start or an engine needs a strategy.
        raise InputError("the graph is that of the whole cell; leave out strategy, skeleton, start and parity_check")
    graph = small_graph(cell)
    if note := _overflow_note(graph):
        warnings.warn(note, stacklevel=1)
    if path.suffix.lower() != ".graphml":
        return write_atomically(path, dimacs(graph))
    import networkx

    view = graph.to_networkx()
    if graph.weights[0] >= 2**63:  # GraphML's widest integer is a long.
        networkx.set_node_attributes(view, {node: str(weight) for node, weight in view.nodes(data="weight")}, "weight")
    write_atomically(path, (line + "\n" for line in networkx.generate_graphml(view)))
