"""Hiding from the passes all that is more than a plain gate, so that nothing passes it."""

from collections import defaultdict
from collections.abc import Callable

from qasmap.circuit import Gate, Instruction, Operation
from qasmap.circuit.operation_lists import Operations, is_plain
from qasmap.circuit.parameter import Term, angle_variable

# Without a placeholder now and then, a sum of different unknowns could grow as long as the circuit.
_MOST_UNKNOWNS = 64


def rewrite_plain_gates(
    operations: Operations, rewrite: Callable[[Operations], Operations]
) -> Operations:
    """Run `rewrite` with an opaque placeholder for each operation that is not a plain gate."""
    hidden: dict[Gate, Instruction] = {}
    unknowns: defaultdict[tuple[int, ...], set[Term]] = defaultdict(set)

    def mask(operation: Operation) -> Operation:
        call, qubits, span = operation
        is_shown = is_plain(call)
        if call.parameters and not isinstance(value := call.parameters[0].value, float):
            unknowns[qubits].add(value)
            if len(unknowns[qubits]) > _MOST_UNKNOWNS:
                unknowns[qubits].clear()
                is_shown = False
            is_shown = is_shown and not _would_wrap(value, len(qubits))
        if is_shown:
            return operation
        placeholder = Gate("", (), ())
        hidden[placeholder] = call
        return Operation(placeholder(), qubits, span)

    result = rewrite(list(map(mask, operations)))
    if not hidden:
        return result
    return [each._replace(instruction=hidden.get(each.gate, each.instruction)) for each in result]


def _would_wrap(value: Term, width: int) -> bool:
    """Whether sums are unsafe: a sized `angle` rounds, and a control tells 0 from 2 pi."""
    angle = angle_variable(value)
    return angle is not None and (angle.type.size is not None or width > 1)
