"""The stand-in's QPU: Aer with the noise model of a fake backend. It shares no code with qwbench."""

import json
from functools import cache
from pathlib import Path

import numpy as np
from ibm_quantum_schemas.common import CompressedTensorModel
from ibm_quantum_schemas.executor.version_2_0 import ParamsModel, QuantumProgramResultModel
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel
from qiskit_ibm_runtime import fake_provider
from qiskit_ibm_runtime.quantum_program.converters import quantum_program_from_2_0


@cache
def fake_backend(name):
    return getattr(fake_provider, f"Fake{name.removeprefix('ibm_').title()}V2", None) or getattr(
        fake_provider, f"Fake{name.removeprefix('ibm_').title()}"
    )


def backend_file(name, kind):
    """The fake backend's configuration ("conf") or properties ("props"), under the name of a real one."""
    backend = fake_backend(name)
    path = Path(backend.dirname) / getattr(backend, f"{kind}_filename")
    return {**json.loads(path.read_bytes()), "backend_name": name}


@cache
def _target(name):
    return fake_backend(name)().target


@cache
def _simulator(name):
    noise = NoiseModel.from_backend(fake_backend(name)())
    return AerSimulator(noise_model=noise, max_parallel_threads=1)


def decode(params):
    return quantum_program_from_2_0(ParamsModel.model_validate(params))[0]


def executions(program):
    return program.shots * sum(item.size() for item in program.items)


def misfit(program, name):
    """The first instruction that the device lacks, in words."""
    for item in program.items:
        for instruction in item.circuit.data:
            qubits = tuple(item.circuit.find_bit(qubit).index for qubit in instruction.qubits)
            if instruction.name != "barrier" and not _target(name).instruction_supported(instruction.name, qubits):
                return f"The instruction {instruction.name} on qubits {qubits} is not supported by the target system."
    return None


def execute(program, params, name, seed):
    """The JSON of a finished job."""
    rng = np.random.default_rng(seed)
    variants = [_variants(item, rng) for item in program.items]
    circuits = [circuit for bound, _ in variants for circuit in bound]
    result = _simulator(name).run(circuits, shots=program.shots, memory=True, seed_simulator=seed).result()
    outcomes = iter([int(shot, 16) for shot in experiment.data.memory] for experiment in result.results)
    data = []
    for item, (bound, extras) in zip(program.items, variants, strict=True):
        shots = np.array([next(outcomes) for _ in bound]).reshape(*item.shape, program.shots, 1)
        registers = {
            register.name: (shots >> [item.circuit.find_bit(bit).index for bit in register] & 1).astype(bool)
            for register in item.circuit.cregs
        }
        tensors = {key: CompressedTensorModel.from_numpy(value) for key, value in {**extras, **registers}.items()}
        data.append({"results": tensors, "metadata": {}})
    sent = params["quantum_program"]
    return QuantumProgramResultModel(
        data=data,
        metadata={"chunk_timing": []},
        passthrough_data=sent["passthrough_data"],
        semantic_role=sent["semantic_role"],
    ).model_dump_json()


def _variants(item, rng):
    """The circuits to run: one, or one for each twirl."""
    if not hasattr(item, "samplex"):
        return [item.circuit], {}
    item.samplex.finalize()
    sample = dict(item.samplex.sample(item.samplex_arguments, num_randomizations=item.size(), rng=rng))
    angles = sample.pop("parameter_values", np.zeros((item.size(), 0)))
    return [item.circuit.assign_parameters(row.astype(float)) for row in angles], sample
