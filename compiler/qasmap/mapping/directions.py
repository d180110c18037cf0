"""Turning gates round for couplers that work one way only."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qasmap.arrays import IntTable
from qasmap.circuit import Circuit, Gate, Instruction, Operation
from qasmap.circuit.expansion import body_of, expand
from qasmap.circuit.gates import BUILTIN_CX, CP, CX, RXX, RZZ, SWAP, H
from qasmap.circuit.unitary import is_same_gate
from qasmap_devices import Device


def follow_directions(circuit: Circuit, device: Device) -> Circuit:
    """`circuit` is on physical qubits, with every two-qubit gate on a coupler."""
    if not device.directed:
        return circuit
    operations, pairs = circuit.two_qubit_gates()
    backwards = np.zeros(len(circuit), np.bool_)
    backwards[operations] = are_backwards(pairs, device)
    return expand(circuit, backwards, _turned)


def are_backwards(pairs: IntTable, device: Device) -> NDArray[np.bool_]:
    """For each pair of qubits, that no coupler of a directed device leads from first to second."""
    keys = pairs @ np.array([device.qubits, 1])
    return np.isin(keys, [a * device.qubits + b for a, b in device.live_edges], invert=True)


def _is_defined_as_symmetric(gate: Gate) -> bool:
    """Whether it is a file's own definition of a symmetric gate, in that gate's usual steps."""

    def operands(each: Gate) -> list[tuple[int, ...]]:
        return [operation.qubits for operation in each.body or ()]

    twins = (each for each in (CP, RZZ, RXX, SWAP) if operands(each) == operands(gate))
    return any(is_same_gate(gate, twin) for twin in twins)


def _turned(call: Instruction) -> Iterator[Operation]:
    """`call` on qubits (0, 1), with every two-qubit gate on (1, 0)."""
    gate = call.gate
    if gate.symmetric or (call.condition and _is_defined_as_symmetric(gate)):
        yield call.on(1, 0)
    elif gate is CX or gate is BUILTIN_CX:
        hadamards = [Instruction(H, condition=call.condition).on(qubit) for qubit in (0, 1)]
        yield from (*hadamards, call.on(1, 0), *hadamards)
    elif gate.is_opaque:
        swap = Instruction(SWAP, note="swap").on(1, 0)
        yield from (swap, call.on(1, 0), swap)
    else:
        for operation in body_of(call):
            if operation.qubits == (0, 1) and operation.gate.couplings:
                yield from _turned(operation.instruction)
            else:
                yield operation
