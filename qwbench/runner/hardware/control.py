"""What the caller of a run decides about spending QPU time."""

from collections.abc import Callable
from dataclasses import dataclass

from qwbench.errors import InputError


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

    def __post_init__(self) -> None:
        if self.max_qpu_seconds is not None and not self.max_qpu_seconds >= 0:
            raise InputError(f"the budget is {self.max_qpu_seconds} QPU seconds. Give a number of 0 or more.")
