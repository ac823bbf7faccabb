import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose

from qwbench.errors import InputError
from qwbench.walks import define_walk, evolve, exit_probabilities


@pytest.mark.parametrize(("model", "rate"), [("classical", 0), ("coined", 1)])
def test_the_plate_of_four_by_four_points(model, rate):
    edges = [vertex for vertex in range(16) if vertex not in (5, 6, 9, 10)]
    temperatures = np.where(np.arange(16) >= 12, 100, 0)
    plate = exit_probabilities(define_walk("grid:4x4", model=model), edges, decoherence=rate) @ temperatures
    assert_allclose(plate.reshape(4, 4)[1:3, 1:3], [[12.5, 12.5], [37.5, 37.5]], atol=1e-9)


@pytest.mark.parametrize("rate", [0, 0.2, 1])
@pytest.mark.parametrize(
    ("graph", "keys"),
    [("line:6", {"coin_state": "symmetric"}), ("grid:3x2", {"coin": "fourier"}), ("random:6", {"model": "szegedy"})],
)
def test_each_row_is_the_walk_from_that_start(graph, keys, rate):
    expected = [
        evolve(define_walk(graph, start=start, **keys), 400, decoherence=rate, absorb=[0, 5]).absorbed_at
        for start in range(6)
    ]
    found = exit_probabilities(define_walk(graph, **keys), [0, 5], decoherence=rate, steps=400)
    assert_allclose(found, expected, atol=1e-8)


def test_a_walker_cut_off_from_the_walls_is_never_absorbed():
    found = exit_probabilities(define_walk(nx.Graph([(0, 1), (2, 3)])), 0, decoherence=1)
    assert_allclose(found.sum(axis=1), [1, 1, 0, 0], atol=1e-12)


def test_the_coin_state_has_to_fit_every_start():
    with pytest.raises(InputError, match="no side 2"):
        exit_probabilities(define_walk("star:4", coin_state=2), 1)
