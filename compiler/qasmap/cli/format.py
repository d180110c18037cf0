from functools import partial
from typing import Annotated

import typer

import qasmap
from qasmap.base.errors import printable
from qasmap.cli.common import FINDING, STANDARD_STREAM, Failure, FilesArgument, say, write_outputs
from qasmap.cli.inputs import Input, find_inputs


def run(
    files: FilesArgument,
    check: Annotated[
        bool, typer.Option("--check", help="Change nothing; exit 1 if a file would change.")
    ] = False,
) -> None:
    """Tidy the white space of files, in place."""
    from qasmap.cli.workers import attempt

    exit_code = 0
    for file in find_inputs(files):
        if failure := attempt(partial(_format, check=check), file):
            say(failure.message)
            exit_code = max(exit_code, failure.code)
    raise typer.Exit(exit_code)


def _format(file: Input, check: bool) -> Failure | None:
    text, path = file.read()
    tidy = qasmap.format_circuit(text, path=path)
    if check:
        return Failure(printable(f"{path}: would be formatted"), FINDING) if tidy != text else None
    if not file.is_on_disk:
        write_outputs((STANDARD_STREAM, tidy))
    elif tidy != text:
        write_outputs((file.path, tidy))
    return None
