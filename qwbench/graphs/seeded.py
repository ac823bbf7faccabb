"""The edges of the random families.

Case ids rely on a seed giving the same graph for ever. NumPy and networkx do not promise that of their generators,
so the numbers come from SHAKE-128, which a standard fixes.
"""

import hashlib
from array import array

import numpy as np
from numpy.typing import NDArray

from qwbench.graphs.graph import Vertices


def random_edge_count(vertices: int) -> int:
    """Three edges a vertex, or half of all pairs where that is fewer."""
    return min(3 * vertices, -(-vertices * (vertices - 1) // 4))


def random_edges(vertices: int, seed: int) -> tuple[Vertices, Vertices]:
    """A path through all vertices in random order, which keeps the graph connected, then uniform further pairs."""
    order = _shuffled(vertices, seed, "path")
    tails, heads = order[:-1], order[1:]
    wanted = random_edge_count(vertices)
    attempt = 0
    while len(tails) < wanted:
        drawn = (_numbers(2 * (wanted - len(tails)) + 64, seed, f"pairs {attempt}") % vertices).reshape(-1, 2)
        drawn = drawn[drawn[:, 0] != drawn[:, 1]]
        tails, heads = np.concatenate([tails, drawn[:, 0]]), np.concatenate([heads, drawn[:, 1]])
        _, first = np.unique(np.minimum(tails, heads) * vertices + np.maximum(tails, heads), return_index=True)
        kept = np.sort(first)[:wanted]
        tails, heads = tails[kept], heads[kept]
        attempt += 1
    return tails, heads


def scale_free_edges(vertices: int, seed: int) -> tuple[Vertices, Vertices]:
    """Preferential attachment: each new vertex joins two older ones, chosen in proportion to their degrees.

    One edge in four points from the older vertex to the newer, so that the directed graph has cycles.
    """
    # A vertex stands in `ends` once for each of its edges, so a uniform place in it is a choice by degree.
    ends = array("i", [1, 0])
    numbers = iter(_numbers(2 * vertices, seed, "attachment").data)
    for vertex in range(2, vertices):
        first = ends[next(numbers) % len(ends)]
        place = next(numbers) % len(ends)
        while ends[place] == first:
            place = (place + 1) % len(ends)
        ends.extend((vertex, first, vertex, ends[place]))
    newer, older = np.asarray(ends)[::2], np.asarray(ends)[1::2]
    turned = _numbers(len(newer), seed, "direction") % 4 == 0
    return np.where(turned, older, newer), np.where(turned, newer, older)


def glued_leaves(leaves: int, seed: int) -> tuple[Vertices, Vertices]:
    """A random cycle that alternates between the leaves of two trees, as pairs of (left leaf, right leaf)."""
    left, right = _shuffled(leaves, seed, "left"), _shuffled(leaves, seed, "right")
    return np.concatenate([left, np.roll(left, -1)]), np.concatenate([right, right])


def _numbers(count: int, seed: int, purpose: str) -> NDArray[np.int64]:
    stream = hashlib.shake_128(f"{purpose} {seed}".encode()).digest(8 * count)
    return (np.frombuffer(stream, dtype="<u8") >> 1).astype(np.int64)


def _shuffled(count: int, seed: int, purpose: str) -> Vertices:
    return np.argsort(_numbers(count, seed, purpose), kind="stable")
