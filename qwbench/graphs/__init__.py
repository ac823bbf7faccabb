"""Graph families, graph files and the one `Graph` type."""

from qwbench.graphs.families import FAMILIES
from qwbench.graphs.graph import Graph
from qwbench.graphs.load import graph_from_edges, load_graph
from qwbench.graphs.readers import READERS

__all__ = ["FAMILIES", "READERS", "Graph", "graph_from_edges", "load_graph"]
