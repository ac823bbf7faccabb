"""`qwbench export`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from qwbench.cli.console import remark, say
from qwbench.errors import located, unknown_name


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.")],
    format_name: Annotated[
        str,
        typer.Option("--format", "-f", metavar="F", help="Circuits: qpy, qasm3 or qasm2. The table: parquet or latex."),
    ],
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="OUT", help="A folder for the circuits, or a file for the table.")
    ],
) -> None:
    """Write each compiled circuit to a file, or the table of results."""
    from qwbench.report.export.circuits import CIRCUIT_FORMATS, export_circuits
    from qwbench.report.export.tables import TABLE_FORMATS, export_table
    from qwbench.store import read_run
    from qwbench.text import counted

    name, path = format_name.strip().lower(), Path(output).expanduser()
    if name not in CIRCUIT_FORMATS and name not in TABLE_FORMATS:
        with located("--format"):
            raise unknown_name("format", format_name, [*CIRCUIT_FORMATS, *TABLE_FORMATS])
    run = read_run(folder)
    if name in TABLE_FORMATS:
        if path.is_dir() or output.endswith(("/", os.sep)):
            path /= f"results.{TABLE_FORMATS[name].extension}"
        export_table(run, TABLE_FORMATS[name], path)
        say(f"Wrote {counted(len(run.results), 'case')} to {path}")
        return
    written = export_circuits(run, CIRCUIT_FORMATS[name], path)
    if left_out := len(run.results) - written:
        remark(f"Left out: {counted(left_out, 'case')} with no compiled circuit, or one that failed verification.")
    say(f"Wrote {counted(written, 'circuit')} to {path}")
