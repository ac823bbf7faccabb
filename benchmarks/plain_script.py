"""The peer of `benchmarks.whole_run`: transpile, sample on a fake backend in one job, and mitigate with mthree.

It reads circuits from a QPY file, and writes their counts and mitigated distributions as JSON. It takes the readout
errors from the Target, which is the quickest way: mthree's own calibration circuits would add minutes.
"""

import json
import sys
from pathlib import Path

import mthree
import numpy as np
from qiskit import qpy, transpile
from qiskit_ibm_runtime import Sampler
from qiskit_ibm_runtime.fake_provider import FakeFez


def main(source: Path, target: Path, shots: int) -> None:
    with source.open("rb") as file:
        circuits = qpy.load(file)
    backend = FakeFez()
    compiled = transpile(circuits, backend, optimization_level=3, seed_transpiler=1)
    counts = [result.join_data().get_counts() for result in Sampler(mode=backend).run(compiled, shots=shots).result()]

    mappings = mthree.utils.final_measurement_mapping(compiled)
    errors = [backend.target["measure"][(qubit,)].error for qubit in range(backend.num_qubits)]
    mitigation = mthree.M3Mitigation()
    mitigation.cals_from_matrices([np.array([[1 - error, error], [error, 1 - error]], np.float32) for error in errors])
    mitigated = [quasi.nearest_probability_distribution() for quasi in mitigation.apply_correction(counts, mappings)]
    target.write_text(json.dumps({"counts": counts, "mitigated": mitigated}, default=float))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]))
