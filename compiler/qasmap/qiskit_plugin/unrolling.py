"""Qiskit's `for` loops written out, for a backend that has none.

Qiskit's own pass fails on an `if` with no `else`, and overlooks a `break` in a `switch`.
"""

from qiskit.circuit import ControlFlowOp, ForLoopOp, Parameter, QuantumCircuit

from qasmap.base.errors import InputError
from qasmap.base.limits import MAX_COPIES
from qasmap.qiskit_plugin.reading import JUMPS


def unroll_loops(circuit: QuantumCircuit) -> QuantumCircuit:
    """A loop stays if it has a jump, or classical variables of its own."""
    if _unrolled_size(circuit) - len(circuit.data) > MAX_COPIES:
        message = f"its loops copy more than {MAX_COPIES:,} instructions"
        raise InputError(f"{circuit.name}: error: {message}")
    return _unrolled(circuit)


def _unrolled(circuit: QuantumCircuit) -> QuantumCircuit:
    result = circuit.copy_empty_like()
    for item in circuit.data:
        if not item.is_control_flow():
            result.append(item, copy=False)
            continue
        operation = item.operation
        blocks = [_unrolled(each) for each in operation.blocks]
        if not _can_unroll(operation):
            result.append(item.replace(operation=operation.replace_blocks(blocks)), copy=False)
            continue
        values, variable, _ = operation.params
        for value in values:
            bound = {} if variable is None else {variable: value}
            trip = blocks[0].assign_parameters(bound, strict=False)
            result.compose(trip, item.qubits, item.clbits, inplace=True, inline_captures=True)
    return result


def _unrolled_size(circuit: QuantumCircuit) -> int:
    size = len(circuit.data)
    for operation in (item.operation for item in circuit.data if item.is_control_flow()):
        trips = len(operation.params[0]) if _can_unroll(operation) else 1
        size += trips * max(1, sum(map(_unrolled_size, operation.blocks)))
    return size


def _can_unroll(operation: ControlFlowOp) -> bool:
    if not isinstance(operation, ForLoopOp):
        return False
    _, variable, body = operation.params
    has_locals = body.num_declared_vars or body.num_declared_stretches
    return isinstance(variable, Parameter | None) and not (has_locals or _has_jump(body))


def _has_jump(body: QuantumCircuit) -> bool:
    """Whether it has a `break` or a `continue` that is not an inner loop's."""
    for item in body.data:
        if item.name in JUMPS:
            return True
        is_branch = item.is_control_flow() and item.name not in ("for_loop", "while_loop")
        if is_branch and any(map(_has_jump, item.operation.blocks)):
            return True
    return False
