from typing import Annotated

import typer

import qasmap
from qasmap.base.options import Language
from qasmap.cli.common import (
    STANDARD_STREAM,
    FileArgument,
    OutputOption,
    device_names,
    read_input,
    refuse_overwriting,
    write_outputs,
)
from qasmap_devices.loading import device_file


def run(
    file: FileArgument,
    to: Annotated[Language, typer.Option(case_sensitive=False, help="The language to write.")],
    output: OutputOption = STANDARD_STREAM,
    device: Annotated[
        str | None,
        typer.Option(
            "--device",
            "-d",
            metavar="DEVICE",
            help="The chip that the file fits. By default, that of a mapped file's header.",
            autocompletion=device_names,
        ),
    ] = None,
) -> None:
    """Write a circuit in another language, with its gate definitions."""
    from qasmap.driver.circuit_file import CircuitFile

    if to not in (Language.QASM2, Language.QASM3):
        refuse_overwriting([file], [output])
    refuse_overwriting([device_file(device)] if device else [], [output])
    text, path = read_input(file)
    exported = qasmap.export_circuit(text, to, path=path, device=device)
    if to in (Language.QASM2, Language.QASM3):
        exported = CircuitFile(text, path).text_for(output, exported)
    write_outputs((output, exported))
