"""Qiskit's preset pass managers, as the compilers `qiskit:0` to `qiskit:3`."""

from functools import cache, lru_cache, partial
from threading import Lock

from qiskit import QuantumCircuit
from qiskit.transpiler import PassManager, Target
from qiskit.transpiler.passes import Optimize1qGatesDecomposition

from qwbench.compilers.chip import Chip
from qwbench.compilers.compiler import Compiler
from qwbench.compilers.direction import compile_target, turned
from qwbench.compilers.presets import preset
from qwbench.compilers.small_angles import hide_small_angles

_LOGICAL_GATES = ("cx", "u")
_PULSE_GATES = ("cz", "sx", "x", "rz")
_HIGHEST_EXACT_LEVEL = 1
# Passes are built once and shared, and a pass keeps its state on itself while it runs.
_RUNNING = Lock()


def in_logical_gates(circuit: QuantumCircuit, level: int) -> QuantumCircuit:
    """In CX and one-qubit gates, with all pairs coupled."""
    return _run(_unrouted_passes(_LOGICAL_GATES, level), circuit, _unrouted_target(_LOGICAL_GATES), level)


def in_pulses(circuit: QuantumCircuit) -> QuantumCircuit:
    """In the gates of a typical device, to estimate how often each qubit is driven. Not for running."""
    return _run(_unrouted_passes(_PULSE_GATES, 1), circuit, _unrouted_target(_PULSE_GATES), 0)


def route(circuit: QuantumCircuit, chip: Chip, seed: int, *, level: int, exact: bool = False) -> QuantumCircuit:
    if len(chip.entanglers) > 1:
        # Where no gate is on every coupler, Qiskit can find none in which to write a Toffoli that is not yet placed.
        circuit = in_logical_gates(circuit, 0)
    passes = _routing_passes(chip, level, exact, seed % 2**63)
    return turned(_run(passes, circuit, compile_target(chip), level), chip)


def finish(circuit: QuantumCircuit, chip: Chip, *, level: int) -> QuantumCircuit:
    return turned(_run(_finishing_passes(chip, level), circuit, compile_target(chip), level), chip)


def only_routed(circuit: QuantumCircuit, chip: Chip, seed: int) -> QuantumCircuit:
    """Placed and routed as at level 3, with its own gates and swaps, for another compiler to optimise."""
    passes = _routing_passes(chip, 3, False, seed % 2**63)
    return _run(passes.layout + passes.routing, circuit, compile_target(chip), 0)


def _run(passes: PassManager, circuit: QuantumCircuit, target: Target, level: int) -> QuantumCircuit:
    hidden, angles = hide_small_angles(circuit) if level else (circuit, {})
    with _RUNNING:
        compiled = passes.run(hidden)
    if not angles:
        return compiled
    compiled.assign_parameters(angles, inplace=True, strict=False)
    return Optimize1qGatesDecomposition(target=target)(compiled)


@cache
def _unrouted_target(gates: tuple[str, ...]) -> Target:
    return Target.from_configuration([*gates, "measure"])


@cache
def _unrouted_passes(gates: tuple[str, ...], level: int) -> PassManager:
    return preset(level, basis_gates=list(gates), seed_transpiler=0)


@lru_cache(maxsize=256)
def _routing_passes(chip: Chip, level: int, exact: bool, seed: int) -> PassManager:
    passes = preset(level, target=compile_target(chip), seed_transpiler=seed)
    if exact:
        gentle = preset(_HIGHEST_EXACT_LEVEL, target=compile_target(chip), seed_transpiler=seed)
        passes.init, passes.optimization = gentle.init, gentle.optimization
    return passes


@lru_cache(maxsize=256)
def _finishing_passes(chip: Chip, level: int) -> PassManager:
    """The level's last two stages. One-qubit gates are merged first, or any resynthesis would look like a gain."""
    target = compile_target(chip)
    passes = preset(level, target=target, layout_method="trivial", seed_transpiler=0)
    if not passes.optimization:
        return passes.translation
    return passes.translation + Optimize1qGatesDecomposition(target=target) + passes.optimization


def _compiler(level: int, summary: str) -> Compiler:
    exact = Compiler(summary, partial(route, level=level, exact=True), partial(finish, level=_HIGHEST_EXACT_LEVEL))
    return Compiler(
        f"Qiskit at optimisation level {level}: {summary}",
        partial(route, level=level),
        partial(finish, level=level),
        exact if level > _HIGHEST_EXACT_LEVEL else None,
    )


LEVELS = (
    _compiler(0, "routes and translates only"),
    _compiler(1, "also merges one-qubit gates and cancels inverses"),
    _compiler(2, "also resynthesises two-qubit blocks"),
    _compiler(3, "also repeats that until nothing improves"),
)
