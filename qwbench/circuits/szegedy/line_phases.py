"""Sign flips on a register whose qubits lie in a line, with CX gates between neighbours only."""

from collections.abc import Iterable

import numpy as np
from qiskit import QuantumCircuit

from qwbench.circuits.szegedy.multiplexors import parity_terms
from qwbench.circuits.szegedy.rounds import sign_flips

# Each pair of digits is a CX, control first. In a tour the wires take every parity of the bits, and end as they began.
# Found by beam search.
_TOURS = {
    3: "01 12 01 12 01 12 01 12",
    4: "12 01 23 12 01 32 12 01 23 12 32 01 12 01 23 12 01 32",
    5: (
        "12 32 43 32 12 32 01 12 23 01 12 32 43 32 12 01 12 23 01 12 23 43 "
        "32 12 34 23 01 43 12 01 32 12 34 23 01 12 01 12 43 32 43 23 34 23"
    ),
}


def line_sign_flips(bits: int, values: Iterable[int]) -> QuantumCircuit:
    """Flip the sign of each of the values, up to a global phase. A tour costs the same for one value as for many."""
    if bits <= 2:
        return sign_flips(bits, values)
    phases = np.zeros(2**bits)
    phases[list(values)] = np.pi
    due = {mask: term for mask, term in enumerate(parity_terms(phases)) if mask}
    circuit = QuantumCircuit(bits)
    masks = [1 << wire for wire in range(bits)]
    for pair in _TOURS[bits].split():
        control, target = map(int, pair)
        circuit.cx(control, target)
        masks[target] ^= masks[control]
        # No rotation comes before the first CX or, mostly, after the last: those can merge with their neighbours.
        for wire, mask in enumerate(masks):
            if mask in due:
                circuit.rz(-2 * due.pop(mask), wire)
    return circuit
