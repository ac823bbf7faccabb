from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse

from qwbench.graphs import graph_from_edges, load_graph
from qwbench.graphs.labels import Labels
from qwbench.walks import define_walk, exact_distribution, history
from tests.walks.reference import PAGERANK_EDGES, szegedy_history

VERTEX = st.integers(0, 11)
EDGES = st.lists(st.tuples(VERTEX, VERTEX, st.floats(0.01, 100)), min_size=1, max_size=20)


@pytest.mark.parametrize("model", ["szegedy", "pagerank"])
@pytest.mark.parametrize("searching", [False, True])
@given(edges=EDGES, damping=st.sampled_from([0, 0.85, 1]), directed=st.booleans(), from_one=st.booleans())
def test_any_weighted_graph_follows_the_dense_state(model, searching, edges, damping, directed, from_one):
    graph = graph_from_edges(edges, directed=directed)
    start, marked = edges[0][0] if from_one else None, edges[-1][1] if searching else ()
    walk = define_walk(graph, model=model, damping=damping, start=start, marked=marked)
    assert_allclose(history(walk, 70), szegedy_history(walk, 70), atol=1e-11)


@pytest.mark.parametrize("model", ["szegedy", "pagerank"])
@pytest.mark.parametrize("damping", [0.85, 1])
@pytest.mark.parametrize("graph", ["cycle:12", "complete:7", "bipartite:5x5", "bipartite:6x7", "star:9", "torus:4x4"])
def test_symmetric_graphs_follow_the_dense_state_while_the_recurrence_grows(graph, damping, model):
    walk = define_walk(graph, model=model, damping=damping, start=1)
    assert_allclose(history(walk, 300), szegedy_history(walk, 300), atol=1e-11)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("star", [0.445026, *[0.184991] * 3]),
        ("crown", [*[0.237052] * 3, 0.288843]),
        ("tree", [0.361208, 0.215901, 0.130581, 0.292310]),
        ("random", [0.006587, 0.077135, 0.496759, 0.419519]),
        ("eight", [*[0.119907] * 4, *[0.091294] * 2, *[0.168892] * 2]),
    ],
)
def test_pagerank_at_step_two(name, expected):
    walk = define_walk(graph_from_edges(PAGERANK_EDGES[name], directed=True), model="pagerank")
    assert_allclose(exact_distribution(walk, 2).dense(), expected, atol=1e-6)


def nearly_regular():
    ring = nx.cycle_graph(9)
    nx.set_edge_attributes(ring, 1.0, "weight")
    ring[0][1]["weight"] = 1 + 1e-5
    return load_graph(ring)


@pytest.mark.parametrize(
    ("graph", "keys"),
    [
        ("cycle:8", {"model": "szegedy", "start": 0}),
        ("complete:50", {"model": "pagerank"}),
        (nearly_regular(), {"model": "szegedy", "damping": 0.85, "start": 0}),
        ("scale-free:30", {"model": "pagerank"}),
        ("cycle:9", {"coin": [[0.6, 0.8], [0.8, -0.6]]}),
        ("cycle:9", {"coin": [[0.7071, 0.7071], [0.7071, -0.7071]]}),
        ("star:300", {}),
    ],
    ids=["cycle", "complete", "nearly-regular", "directed", "exact-coin", "rounded-coin", "hub"],
)
def test_probability_is_conserved_over_100_000_steps(graph, keys):
    assert abs(exact_distribution(define_walk(graph, **keys), 100_000).probabilities.sum() - 1) < 1e-9


def test_a_graph_large_enough_to_be_cut_in_strips_walks_as_its_small_copies_do():
    copies, small = 70_000, define_walk(graph_from_edges(PAGERANK_EDGES["random"], directed=True), model="szegedy")
    matrix = sparse.csr_array(sparse.kron(small.graph.adjacency(), sparse.eye_array(copies)))
    large = define_walk(replace(small.graph, matrix=matrix, labels=Labels(range(4 * copies))), model="szegedy")
    assert_allclose(history(large, 4).reshape(5, 4, copies).sum(axis=2), szegedy_history(small, 4), atol=1e-12)


def test_the_recurrence_hands_over_at_the_first_step_of_any_block_length():
    walk = define_walk("cycle:20000", model="szegedy")
    assert_allclose(history(walk, 16), np.full((17, 20000), 1 / 20000), atol=1e-15)
