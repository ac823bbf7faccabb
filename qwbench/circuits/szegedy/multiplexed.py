"""`multiplexed`: all vertices' states are prepared at once, and only sign flips have several controls."""

from qiskit import QuantumCircuit

from qwbench.circuits.szegedy.multiplexors import multiplexed_preparation
from qwbench.circuits.szegedy.rounds import link_states, reflecting_walk, start_circuit
from qwbench.walks import Walk


def build(walk: Walk, steps: int) -> QuantumCircuit:
    states = link_states(walk)
    start = start_circuit(walk, states, multiplexed_preparation)
    return reflecting_walk(walk, steps, start, multiplexed_preparation(states))


def uses_strategy(walk: Walk) -> bool:
    """From three bits on, the reflection about 0 has two controls."""
    return walk.encoding.bits > 2
