"""Classical and quantum PageRank."""

from qwbench.walks.chain import Floats
from qwbench.walks.stationary import long_run_distribution
from qwbench.walks.walk import Walk


def classical_pagerank(walk: Walk) -> Floats:
    """Where a classical walker with the walk's damping spends its time, from a uniform start."""
    import numpy as np

    chain = walk.chain()
    return long_run_distribution(chain, np.full(chain.vertices, 1 / chain.vertices))
