"""Reversing gates for couplers that work one way only."""

from collections.abc import Iterator

import numpy as np

from qasmap.circuit import Circuit, Gate, Instruction, Operation, Role
from qasmap.circuit.decomposition import body_of, expand
from qasmap.circuit.gates import BUILTIN_CX, CP, CX, RXX, RZZ, SWAP, H
from qasmap.circuit.unitary import is_same_gate
from qasmap.target import Target


def follow_directions(circuit: Circuit, target: Target) -> Circuit:
    """Reverse each gate of a routed circuit that runs against its coupler."""
    if not target.device.directed:
        return circuit
    operations, pairs = circuit.two_qubit_gates()
    backwards = np.zeros(len(circuit), np.bool_)
    backwards[operations] = ~target.allows[pairs[:, 0], pairs[:, 1]]
    return expand(circuit, backwards, _reverse)


def _is_defined_as_symmetric(gate: Gate) -> bool:
    """Whether it is a file's own definition of a symmetric gate, in that gate's usual steps."""

    def operands(each: Gate) -> list[tuple[int, ...]]:
        return [operation.qubits for operation in each.body or ()]

    twins = (each for each in (CP, RZZ, RXX, SWAP) if operands(each) == operands(gate))
    return any(is_same_gate(gate, twin) for twin in twins)


def _reverse(call: Instruction) -> Iterator[Operation]:
    """`call` on qubits (0, 1), with every two-qubit gate on (1, 0)."""
    gate = call.gate
    if gate.symmetric or (call.condition and _is_defined_as_symmetric(gate)):
        yield call.on(1, 0)
    elif gate is CX or gate is BUILTIN_CX:
        hadamards = [Instruction(H, condition=call.condition).on(qubit) for qubit in (0, 1)]
        yield from (*hadamards, call.on(1, 0), *hadamards)
    elif gate.is_opaque:
        swap = Instruction(SWAP, role=Role.SWAP).on(1, 0)
        yield from (swap, call.on(1, 0), swap)
    else:
        for operation in body_of(call):
            if operation.qubits == (0, 1) and operation.gate.couplings:
                yield from _reverse(operation.instruction)
            else:
                yield operation
