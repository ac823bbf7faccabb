"""Szegedy's walk on a line of qubits, from a fitted clearing. Each reflection runs on the line reversed."""

from collections.abc import Callable, Iterable

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import CXGate, SwapGate
from qiskit.quantum_info import Operator
from qiskit.synthesis import TwoQubitBasisDecomposer

from qwbench.circuits.szegedy.line_fit import Clearing, append_state, release
from qwbench.circuits.szegedy.rounds import link_states, start_state
from qwbench.circuits.szegedy.tables import TOLERANCE
from qwbench.walks import Walk

SignFlips = Callable[[int, Iterable[int]], QuantumCircuit]
"""From the bits of a register and some of its values, to a circuit that flips their signs."""


def _reversed(circuit: QuantumCircuit) -> QuantumCircuit:
    return QuantumCircuit(circuit.num_qubits).compose(circuit, range(circuit.num_qubits)[::-1])


def _on_pair(circuit: QuantumCircuit, pair: tuple[int, int]) -> Operator:
    """The gates of the circuit that lie within two wires."""
    part = QuantumCircuit(2)
    for gate in circuit.data:
        wires = [circuit.find_bit(qubit).index for qubit in gate.qubits]
        if set(wires) <= set(pair):
            part.append(gate.operation, [pair.index(wire) for wire in wires])
    return Operator(part)


def _handover(clearing: Clearing) -> QuantumCircuit:
    """From the end of one reflection's body to the beginning of the next one's, on the reversed line."""
    plain = clearing.edge.inverse()
    for pair in clearing.layout.exchanged:
        plain.append(SwapGate(), pair)
    plain.compose(_reversed(clearing.edge), inplace=True)
    merged = QuantumCircuit(plain.num_qubits)
    paired = {wire for pair in clearing.layout.exchanged for wire in pair}
    for gate in plain.data:
        if plain.find_bit(gate.qubits[0]).index not in paired:
            merged.append(gate)
    for pair in clearing.layout.exchanged:
        wanted = _on_pair(plain, pair)
        block = TwoQubitBasisDecomposer(CXGate())(wanted.data, approximate=False)
        # Qiskit rounds a gate that is very near a special one.
        if not Operator(block).equiv(wanted, rtol=0, atol=TOLERANCE):
            return plain.decompose("swap")
        merged.compose(block, pair, inplace=True)
    return merged


def _uniform_start(walk: Walk, clearing: Clearing) -> QuantumCircuit:
    """Up to the end of the body. The sign of a search's first round goes into the amplitudes."""
    amplitudes = start_state(walk)[0]
    amplitudes[list(walk.marked)] *= -1
    labels = np.arange(len(amplitudes))
    held = sum((np.bitwise_count(labels & mask) % 2) << bit for bit, mask in enumerate(clearing.parities.values()))
    circuit = QuantumCircuit(clearing.body.num_qubits)
    append_state(circuit, amplitudes[np.argsort(held)], list(clearing.parities))
    circuit.compose(release(clearing.layout).inverse(), clearing.layout.centre, inplace=True)
    return circuit.compose(clearing.body.inverse())


def _vertex_start(walk: Walk, clearing: Clearing, start: int) -> QuantumCircuit:
    """The state after the first round, which only swaps the registers."""
    circuit = QuantumCircuit(clearing.body.num_qubits)
    append_state(circuit, link_states(walk)[start], clearing.layout.controls)
    for bit, wire in enumerate(clearing.layout.targets):
        if start >> bit & 1:
            circuit.x(wire)
    return circuit


def _reflection(walk: Walk, clearing: Clearing, sign_flips: SignFlips) -> QuantumCircuit:
    """Without its edges. The sign of a search commutes with an edge, in which the first register only selects."""
    layout = clearing.layout
    circuit = QuantumCircuit(clearing.body.num_qubits)
    if walk.marked:
        circuit.compose(sign_flips(layout.bits, walk.marked), layout.controls, inplace=True)
    circuit.compose(clearing.body, inplace=True)
    for part in (release(layout), sign_flips(layout.bits, [0]), release(layout, left_last=False).inverse()):
        circuit.compose(part, layout.centre, inplace=True)
    return circuit.compose(clearing.body.inverse())


def line_walk(walk: Walk, rounds: int, clearing: Clearing, sign_flips: SignFlips) -> QuantumCircuit:
    """One round or more. A search needs the registers side by side."""
    layout = clearing.layout
    circuit = QuantumCircuit(2 * layout.bits, layout.bits)
    wires = list(range(circuit.num_qubits))
    handover, reflection = _handover(clearing), _reflection(walk, clearing, sign_flips)
    if walk.start is None:
        circuit.compose(_uniform_start(walk, clearing), inplace=True)
    else:
        circuit.compose(_vertex_start(walk, clearing, walk.start), inplace=True)
        if rounds == 1:
            circuit.measure(layout.controls, range(layout.bits))
            return circuit
    for done in range(1, rounds):
        if done == 1 and walk.start is not None:
            circuit.compose(clearing.edge, inplace=True)
        else:
            circuit.compose(handover, wires, inplace=True)
            wires.reverse()
        circuit.compose(reflection, wires, inplace=True)
    circuit.compose(clearing.edge.inverse(), wires, inplace=True)
    circuit.measure([wires[wire] for wire in layout.targets], range(layout.bits))
    return circuit
