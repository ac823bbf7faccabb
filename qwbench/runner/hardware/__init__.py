"""Drives the cases of IBM devices through their jobs, so that each is paid for exactly once."""

from qwbench.runner.hardware.control import HardwareControl
from qwbench.runner.hardware.driver import cancel_jobs, collect_jobs, live_device, run_pending

__all__ = ["HardwareControl", "cancel_jobs", "collect_jobs", "live_device", "run_pending"]
