"""A walk on two vertex registers: a start, then rounds of an operator and a swap.

In every circuit here the first register is qubits 0 .. n-1 and the second n .. 2n-1, lowest bit first.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import CZGate, ZGate

from qwbench.circuits.szegedy.tables import Floats, bits_of, set_bits
from qwbench.strategies import controlled
from qwbench.walks import Walk

Preparer = Callable[[Floats], QuantumCircuit]
"""From a table of real states to a circuit that takes |i>|0> to |i>|states[i]>, wherever that row is not zero."""


def link_states(walk: Walk) -> Floats:
    """Row i is sum_j sqrt(P[i -> j]) |j>. Rows and columns past the last vertex are zero."""
    return np.pad(np.sqrt(walk.transitions()), (0, 2**walk.encoding.bits - walk.graph.vertices))


def start_state(walk: Walk) -> Floats:
    """The amplitudes of the first register, as a table of one row."""
    return np.pad(np.sqrt(walk.start_distribution()), (0, 2**walk.encoding.bits - walk.graph.vertices))[None]


def append_controlled(circuit: QuantumCircuit, gate: Gate, controls: Sequence[int], state: int, target: int) -> None:
    """`gate` acts where control j holds bit j of `state`."""
    circuit.append(controlled(gate, len(controls), state), [*controls, target])


def sign_flips(bits: int, values: Iterable[int]) -> QuantumCircuit:
    """Flip the sign of each of the values of a register, by one multi-controlled Z each."""
    circuit = QuantumCircuit(bits)
    for value in values:
        zeros = set_bits(~value % 2**bits)
        for qubit in zeros:
            circuit.x(qubit)
        circuit.append(CZGate() if bits == 2 else controlled(ZGate(), bits - 1), range(bits))
        for qubit in zeros:
            circuit.x(qubit)
    return circuit


def reflection(preparation: QuantumCircuit) -> QuantumCircuit:
    """I - 2 Pi, where Pi projects on the states that `preparation` makes of |i>|0>."""
    bits = preparation.num_qubits // 2
    return preparation.inverse().compose(sign_flips(bits, [0]), range(bits, 2 * bits)).compose(preparation)


def search_oracle(walk: Walk) -> QuantumCircuit:
    bits = walk.encoding.bits
    return QuantumCircuit(2 * bits).compose(sign_flips(bits, walk.marked), range(bits))


def start_circuit(walk: Walk, states: Floats, prepare: Preparer) -> QuantumCircuit:
    """Each start vertex i in the first register, with states[i] in the second."""
    bits = bits_of(states)
    circuit = QuantumCircuit(2 * bits)
    circuit.compose(prepare(start_state(walk)), range(bits), inplace=True)
    if walk.start is None:
        circuit.compose(prepare(states), inplace=True)
    else:
        circuit.compose(prepare(states[walk.start][None]), range(bits, 2 * bits), inplace=True)
    return circuit


def live_rounds(walk: Walk, steps: int) -> int:
    """The rounds after which the first register holds the walker.

    PageRank reads the second register after 2T rounds. The last operator is only controlled by that register, which
    was the first before the swap, so it is dead. At T = 0 one round, which fixes the start, brings it to the front.
    """
    return max(2 * steps - 1, 1) if walk.model == "pagerank" else steps


def assemble(start: QuantumCircuit, operators: Sequence[QuantumCircuit], read_second: bool = False) -> QuantumCircuit:
    """The swap after each operator costs no gate: the registers exchange their roles."""
    bits = start.num_qubits // 2
    first, second = list(range(bits)), list(range(bits, 2 * bits))
    circuit = QuantumCircuit(2 * bits, bits)
    circuit.compose(start, inplace=True)
    for operator in operators:
        circuit.compose(operator, first + second, inplace=True)
        first, second = second, first
    circuit.measure(second if read_second else first, range(bits))
    return circuit


def reflecting_walk(walk: Walk, steps: int, start: QuantumCircuit, preparation: QuantumCircuit) -> QuantumCircuit:
    """Szegedy's walk. The start, whatever its signs, is fixed by the first reflection, which is left out."""
    oracle = search_oracle(walk)
    rounds = live_rounds(walk, steps)
    return assemble(start, [oracle, *[oracle.compose(reflection(preparation))] * (rounds - 1)][:rounds])
