"""Replacing calls by the bodies of their gates."""

from collections.abc import Callable, Collection, Iterator

from qasmap.circuit import Gate, Operation
from qasmap.circuit.expansion import body_of
from qasmap.circuit.parameter import UndefinedValueError
from qasmap.limits import MAX_OPERATIONS
from qasmap.optimize.steps import Operations
from qasmap.problems import Code, ProblemError


def inline(operations: Operations, keep: Collection[str] = ()) -> Operations:
    """Open the gates that the circuit defines, but for those named in `keep`."""

    def is_chosen(gate: Gate) -> bool:
        return not (gate.matrix or gate.modifier or gate.name in keep or _has_wide_power(gate))

    return opened(operations, is_chosen)


def _has_wide_power(gate: Gate) -> bool:
    """Whether its body has an opaque power on more than two qubits, which only a body may have."""
    inner = (operation.gate for operation in gate.body or ())
    return any(each.modifier and each.is_opaque and len(each.qubits) > 2 for each in inner)


def opened(operations: Operations, chosen: Callable[[Gate], bool]) -> Operations:
    """Open the `chosen` gates, and those among their parts. The parts inherit the call's span."""

    def opens(operation: Operation) -> bool:
        call = operation.instruction
        return call.gate.body is not None and not call.statement and chosen(call.gate)

    def parts(operation: Operation) -> Iterator[Operation]:
        if not opens(operation):
            yield operation
            return
        call, qubits, span = operation
        for inner, places, _ in body_of(call):
            yield from parts(Operation(inner, tuple(qubits[place] for place in places), span))

    room = MAX_OPERATIONS
    for operation in filter(opens, operations):
        room -= operation.gate.size
        if room < 0:
            message = f"inlined, the circuit would have more than {MAX_OPERATIONS:,} operations"
            raise ProblemError(operation.span, Code.UNSUPPORTED, message)
    result: Operations = []
    for operation in operations:
        try:
            result += parts(operation)
        except UndefinedValueError as error:
            message = f"in the body of '{operation.gate.name}': {error}"
            raise ProblemError(operation.span, Code.TYPE, message) from None
    return result
