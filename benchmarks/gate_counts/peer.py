"""MQT Bench's `qwalk`, compiled with every advantage that qwbench's own circuits get.

It reads the position alone, sees only the live qubits and couplers, is moved to the best qubits for its shape, and
keeps the best of several seeds.
"""

from dataclasses import dataclass

from mqt.bench.benchmarks import create_circuit
from qiskit import ClassicalRegister, QuantumCircuit, transpile

from qwbench.compilers import find_compiler
from qwbench.compilers.candidates import best_placed, candidate
from qwbench.compilers.chip import chip_of
from qwbench.compilers.gates import moved
from qwbench.compilers.verification.verdict import verify
from qwbench.devices import Device
from qwbench.walks import Walk, exact_distribution
from qwbench.walks.outcomes import Distribution

SEEDS = range(1, 10)
"""As many as `auto` gives a circuit at most."""
_FEW_SEEDS_FROM_BITS = 10


@dataclass(frozen=True)
class Compiled:
    circuit: QuantumCircuit
    ideal: Distribution


def qwalk(bits: int, steps: int) -> QuantumCircuit:
    """Its last position qubit is the least significant."""
    circuit = create_circuit("qwalk", bits + 1, depth=steps)
    circuit.remove_final_measurements()
    circuit.add_register(ClassicalRegister(bits))
    circuit.measure(range(bits), range(bits)[::-1])
    return circuit


def cx_count(bits: int, steps: int) -> int:
    return transpile(qwalk(bits, steps), basis_gates=["cx", "u"], optimization_level=3).count_ops()["cx"]


def compile_qwalk(walk: Walk, steps: int, device: Device, compiler: str) -> Compiled:
    """Ends the benchmark unless the circuit is the mirror image of `walk`: its coin side 1 moves up."""
    chip, bits, using = chip_of(device), walk.encoding.bits, find_compiler(compiler)
    circuit = qwalk(bits, steps)

    def route(seed: int) -> QuantumCircuit:
        if compiler == "tket":
            return using.route(circuit, chip, seed)
        return transpile(circuit, target=chip.live.target, optimization_level=3, seed_transpiler=seed)

    seeds = SEEDS if bits < _FEW_SEEDS_FROM_BITS and compiler != "tket" else SEEDS[:3]
    routed = (candidate(lambda _, seed=seed: route(seed), using, chip) for seed in seeds)
    best = min((best_placed(found, chip, using) for found in routed), key=lambda found: found.rank)
    exact = exact_distribution(walk, steps)
    ideal = Distribution.from_entries(exact.size, -exact.support % exact.size, exact.probabilities)
    verdict = verify(best.circuit, best.gates, chip.qubits, device, ideal, walk.encoding)
    if not verdict.verified:
        raise SystemExit(f"qwalk on {walk.graph.name} with {compiler}: {verdict.message}")
    return Compiled(moved(best.circuit, chip.qubits, device.qubits), ideal)
