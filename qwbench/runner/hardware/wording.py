"""Phrases that the messages about jobs share."""

import shlex
from pathlib import Path


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def command(name: str, folder: Path) -> str:
    """As it can be pasted into a shell."""
    path = str(folder)
    return f"`qwbench {name} {shlex.quote(f'./{path}' if path.startswith('-') else path)}`"


def allowance_left(seconds: float | None) -> str:
    return "with no limit on its QPU time" if seconds is None else f"with {seconds:,.0f} QPU seconds left"
