"""The rules that turn any listing into a graph: its direction, and repeated edges."""

import numpy as np
from scipy.sparse import csr_array

from qwbench.errors import InputError
from qwbench.graphs.graph import Graph, arc_matrix, both_ways, check_graph_size
from qwbench.graphs.listing import Listing
from qwbench.text import counted


def assemble(
    listing: Listing, name: str, *, directed: bool | None, default_directed: bool | None, transpose: bool
) -> Graph:
    check_graph_size(len(listing.labels), len(listing.tails))
    ends = (listing.heads, listing.tails) if transpose else (listing.tails, listing.heads)
    matrix = arc_matrix(len(listing.labels), *ends, listing.weights)
    if not matrix.nnz:
        raise InputError("the graph is empty: it has no edge of positive weight. List at least one edge.")
    is_symmetric = listing.is_matrix and not (matrix != matrix.T).nnz
    directed, reason = _direction(listing, matrix, is_symmetric, directed, default_directed)
    listed = len(listing.tails) if listing.weights is None else int(np.count_nonzero(listing.weights))
    zeros = len(listing.tails) - listed
    is_folded = not is_symmetric and (not directed or listing.directed is False)
    if is_folded:
        matrix = both_ways(matrix)
    elif listing.two_way is not None:
        back = listing.two_way & (ends[0] != ends[1])
        weights = None if listing.weights is None else listing.weights[back]
        matrix = matrix + arc_matrix(len(listing.labels), ends[1][back], ends[0][back], weights)
        listed += int(np.count_nonzero(back if weights is None else weights))
    with np.errstate(over="ignore"):
        if not np.isfinite(matrix.data.sum()):
            raise InputError("the sum of the weights is too large. Scale the weights down.")
    pairs = int(matrix.nnz + np.count_nonzero(matrix.diagonal())) // 2 if is_folded or not directed else 0
    repeated = listed - (pairs if is_folded else matrix.nnz)
    remarks = {
        f"{'directed' if directed else 'undirected'}, {reason}": True,
        "transposed": transpose and directed,
        f"{counted(repeated, 'repeated edge')} added up": repeated > 0,
        f"{counted(zeros, 'edge')} of weight 0 left out": zeros > 0,
    }
    clauses = [
        listing.kind,
        *listing.notes,
        *listing.labels.doubts(),
        *(remark for remark, holds in remarks.items() if holds),
    ]
    return Graph(
        name=name,
        edges=int(matrix.nnz) if directed else pairs,
        directed=directed,
        weighted=bool((matrix.data != 1).any()),
        reading=f"Read as {'; '.join(clauses)}.",
        labels=listing.labels,
        matrix=matrix,
    )


def _direction(
    listing: Listing, matrix: csr_array, is_symmetric: bool, asked: bool | None, default: bool | None
) -> tuple[bool, str]:
    if asked is not None:
        return asked, "as asked"
    if listing.directed is not None:
        return listing.directed, "as stated"
    if default is not None:
        return default, "as no direction is stated"
    if not is_symmetric and matrix.multiply(matrix.T).nnz > np.count_nonzero(matrix.diagonal()):
        return True, "as no direction is stated and some edges are listed both ways"
    return False, "as no direction is stated"
