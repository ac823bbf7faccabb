"""The exact distributions of any walk."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from qwbench.errors import InputError
from qwbench.walks.chain import Floats
from qwbench.walks.coins import Amplitudes
from qwbench.walks.light_cone import cone_distribution, prefers_cone
from qwbench.walks.limits import check_history, check_steps
from qwbench.walks.outcomes import Distribution
from qwbench.walks.progress import Progress, counted
from qwbench.walks.szegedy import szegedy_blocks
from qwbench.walks.unitary import coined_unitary
from qwbench.walks.walk import ARCS, Walk


def exact_distribution(walk: Walk, steps: int, *, progress: Progress | None = None) -> Distribution:
    """The probability of each vertex after `steps` steps."""
    check_steps(steps)
    walk = cheapest_form(walk)
    if walk.model == "coined" and prefers_cone(walk, steps):
        return cone_distribution(walk, steps, progress)
    if walk.model == "coined":
        unitary = coined_unitary(walk)
        state = unitary.initial
        for _ in counted(range(steps), steps, progress):
            state = unitary.advance(state)
        return Distribution.from_dense(unitary.probabilities(state))
    if walk.model == "classical":
        return Distribution.from_dense(deque(counted(distributions(walk, steps), steps + 1, progress), maxlen=1)[0])
    return Distribution.from_dense(deque(szegedy_blocks(walk, steps, last_only=True, progress=progress), 1)[0][-1])


def history(walk: Walk, steps: int) -> Floats:
    """Row t is the distribution after t steps, from 0 to `steps`."""
    check_steps(steps)
    check_history(walk.graph.vertices, steps)
    return np.fromiter(distributions(walk, steps), np.dtype((np.float64, (walk.graph.vertices,))), steps + 1)


def distributions(walk: Walk, steps: int, absorbing: tuple[int, ...] = ()) -> Iterator[Floats]:
    """The rows of the history, one at a time. The absorbing vertices are emptied after each row is read."""
    walk = cheapest_form(walk)
    if walk.model == "coined":
        unitary = coined_unitary(walk)
        state, absorbed = unitary.initial, np.flatnonzero(np.isin(unitary.positions, absorbing))
        for _ in range(steps + 1):
            yield unitary.probabilities(state)
            state[absorbed] = 0
            state = unitary.advance(state)
    elif walk.model == "classical":
        chain, probabilities = walk.chain(), walk.start_distribution()
        alive = ~np.isin(np.arange(chain.vertices), absorbing)
        for _ in range(steps + 1):
            yield probabilities
            probabilities = chain.advance(probabilities * alive if absorbing else probabilities)
    else:
        for block in szegedy_blocks(walk, steps, absorbing):
            yield from block


def cheapest_form(walk: Walk) -> Walk:
    """The Grover walk on a complete graph is Szegedy's, which needs O(N) numbers in place of N^2."""
    if (walk.space, walk.coin_name, walk.coin_state) == ("complete", "grover", "uniform"):
        return Walk(walk.graph, "szegedy", walk.start, walk.marked)
    return walk


def step(walk: Walk, state: Amplitudes) -> Amplitudes:
    """One step of a coined walk on amplitudes of the shape (vertices, coin_sides).

    On arcs, the entries past a vertex's last side are ignored, and come back as 0.
    """
    shape = (walk.graph.vertices, walk.coin_sides)
    if walk.model != "coined" or np.shape(state) != shape:
        raise InputError(f"step takes a coined walk and a state of the shape {shape}.")
    unitary = coined_unitary(walk)
    if walk.space != ARCS:
        return np.ascontiguousarray(unitary.advance(state.T.ravel()).reshape(shape[::-1]).T)
    used = np.arange(shape[1]) < walk.arcs.degrees[:, None]
    stepped = np.zeros(shape, dtype=np.complex128)
    stepped[used] = unitary.advance(state[used])
    return stepped
