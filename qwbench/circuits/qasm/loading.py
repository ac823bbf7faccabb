import hashlib
from pathlib import Path

from qiskit import qasm2, qasm3

from qwbench.circuits.qasm.user_circuit import UserCircuit
from qwbench.strategies.gates import flatten
from qwbench.text import read_text


def load_qasm(path: str | Path) -> UserCircuit:
    text = read_text(path)
    circuit = qasm2.loads(text) if "OPENQASM 2" in text else qasm3.loads(text)
    measured = {
        circuit.find_bit(i.clbits[0]).index: circuit.find_bit(i.qubits[0]).index for i in circuit.data if i.clbits
    }
    gates = tuple(flatten(circuit.remove_final_measurements(inplace=False)))
    qubits = tuple(measured[bit] for bit in sorted(measured)) or tuple(range(circuit.num_qubits))
    return UserCircuit(Path(path).stem, hashlib.sha256(text.encode()).hexdigest(), circuit.num_qubits, gates, qubits)
