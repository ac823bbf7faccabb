"""Processor time, equal results and Markdown rows."""

import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np

T = TypeVar("T")

TOLERANCE = 1e-11


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The least processor time of some runs, and the result."""
    times = []
    for _ in range(repeats):
        began = time.process_time()
        result = work()
        times.append(time.process_time() - began)
    return min(times), result


def difference(ours: np.ndarray, theirs: np.ndarray) -> str:
    largest = np.abs(ours - theirs).max()
    if not largest < TOLERANCE:
        raise SystemExit(f"the results differ by {largest:.1e}")
    return f"{largest:.0e}"


def print_header(*names: str) -> None:
    print_row(*names)
    print("|---" * len(names) + "|")


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
