"""Timing whole processes, from their start to their exit."""

import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float
    """The most resident memory seen in the process itself, without its workers."""


def python(*arguments: object) -> Usage:
    """Run this interpreter. A process that fails ends the benchmark."""
    start, most = time.perf_counter(), 0
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        watched = psutil.Process(process.pid)
        while process.poll() is None:
            with suppress(psutil.Error):
                most = max(most, watched.memory_info().rss)
            time.sleep(0.005 if time.perf_counter() - start < 10 else 0.05)
    if process.returncode:
        raise SystemExit(f"{command} exited with {process.returncode}")
    return Usage(time.perf_counter() - start, most / 1e6)


def run_suite(text: str, folder: Path, *options: object) -> Usage:
    """`qwbench run` into a folder that does not exist yet."""
    suite = folder.with_suffix(".toml")
    suite.write_text(text)
    return python("-m", "qwbench", "run", suite, "-o", folder, *options)
