"""Values as JSON and QPY, and back. Nothing is pickled, so opening a folder runs no code from it."""

import io
import json
import zlib
from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from qwbench.analysis.scores import Analysis, Scores
from qwbench.compilers.compilation import Costs
from qwbench.execution.observation import Counts, Observation, ReadoutCalibration
from qwbench.store.records import Footprint, Result
from qwbench.suite.case import Case, WalkSummary
from qwbench.walks.outcomes import Distribution

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_STORED_APART = ("case", "status", "ideal", "analysis")


def to_json(value: Any) -> str:
    return json.dumps(value, default=_plain, separators=(",", ":"))


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else asdict(value)


def pack(value: Any) -> bytes:
    return zlib.compress(to_json(value).encode())


def _unpack(blob: bytes) -> Any:
    return json.loads(zlib.decompress(blob))


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _frozen_values(data: dict[str, Any]) -> dict[str, Any]:
    return {name: _frozen(value) for name, value in data.items()}


def decode_case(text: str) -> Case:
    return Case(**json.loads(text))


def decode_walk(text: str) -> WalkSummary:
    return WalkSummary(**_frozen_values(json.loads(text)))


def _distribution(data: dict[str, Any]) -> Distribution:
    return Distribution.from_entries(data["size"], data["support"], data["probabilities"])


def decode_distribution(blob: bytes) -> Distribution:
    return _distribution(_unpack(blob))


def encode_details(result: Result) -> str:
    return to_json(
        {field.name: getattr(result, field.name) for field in fields(result) if field.name not in _STORED_APART}
    )


def decode_result(case: Case, status: Any, details: str, ideal: Distribution | None, analysis: bytes | None) -> Result:
    data = json.loads(details)
    data["costs"] = Costs(**data["costs"])
    data["footprint"] = data["footprint"] and Footprint(**_frozen_values(data["footprint"]))
    return Result(case, status, ideal=ideal, analysis=_analysis(analysis) if analysis else None, **data)


def _analysis(blob: bytes) -> Analysis:
    data = _unpack(blob)
    mitigated = data["mitigated"] and _distribution(data["mitigated"])
    return Analysis(Scores(**data["scores"]), _distribution(data["raw"]), mitigated, data["message"])


def _counts(data: dict[str, int]) -> Counts:
    return {int(outcome): shots for outcome, shots in data.items()}


def decode_observation(blob: bytes) -> Observation:
    data = _unpack(blob)
    calibration = data["calibration"]
    return Observation(
        counts=_counts(data["counts"]),
        calibration=ReadoutCalibration(
            tuple(calibration["qubits"]), _counts(calibration["zeros"]), _counts(calibration["ones"])
        ),
        engine=data["engine"],
        exact=data["exact"] and _distribution(data["exact"]),
        mirror=data["mirror"] and _counts(data["mirror"]),
        message=data["message"],
    )


def encode_circuit(circuit: "QuantumCircuit") -> bytes:
    from qiskit import qpy

    buffer = io.BytesIO()
    qpy.dump(circuit, buffer)
    return zlib.compress(buffer.getvalue(), level=3)


def decode_circuit(blob: bytes) -> "QuantumCircuit":
    from qiskit import qpy

    return qpy.load(io.BytesIO(zlib.decompress(blob)))[0]
