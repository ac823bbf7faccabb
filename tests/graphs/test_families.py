import pickle
import tracemalloc
from itertools import product

import networkx as nx
import numpy as np
import pytest

from qwbench.errors import InputError, LimitError
from qwbench.graphs import FAMILIES, graph_from_edges, load_graph

SIZES = {"N": ["2", "3", "4", "5", "12", "33"], "D": ["1", "4"], "DEPTH": ["1", "3"], "AxB": ["1x4", "3x5"]}
SIZES["AxB..."] = ["2x2", "2x5", "4x3", "3x2x4"]
EXAMPLES = [f"{name}:{size}" for name, family in FAMILIES.items() for size in SIZES[family.form]]


def lattice(sides, moves, wrap):
    graph = nx.empty_graph(np.prod(sides))
    for point, move in product(np.ndindex(*sides), moves):
        other = np.add(point, move)
        if wrap or ((other >= 0) & (other < sides)).all():
            graph.add_edge(*(np.ravel_multi_index(end, sides, "wrap", "F") for end in (point, other)))
    return graph


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("cycle:5", nx.cycle_graph(5)),
        ("line:12", nx.path_graph(12)),
        ("torus:3x5x4", lattice((3, 5, 4), np.eye(3, dtype=int), wrap=True)),
        ("diagonal-torus:3x5", lattice((3, 5), [(1, 1), (1, -1)], wrap=True)),
        ("grid:2x5", lattice((2, 5), [(1, 0), (0, 1)], wrap=False)),
        ("hypercube:4", nx.Graph((i, i ^ 1 << bit) for i in range(16) for bit in range(4))),
        ("complete:5", nx.Graph(product(range(5), repeat=2))),
        ("bipartite:2x3", nx.complete_bipartite_graph(2, 3)),
        ("star:6", nx.star_graph(5)),
        ("tree:3", nx.balanced_tree(2, 3)),
        ("dumbbell:8", nx.barbell_graph(4, 0)),
    ],
)
def test_a_family_has_the_edges_that_networkx_gives_it(name, expected):
    assert load_graph(name).adjacency().toarray().tolist() == nx.to_numpy_array(expected, sorted(expected)).tolist()


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("name", EXAMPLES)
def test_the_formulas_agree_with_the_matrix(name, directed):
    graph = load_graph(name, default_directed=directed)
    matrix = pickle.loads(pickle.dumps(graph)).adjacency()
    built = nx.from_scipy_sparse_array(matrix, create_using=nx.DiGraph if graph.directed else nx.Graph)
    assert (graph.vertices, graph.edges) == (len(built), built.number_of_edges())
    assert graph.weighted == (matrix.data != 1).any()
    assert graph.directed == (matrix != matrix.T).toarray().any()


def test_glued_trees_have_a_root_at_each_end_and_a_cycle_between():
    built = nx.from_scipy_sparse_array(load_graph("glued-trees:3").adjacency())
    assert [degree for _, degree in built.degree] == [2, *[3] * 28, 2]
    assert nx.shortest_path_length(built, 0, 29) == 7
    assert nx.is_isomorphic(built.subgraph(range(7, 23)), nx.cycle_graph(16))


def test_a_scale_free_graph_has_the_degrees_of_preferential_attachment():
    degrees = np.diff(load_graph("scale-free:20000").adjacency().indptr)
    for degree in (2, 3, 4, 8):  # P(k) = 2m(m + 1) / (k(k + 1)(k + 2)) with m = 2.
        assert np.mean(degrees == degree) == pytest.approx(12 / (degree * (degree + 1) * (degree + 2)), rel=0.1)


@pytest.mark.parametrize("name", ["random:40", "scale-free:40", "glued-trees:3"])
def test_the_seed_chooses_a_connected_graph(name):
    graphs = [load_graph(name, seed=seed) for seed in (None, 1, 2)]
    assert graphs[0] == graphs[1] != graphs[2]
    assert (graphs[1].adjacency() != graphs[2].adjacency()).nnz
    assert nx.is_connected(nx.from_scipy_sparse_array(graphs[2].adjacency()))


def test_transposing_a_directed_family_reverses_its_arcs():
    plain, turned = (load_graph("scale-free:20", directed=True, transpose=flag) for flag in (False, True))
    assert plain != turned
    assert not (turned.adjacency() != plain.adjacency().T).nnz


@pytest.mark.parametrize(
    ("name", "digest"),
    [
        ("cycle:8", "5a57f4aaf28d19e2"),
        ("random:30", "f8a1258515c820fe"),
        ("scale-free:30", "9cd1157ce8f55794"),
        ("glued-trees:3", "e417a0a2de003994"),
    ],
)
def test_seeded_graphs_and_fingerprints_never_change_as_case_ids_rest_on_them(name, digest):
    graph = load_graph(name, directed=True)
    arcs = np.transpose(graph.adjacency().nonzero()).tolist()
    assert graph.fingerprint[:8] + graph_from_edges(arcs, directed=True).fingerprint[:8] == digest


@pytest.mark.parametrize("name", ["cycle:1073741824", "scale-free:10000000", "hypercube:60", "complete:100000"])
def test_a_huge_family_costs_nothing_and_its_matrix_is_refused(name):
    tracemalloc.start()
    graph = pickle.loads(pickle.dumps(load_graph(name)))
    assert graph.index(graph.labels[-1]) == graph.vertices - 1
    assert graph == load_graph(name.upper())
    with pytest.raises(LimitError, match=f"{graph.vertices:,} vertices"):
        graph.adjacency()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 1 << 20


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("cylce:8", 'Did you mean "cycle"'),
        ("cycle8", 'Did you mean "cycle:8"'),
        ("cycle", "form cycle:N"),
        ("cycle:-3", "whole numbers"),
        ("cycle:2.5", "whole numbers"),
        ("cycle:0", "at least 2"),
        ("torus:4", "torus:4x4"),
        ("grid:1x1", "no edge"),
        ("tree:1000000000000", "limit of 2"),
        pytest.param("cycle:" + "9" * 5000, "limit of 2", id="5000 digits"),
    ],
)
def test_a_bad_family_says_how_to_write_it(name, message):
    with pytest.raises(InputError, match=message):
        load_graph(name)
