"""Phrases that the messages about jobs share."""

import shlex
from pathlib import Path


def command(name: str, folder: Path) -> str:
    """As it can be pasted into a shell."""
    path = str(folder)
    return f"`qwbench {name} {shlex.quote(f'./{path}' if path.startswith('-') else path)}`"


def describe_instance(name: str, plan: str, allowance: float | None) -> str:
    left = "no limit on its QPU time" if allowance is None else f"{allowance:,.0f} QPU seconds left"
    return f'Instance "{name}", {plan} plan, with {left}.'
