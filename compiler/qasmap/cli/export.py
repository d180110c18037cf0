from typing import Annotated

import typer

import qasmap
from qasmap.base.options import Language
from qasmap.cli.common import (
    STANDARD_STREAM,
    FileArgument,
    OutputOption,
    read_input,
    refuse_overwriting,
    write_outputs,
)


def run(
    file: FileArgument,
    to: Annotated[Language, typer.Option(case_sensitive=False, help="The language to write.")],
    output: OutputOption = STANDARD_STREAM,
) -> None:
    """Write a circuit in another language, with its gate definitions."""
    from qasmap.driver.circuit_file import CircuitFile

    if to not in (Language.QASM2, Language.QASM3):
        refuse_overwriting([file], [output])
    text, path = read_input(file)
    exported = qasmap.export_circuit(text, to, path=path)
    if to in (Language.QASM2, Language.QASM3):
        exported = CircuitFile(text, path).text_for(output, exported)
    write_outputs((output, exported))
