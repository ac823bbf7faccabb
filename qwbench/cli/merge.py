"""`qwbench merge`."""

from pathlib import Path
from typing import Annotated

import typer

from qwbench.cli.console import remark
from qwbench.cli.run import finish
from qwbench.cli.suite_options import AllowMixedOption


def command(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="Run folders. They are left as they are.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder that receives them.")],
    allow_mixed: AllowMixedOption = False,
) -> None:
    """Join shards or other runs into one folder, and write its report."""
    from qwbench.store.merging import merge_runs

    merge_runs(folders, output, allow_mixed=allow_mixed, notify=remark)
    finish(output)
