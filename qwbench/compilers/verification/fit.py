"""Whether a device can run a circuit as it is."""

from collections.abc import Iterable

from qiskit import QuantumCircuit

from qwbench.compilers.chip import Site, dead_qubits, is_dead
from qwbench.devices import Device


def device_violations(circuit: QuantumCircuit, device: Device) -> list[str]:
    """What in the circuit the device cannot do, one phrase for each instruction and place. Empty where all fits."""
    number = {qubit: index for index, qubit in enumerate(circuit.qubits)}
    uses = dict.fromkeys((item.name, item.qubits) for item in circuit.data)
    sites = [(name, tuple(number[qubit] for qubit in qubits)) for name, qubits in uses if name != "barrier"]
    return site_violations(sites, device)


def site_violations(sites: Iterable[Site], device: Device) -> list[str]:
    dead = dead_qubits(device)
    violations = []
    for name, qubits in sites:
        place = f"{name} on qubit{'s' * (len(qubits) > 1)} {', '.join(map(str, qubits))}"
        calibration = device.calibration(name, qubits)
        if name not in device.instructions:
            violations.append(f"{place} is no instruction of {device.name}")
        elif calibration is None and len(qubits) == 2:
            violations.append(f"{place} is off the coupling map of {device.name}")
        elif calibration is None:
            violations.append(f"{place} is not offered by {device.name}")
        elif dead.intersection(qubits):
            violations.append(f"{place} uses a dead qubit of {device.name}")
        elif len(qubits) == 2 and is_dead(calibration):
            violations.append(f"{place} uses a dead coupler of {device.name}")
    return violations
