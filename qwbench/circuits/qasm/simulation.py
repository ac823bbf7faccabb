"""Gates on a state vector. A controlled gate is applied whole, so that no strategy has a part in the result."""

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import Barrier

from qwbench.strategies.gates import Controlled, Plain


def apply_gate(gate: Plain | Controlled, state: NDArray[np.complex128]) -> None:
    """In place. Axis i of the state is qubit i, and further axes hold several states."""
    where = [slice(None)] * state.ndim
    if isinstance(gate, Controlled):
        for qubit, value in gate.controls:
            where[qubit] = slice(int(value), value + 1)
        matrix, qubits = gate.matrix, [gate.target]
    elif isinstance(gate.operation, Barrier):
        return
    else:
        matrix, qubits = gate.operation.to_matrix(), list(reversed(gate.qubits))
    part = np.moveaxis(state[tuple(where)], qubits, range(len(qubits)))
    part[...] = (matrix @ part.reshape(len(matrix), -1)).reshape(part.shape)
