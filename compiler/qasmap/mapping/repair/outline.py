"""All of a circuit that its mapping depends on. Angles and places in the text are left out."""

from dataclasses import dataclass
from enum import IntFlag
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import Bytes, Ints, Longs
from qasmap.circuit import Circuit, Instruction, Kind, flow
from qasmap.circuit.results import RESULT
from qasmap.mapping.gate_flags import instruction_flags


class Mark(IntFlag):
    """What a repair has to look out for."""

    BOUNDARY = 1
    OPENER = 2
    ELSE = 4
    CLOSE = 8
    JUMP = 16
    FIXED = 32
    """It needs a layout that was settled elsewhere."""
    MEASUREMENT = 64
    BARRIER = 128


_MARKS_OF_KINDS = {Kind.MEASURE: Mark.MEASUREMENT, Kind.BARRIER: Mark.BARRIER}
_MARKS_OF_GATES = {
    **dict.fromkeys(flow.OPENERS, Mark.OPENER),
    **dict.fromkeys((flow.BREAK, flow.CONTINUE), Mark.JUMP),
    **dict.fromkeys((flow.END, RESULT), Mark.FIXED),
    flow.ELSE: Mark.ELSE,
    flow.CLOSE: Mark.CLOSE,
}


@dataclass(frozen=True, eq=False)
class Outline:
    """Plain arrays, which mean the same in any process. The operands are as in `Circuit`."""

    qubit_count: int
    starts: Ints
    qubits: Ints
    keys: Longs
    """Operations with equal keys and qubits can stand in for each other in a mapping."""
    marks: Bytes

    @staticmethod
    def of(circuit: Circuit) -> "Outline":
        instructions = circuit.instructions
        keys = np.fromiter(map(_classical_key, instructions), np.int64, len(instructions))
        keys = (keys << 16 | instruction_flags(circuit)).take(circuit.codes)
        keys ^= circuit.widths.astype(np.int64) << 48
        marks = np.fromiter(map(_marks, instructions), np.uint8, len(instructions))
        marks = marks.take(circuit.codes)
        for pinned in flow.pinned(circuit):
            marks[pinned.start : pinned.stop] |= Mark.FIXED.value
        return Outline(circuit.qubit_count, circuit.starts, circuit.qubits, keys, marks)

    def __len__(self) -> int:
        return len(self.keys)

    def has(self, mark: Mark) -> NDArray[np.bool_]:
        return (self.marks & mark.value).astype(np.bool_)


def _marks(instruction: Instruction) -> int:
    gate = instruction.gate
    mark = _MARKS_OF_GATES.get(gate) or _MARKS_OF_KINDS.get(gate.kind)
    return int(mark or 0) | instruction.is_boundary


def _classical_key(instruction: Instruction) -> int:
    bits, condition, statement = instruction.bits, instruction.condition, instruction.statement
    if not (bits or condition or statement):
        return 0
    name = instruction.gate.name if instruction.is_boundary else ""
    read = list(map(int, condition.bits)) if condition else []
    is_pinned = bool(statement and statement.is_pinned)
    return crc32(repr((list(map(int, bits)), read, name, is_pinned)).encode())
