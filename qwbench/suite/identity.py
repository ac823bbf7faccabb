"""Case ids. They join runs across machines and releases, so what enters them must never change."""

import hashlib
import json
from collections.abc import Mapping

from qwbench.suite.case import Case


def case_id(case: Case, device_settings: Mapping[str, object]) -> str:
    """The hash of what was asked. `device_settings` holds a custom device's table, or the options of an IBM job.

    The engine and the mirror are left out: they change how a case is examined, and not what it is.
    """
    simulated = case.shots > 0 and not case.on_hardware
    asked = [
        case.walk_id,
        case.steps,
        case.construction,
        case.strategy,
        case.device,
        device_settings,
        case.compiler,
        case.seed,
        case.shots,
        case.noise if simulated else None,
    ]
    digest = hashlib.sha256(json.dumps(asked, sort_keys=True).encode()).hexdigest()
    # The letter keeps a spreadsheet from reading an id such as 1234e56 as a number.
    return f"c{digest[:15]}"
