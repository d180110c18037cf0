from typing import Annotated

import typer

import qasmap
from qasmap.base.errors import printable
from qasmap.base.options import PassName
from qasmap.cli.common import (
    STANDARD_STREAM,
    FileArgument,
    LevelOption,
    OutputOption,
    PreserveOption,
    ToleranceOption,
    read_input,
    say,
    write_outputs,
)


def run(
    file: FileArgument,
    level: LevelOption = None,
    passes: Annotated[
        str | None, typer.Option(help=f"Instead of a level, these in order: {', '.join(PassName)}.")
    ] = None,
    keep: Annotated[str | None, typer.Option(help="Gates not to open, such as maj,ccx.")] = None,
    preserve: PreserveOption = None,
    tolerance: ToleranceOption = None,
    output: OutputOption = STANDARD_STREAM,
) -> None:
    """Remove gates, keeping definitions, loops and comments.

    The default is -O1.
    """
    from qasmap.driver.circuit_file import CircuitFile

    text, path = read_input(file)
    result = qasmap.optimize_circuit(
        text,
        path=path,
        level=level,
        passes=passes,
        keep=keep or (),
        preserve=preserve,
        tolerance=tolerance,
    )
    write_outputs((output, CircuitFile(text, path).text_for(output, result.qasm)))
    figures = (
        f"optimised and verified: {result.gates_before:,} to {result.gates:,} gates, "
        f"{result.two_qubit_gates_before:,} to {result.two_qubit_gates:,} on two qubits"
    )
    is_unchanged = result.qasm == text.removeprefix("\ufeff")
    say(printable(f"{path}: {'nothing to change' if is_unchanged else figures}"))
