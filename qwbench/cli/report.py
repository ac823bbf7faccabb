"""`qwbench report`."""

from pathlib import Path
from typing import Annotated

import typer

from qwbench.cli.console import say
from qwbench.cli.summary import print_summary
from qwbench.errors import InputError


def command(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="Run folders, in any order.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="Where to write. Default: the latest run.")
    ] = None,
) -> None:
    """Rebuild the report from the stored counts. Several runs add trends to the report of the latest."""
    from qwbench.store import open_reader, read_run
    from qwbench.store.database import FILE_NAME

    def started_at(folder: Path) -> str:
        with open_reader(folder) as reader:
            return min((launch.started_at for launch in reader.launches()), default="")

    *earlier, latest = sorted({folder.resolve(): folder for folder in folders}.values(), key=started_at)
    if output and (output / FILE_NAME).exists() and not output.samefile(latest):
        raise InputError(f"{output} holds another run, whose report this would replace. Choose another folder with -o.")

    from qwbench.report.outputs import write_outputs

    run = read_run(latest, rescore=True)
    path = write_outputs(run, (read_run(folder, rescore=True) for folder in earlier), output)
    print_summary(run)
    say(f"Report: {path}")
