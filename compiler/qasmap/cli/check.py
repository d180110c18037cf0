import json
from dataclasses import asdict
from enum import StrEnum
from functools import partial
from typing import Annotated

import typer

import qasmap
from qasmap.base.errors import Diagnostic
from qasmap.base.problems import ADVISORY
from qasmap.base.words import counted
from qasmap.cli.common import (
    FINDING,
    DeviceOption,
    Failure,
    FilesArgument,
    ThreadsOption,
    say,
    show,
)
from qasmap.cli.inputs import Input, find_inputs
from qasmap.cli.progress import progress
from qasmap.cli.sarif import sarif_log
from qasmap_devices import Device, load_device


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    SARIF = "sarif"


def run(
    files: FilesArgument,
    device: DeviceOption = None,
    native: Annotated[
        bool, typer.Option("--native", help="Also report gates that are not the device's own.")
    ] = False,
    output_format: Annotated[
        Format, typer.Option("--format", help="SARIF is for code scanning services.")
    ] = Format.TEXT,
    threads: ThreadsOption = None,
) -> None:
    """Report errors, and gates that the device cannot run as written."""
    from qasmap.base.cores import core_count
    from qasmap.cli.workers import outcomes

    job = partial(_check, device=None if device is None else load_device(device), native=native)
    inputs = find_inputs(files)
    finished = {}
    with progress("Checking", len(inputs)) as advance:
        for file, outcome in outcomes(job, inputs, threads or core_count()):
            finished[file] = outcome
            advance()

    found: list[Diagnostic] = []
    failures = {}
    for file in inputs:
        if isinstance(outcome := finished[file], Failure):
            failures[file.path] = outcome
        else:
            found += outcome
    if output_format is Format.TEXT:
        show("".join(f"{diagnostic}\n" for diagnostic in found))
    elif output_format is Format.JSON:
        show(json.dumps([asdict(diagnostic) for diagnostic in found], indent=2) + "\n")
    else:
        unchecked = {path: failure.message for path, failure in failures.items()}
        show(json.dumps(sarif_log(found, unchecked), indent=2) + "\n")

    # A broken qasmap.toml fails every file under it in the same words.
    for failure in dict.fromkeys(failures.values()):
        say(failure.message)
    summary = f"{counted(len(found), 'problem')} in {counted(len(inputs) - len(failures), 'file')}"
    say(f"{summary}; {len(failures):,} could not be checked" if failures else summary)
    is_faulty = any(each.severity != "information" and each.code not in ADVISORY for each in found)
    raise typer.Exit(max([FINDING if is_faulty else 0, *(each.code for each in failures.values())]))


def _check(file: Input, device: Device | None, native: bool) -> list[Diagnostic]:
    text, path = file.read()
    return qasmap.check_circuit(text, device, path=path, native=native)
