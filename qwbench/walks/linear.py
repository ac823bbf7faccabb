"""The linear systems of a Markov chain, by whichever method ends in reasonable time."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qwbench.errors import LimitError
from qwbench.walks.chain import Chain, Floats

Mask = NDArray[np.bool_]

_QUICK_FACTORING = 3e9
_MOST_FACTORING = 2e11
"""In multiplications. Lattices factor cheaply and converge slowly; well-connected networks do the opposite."""
_MOST_RESTARTS = 40
_RESIDUAL = 1e-13
"""Relative to the solution: the matrices here have a norm of about 1."""


def visit_matrix(chain: Chain, inside: Mask) -> sparse.csr_array:
    """I - links on some vertices. Its inverse counts the visits of a walker until it leaves them or jumps."""
    moves = chain.links - sparse.diags_array(chain.links.diagonal())
    # Summing what leaves, where 1 - links[i, i] would cancel, keeps the digits of a weak link.
    outflow = moves.sum(axis=1) + chain.vertices * chain.jumps
    return sparse.csr_array(sparse.diags_array(outflow) - moves)[inside][:, inside]


def solve(matrix: sparse.sparray, columns: list[Floats]) -> list[Floats]:
    """The solution for each right-hand side."""
    if not matrix.shape[0]:
        return columns
    work = _factoring_work(matrix)
    if work > _QUICK_FACTORING:
        solutions = [solution for column in columns if (solution := _iterate(matrix, column)) is not None]
        if len(solutions) == len(columns):
            return solutions
    if work > _MOST_FACTORING:
        raise LimitError(
            f"the equations of this chain on {matrix.shape[0]:,} vertices are too large to factor, and do not "
            "converge. Use a smaller graph, or a damping of 0.99 or less."
        )
    try:
        factors = sparse.linalg.splu(sparse.csc_array(matrix), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0)
        solutions = [factors.solve(column) for column in columns]
    except RuntimeError:
        solutions = []
    if not solutions or not np.isfinite(solutions).all():
        raise LimitError(
            "the weights of this graph differ by more than double precision holds. Drop the weakest edges."
        )
    return solutions


def reachable(links: sparse.sparray, sources: Mask) -> Mask:
    return np.isfinite(hops(links, sources))


def hops(links: sparse.sparray, sources: Mask) -> Floats:
    """The fewest links from any source to each vertex; infinite where there is no path."""
    if not sources.any():
        return np.full(len(sources), np.inf)
    return sparse.csgraph.dijkstra(links, indices=np.flatnonzero(sources), unweighted=True, min_only=True)


def _iterate(matrix: sparse.sparray, column: Floats) -> Floats | None:
    solution = column
    for _ in range(_MOST_RESTARTS // 4):
        tolerance = _RESIDUAL * np.linalg.norm(solution)
        solution, unfinished = sparse.linalg.lgmres(matrix, column, solution, rtol=0, atol=tolerance, maxiter=4)
        if not unfinished:
            return solution
    return None


def _factoring_work(matrix: sparse.sparray) -> float:
    """An upper estimate: that of a band solver, after the ordering of Cuthill and McKee."""
    pattern = sparse.csr_array(abs(matrix) + abs(matrix.T))
    ranks = np.argsort(sparse.csgraph.reverse_cuthill_mckee(pattern, symmetric_mode=True))
    widths = ranks - np.minimum.reduceat(ranks[pattern.indices], pattern.indptr[:-1])
    return float(np.square(widths, dtype=np.float64).sum())
