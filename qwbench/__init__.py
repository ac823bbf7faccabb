"""Benchmarks of quantum walks on IBM hardware, each checked against an exact simulation."""

__version__ = "0.1.0"
