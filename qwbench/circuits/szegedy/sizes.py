"""Estimates of the circuits' sizes from the number of vertices alone, so that a large graph is refused at once."""

from qwbench.circuits.construction import Size
from qwbench.circuits.szegedy.rounds import live_rounds
from qwbench.walks import Walk


def _size(walk: Walk, steps: int, gates_a_node: int, reflections_a_round: int = 1) -> Size:
    """Each vertex has a tree with a node for each label. The start runs through them once, and a reflection twice."""
    bits = walk.encoding.bits
    trees = gates_a_node * walk.graph.vertices * 2**bits
    return Size(2 * bits, trees * (1 + 2 * reflections_a_round * max(live_rounds(walk, steps) - 1, 1)))


def controlled_size(walk: Walk, steps: int) -> Size:
    """A rotation and, where the gates share their partial ANDs, about four Toffolis for each node."""
    return _size(walk, steps + 1, 14)


def symmetric_size(walk: Walk, steps: int) -> Size:
    """As if no two rows were alike: the groups are not known until the matrix is built."""
    return _size(walk, steps, 10)


def multiplexed_size(walk: Walk, steps: int) -> Size:
    return _size(walk, steps, 1)


def arcs_size(walk: Walk, steps: int) -> Size:
    """A coin other than Grover's takes a reflection for each side but one."""
    grover = _size(walk, steps, 1)
    if walk.coin_name == "grover" or walk.encoding.bits > _MOST_BITS_INSPECTED:
        return grover
    return _size(walk, steps + 1, 1, walk.coin_sides)


_MOST_BITS_INSPECTED = 12
