"""Any quantum walk with every amplitude held, for the work that needs its basis: measurements and eigenvectors."""

import numpy as np

from qwbench.walks.chain import Indices
from qwbench.walks.pairs import szegedy_unitary
from qwbench.walks.unitary import Unitary, coined_unitary
from qwbench.walks.walk import ARCS, Walk


def whole_unitary(walk: Walk) -> Unitary:
    return coined_unitary(walk) if walk.model == "coined" else szegedy_unitary(walk)


def basis_size(walk: Walk) -> int:
    """The size of `whole_unitary`, without building it."""
    if walk.model == "coined":
        return len(walk.arcs.heads) if walk.space == ARCS else walk.graph.vertices * walk.coin_sides
    chain = walk.chain()
    linked = np.flatnonzero(chain.jumps == 0)
    among = chain.links[linked][:, linked]
    return chain.vertices**2 - len(linked) ** 2 + int((among + among.T).nnz)


def readings(walk: Walk, unitary: Unitary, measure: str) -> Indices:
    """What a measurement reads in each basis state. On arcs the coin is the other end of the arc."""
    if measure == "both":
        return np.arange(unitary.size)
    if measure == "position":
        return unitary.positions
    return unitary.positions[unitary.sources] if walk.space == ARCS else np.arange(unitary.size) // unitary.vertices
