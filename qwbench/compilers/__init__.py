"""A walk and a device -> a compiled circuit, its costs and its verification.

Names load on first use, so that reading the `Costs` of a stored run imports no Qiskit.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qwbench.compilers.auto import AUTO
    from qwbench.compilers.builtin import COMPILERS, find_compiler
    from qwbench.compilers.compilation import Compilation, Costs
    from qwbench.compilers.gates import active_circuit
    from qwbench.compilers.pipeline import compile_walk
    from qwbench.compilers.verification.fit import device_violations

__all__ = [
    "AUTO",
    "COMPILERS",
    "Compilation",
    "Costs",
    "active_circuit",
    "compile_walk",
    "device_violations",
    "find_compiler",
]

_MODULES = {
    "AUTO": "auto",
    "COMPILERS": "builtin",
    "Compilation": "compilation",
    "Costs": "compilation",
    "active_circuit": "gates",
    "compile_walk": "pipeline",
    "device_violations": "verification.fit",
    "find_compiler": "builtin",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
