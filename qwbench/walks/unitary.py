"""A quantum step on a state that holds every amplitude: signs, then a coin, then a permutation."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from qwbench.walks.arcs import Arcs
from qwbench.walks.chain import Floats, Indices
from qwbench.walks.coins import COINS, Amplitudes, real_if_exact
from qwbench.walks.limits import check_amplitudes
from qwbench.walks.walk import ARCS, Walk

Toss = Callable[[Amplitudes], Amplitudes]


@dataclass(frozen=True, eq=False)
class Unitary:
    """Amplitudes lie along the last axis of a state, so that many states can step at once."""

    vertices: int
    initial: Amplitudes
    positions: Indices
    """The vertex that each basis state is read as."""
    flipped: Indices
    """The basis states whose sign a search flips."""
    toss: Toss
    sources: Indices
    """The shift: basis state i takes the amplitude of sources[i]."""
    rounds: int = 1

    @property
    def size(self) -> int:
        return len(self.sources)

    def advance(self, state: Amplitudes) -> Amplitudes:
        for _ in range(self.rounds):
            if len(self.flipped):
                state = state.copy()
                state[..., self.flipped] *= -1
            # The indices are in range; "clip" only spares their check.
            state = self.toss(state).take(self.sources, axis=-1, mode="clip")
        return state

    def probabilities(self, state: Amplitudes) -> Floats:
        """Of one state."""
        return self.by_vertex(squared(state))

    def by_vertex(self, weights: Floats) -> Floats:
        return np.bincount(self.positions, weights, self.vertices).astype(np.float64, copy=False)

    def matrix(self) -> Amplitudes:
        return self.advance(np.eye(self.size)).T


def squared(state: Amplitudes) -> Floats:
    return state.real**2 + state.imag**2 if np.iscomplexobj(state) else state**2


def coined_unitary(walk: Walk) -> Unitary:
    """On a regular family basis state side * vertices + vertex; on any other graph the arcs in their order."""
    return _on_arcs(walk) if walk.space == ARCS else _on_lattice(walk)


def coin_toss(walk: Walk, vertex: int | None = None) -> Toss:
    """The unweighted coin of `vertex`, for states whose last axes are (sides, vertices)."""
    fast = None if walk.custom_coin else COINS[walk.coin_name].toss
    return fast or partial(np.matmul, real_if_exact(walk.coin_matrix(vertex)))


def reflection(arcs: Arcs) -> Toss:
    """At each vertex, reflect about the square roots of the shares of its arcs."""
    axes = np.sqrt(arcs.shares)
    # The rounded axes are not quite of length 1, and would scale the state by the same factor at every step.
    halves = arcs.to_tails(axes**2) / 2

    def toss(state: Amplitudes) -> Amplitudes:
        mirrored = arcs.from_tails(arcs.to_tails(state * axes) / halves)
        mirrored *= axes
        mirrored -= state
        return mirrored

    return toss


def _on_lattice(walk: Walk) -> Unitary:
    count, sides = walk.graph.vertices, walk.coin_sides
    check_amplitudes(count * sides, walk.graph.name)
    vertices = np.arange(count)
    sources = np.empty(count * sides, dtype=np.int64)
    for side in range(sides):
        arrivals, shown = walk.move(vertices, side)
        sources[shown * count + arrivals] = side * count + vertices
    toss = coin_toss(walk)
    return Unitary(
        vertices=count,
        initial=np.outer(real_if_exact(walk.coin_vector()), np.sqrt(walk.start_distribution())).ravel(),
        positions=np.tile(vertices, sides),
        flipped=np.add.outer(np.arange(sides) * count, np.array(walk.marked, dtype=np.int64)).ravel(),
        toss=lambda state: toss(state.reshape(*state.shape[:-1], sides, count)).reshape(state.shape),
        sources=sources,
    )


def _on_arcs(walk: Walk) -> Unitary:
    arcs = walk.arcs
    check_amplitudes(len(arcs.heads), walk.graph.name)
    tails = arcs.tails()
    return Unitary(
        vertices=walk.graph.vertices,
        initial=_initial_on_arcs(walk),
        positions=tails,
        flipped=np.flatnonzero(np.isin(tails, walk.marked)),
        toss=reflection(arcs) if walk.coin_name == "grover" else _toss_by_degree(walk),
        sources=arcs.reverses(),
    )


def _by_degree(arcs: Arcs) -> list[tuple[int, Indices]]:
    """For each degree, one vertex that has it, and the arcs of all that do, as (sides, vertices)."""
    order = np.argsort(arcs.degrees, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(arcs.degrees[order])) + 1)
    return [(int(group[0]), np.add.outer(np.arange(arcs.degrees[group[0]]), arcs.offsets[group])) for group in groups]


def _toss_by_degree(walk: Walk) -> Toss:
    groups = [(coin_toss(walk, vertex), members) for vertex, members in _by_degree(walk.arcs)]

    def toss(state: Amplitudes) -> Amplitudes:
        parts = [coin(state[..., members]) for coin, members in groups]
        tossed = np.empty(state.shape, dtype=np.result_type(*{part.dtype for part in parts}))
        for part, (_, members) in zip(parts, groups, strict=True):
            tossed[..., members] = part
        return tossed

    return toss


def _initial_on_arcs(walk: Walk) -> Amplitudes:
    arcs = walk.arcs
    if walk.coin_state == "uniform":
        return np.sqrt(arcs.shares * arcs.from_tails(walk.start_distribution()))
    state = np.zeros(len(arcs.heads), dtype=np.complex128)
    if walk.start is None:
        for vertex, members in _by_degree(arcs):
            state[members] = walk.coin_vector(vertex)[:, None] / np.sqrt(walk.graph.vertices)
    else:
        state[arcs.of(walk.start)] = walk.coin_vector()
    return real_if_exact(state)
