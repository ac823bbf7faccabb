"""Comparing circuits with the exact walk."""

import numpy as np
import pytest
from qiskit import transpile
from qiskit.quantum_info import Statevector, random_unitary

from qwbench.circuits import build_circuit
from qwbench.walks import define_walk, exact_distribution


def outcome_probabilities(circuit):
    measured = {circuit.find_bit(i.clbits[0]).index: circuit.find_bit(i.qubits[0]).index for i in circuit if i.clbits}
    state = Statevector(circuit.remove_final_measurements(inplace=False))
    return state.probabilities([measured[bit] for bit in range(circuit.num_clbits)])


def assert_walks(circuit, walk, steps):
    """No probability is left over for the labels that name no vertex."""
    expected = np.zeros(2**walk.encoding.bits)
    expected[walk.encoding.encode(np.arange(walk.graph.vertices))] = exact_distribution(walk, steps).dense()
    assert outcome_probabilities(circuit) == pytest.approx(expected, abs=1e-9)


def random_walk(graph, seed=0, **keys):
    """With a coin, a coin state and a start that have no symmetry to hide a mistake."""
    plain, rng = define_walk(graph), np.random.default_rng(seed)
    sides = plain.coin_sides
    state = [complex(*pair) for pair in rng.normal(size=(sides, 2))]
    start = plain.graph.label(int(rng.integers(plain.graph.vertices)))
    coin = random_unitary(sides, seed=seed).data.tolist()
    return define_walk(graph, **{"coin": coin, "coin_state": state, "start": start, **keys})


def cx_count(circuit):
    plain = transpile(circuit, basis_gates=["cx", "u"], optimization_level=0, qubits_initially_zero=False)
    return plain.count_ops().get("cx", 0)


def cx_a_step(walk, construction, strategy="n-ancilla"):
    """As built, before any optimisation. Over two steps, since a step may depend on whether it is odd."""
    five, three = (cx_count(build_circuit(walk, steps, construction, strategy).circuit) for steps in (5, 3))
    return (five - three) / 2
