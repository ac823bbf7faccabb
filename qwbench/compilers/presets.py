"""Qiskit's preset pass managers, built without loading other packages' plugins.

Building one imports every installed transpiler plugin, used or not. Those of qiskit-ibm-runtime take over a second,
which is more than a small suite spends on compiling.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import EntryPoint, distribution
from threading import Lock
from typing import Any

from qiskit.transpiler import StagedPassManager, generate_preset_pass_manager
from stevedore import ExtensionManager

_BUILDING = Lock()


def preset(level: int, **options: Any) -> StagedPassManager:
    with _BUILDING, _only_qiskits_stages():
        return generate_preset_pass_manager(level, **options)


@contextmanager
def _only_qiskits_stages() -> Iterator[None]:
    """Qiskit finds plugins through stevedore, which looks in this cache first. The user's own calls see them all."""
    known = getattr(ExtensionManager, "ENTRY_POINT_CACHE", {})
    before = {group: known[group] for group in _stage_plugins() if group in known}
    known.update(_stage_plugins())
    try:
        yield
    finally:
        for group in _stage_plugins():
            del known[group]
        known.update(before)


@cache
def _stage_plugins() -> dict[str, list[EntryPoint]]:
    points = distribution("qiskit").entry_points
    return {
        group: list(points.select(group=group)) for group in points.groups if group.startswith("qiskit.transpiler.")
    }
