import json
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import qasmap
from qasmap.cli.common import BAD_INPUT, FINDING, DeviceOption, counted, read_input, say, show
from qasmap_devices import load_device


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"


def run(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="OpenQASM files, or -.")],
    device: DeviceOption = None,
    native: Annotated[
        bool, typer.Option("--native", help="Also report gates that are not the device's own.")
    ] = False,
    output_format: Annotated[Format, typer.Option("--format")] = Format.TEXT,
) -> None:
    """Report errors, and the gates that the device cannot run as written."""
    chip = None if device is None else load_device(device)
    found: list[qasmap.Diagnostic] = []
    unreadable = 0
    for file in files:
        try:
            text, path = read_input(file)
            found += qasmap.check_circuit(text, chip, path=path, native=native)
        except qasmap.InputError as error:
            say(str(error))
            unreadable += 1
    if output_format is Format.JSON:
        show(json.dumps([asdict(diagnostic) for diagnostic in found], indent=2) + "\n")
    else:
        show("".join(f"{diagnostic}\n" for diagnostic in found))
    say(f"{counted(len(found), 'problem')} in {counted(len(files) - unreadable, 'file')}")
    is_faulty = any(diagnostic.severity != "information" for diagnostic in found)
    raise typer.Exit(BAD_INPUT if unreadable else FINDING if is_faulty else 0)
