"""One-way couplers that Qiskit cannot turn around itself: iSWAP, and devices that mix CX and ECR couplers.

For such a chip it compiles as if every coupler were two-way, and the gates are turned afterwards.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap, PassManager, Target
from qiskit.transpiler.passes import GateDirection, Optimize1qGatesDecomposition

from qwbench.compilers.chip import Chip

_TURNED_BY_QISKIT = frozenset({"cx", "cz", "ecr", "rxx", "ryy", "rzz", "rzx", "swap"})


@lru_cache(maxsize=128)
def compile_target(chip: Chip) -> Target:
    if not _needs_turning(chip):
        return chip.live.target
    two_way = {
        name: {qubits[::-1]: value for qubits, value in sites.items()} | dict(sites)
        for name, sites in chip.live.instructions.items()
    }
    return replace(chip.live, instructions=two_way).target


def turned(circuit: QuantumCircuit, chip: Chip) -> QuantumCircuit:
    """A circuit that was compiled for `compile_target`, with every gate the way that its coupler allows."""
    if not _needs_turning(chip):
        return circuit
    result = circuit.copy_empty_like()
    for instruction in circuit.data:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in instruction.qubits)
        if (instruction.name, qubits) in chip.losses or (instruction.name, qubits[::-1]) not in chip.losses:
            result.append(instruction)
        else:
            result.compose(_backwards(instruction.operation), instruction.qubits, inplace=True)
    return PassManager(Optimize1qGatesDecomposition(target=chip.live.target)).run(result)


def _backwards(gate: Gate) -> QuantumCircuit:
    """The gate on qubits (0, 1), written with the same gate on (1, 0)."""
    circuit = QuantumCircuit(2)
    if np.allclose(Operator(gate).data, Operator(gate).reverse_qargs().data, rtol=0, atol=1e-14):
        circuit.append(gate, [1, 0])
        return circuit
    circuit.append(gate, [0, 1])
    return GateDirection(CouplingMap([(1, 0)]))(circuit)


@lru_cache(maxsize=128)
def _needs_turning(chip: Chip) -> bool:
    one_way = any((name, qubits[::-1]) not in chip.losses for name, qubits in chip.losses)
    return one_way and not (len(chip.entanglers) == 1 and chip.entanglers <= _TURNED_BY_QISKIT)
