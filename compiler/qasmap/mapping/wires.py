"""A circuit as operations on wires: its qubits, followed through relabellings, and its bits."""

from dataclasses import dataclass

import cython
import numpy as np

from qasmap.base.arrays import Ints as IntArray
from qasmap.circuit import Circuit
from qasmap.mapping.gate_flags import instruction_flags

if not cython.compiled:
    from qasmap.base.arrays import Ints
    from qasmap.mapping.gate_flags import HAS_BITS, IS_CX, IS_SWAP
else:
    from cython.cimports.qasmap.base.arrays import Ints
    from cython.cimports.qasmap.mapping.gate_flags import HAS_BITS, IS_CX, IS_SWAP


@dataclass(frozen=True, eq=False)
class Wiring:
    """Operation i touches `wires[starts[i] : starts[i + 1]]`: first its qubits, then its bits.

    Wire q, below `qubits`, carries the state that logical qubit q starts with.
    """

    qubits: int
    size: int
    starts: Ints
    wires: Ints
    widths: Ints
    flags: Ints
    """Per operation. `IS_SWAP` is left only on those that are taken as relabellings."""
    ends: Ints
    """The wire that each logical qubit names at the end."""
    relabelings: int
    """How many swaps of the source that saves."""


def trace_wires(circuit: Circuit, relabel: bool) -> Wiring:
    qubits = circuit.qubit_count
    by_instruction = instruction_flags(circuit)
    flags = np.take(by_instruction, circuit.codes)
    if relabel:
        _mark_three_cx_swaps(circuit.starts, circuit.qubits, flags, qubits)
    else:
        flags &= ~IS_SWAP
    starts, wires, size = _with_bits(circuit, by_instruction)
    ends = np.arange(qubits, dtype=np.int32)
    relabelings = _follow_relabelings(starts, wires, flags, ends)
    return Wiring(qubits, size, starts, wires, circuit.widths, flags, ends, relabelings)


def _mark_three_cx_swaps(starts: Ints, qubits: Ints, flags: Ints, size: cython.int) -> None:
    """Flag each of three alternating CX as a swap: three exchanges come to one."""
    latest: Ints = np.full(size, -1, np.int32)
    # Per operation, the CX that it turns round and directly follows.
    follows: Ints = np.full(len(flags), -1, np.int32)
    operation: cython.int
    slot: cython.int
    for operation in range(len(flags)):
        if flags[operation] & IS_CX:
            control: cython.int = qubits[starts[operation]]
            target: cython.int = qubits[starts[operation] + 1]
            before: cython.int = latest[control]
            if before >= 0 and before == latest[target] and qubits[starts[before]] == target:
                is_free_cx: cython.bint = flags[before] & (IS_CX | IS_SWAP) == IS_CX
                if is_free_cx and follows[before] >= 0:
                    flags[follows[before]] |= IS_SWAP
                    flags[before] |= IS_SWAP
                    flags[operation] |= IS_SWAP
                elif is_free_cx:
                    follows[operation] = before
        for slot in range(starts[operation], starts[operation + 1]):
            latest[qubits[slot]] = operation


def _with_bits(circuit: Circuit, by_instruction: Ints) -> tuple[IntArray, IntArray, int]:
    """Each operation's qubits and then its bits, and how many wires that makes."""
    size: cython.int = circuit.qubit_count
    wire_of_bit: dict[int, int] = {}
    bit_wires: dict[int, list[int]] = {}
    code: cython.int
    for code in range(len(by_instruction)):
        if by_instruction[code] & HAS_BITS:
            instruction = circuit.instructions[code]
            read = instruction.condition.bits if instruction.condition else ()
            bits = dict.fromkeys([*instruction.bits, *read])
            bit_wires[code] = [wire_of_bit.setdefault(bit, size + len(wire_of_bit)) for bit in bits]
    if not bit_wires:
        return circuit.starts, circuit.qubits.copy(), size

    codes: Ints = circuit.codes
    qubit_starts: Ints = circuit.starts
    qubits: Ints = circuit.qubits
    operation: cython.int
    total: cython.Py_ssize_t = len(qubits)
    for operation in range(len(codes)):
        if by_instruction[codes[operation]] & HAS_BITS:
            total += len(bit_wires[codes[operation]])
    all_starts, all_wires = np.zeros(len(codes) + 1, np.int32), np.empty(total, np.int32)
    starts: Ints = all_starts
    wires: Ints = all_wires
    filled: cython.int = 0
    slot: cython.int
    for operation in range(len(codes)):
        for slot in range(qubit_starts[operation], qubit_starts[operation + 1]):
            wires[filled] = qubits[slot]
            filled += 1
        if by_instruction[codes[operation]] & HAS_BITS:
            for wire in bit_wires[codes[operation]]:
                wires[filled] = wire
                filled += 1
        starts[operation + 1] = filled
    return all_starts, all_wires, size + len(wire_of_bit)


def _follow_relabelings(starts: Ints, wires: Ints, flags: Ints, named: Ints) -> int:
    """Replace each logical qubit by the wire that it names at that point."""
    saved_cx: cython.int = 0
    operation: cython.int
    slot: cython.int
    for operation in range(len(flags)):
        first: cython.int = starts[operation]
        if flags[operation] & IS_SWAP:
            a: cython.int = wires[first]
            b: cython.int = wires[first + 1]
            named[a], named[b] = named[b], named[a]
            saved_cx += 1 if flags[operation] & IS_CX else 3
        for slot in range(first, starts[operation + 1]):
            if wires[slot] < len(named):
                wires[slot] = named[wires[slot]]
    return saved_cx // 3
