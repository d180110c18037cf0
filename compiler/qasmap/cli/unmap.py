import qasmap
from qasmap.base.errors import printable
from qasmap.base.words import counted
from qasmap.cli.common import (
    STANDARD_STREAM,
    FileArgument,
    OutputOption,
    read_input,
    say,
    write_outputs,
)


def run(file: FileArgument, output: OutputOption = STANDARD_STREAM) -> None:
    """Put a mapped file back on its source's qubits, without the inserted swaps and bridges."""
    from qasmap.driver.circuit_file import CircuitFile

    text, path = read_input(file)
    result = qasmap.unmap_circuit(text, path=path)
    write_outputs((output, CircuitFile(text, path).text_for(output, result.qasm)))
    removed = f"{counted(result.swaps, 'swap')} and {counted(result.bridges, 'bridge')}"
    kept = f"; the gates of {counted(result.kept_bridges, 'unmarked bridge')} stay"
    summary = f"unmapped and verified: {removed} removed{kept if result.kept_bridges else ''}"
    say(printable(f"{path}: {summary}"))
