"""Writing a graph file, and comparing what is read from it."""

from qwbench.graphs import load_graph


def read(folder, content, name="graph.txt", **options):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return load_graph(name, folder=folder, **{"default_directed": True} | options)


def arcs(graph):
    matrix = graph.adjacency().tocoo()
    return {(graph.label(i), graph.label(j)): weight for i, j, weight in zip(*matrix.coords, matrix.data, strict=True)}


def listed(edges):
    """The arcs that "a>b:2 b-c" stands for, with an underscore for a space."""
    found = {}
    for edge in edges.split():
        ends, _, weight = edge.replace("_", " ").partition(":")
        tail, head = ends.split(">" if ">" in ends else "-")
        found[tail, head] = float(weight or 1)
        if ">" not in ends:
            found[head, tail] = float(weight or 1)
    return found
