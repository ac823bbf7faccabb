"""Where a classical walker spends its time in the long run."""

import numpy as np

from qwbench.walks.chain import Chain, Floats


def long_run_distribution(chain: Chain, start: Floats) -> Floats:
    for _ in range(100_000):
        moved = (start + chain.advance(start)) / 2
        if np.abs(moved - start).sum() < 1e-15:
            break
        start = moved
    return moved
