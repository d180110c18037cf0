from pathlib import Path
from typing import Annotated

import typer

import qasmap
from qasmap.cli.common import BAD_INPUT, FINDING, STANDARD_STREAM, read_input, say, write_outputs


def run(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="OpenQASM files, or -.")],
    check: Annotated[
        bool, typer.Option("--check", help="Change nothing; exit 1 if a file would change.")
    ] = False,
) -> None:
    """Tidy the white space of files, in place."""
    exit_code = 0
    for file in files:
        try:
            text, path = read_input(file)
            tidy = qasmap.format_circuit(text, path=path)
            if check and tidy != text:
                say(f"{path}: would be formatted")
                exit_code = max(exit_code, FINDING)
            elif not check and (tidy != text or file == STANDARD_STREAM):
                write_outputs((file, tidy))
        except qasmap.InputError as error:
            say(str(error))
            exit_code = BAD_INPUT
    raise typer.Exit(exit_code)
