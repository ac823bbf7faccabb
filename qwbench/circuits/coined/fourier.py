import math
from qiskit import QuantumCircuit
from qiskit.synthesis import synth_qft_full
from qwbench.circuits.coined.coins import coin_circuit, coin_state_circuit
from qwbench.circuits.coined.registers import registers_of
from qwbench.walks import Walk


def fourier_circuit(walk: Walk, steps: int) -> QuantumCircuit:
    registers = registers_of(walk)
    (axis,) = registers.axes
    circuit = QuantumCircuit(registers.width, len(axis.qubits))
    circuit.h(axis.qubits)
    circuit.compose(coin_state_circuit(walk), registers.coin, inplace=True)
    angles = [2 * math.pi * 2**bit / axis.vertices for bit in axis.qubits]
    for bit, angle in enumerate(angles):
        circuit.p(angle * (axis.start + steps), bit)
    for _ in range(steps):
        circuit.compose(coin_circuit(walk), registers.coin, inplace=True)
        for bit, angle in enumerate(angles[:-1]):
            circuit.cp(-2 * angle, axis.direction, bit)
        if walk.shift == "flip-flop":
            circuit.x(axis.direction)
    circuit.compose(synth_qft_full(len(angles), do_swaps=False).inverse(), axis.qubits[::-1], inplace=True)
    circuit.measure(axis.qubits[::-1], circuit.clbits)
    return circuit
