"""Random graphs for the tests."""

import numpy as np

from qwbench.graphs import graph_from_edges


def random_graph(vertices, seed, density=0.5):
    """Directed and weighted, with loops. The last vertex dangles for an odd seed."""
    rng = np.random.default_rng(seed)
    linked = (rng.random((vertices, vertices)) < density) | np.eye(vertices, k=1, dtype=bool)
    linked[-1] &= seed % 2 == 0
    linked[0, -1] = True
    edges = [[int(tail), int(head), float(rng.uniform(0.1, 5))] for tail, head in np.argwhere(linked)]
    return graph_from_edges(edges, directed=True)
