"""Which method simulates a circuit, chosen from estimates of memory and time before anything is allocated.

The estimates are formulas, and no clock is read: the same case takes the same method on every machine.
"""

from dataclasses import dataclass
from typing import Literal

from qwbench.errors import LimitError, unknown_name
from qwbench.execution.fusion import Fused
from qwbench.execution.noise import Noise
from qwbench.execution.pauli import pauli_work
from qwbench.execution.program import Program

ENGINES = ("auto", "pauli", "aer")
MOST_SECONDS = 600
MOST_BYTES = 2**30


@dataclass(frozen=True)
class Method:
    name: Literal["pauli", "density_matrix", "statevector"]
    exact: bool
    """It gives probabilities. Otherwise it gives counts."""
    memory: float
    seconds: float

    @property
    def engine(self) -> str:
        return "pauli" if self.name == "pauli" else "aer"


def choose_method(program: Program, fused: Fused, noise: Noise, engine: str, shots: int | None) -> Method:
    """The quickest exact method within the limits, or else the quickest other. With no shots, only an exact one."""
    if engine not in ENGINES:
        raise unknown_name("engine", engine, ENGINES)
    methods = [method for method in _methods(program, fused, noise, shots) if engine in ("auto", method.engine)]
    if feasible := [method for method in methods if method.memory <= MOST_BYTES and method.seconds <= MOST_SECONDS]:
        return min(feasible, key=lambda method: (not method.exact, method.seconds))
    raise LimitError("too large to simulate")


def _methods(program: Program, fused: Fused, noise: Noise, shots: int | None) -> list[Method]:
    work = pauli_work(fused)
    width, length = len(program.active), len(program.operations)
    methods = [Method("pauli", True, 16 * work.largest, 2e-9 * work.total + 5e-6 * length)]
    if not noise.relaxation:
        return [*methods, Method("statevector", True, 16 * 2**width, 0.5 + length * (2e-5 + 1e-9 * 2**width))]
    methods.append(Method("density_matrix", True, 16 * 4**width, 0.5 + length * (1e-4 + 5e-9 * 4**width)))
    if shots:
        methods.append(Method("statevector", False, 16 * 2**width, 0.5 + shots * length * (3e-6 + 2e-9 * 2**width)))
    return methods
