"""Observations of a known distribution through a known readout, drawn without the simulator."""

from functools import reduce

import numpy as np

from qwbench.execution.observation import Observation, ReadoutCalibration
from qwbench.walks.outcomes import Distribution


def confusion(bits, false_one, false_zero):
    """[read, prepared] over all outcomes. The errors grow with the bit, so that a wrong order of bits shows."""
    scales = np.linspace(0.6, 1.4, bits)
    matrices = [[[1 - s * false_one, s * false_zero], [s * false_one, 1 - s * false_zero]] for s in scales]
    return reduce(np.kron, np.array(matrices)[::-1])


def drawn(probabilities, shots, random):
    return {outcome: int(count) for outcome, count in enumerate(random.multinomial(shots, probabilities)) if count}


def observe(true, readout, shots, random, calibration_shots=None, mirror=None):
    zeros, ones = (drawn(readout[:, prepared], calibration_shots or shots, random) for prepared in (0, -1))
    return Observation(
        counts=drawn(readout @ true, shots, random),
        calibration=ReadoutCalibration(tuple(range(len(true).bit_length() - 1)), zeros, ones),
        engine="pauli",
        exact=Distribution.from_dense(readout @ true),
        mirror=None if mirror is None else drawn(readout @ mirror, shots, random),
    )
