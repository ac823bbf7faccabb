"""OpenQASM 2, by Qiskit's parser."""

import re

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import IGate

from qwbench.circuits.qasm.limits import Tally
from qwbench.errors import InputError

_STATEMENT = re.compile(r"\s*(?:gate\s+(?P<gate>\w+)[^{};]*\{(?P<body>[^{}]*)\}|(?P<name>\w*)(?P<rest>[^;]*);?)")


def parse(text: str) -> QuantumCircuit:
    """With the gates that Qiskit's exporter takes for granted, unless the file defines them itself."""
    defined = _count(text)
    assumed = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name not in {*defined, "u0"}]
    if "u0" not in defined:
        assumed.append(qasm2.CustomInstruction("u0", 1, 1, lambda duration: IGate(), builtin=True))
    try:
        return qasm2.loads(
            text, include_path=(), custom_instructions=assumed, custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL
        )
    except qasm2.QASM2ParseError as error:
        cause = re.sub(r"^<input>:(\d+),\d+:", r"line \1:", error.message).rstrip(".")
        raise InputError(f"{cause}. Correct it: the file is read as OpenQASM 2.") from None


def _count(text: str) -> set[str]:
    """Check the limits, and give the names of the gates that the file defines."""
    tally, defined = Tally(), set()
    for statement in _STATEMENT.finditer(text):
        if name := statement["gate"]:
            defined.add(name)
            tally.define(name, ((call["name"], 1) for call in _STATEMENT.finditer(statement["body"]) if call["name"]))
        elif statement["name"] in ("qreg", "creg"):
            size = re.search(r"\[\s*0*(\d{1,30})", statement["rest"])
            tally.declare(int(size[1]) if size else 0)
        elif statement["name"] not in ("", "OPENQASM", "include", "opaque"):
            operands = statement["rest"].rpartition(")")[2].split(",")
            single = statement["name"] == "barrier" or all("[" in operand for operand in operands)
            tally.apply(statement["name"], 1 if single else tally.widest_register)
    return defined
