"""Listings of the graphs that Python code holds: lists of edges, networkx graphs and other `Graph`s."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from scipy.sparse import triu

from qwbench.errors import InputError, located, unknown_name
from qwbench.graphs.graph import Graph
from qwbench.graphs.listing import Lister, Listing
from qwbench.graphs.options import NO_WEIGHT
from qwbench.graphs.weights import weight_of
from qwbench.text import quoted


def edges_listing(edges: Iterable[Sequence[object]], place: str = "edges") -> Listing:
    if isinstance(edges, str | Mapping) or not isinstance(edges, Iterable):
        raise InputError(f"{place} must be a list of edges, such as [[0, 1], [1, 2, 0.5]].")
    lister = Lister()
    for position, edge in enumerate(edges):
        with located(f"{place}[{position}]"):
            if not _is_edge(edge):
                raise InputError(f"{quoted(edge)} is not an edge. Write [from, to] or [from, to, weight].")
            lister.edge(edge[0], edge[1], weight_of(edge[2]) if len(edge) == 3 else 1.0)
    return lister.listing("a list of edges")


def networkx_listing(graph: Any, weight: str | None) -> Listing:
    if weight not in (None, NO_WEIGHT):
        names = {str(name) for *_, attributes in graph.edges(data=True) for name in attributes}
        if weight not in names:
            raise unknown_name("edge attribute", weight, [*sorted(names), NO_WEIGHT])
    lister = Lister()
    # Nodes such as 1 and "1" differ in networkx, so the key is the position.
    keys = {node: position for position, node in enumerate(graph)}
    for node, key in keys.items():
        lister.vertex(key, node)
    for tail, head, value in graph.edges(data=weight or "weight", default=1):
        with located(f"edge {quoted(tail)} to {quoted(head)}"):
            lister.edge(keys[tail], keys[head], 1.0 if weight == NO_WEIGHT else weight_of(value))
    return lister.listing("a networkx graph", graph.is_directed())


def graph_listing(graph: Graph) -> Listing:
    arcs = graph.adjacency().tocoo() if graph.directed else triu(graph.adjacency(), format="coo")
    return Listing(f"the graph {graph.name}", graph.labels, arcs.row, arcs.col, arcs.data, graph.directed)


def _is_edge(edge: Any) -> bool:
    return isinstance(edge, list | tuple | np.ndarray) and len(edge) in (2, 3) and all(map(_is_label, edge[:2]))


def _is_label(end: object) -> bool:
    is_whole = isinstance(end, Integral) or (isinstance(end, float) and end.is_integer())
    return isinstance(end, str) or (is_whole and not isinstance(end, bool))
