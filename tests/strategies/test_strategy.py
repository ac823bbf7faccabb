import numpy as np
import pytest
from qiskit import QuantumCircuit, synthesis
from qiskit.circuit import AnnotatedOperation, ControlModifier, InverseModifier, PowerModifier
from qiskit.circuit import library as gates
from qiskit.quantum_info import Statevector, random_statevector, random_unitary

from qwbench.errors import InputError, LimitError
from qwbench.strategies import (
    STRATEGIES,
    controlled,
    find_strategy,
    has_multi_controlled,
    lower,
    register_strategy,
    strategy_names,
)
from tests.circuits.coined_checks import cx_count

OWN = [*STRATEGIES, "hybrid:2"]
BASES = [
    gates.XGate(),
    gates.ZGate(),
    gates.HGate(),
    gates.RYGate(0.7),
    gates.RXGate(np.pi),
    gates.RZGate(2 * np.pi),
    gates.PhaseGate(-1.1),
    gates.UnitaryGate(np.exp(0.3j) * gates.YGate().to_matrix()),
    gates.UnitaryGate(random_unitary(2, seed=1)),
]


def apply_controlled(state, base, qubits, value):
    """By index arithmetic, with no circuit."""
    *controls, target = qubits
    index = np.arange(len(state))
    active = (index >> target & 1) == 0
    for bit, control in enumerate(controls):
        active &= (index >> control & 1) == (value >> bit & 1)
    pairs = np.array([index[active], index[active] | 1 << target])
    state[pairs] = base.to_matrix() @ state[pairs]


def assert_maps(lowered, before, after):
    """An overlap of 1 with the ancillas in 0 shows that they came back clean."""
    padded = np.zeros(2**lowered.num_qubits, dtype=complex)
    padded[: len(before)] = before
    assert abs(np.vdot(after, Statevector(padded).evolve(lowered).data[: len(after)])) == pytest.approx(1, abs=1e-9)


def assert_lowers(strategy, width, wanted):
    before = random_statevector(2**width, seed=width).data
    circuit, after = QuantumCircuit(width), before.copy()
    for base, qubits, value in wanted:
        circuit.append(controlled(base, len(qubits) - 1, value), qubits)
        apply_controlled(after, base, qubits, value)
    assert_maps(lower(circuit, strategy), before, after)


def wide_x(controls, idle=0):
    circuit = QuantumCircuit(controls + 1 + idle)
    circuit.append(controlled(gates.XGate(), controls), range(controls + 1))
    return circuit


@pytest.mark.parametrize("strategy", strategy_names())
def test_every_gate_is_lowered_exactly_with_open_and_closed_controls(strategy):
    rng = np.random.default_rng(1)
    counts = (
        [(base, k) for base in BASES for k in (0, 1, 2, 3, 5)] if strategy in OWN else [(BASES[0], 4), (BASES[-1], 5)]
    )
    assert_lowers(strategy, 6, [(b, rng.permutation(6)[: k + 1].tolist(), int(rng.integers(2**k))) for b, k in counts])


@pytest.mark.parametrize("strategy", OWN)
@pytest.mark.parametrize("seed", range(3))
def test_gates_that_share_controls_are_lowered_exactly(strategy, seed):
    rng = np.random.default_rng(seed)
    wanted, value = [], 0
    for _ in range(30):
        count = int(rng.integers(6))
        value ^= int(rng.integers(2)) << int(rng.integers(5))
        wanted.append((BASES[rng.integers(4)], [*range(count), int(rng.integers(count, 6))], value % 2**count))
    assert_lowers(strategy, 6, wanted)


@pytest.mark.parametrize("strategy", ["one-ancilla", "no-ancilla", "hybrid:2"])
def test_a_gate_with_many_controls_is_lowered_exactly(strategy):
    assert_lowers(strategy, 10, [(BASES[0], list(range(10)), 0b101100111), (BASES[3], list(range(9)), 0b10010)])


@pytest.mark.parametrize(
    "gate",
    [
        gates.MCXGate(4, ctrl_state=5),
        gates.CCZGate(),
        gates.CSwapGate(ctrl_state=0),
        gates.RC3XGate(),
        gates.C3SXGate(),
        gates.MCPhaseGate(0.4, 3),
        gates.CUGate(0.1, 0.2, 0.3, 0.4, ctrl_state=0),
        gates.CUGate(0.1, 0.2, 0.3, 0.4).control(2, annotated=True),
        gates.RYGate(0.3).control(3, annotated=False),
        gates.ECRGate().control(2, annotated=False),
        gates.GlobalPhaseGate(0.3).control(2, annotated=True),
        AnnotatedOperation(
            gates.SGate(), [ControlModifier(2, 1), InverseModifier(), ControlModifier(1), PowerModifier(3)]
        ),
    ],
    ids=lambda gate: gate.name,
)
def test_qiskits_own_controlled_gates_go_through_the_strategy(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    before = random_statevector(2**gate.num_qubits, seed=3)
    lowered = lower(circuit, "n-ancilla")
    assert all(len(instruction.qubits) <= 2 or instruction.name == "ccx" for instruction in lowered.data)
    assert_maps(lowered, before.data, before.evolve(circuit).data)


def test_a_gate_left_for_the_strategy_means_the_same_to_qiskit_and_inverts():
    circuit = QuantumCircuit(3)
    circuit.append(controlled(BASES[3], 2, 1), [2, 0, 1])
    before = random_statevector(8, seed=2)
    after = before.data.copy()
    apply_controlled(after, BASES[3], [2, 0, 1], 1)
    assert_maps(circuit, before.data, after)
    assert_maps(lower(circuit.inverse(), "no-ancilla"), after, before.data)
    assert has_multi_controlled(circuit)
    assert not has_multi_controlled(wide_x(1))


@pytest.mark.parametrize("controls", [3, 4, 7, 12])
def test_no_strategy_takes_more_ancillas_than_its_name_says(controls):
    def ancillas(strategy):
        return lower(wide_x(controls), strategy).num_qubits - controls - 1

    assert ancillas("no-ancilla") == ancillas("hybrid:0") == ancillas("qiskit:default") == 0
    assert ancillas("one-ancilla") == 1
    assert ancillas("toffoli-chain") == controls - 1
    assert ancillas("n-ancilla") == controls - 2
    assert [ancillas(f"hybrid:{k}") for k in range(14)] == [min(k, controls - 2) for k in range(14)]


@pytest.mark.parametrize("controls", [3, 4, 5, 6, 9])
def test_no_ancilla_is_the_cheapest_of_qiskits_syntheses_that_fit(controls):
    names = [name for name in dir(synthesis) if name.startswith("synth_mcx") and ("dirty" in name or "noaux" in name)]
    offers = [(circuit.num_qubits, cx_count(circuit)) for circuit in (getattr(synthesis, n)(controls) for n in names)]
    for idle in range(5):
        cheapest = min(cost for qubits, cost in offers if qubits <= controls + 1 + idle)
        assert cx_count(lower(wide_x(controls, idle), "no-ancilla")) == cheapest


def test_one_ancilla_matches_qiskits_circuit_on_x_and_beats_it_on_a_rotation():
    rotation = QuantumCircuit(9)
    rotation.append(controlled(BASES[3], 8), range(9))
    assert cx_count(lower(wide_x(8), "one-ancilla")) == cx_count(synthesis.synth_mcx_1_clean_kg24(8))
    assert cx_count(lower(rotation, "one-ancilla")) < 0.6 * cx_count(lower(rotation, "qiskit:1_clean_kg24"))


def test_qiskit_default_leaves_the_gate_to_the_transpiler():
    assert lower(wide_x(5), "qiskit:default").count_ops() == {"mcx": 1}


def test_ancillas_are_clean_before_anything_is_measured():
    circuit = wide_x(4)
    circuit.measure_all(add_bits=True)
    names = [instruction.name for instruction in lower(circuit, "n-ancilla").data]
    assert set(names[names.index("measure") :]) == {"measure"}


def test_a_users_strategy_lowers_every_gate(registries):
    register_strategy("mine", synthesis.synth_mcx_n_dirty_i15, borrows=True)
    assert lower(wide_x(5, idle=1), "mine").num_qubits == 9
    assert_lowers("mine", 7, [(BASES[0], [0, 1, 2, 3, 4, 5], 9), (BASES[-1], list(range(7)), 5)])


def test_a_users_strategy_must_have_a_free_name_and_give_a_circuit(registries):
    for name in ("unused", "hybrid:1", "n-ancilla"):
        with pytest.raises(InputError, match="Choose another name"):
            register_strategy(name, synthesis.synth_mcx_n_clean_m15)
    register_strategy("narrow", QuantumCircuit)
    with pytest.raises(InputError, match="at least 4 qubits"):
        lower(wide_x(3), "narrow")


@pytest.mark.parametrize(
    ("name", "remedy"),
    [
        ("one-ancila", '"one-ancilla"'),
        ("hybrid:-1", "whole number"),
        ("hybrid", "whole number"),
        ("qiskit:n_clean", '"qiskit:n_clean_m15"'),
    ],
)
def test_a_bad_name_gets_a_remedy(name, remedy):
    with pytest.raises(InputError, match=remedy):
        find_strategy(name)


def test_an_exponential_synthesis_is_refused_before_it_is_built():
    with pytest.raises(LimitError, match="30 controls"):
        lower(wide_x(30), "qiskit:gray_code")
