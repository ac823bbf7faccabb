"""Distributions known from an independent simulator, read from compiled circuits with Qiskit's state vector."""

import numpy as np
import pytest

from qwbench.circuits import estimate_size, fitting_constructions, uses_strategy
from qwbench.graphs import load_graph
from qwbench.walks import define_walk
from tests.compilers.cases import compiled, outcome_probabilities, pagerank


def evens(*values):
    return dict(zip(range(0, 16, 2), values, strict=True))


def each(probability, *vertices):
    return dict.fromkeys(vertices, probability)


COINED = [
    ("cycle:8", {}, 3, {1: 0.625, **each(0.125, 3, 5, 7)}),
    ("cycle:8", {}, 100, {2: 0.625, **each(0.125, 0, 4, 6)}),
    ("cycle:8", {}, 24, {0: 1}),
    ("cycle:4", {}, 8, {0: 1}),
    ("cycle:5", {}, 4, dict(enumerate([0.125, 0.0625, 0.625, 0.125, 0.0625]))),
    ("cycle:16", {}, 8, evens(0.070312, 0.101562, 0.414062, 0.195312, 0.007812, 0.101562, 0.039062, 0.070312)),
    (
        "cycle:16",
        {"coin_state": "symmetric"},
        8,
        evens(0.070312, 0.085937, 0.226562, 0.148437, 0.007812, 0.148437, 0.226562, 0.085937),
    ),
    ("torus:4x4", {}, 3, each(0.1875, 1, 3, 4, 12) | each(0.0625, 6, 9, 11, 14)),
    ("torus:4x4", {"coin": "fourier"}, 3, {1: 0.25, **each(0.125, 3, 4, 6, 9, 12, 14)}),
    ("hypercube:3", {}, 3, {7: 0.790123, **each(0.069959, 1, 2, 4)}),
    ("hypercube:4", {}, 6, {15: 0.5625, **each(0.0625, 0, 3, 5, 6, 9, 10, 12)}),
]
PAGERANK_AT_STEP_2 = {
    "star": [0.445026] + [0.184991] * 3,
    "crown": [0.237052] * 3 + [0.288843],
    "tree": [0.361208, 0.215901, 0.130581, 0.292310],
    "random": [0.006587, 0.077135, 0.496759, 0.419519],
    "eight": [0.119907] * 4 + [0.091294] * 2 + [0.168892] * 2,
}


def cheapest(walk, steps):
    construction = min(fitting_constructions(walk), key=lambda name: estimate_size(walk, steps, name).two_qubit_gates)
    done = compiled(walk, steps, construction, "one-ancilla" if uses_strategy(walk, construction) else None)
    assert done.verified, done.message
    return done


def measured(walk, steps):
    return outcome_probabilities(cheapest(walk, steps).circuit)[walk.encoding.encode(np.arange(walk.graph.vertices))]


@pytest.mark.parametrize(("graph", "keys", "steps", "expected"), COINED)
def test_coined_walks(graph, keys, steps, expected):
    found = measured(define_walk(graph, **keys), steps)
    assert found == pytest.approx([expected.get(vertex, 0) for vertex in range(len(found))], abs=1e-6)


@pytest.mark.parametrize(("steps", "expected"), [(2, 0.472656), (4, 0.908447), (6, 0.961319)])
def test_search_on_a_complete_graph_is_grovers(steps, expected):
    assert measured(define_walk("complete:16", marked=[5]), steps)[5] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("graph", PAGERANK_AT_STEP_2)
def test_pagerank_at_step_2(graph):
    assert measured(pagerank(graph), 2) == pytest.approx(PAGERANK_AT_STEP_2[graph], abs=1e-6)


@pytest.mark.parametrize("name", ["polska.gml", "migration-adjacency.csv"])
def test_a_pagerank_step_on_a_real_network_is_verified(shared_graphs, name):
    walk = define_walk(load_graph(shared_graphs / name, default_directed=True), model="pagerank")
    assert cheapest(walk, 1).costs.two_qubit_count > 0
