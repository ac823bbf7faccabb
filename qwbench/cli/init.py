"""`qwbench init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from qwbench.cli.console import remark
from qwbench.errors import InputError

_STARTER = Path(__file__).parents[1] / "suite" / "starter.toml"


def command(
    file: Annotated[Path, typer.Argument(help="Where to write it. - is standard output.")] = Path("suite.toml"),
) -> None:
    """Write a commented starter suite."""
    text = _STARTER.read_text(encoding="utf-8")
    if str(file) == "-":
        print(text, end="")
        return
    path = file / "suite.toml" if file.is_dir() else file
    if path.exists():
        raise InputError(f"{path} exists already, and is left as it is. Name another file.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}. Name another file.") from None
    remark(f"Wrote {path}. Run it with: qwbench run {shlex.quote(str(path))}")
