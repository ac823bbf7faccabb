"""A user's own circuit, from an OpenQASM 2 or 3 file."""

from qwbench.circuits.qasm.loading import load_qasm
from qwbench.circuits.qasm.user_circuit import UserCircuit

__all__ = ["UserCircuit", "load_qasm"]
