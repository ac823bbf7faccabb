"""The shifts of the regular families, as arithmetic on vertex numbers: no adjacency is needed."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from qwbench.walks.chain import Indices

Extents = tuple[int, ...]
Move = tuple[Indices | int, Indices | int]
"""The vertices that walkers arrive at, and the sides that their coins then show."""


@dataclass(frozen=True)
class Lattice:
    """Each function takes the numbers of the family first: (4, 8) for `torus:4x8`."""

    coin_sides: Callable[[Extents], int]
    move: Callable[[Extents, Indices, int], Move]
    """The shift of the walkers at some vertices whose coins show one side."""
    reach: Callable[[Extents, int], int]
    """An upper bound on the vertices that a walker from one vertex may be at after some steps."""
    reversal: Callable[[Extents], int] | None = None
    """The bits of the side that the flip-flop shift then flips. None where there is only one shift."""


def _strides(extents: Extents) -> Iterator[tuple[int, int]]:
    return ((extent, math.prod(extents[:axis])) for axis, extent in enumerate(extents))


def _along(vertices: Indices, extent: int, stride: int, backwards: int) -> Indices:
    edge, sign = (0, -1) if backwards else (extent - 1, 1)
    wraps = vertices // stride % extent == edge
    return vertices + np.where(wraps, sign * stride * (1 - extent), sign * stride)


def _move_on_torus(extents: Extents, vertices: Indices, side: int) -> Move:
    extent, stride = list(_strides(extents))[side // 2]
    return _along(vertices, extent, stride, side % 2), side


def _move_diagonally(extents: Extents, vertices: Indices, side: int) -> Move:
    for axis, (extent, stride) in enumerate(_strides(extents)):
        vertices = _along(vertices, extent, stride, side >> axis & 1)
    return vertices, side


def _move_on_line(extents: Extents, vertices: Indices, side: int) -> Move:
    at_end = vertices == (0 if side else extents[0] - 1)
    return np.where(at_end, vertices, vertices + 1 - 2 * side), side ^ at_end.astype(np.int64)


def _reach_on_torus(extents: Extents, steps: int) -> int:
    axes = len(extents)
    ball = sum(2**moved * math.comb(axes, moved) * math.comb(steps, moved) for moved in range(axes + 1))
    return min(ball, math.prod(min(extent, 2 * steps + 1) for extent in extents))


def _reach_on_hypercube(extents: Extents, steps: int) -> int:
    return sum(math.comb(extents[0], flips) for flips in range(steps % 2, min(steps, extents[0]) + 1, 2))


_TORUS = Lattice(lambda extents: 2 * len(extents), _move_on_torus, _reach_on_torus, lambda extents: 1)

LATTICES = {
    "cycle": _TORUS,
    "line": Lattice(lambda extents: 2, _move_on_line, _reach_on_torus, lambda extents: 1),
    "torus": _TORUS,
    "diagonal-torus": Lattice(
        lambda extents: 2 ** len(extents),
        _move_diagonally,
        lambda extents, steps: math.prod(min(extent, steps + 1) for extent in extents),
        lambda extents: 2 ** len(extents) - 1,
    ),
    "hypercube": Lattice(
        lambda extents: extents[0], lambda extents, vertices, side: (vertices ^ 1 << side, side), _reach_on_hypercube
    ),
    "complete": Lattice(
        lambda extents: extents[0], lambda extents, vertices, side: (side, vertices), lambda extents, steps: extents[0]
    ),
}
