"""A suite compiled and verified, with nothing run, stored or submitted."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from qwbench.devices import Device
from qwbench.runner.dispatch import computing
from qwbench.runner.hardware import HardwareControl
from qwbench.runner.options import RunOptions
from qwbench.runner.task import Outcome, make_tasks
from qwbench.suite.loading import Suite


@dataclass(frozen=True)
class Plan:
    devices: Mapping[str, Device]
    """By the name that the suite gives them."""
    outcomes: list[Outcome]
    """In the order of the suite."""


def plan_suite(
    suite: Suite,
    *,
    workers: int | None = None,
    control: HardwareControl = HardwareControl(),  # noqa: B008 (it is frozen)
    progress: Callable[[int, int], None] | None = None,
) -> Plan:
    devices = dict(suite.devices)
    for name in dict.fromkeys(case.device for case in suite.cases if case.on_hardware):
        from qwbench.runner.hardware import live_device

        devices[name] = live_device(name, suite.ibm, control)
    tasks = make_tasks(suite, suite.cases, devices, compile_only=True)
    finished = {}
    with computing(tasks, suite, RunOptions(workers=workers)) as outcomes:
        for outcome in outcomes:
            finished[outcome.result.case.case_id] = outcome
            if progress:
                progress(len(finished), len(tasks))
    return Plan(devices, [finished[case.case_id] for case in suite.cases])
