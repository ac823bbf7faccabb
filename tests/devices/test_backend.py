import math
from datetime import datetime

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate, Measure, Parameter
from qiskit.circuit.library import CZGate, RXGate, RZGate, SXGate
from qiskit.providers import BackendV2, Options
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import InstructionProperties, Target
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeFractionalBackend, FakeManilaV2

from qwbench.devices import Device, device_from_backend, fake_device
from qwbench.errors import InputError, LimitError
from qwbench.execution import predict


class BareBackend(BackendV2):
    target = None
    max_circuits = None

    def __init__(self, target):
        super().__init__(name="bare")
        self.target = target

    @classmethod
    def _default_options(cls):
        return Options()

    def run(self, run_input, **options):
        raise AssertionError("a snapshot runs nothing")


def sparse_target(qubits=2):
    target = Target(num_qubits=qubits)
    target.add_instruction(RZGate(Parameter("angle")))
    target.add_instruction(SXGate())
    target.add_instruction(CZGate(), {(0, 1): InstructionProperties(error=math.nan)})
    target.add_instruction(Measure())
    return target


@pytest.mark.parametrize("backend", [FakeManilaV2, FakeFractionalBackend])
def test_an_ibm_backend_gives_the_device_of_its_name(backend):
    device = device_from_backend(backend(), kind="ibm")
    named = fake_device(device.name)
    assert device.kind == "ibm"
    for field in ("qubits", "instructions", "t1", "t2", "dt", "timing_constraints", "coordinates"):
        assert getattr(device, field) == getattr(named, field)
    assert datetime.fromisoformat(device.calibrated_at) == datetime.fromisoformat(named.calibrated_at)


@pytest.mark.parametrize(
    "backend",
    [
        lambda: GenericBackendV2(3, control_flow=True, noise_info=False, seed=1),
        lambda: AerSimulator(n_qubits=4),
        BasicSimulator,
        lambda: BareBackend(sparse_target()),
    ],
    ids=["generic", "aer", "basic", "bare"],
)
def test_a_backend_without_calibration_runs_without_noise(backend):
    device = Device.from_json(device_from_backend(backend()).to_json())
    bell = QuantumCircuit(2)
    bell.h(0)
    bell.cx(0, 1)
    bell.measure_all()
    compiled = transpile(bell, target=device.target, optimization_level=1, seed_transpiler=1)
    assert predict(compiled, device, "idle").dense() == pytest.approx([0.5, 0, 0, 0.5])


def test_gates_of_unknown_meaning_or_of_a_fixed_angle_are_left_out():
    target = sparse_target()
    target.add_instruction(Gate("secret", 1, []))
    target.add_instruction(RXGate(math.pi / 2))
    assert set(device_from_backend(BareBackend(target)).instructions) == {"rz", "sx", "cz", "measure"}


def test_what_is_no_backend_is_bad_input():
    with pytest.raises(InputError, match="Target is no device"):
        device_from_backend(sparse_target())


def test_a_huge_backend_is_refused_before_its_pairs_are_listed():
    target = Target(num_qubits=5000)
    target.add_instruction(CZGate())
    with pytest.raises(LimitError, match="all pairs of 5,000 qubits"):
        device_from_backend(BareBackend(target))
