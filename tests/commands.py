"""Running the `qwbench` command inside the test process."""

import io
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from qwbench.cli.app import main


class Finished(NamedTuple):
    code: int
    out: str
    err: str


def qwbench(*arguments):
    out, err, code = io.StringIO(), io.StringIO(), 0
    with redirect_stdout(out), redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code or 0
    return Finished(code, out.getvalue(), err.getvalue())
