"""Pushing X gates forward, until they cancel or a Hadamard turns them into phases.

x a;  t a;  h a;      →  tdg a;  h a;  z a;
"""

from qasmap.circuit import Operation, gates
from qasmap.circuit.gates import CNOTS
from qasmap.circuit.operation_lists import Operations, X, cost
from qasmap.passes.optimization.floating import float_phases
from qasmap.synthesis.rotations import PHASES, angle_of, rotation

_Z = gates.Z()


def propagate_x(operations: Operations) -> Operations:
    """Move X gates forward, if that is cheaper: a CX can make two of one."""
    if not any(call.gate is gates.X for call, _, _ in operations):
        return operations
    return min(operations, float_phases(_move_x_forward(operations)), key=cost)


def _move_x_forward(operations: Operations) -> Operations:
    flipped: set[int] = set()
    result: Operations = []
    for operation in operations:
        call, qubits, span = operation
        gate = call.gate
        if gate is gates.X:
            flipped ^= {qubits[0]}
        elif flipped.isdisjoint(qubits):
            result.append(operation)
        elif gate in CNOTS:
            if qubits[0] in flipped:
                flipped ^= {qubits[1]}
            result.append(operation)
        elif gate in PHASES:
            result.append(Operation(rotation(angle_of(call).negated(), gate), qubits, span))
        elif gate is gates.H:
            flipped.remove(qubits[0])
            result += [operation, Operation(_Z, qubits, span)]
        else:
            result += [Operation(X, (qubit,), span) for qubit in qubits if qubit in flipped]
            result.append(operation)
            flipped.difference_update(qubits)
    return result + [Operation(X, (qubit,), operations[-1].span) for qubit in sorted(flipped)]
