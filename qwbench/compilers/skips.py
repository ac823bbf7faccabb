"""Why a case does not fit its device, and what would."""

from contextlib import suppress

from qwbench.circuits import estimate_size, fitting_constructions
from qwbench.compilers.chip import Chip
from qwbench.compilers.logical import Plan, lowered
from qwbench.errors import LimitError
from qwbench.strategies import UNUSED

_NARROWER_STRATEGIES = ("one-ancilla", "no-ancilla")


def no_couplers(chip: Chip) -> str:
    device = chip.device
    if not device.couplers:
        return f"{device.name} has no usable couplers: none of its qubits are coupled. Choose another device."
    count = len({frozenset(pair) for pair in device.couplers})
    return (
        f"{device.name} has no usable couplers: its calibration marks all {count} as dead, or their qubits. "
        "Choose another device."
    )


def too_wide(plan: Plan, strategy: str, qubits: int, chip: Chip) -> str:
    means = plan.construction if strategy == UNUSED else strategy
    return (
        f"{plan.name} with {means} needs {qubits} qubits and {capacity(chip)}. {_remedy(plan, strategy, qubits, chip)}"
    )


def capacity(chip: Chip) -> str:
    device = chip.device
    if len(chip.qubits) == device.qubits:
        return f"{device.name} has {device.qubits}"
    return f"{device.name} has {len(chip.qubits)} that work and are connected, of {device.qubits}"


def _remedy(plan: Plan, strategy: str, qubits: int, chip: Chip) -> str:
    room = len(chip.qubits)
    if strategy != UNUSED and estimate_size(plan.subject, plan.steps, plan.construction).qubits <= room:
        for narrower in _NARROWER_STRATEGIES:
            with suppress(LimitError):
                if (needed := lowered(plan, narrower).circuit.num_qubits) <= room:
                    return f"With {narrower} it needs {needed}."
    for construction in fitting_constructions(plan.subject):
        needed = estimate_size(plan.subject, plan.steps, construction).qubits
        if construction != plan.construction and needed <= room:
            return f"With the construction {construction} and no ancilla it needs {needed}."
    return f"Choose a device with at least {qubits} qubits, or a smaller walk."
