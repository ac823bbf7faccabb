"""How the commands that reach IBM ask and inform the user."""

import sys
from typing import TYPE_CHECKING

from qwbench.cli.console import printable, remark

if TYPE_CHECKING:
    from qwbench.runner.hardware import HardwareControl


def terminal_control(
    max_qpu_seconds: float | None = None, detach: bool = False, resubmit: bool = False
) -> "HardwareControl":
    from qwbench.runner.hardware import HardwareControl

    at_terminal = sys.stdin is not None and sys.stdin.isatty() and sys.stderr.isatty()
    return HardwareControl(max_qpu_seconds, detach, resubmit, _ask if at_terminal else None, remark)


def _ask(question: str) -> bool:
    print(f"{printable(question)} [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")
