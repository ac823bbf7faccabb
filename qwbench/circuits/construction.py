"""What a construction is, and the registry of them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from qiskit import QuantumCircuit

from qwbench.registry import Registry
from qwbench.walks import Walk


@dataclass(frozen=True)
class Size:
    """A quick estimate, made before anything is built."""

    qubits: int
    """Without the ancillas of a strategy: no circuit of the construction has fewer."""
    two_qubit_gates: int
    """Roughly, with all pairs coupled and the cheapest strategy."""


@dataclass(frozen=True)
class Construction:
    """One way from a walk to a circuit.

    Its circuits start from all zeros, and end by measuring bit i of the vertex into classical bit i.
    """

    summary: str
    fits: Callable[[Walk], bool]
    build: Callable[[Walk, int], QuantumCircuit]
    """The circuit for a number of steps, with all pairs coupled. It may hold multi-controlled gates."""
    uses_strategy: Callable[[Walk], bool] = lambda walk: True
    """Whether the circuits hold multi-controlled gates. Quick, and the same for every number of steps."""
    size: Callable[[Walk, int], Size] | None = None
    shaped: Callable[[Walk, int], Iterable[QuantumCircuit]] | None = None
    """The same walk, routed already: each circuit couples its qubits as a line or another sparse graph.

    The compiler places those that fit the coupling map, and keeps the best of them and the routed `build`.
    """


CONSTRUCTIONS: Registry[Construction] = Registry("construction")
