"""The compilers by name."""

from importlib.util import find_spec

from qwbench.compilers.compiler import Compiler
from qwbench.compilers.qiskit_levels import LEVELS
from qwbench.compilers.tket import TKET
from qwbench.errors import InputError
from qwbench.registry import Registry

COMPILERS: Registry[Compiler] = Registry("compiler")
for _level, _compiler in enumerate(LEVELS):
    COMPILERS.register(f"qiskit:{_level}", _compiler)
COMPILERS.register("tket", TKET)


def find_compiler(name: str) -> Compiler:
    compiler = COMPILERS[name]
    if compiler.extra and not find_spec(compiler.extra[0]):
        module, extra = compiler.extra
        raise InputError(
            f'the compiler "{name}" needs {module}, which is not installed. '
            f'Install it with: pip install "qwbench[{extra}]"'
        )
    return compiler
