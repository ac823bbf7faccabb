"""Drives the cases of IBM devices through their jobs, so that each is paid for exactly once."""

from qwbench.runner.hardware.control import HardwareControl

__all__ = ["HardwareControl"]
