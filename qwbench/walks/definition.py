"""From a user's keys to a `Walk`: defaults and checks."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from qwbench.errors import InputError, located, unknown_name
from qwbench.graphs import Graph, load_graph
from qwbench.registry import Registry
from qwbench.walks.amplitudes import Vector, read_matrix, read_vector
from qwbench.walks.coins import COIN_STATES, COINS, CUSTOM, is_power_of_two, unitarity_error
from qwbench.walks.lattices import LATTICES
from qwbench.walks.walk import ARCS, FLIP_FLOP, MOVING, Walk

Label = int | str

_TYPING_TOLERANCE = 1e-3
"""How far from unitary a coin may be: enough for entries such as 0.707."""
_NAME = re.compile(r"[A-Za-z][A-Za-z_ -]*")


@dataclass(frozen=True)
class Model:
    summary: str
    directed: bool = False
    """How a file is read that does not state its direction."""
    damping: float = 1.0
    starts_uniform: bool = False


MODELS: Registry[Model] = Registry("model")
MODELS.register("coined", Model("A coin, then a shift"))
MODELS.register("szegedy", Model("Szegedy's walk of the graph's Markov chain", directed=True, starts_uniform=True))
MODELS.register(
    "pagerank", Model("Two Szegedy steps on the Google matrix", directed=True, damping=0.85, starts_uniform=True)
)
MODELS.register("classical", Model("The random walk, for exact simulation only"))


def define_walk(
    graph: Any,
    *,
    model: str = "coined",
    coin: Any = None,
    coin_state: Any = None,
    shift: str | None = None,
    start: Label | None = None,
    damping: float | None = None,
    marked: Label | Iterable[Label] = (),
) -> Walk:
    """Define a walk on a `Graph`, a family such as "cycle:8", a file or a networkx graph.

    `coin` is a name or a unitary matrix. `coin_state` is "uniform", "symmetric", a side, or amplitudes, which are
    normalised. `start` and `marked` are vertex labels, and `start` may be "uniform".
    """
    kind = MODELS[model]
    if not isinstance(graph, Graph):
        graph = load_graph(graph, default_directed=kind.directed)
    with located("marked"):
        marks = find_vertices(graph, marked)
    with located("start"):
        first = _start(graph, start, uniform=kind.starts_uniform or bool(marks))
    walk = Walk(graph, model, first, marks)
    if model == "coined":
        _refuse_keys(model, "szegedy", damping=damping)
        return _with_coin(_with_shift(walk, shift), coin, coin_state)
    _refuse_keys(model, "coined", coin=coin, coin_state=coin_state, shift=shift)
    return replace(walk, damping=kind.damping if damping is None else read_probability("damping", damping))


def from_everywhere(walk: Walk) -> Walk:
    """The same walk with a uniform start, which its coin state must then fit at every vertex."""
    everywhere = replace(walk, start=None)
    if walk.model == "coined":
        with located("coin_state"):
            _read_coin_state(everywhere, walk.coin_state)
    return everywhere


def find_vertices(graph: Graph, labels: Label | Iterable[Label] | None) -> tuple[int, ...]:
    """The numbers of one label or several, sorted and without repeats."""
    if labels is None:
        return ()
    listed = [labels] if isinstance(labels, str) or not isinstance(labels, Iterable) else labels
    return tuple(sorted({int(graph.index(label)) for label in listed}))


def read_probability(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} is {value!r}. Give a number from 0 to 1.")
    return float(value) + 0.0


def _refuse_keys(model: str, other: str, **keys: Any) -> None:
    for key, value in keys.items():
        if value is not None:
            raise InputError(f"the {model} model has no {key}. Leave {key} out, or use the {other} model.")


def _start(graph: Graph, label: Label | None, uniform: bool) -> int | None:
    if label is None:
        return None if uniform else graph.vertices // 2 if graph.family == "line" else 0
    try:
        return int(graph.index(label))
    except InputError:
        if label == "uniform":
            return None
        raise


def _with_shift(walk: Walk, shift: str | None) -> Walk:
    if shift not in (None, MOVING, FLIP_FLOP):
        raise unknown_name("shift", shift, (MOVING, FLIP_FLOP))
    space = walk.graph.family if walk.graph.family in LATTICES else ARCS
    if space in (ARCS, "complete"):
        if shift == MOVING:
            raise InputError(
                f"{walk.graph.name} has no direction to keep moving in, so its shift is {FLIP_FLOP}. Leave shift out."
            )
        return replace(walk, space=space, shift=FLIP_FLOP)
    # On a hypercube an arc and its reverse have the same side, so that the two shifts are one.
    return replace(walk, space=space, shift=MOVING if space == "hypercube" else shift or MOVING)


def _with_coin(walk: Walk, coin: Any, coin_state: Any) -> Walk:
    on_a_line = walk.space in ("cycle", "line")
    if coin is None:
        coin = "hadamard" if on_a_line else "grover"
    if coin_state is None:
        coin_state = 0 if on_a_line else "uniform"
    with located("coin"):
        named = isinstance(coin, str) and _NAME.fullmatch(coin)
        coined = _with_named_coin(walk, coin) if named else _with_custom_coin(walk, coin)
    with located("coin_state"):
        return replace(coined, coin_state=_read_coin_state(walk, coin_state))


def _with_named_coin(walk: Walk, name: str) -> Walk:
    if COINS[name].of_qubits:
        for sides, place in _coin_sizes(walk, None):
            if not is_power_of_two(sides):
                raise InputError(
                    f"{name} needs a power of two as the number of sides, and {place} has {sides}. "
                    "Use grover or fourier."
                )
    return replace(walk, coin_name=name)


def _with_custom_coin(walk: Walk, coin: Any) -> Walk:
    matrix = read_matrix(coin)
    for sides, place in _coin_sizes(walk, None):
        if sides != len(matrix):
            raise InputError(
                f"the matrix is {len(matrix)} x {len(matrix)}, and the coin of {place} has {sides} sides. "
                "Give a matrix of the size that every vertex has, or use grover or fourier."
            )
    error = unitarity_error(np.array(matrix))
    if not error <= _TYPING_TOLERANCE:
        raise InputError(
            f"the matrix is not unitary: its product with its adjoint is off the identity by {error:.2g}. "
            'Give orthonormal rows; an entry may be written like "1/sqrt(2)".'
        )
    return replace(walk, coin_name=CUSTOM, custom_coin=matrix)


def _read_coin_state(walk: Walk, value: Any) -> str | int | Vector:
    state = _parse_coin_state(value)
    if state == "uniform":
        return state
    for sides, place in _coin_sizes(walk, walk.start):
        has = f"the coin of {place} has {sides} sides"
        if isinstance(state, int) and not 0 <= state < sides:
            raise InputError(f"there is no side {state}: {has}. Give a side from 0 to {sides - 1}.")
        if isinstance(state, tuple) and len(state) != sides:
            raise InputError(f"it has {len(state)} amplitudes, and {has}. Give one for each side.")
        if state == "symmetric" and not is_power_of_two(sides):
            raise InputError(f"symmetric needs a power of two as the number of sides, and {has}. Use uniform.")
    return state


def _parse_coin_state(value: Any) -> str | int | Vector:
    if isinstance(value, str) and _NAME.fullmatch(value):
        if value not in COIN_STATES:
            raise unknown_name("coin state", value, COIN_STATES)
        return value
    if isinstance(value, str) and re.fullmatch(r"\s*-?[0-9]{1,18}\s*", value):
        return int(value)
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    amplitudes = read_vector(value)
    if not any(amplitudes):
        raise InputError("all its amplitudes are 0. Give at least one that is not.")
    return amplitudes


def _coin_sizes(walk: Walk, vertex: int | None) -> list[tuple[int, str]]:
    """Each number of sides that occurs, at one vertex or at any, with a place that has it."""
    if walk.space != ARCS:
        return [(walk.coin_sides, walk.graph.name)]
    degrees = walk.arcs.degrees
    examples = np.unique(degrees, return_index=True)[1] if vertex is None else [vertex]
    return [(int(degrees[example]), f'vertex "{walk.graph.label(int(example))}"') for example in examples]
