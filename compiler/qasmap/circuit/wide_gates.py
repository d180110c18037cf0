"""Opening gates on three or more qubits, or with ancillas. The rest stay as they were written."""

from collections.abc import Iterator

import numpy as np

from qasmap.base.limits import MAX_OPERATIONS
from qasmap.base.problems import Code, ProblemError
from qasmap.circuit import Circuit, Instruction, Operation
from qasmap.circuit.expansion import body_of, expand


def open_wide_gates(circuit: Circuit) -> Circuit:
    refuse_if_too_long(circuit)
    opened = expand(circuit, circuit.where(_is_wide), _opened)
    still_wide = np.flatnonzero(opened.where(_is_wide))
    if len(still_wide):
        operation = opened[still_wide[0]]
        message = (
            f"'{operation.gate.name}' acts on {len(operation.qubits)} qubits and is opaque, "
            "so it cannot be opened into gates that a chip runs"
        )
        raise ProblemError(operation.span, Code.UNSUPPORTED, message)
    return opened


def _is_wide(instruction: Instruction) -> bool:
    return len(instruction.gate.qubits) > 2 or instruction.gate.is_inlined


def _opened(call: Instruction) -> Iterator[Operation]:
    if not _is_wide(call) or call.gate.is_opaque:
        yield call.on(*range(len(call.gate.qubits)))
        return
    for operation in body_of(call):
        if _is_wide(operation.instruction):
            for inner in _opened(operation.instruction):
                yield inner._replace(qubits=tuple(operation.qubits[k] for k in inner.qubits))
        else:
            yield operation


def refuse_if_too_long(circuit: Circuit) -> None:
    sizes = [min(each.gate.size, MAX_OPERATIONS + 1) for each in circuit.instructions]
    totals = np.cumsum(np.array(sizes, np.int64)[circuit.codes])
    if len(totals) and totals[-1] > MAX_OPERATIONS:
        span = circuit[int(np.argmax(totals > MAX_OPERATIONS))].span
        message = f"with its gates opened, the circuit has more than {MAX_OPERATIONS:,} operations"
        raise ProblemError(span, Code.UNSUPPORTED, message)
