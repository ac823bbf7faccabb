"""The edges of the families that need no seed. Each function lists every undirected edge once."""

from itertools import product
from math import prod

import numpy as np

from qwbench.graphs.graph import Vertices

Sides = tuple[int, ...]
Edges = tuple[Vertices, Vertices]


def torus(sides: Sides) -> Edges:
    """A side of 2 gives its edge twice, as both ways round lead to the same neighbour."""
    points = _points(sides)
    return _joined([(points, np.roll(points, -1, axis)) for axis in range(len(sides))])


def diagonal_torus(sides: Sides) -> Edges:
    points, axes = _points(sides), tuple(range(len(sides)))
    return _joined([(points, np.roll(points, (1, *move), axes)) for move in product((1, -1), repeat=len(sides) - 1)])


def grid(sides: Sides) -> Edges:
    points = _points(sides)
    along = (np.moveaxis(points, axis, 0) for axis in range(len(sides)))
    return _joined([(layers[:-1], layers[1:]) for layers in along])


def hypercube(sides: Sides) -> Edges:
    return grid((2,) * sides[0])


def complete(sides: Sides) -> Edges:
    tails, heads = np.triu_indices(sides[0])
    return tails, heads


def bipartite(sides: Sides) -> Edges:
    left, right = sides
    return np.repeat(np.arange(left), right), np.tile(np.arange(left, left + right), left)


def star(sides: Sides) -> Edges:
    return bipartite((1, sides[0] - 1))


def tree(sides: Sides) -> Edges:
    children = np.arange(1, 2 ** (sides[0] + 1) - 1)
    return (children - 1) // 2, children


def dumbbell(sides: Sides) -> Edges:
    left = sides[0] // 2
    first, second = np.array(np.triu_indices(left, 1)), left + np.array(np.triu_indices(sides[0] - left, 1))
    tails, heads = np.concatenate([first, [[left - 1], [left]], second], axis=1)
    return tails, heads


def _points(sides: Sides) -> Vertices:
    """Vertex numbers by coordinates, with the first axis the fastest: x + A*y."""
    return np.arange(prod(sides), dtype=np.int32).reshape(sides, order="F")


def _joined(pairs: list[Edges]) -> Edges:
    return np.concatenate([tails.ravel() for tails, _ in pairs]), np.concatenate([heads.ravel() for _, heads in pairs])
