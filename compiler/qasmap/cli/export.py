from typing import Annotated

import typer

import qasmap
from qasmap.cli.common import (
    STANDARD_STREAM,
    FileArgument,
    OutputOption,
    read_input,
    refuse_overwriting,
    write_outputs,
)
from qasmap.options import Language


def run(
    file: FileArgument,
    to: Annotated[Language, typer.Option(case_sensitive=False, help="The language to write.")],
    output: OutputOption = STANDARD_STREAM,
) -> None:
    """Write a circuit in another language, with its gate definitions."""
    if to not in (Language.QASM2, Language.QASM3):
        refuse_overwriting([file], [output])
    text, path = read_input(file)
    write_outputs((output, qasmap.export_circuit(text, to, path=path)))
