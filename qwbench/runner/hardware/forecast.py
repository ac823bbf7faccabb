"""What a compiled suite would cost on hardware. Fake and custom devices are priced as if they were real."""

from dataclasses import dataclass, replace

from qwbench.errors import InputError
from qwbench.runner.hardware.packing import Pack, pack_jobs
from qwbench.runner.hardware.workload import Workload, executed_shots, prepare
from qwbench.runner.planning import Plan
from qwbench.store import Result
from qwbench.store.codec import decode_circuit
from qwbench.suite.loading import Suite


@dataclass(frozen=True)
class CaseForecast:
    result: Result
    workload: Workload | None = None
    """None: the case runs no shot."""
    seconds: float = 0.0
    """Without its share of the job's start and calibration."""


@dataclass(frozen=True)
class Forecast:
    cases: list[CaseForecast]
    jobs: list[Pack]


@dataclass(frozen=True)
class Standing:
    """The instance that would be billed, and the backends' queues."""

    instance: str
    plan: str
    allowance: float | None
    queues: dict[str, str]
    """A sentence for each backend."""


def forecast(suite: Suite, plan: Plan) -> Forecast:
    cases = []
    for outcome in plan.outcomes:
        result, case = outcome.result, outcome.result.case
        if result.status != "ok" or not case.shots or outcome.circuit is None:
            cases.append(CaseForecast(result))
            continue
        circuit, encoding = decode_circuit(outcome.circuit), suite.walks[case.walk_id].encoding
        try:
            workload = prepare(result, circuit, plan.devices[case.device], encoding, suite.ibm.twirling)
        except InputError as error:
            status = "skipped" if case.on_hardware else result.status
            cases.append(CaseForecast(replace(result, status=status, message=f"Not for hardware: {error}")))
        else:
            each_shot = sum(load.execution_seconds for load in workload.loads)
            cases.append(CaseForecast(result, workload, each_shot * executed_shots(case.shots, suite.ibm.twirling)))
    return Forecast(cases, pack_jobs([case.workload for case in cases if case.workload], suite.ibm))


def standing(suite: Suite, plan: Plan) -> Standing | None:
    """None where the suite names no IBM device, and so needs no account."""
    backends = dict.fromkeys(device.name for device in plan.devices.values() if device.kind == "ibm")
    if not backends:
        return None
    from qwbench.execution.ibm.connection import Connection
    from qwbench.runner.hardware.waiting import describe_queue

    connection = Connection.for_billing(suite.ibm)
    queues = {backend: describe_queue(connection.queue(backend)) for backend in backends}
    return Standing(connection.instance.name, connection.instance.plan, connection.allowance(), queues)
