"""What the caller of a run decides about spending QPU time."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class HardwareControl:
    max_qpu_seconds: float | None = None
    """The budget of what this call submits. Without it, nothing is submitted unless `confirm` agrees."""
    detach: bool = False
    """Return once the jobs are submitted."""
    resubmit: bool = False
    """Submit again the cases whose jobs failed or were cancelled."""
    confirm: Callable[[str], bool] | None = None
    """Puts a question to the user. None: there is nobody to ask."""
    notify: Callable[[str], None] = lambda text: None
