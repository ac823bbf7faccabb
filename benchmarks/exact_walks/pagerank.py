"""Quantum PageRank beside a vectorised NumPy walk on the dense N x N state."""

from functools import partial

import networkx as nx
import numpy as np

from benchmarks.exact_walks.measuring import difference, print_header, print_row, timed
from qwbench.graphs import Graph, load_graph
from qwbench.walks import define_walk, quantum_pagerank

VERTICES, STEPS, DAMPING = 1024, 200, 0.85


def google_roots(graph: Graph) -> np.ndarray:
    weights = graph.adjacency().toarray()
    weights[weights.sum(axis=1) == 0] = 1
    return np.sqrt(DAMPING * weights / weights.sum(axis=1, keepdims=True) + (1 - DAMPING) / VERTICES)


def plain_pagerank(graph: Graph) -> np.ndarray:
    """In real numbers, with the swap as a view."""
    roots = google_roots(graph)
    state, total = roots / np.sqrt(VERTICES), np.zeros(VERTICES)
    for _ in range(STEPS):
        total += (state**2).sum(axis=0)
        for _ in range(2):
            state = (2 * (roots * state).sum(axis=1, keepdims=True) * roots - state).T
    return total / STEPS


def tuned_pagerank(graph: Graph) -> np.ndarray:
    """In place, and with no swap at all: the second reflection acts on the columns."""
    roots = google_roots(graph)
    columns = np.ascontiguousarray(roots.T)
    state, scratch, total = roots / np.sqrt(VERTICES), np.empty_like(roots), np.zeros(VERTICES)
    for _ in range(STEPS):
        total += np.einsum("ij,ij->j", state, state)
        state -= np.multiply(roots, 2 * np.einsum("ij,ij->i", roots, state)[:, None], out=scratch)
        state -= np.multiply(columns, 2 * np.einsum("ij,ij->j", columns, state), out=scratch)
    return total / STEPS


def sparse_pagerank(graph: Graph) -> np.ndarray:
    return quantum_pagerank(define_walk(graph, model="pagerank", damping=DAMPING), STEPS).mean


def main() -> None:
    graphs = {
        f"`scale-free:{VERTICES}`": load_graph(f"scale-free:{VERTICES}", directed=True),
        f"networkx `scale_free_graph({VERTICES})`": load_graph(nx.DiGraph(nx.scale_free_graph(VERTICES, seed=1))),
    }
    print_header("Graph", "Edges", "qwbench", "Plain NumPy", "Ratio", "Tuned NumPy", "Ratio", "Largest difference")
    for name, graph in graphs.items():
        fast, ours = timed(partial(sparse_pagerank, graph), 30)
        peers = [timed(partial(peer, graph), 3) for peer in (plain_pagerank, tuned_pagerank)]
        cells = (cell for slow, _ in peers for cell in (f"{slow:.2f} s", f"{slow / fast:.0f}"))
        print_row(
            name, graph.edges, f"{fast * 1e3:.1f} ms", *cells, difference(ours, np.array([each for _, each in peers]))
        )
