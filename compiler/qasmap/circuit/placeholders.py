"""Hiding from the passes all that is more than a plain gate, so that nothing passes it."""

from collections import defaultdict
from collections.abc import Callable

from qasmap.circuit import Gate, Instruction, Operation
from qasmap.circuit.operation_lists import Operations, is_plain
from qasmap.circuit.parameter import Term, angle_variable

# Without a fence now and then, a sum of different unknowns could grow as long as the circuit.
_MOST_UNKNOWNS = 64


def rewrite_plain_gates(
    operations: Operations, rewrite: Callable[[Operations], Operations]
) -> Operations:
    """Run `rewrite` with a gate that it does not know in the place of each such operation."""
    hidden: dict[Gate, Instruction] = {}
    unknowns: defaultdict[tuple[int, ...], set[Term]] = defaultdict(set)

    def shown(operation: Operation) -> Operation:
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
        stand_in = Gate("", (), ())
        hidden[stand_in] = call
        return Operation(stand_in(), qubits, span)

    result = rewrite(list(map(shown, operations)))
    if not hidden:
        return result
    return [each._replace(instruction=hidden.get(each.gate, each.instruction)) for each in result]


def _would_wrap(value: Term, width: int) -> bool:
    """An `angle` of a given size rounds, and a controlled rotation can tell 0 from a whole turn."""
    angle = angle_variable(value)
    return angle is not None and (angle.type.size is not None or width > 1)
