import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from qwbench.errors import InputError
from qwbench.graphs import graph_from_edges
from qwbench.walks import define_walk

HADAMARD = np.array([[1, 1], [1, -1]]) / np.sqrt(2)


@pytest.mark.parametrize(
    "coin",
    [
        "hadamard",
        HADAMARD,
        [["1/sqrt(2)", "1/sqrt(2)"], ["2^-0.5", "\N{MINUS SIGN}sqrt(0.5)"]],
        [[[0.5**0.5, 0], [0.5**0.5, 0]], [[0.5**0.5, 0], [-(0.5**0.5), 0]]],
        "0.707, 0.707; 0.707, -0.707",
        "[[0.7071, 0.7071], [0.7071, -0.7071]]",
        "cos(pi/4), sin(pi/4); sin(pi/4), exp(i*pi)/sqrt(2)",
    ],
    ids=str,
)
def test_a_coin_means_the_same_however_it_is_typed(coin):
    assert_allclose(define_walk("cycle:8", coin=coin).coin_matrix(), HADAMARD, atol=1e-15)


@pytest.mark.parametrize(
    "state", ["symmetric", [1, 1j], "1, i", "[2, 2i]", [1, [0, 1]], ["1", "sqrt(-1)"], "1e200,1e200j"]
)
def test_a_coin_state_means_the_same_however_it_is_typed(state):
    assert_allclose(define_walk("cycle:8", coin_state=state).coin_vector(), np.array([1, 1j]) / np.sqrt(2), atol=1e-15)


@pytest.mark.parametrize(
    ("coin", "expected"),
    [
        ("hadamard", np.kron(HADAMARD, HADAMARD)),
        ("balanced", np.kron([[1, 1j], [1j, 1]], [[1, 1j], [1j, 1]]) / 2),
        ("grover", 0.5 - np.eye(4)),
        ("fourier", 1j ** np.outer(range(4), range(4)) / 2),
    ],
)
def test_the_named_coins_on_four_sides(coin, expected):
    assert_allclose(define_walk("torus:3x3", coin=coin).coin_matrix(), expected, atol=1e-15)


@pytest.mark.parametrize(
    ("graph", "keys", "start"),
    [
        ("cycle:9", {}, 0),
        ("line:9", {}, 4),
        ("line:9", {"model": "classical"}, 4),
        ("cycle:9", {"model": "szegedy"}, None),
        ("cycle:9", {"marked": 3}, None),
        ("cycle:9", {"marked": 3, "start": "2"}, 2),
        ("cycle:9", {"start": "uniform"}, None),
        (graph_from_edges([("a", "uniform")]), {"start": "uniform"}, 1),
    ],
)
def test_where_a_walk_starts(graph, keys, start):
    assert define_walk(graph, **keys).start == start


@pytest.mark.parametrize(
    ("graph", "keys", "message"),
    [
        ("cycle:8", {"model": "segedy"}, 'Did you mean "szegedy"'),
        ("cycle:8", {"coin": "hadamrd"}, 'Did you mean "hadamard"'),
        ("cycle:8", {"coin": [[1, 1], [1, -1]]}, "not unitary"),
        ("cycle:8", {"coin": [[1e308, 1e308], [1e308, -1e308]]}, "not unitary"),
        ("cycle:8", {"coin": [[1, 0], [0]]}, "square"),
        ("cycle:8", {"coin": []}, "square"),
        ("cycle:8", {"coin": 3}, "not a matrix"),
        ("cycle:8", {"coin": [1, 0]}, "not a list"),
        ("cycle:8", {"coin": [[float("nan"), 0], [0, 1]]}, "not a number"),
        ("cycle:8", {"coin": [["1/0", 0], [0, 1]]}, "not a number"),
        ("cycle:8", {"coin": [["9**9**9", 0], [0, 1]]}, "not a number"),
        ("cycle:8", {"coin": [["len('a')", 0], [0, 1]]}, "not a number"),
        ("cycle:8", {"coin": [[True, 0], [0, 1]]}, "not a number"),
        ("torus:4x4", {"coin": HADAMARD}, "has 4 sides"),
        ("star:4", {"coin": [[1]]}, 'vertex "0" has 3 sides'),
        ("hypercube:3", {"coin": "hadamard"}, "power of two"),
        ("hypercube:3", {"coin_state": "symmetric"}, "power of two"),
        ("cycle:8", {"coin_state": 2}, "no side 2"),
        ("cycle:8", {"coin_state": "-1"}, "no side -1"),
        ("cycle:8", {"coin_state": [0, 0]}, "all its amplitudes are 0"),
        ("cycle:8", {"coin_state": [1, 0, 0]}, "3 amplitudes"),
        ("cycle:8", {"coin_state": "symetric"}, 'Did you mean "symmetric"'),
        ("cycle:8", {"shift": "flipflop"}, 'Did you mean "flip-flop"'),
        ("star:4", {"shift": "moving"}, "Leave shift out"),
        ("cycle:8", {"start": 8}, "start: .*no vertex"),
        ("cycle:8", {"marked": [1, -1]}, "marked: .*no vertex"),
        ("cycle:8", {"damping": 0.5}, "has no damping"),
        ("cycle:8", {"model": "szegedy", "coin": "grover"}, "has no coin"),
        *[("cycle:8", {"model": "pagerank", "damping": bad}, "from 0 to 1") for bad in (-0.1, 1.1, float("nan"), "1")],
    ],
)
def test_bad_keys_are_refused_with_their_cause(graph, keys, message):
    with pytest.raises(InputError, match=message):
        define_walk(graph, **keys)


def test_the_fingerprint_follows_the_meaning():
    same = [{}, {"coin": "hadamard", "coin_state": "0", "shift": "moving", "start": "0", "marked": []}]
    different = [
        {"coin": "balanced"},
        {"coin": [[0, 1], [1, 0]]},
        {"coin_state": 1},
        {"coin_state": [1, 2]},
        {"shift": "flip-flop"},
        {"start": 1},
        {"start": 0, "marked": 1},
        {"model": "szegedy"},
        {"model": "szegedy", "damping": 0.5},
    ]
    assert len({define_walk("cycle:8", **keys).fingerprint for keys in same + different}) == len(different) + 1


def test_the_fingerprint_is_the_same_in_every_release():
    walk = define_walk("torus:4x4", coin_state="1, i, 0, 0", marked=[3, 1])
    assert (
        pickle.loads(pickle.dumps(walk)).fingerprint
        == "e2abda131a50f6c7b8884a721f4d1f1993a263497ac55f7fc6cacb4f6b7c55c7"
    )
