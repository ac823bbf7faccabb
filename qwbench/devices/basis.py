"""Whether a set of basis gates can express every circuit."""

from collections.abc import Sequence
from functools import cache

from qwbench.errors import InputError, unknown_name

VIRTUAL_GATES = frozenset({"rz", "p", "u1"})
"""Changes of frame, which take no time and make no error."""

_NON_UNITARY = {"measure", "reset", "delay", "barrier"}
_OTHER_NAMES = {"cnot": "cx", "i": "id"}


def check_basis(names: Sequence[str]) -> dict[str, int]:
    """The number of qubits of each gate, by its standard name. `InputError` unless the gates are universal."""
    from qiskit.circuit.library import get_standard_gate_name_mapping

    known = {name: gate.num_qubits for name, gate in get_standard_gate_name_mapping().items() if gate.num_qubits}
    widths = {}
    for written in names:
        name = written.strip().lower()
        name = _OTHER_NAMES.get(name, name)
        if name in _NON_UNITARY:
            continue
        if name not in known:
            raise unknown_name("gate", written, known)
        if known[name] > 2:
            raise InputError(f'"{written}" acts on {known[name]} qubits. Use gates on one or two.')
        widths[name] = known[name]
    if not any(width == 2 and name != "swap" for name, width in widths.items()):
        raise InputError('there is no entangling gate. Add one, such as "cx", "cz", "ecr" or "iswap".')
    if not _is_universal(frozenset(widths)):
        raise InputError(
            f"not every circuit can be written exactly in {', '.join(widths)}. "
            'Use one-qubit gates that give any rotation, such as "rz" and "sx", "rx" and "ry", or "u", '
            'with an entangling gate such as "cx", "cz", "ecr", "iswap" or "rzz".'
        )
    return widths


@cache
def _is_universal(names: frozenset[str]) -> bool:
    """CX and arbitrary one-qubit gates are, so it is enough to translate those."""
    from qiskit.circuit import QuantumCircuit
    from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
    from qiskit.transpiler import TranspilerError
    from qiskit.transpiler.passes import BasisTranslator

    circuit = QuantumCircuit(2)
    circuit.u(0.1, 0.2, 0.3, 0)
    circuit.cx(0, 1)
    try:
        BasisTranslator(SessionEquivalenceLibrary, sorted(names))(circuit)
    except TranspilerError:
        return False
    return True
