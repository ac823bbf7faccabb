"""`controlled`: a tree of multi-controlled rotations for each vertex, and every reflection of the definition."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import RYGate

from qwbench.circuits.szegedy.rounds import (
    append_controlled,
    assemble,
    link_states,
    reflection,
    search_oracle,
    start_circuit,
)
from qwbench.circuits.szegedy.tables import TOLERANCE, Floats, bits_of, tree_levels
from qwbench.walks import Walk


def controlled_preparation(states: Floats) -> QuantumCircuit:
    """Vertex by vertex, one rotation for each node of its tree that sends any weight to bit 1."""
    selectors = bits_of(states)
    circuit = QuantumCircuit(selectors + bits_of(states[0]))
    levels = list(tree_levels(states))
    for vertex in range(len(states)):
        for depth, level in enumerate(levels):
            angles = level.angles[vertex << depth : (vertex + 1) << depth]
            # Controls run from the slowest to change, so that neighbouring gates begin with the same ones.
            controls = level.controls[::-1]
            for node in np.flatnonzero(np.abs(angles) > TOLERANCE).tolist():
                state = int(f"{vertex << depth | node:0{len(controls)}b}"[::-1], 2)
                append_controlled(circuit, RYGate(angles[node]), controls, state, level.target)
    return circuit


def build(walk: Walk, steps: int) -> QuantumCircuit:
    states = link_states(walk)
    operator = search_oracle(walk).compose(reflection(controlled_preparation(states)))
    is_pagerank = walk.model == "pagerank"
    start = start_circuit(walk, states, controlled_preparation)
    return assemble(start, [operator] * (2 * steps if is_pagerank else steps), read_second=is_pagerank)
