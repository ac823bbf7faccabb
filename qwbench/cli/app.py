"""The `qwbench` command: its subcommands, and how errors become exit codes."""

import atexit
import gc
import sys
from importlib import import_module

import typer

from qwbench.cli.console import accept_any_text, remark
from qwbench.errors import QwbenchError

_COMMANDS = (
    "run",
    "plan",
    "collect",
    "cancel",
    "report",
    "compare",
    "merge",
    "export",
    "simulate",
    "pagerank",
    "graph",
    "list",
    "init",
)

app = typer.Typer(
    help="Benchmark quantum walks on IBM hardware.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.callback()(lambda: None)
for _name in _COMMANDS:
    app.command(_name)(import_module(f"qwbench.cli.{_name}").command)


def main(arguments: list[str] | None = None) -> None:
    try:
        app(arguments, prog_name="qwbench")
    except QwbenchError as error:
        remark(f"error: {error}")
        sys.exit(2)


def program() -> None:
    """`main` as a process of its own, which has its streams and the garbage collector to itself."""
    accept_any_text()
    # What the libraries' imports make lives to the end, and walking it is much of a short run's time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    main()
