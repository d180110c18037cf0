"""Where two circuits differ in a way that matters to mapping. Angles do not."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.circuit import Circuit, Instruction, flow
from qasmap.mapping.gate_flags import instruction_flags


class Difference(NamedTuple):
    """The operations `old` became the operations `new`. Both ranges have the same start."""

    old: range
    new: range

    @property
    def growth(self) -> int:
        return len(self.new) - len(self.old)

    def widened(self, before: int, after: int) -> "Difference":
        return Difference(*(range(each.start - before, each.stop + after) for each in self))


def find_difference(old: Circuit, new: Circuit) -> Difference:
    """The smallest difference: what lies between the common start and the common end."""
    old_keys, new_keys = _operation_keys(old), _operation_keys(new)
    start = min(_common_length(old_keys, new_keys), _same_operands(old, new, 1))
    end = min(_common_length(old_keys[::-1], new_keys[::-1]), _same_operands(old, new, -1))
    end = min(end, len(old) - start, len(new) - start)
    return Difference(range(start, len(old) - end), range(start, len(new) - end))


def with_whole_blocks(old: Circuit, new: Circuit, difference: Difference) -> Difference:
    """Widen `difference` until it cuts through no block, and holds the loop of each jump in it."""
    jumps = (flow.BREAK, flow.CONTINUE)
    outermost = len(new)
    for circuit, changed in zip((old, new), difference, strict=True):
        here = slice(changed.start, changed.stop)
        if circuit.where(lambda each: each.gate in jumps)[here].any():
            outermost = 0
        outermost = min(outermost, flow.depths(circuit)[here].min(initial=outermost))
    steps = new.where(lambda each: each.gate in flow.OPENERS).astype(np.int32)
    steps -= new.where(lambda each: each.gate is flow.CLOSE)
    gaps = np.flatnonzero(np.concatenate([[0], steps.cumsum()]) <= outermost)
    start, stop = difference.new.start, difference.new.stop
    return difference.widened(
        int(start - gaps[gaps <= start][-1]), int(gaps[gaps >= stop][0] - stop)
    )


def _operation_keys(circuit: Circuit) -> NDArray[np.int64]:
    """Operations with equal keys and qubits can stand in for each other in a mapping."""
    keys = instruction_flags(circuit).astype(np.int64)
    for code, instruction in enumerate(circuit.instructions):
        if instruction.bits or instruction.condition or instruction.statement:
            keys[code] = hash((int(keys[code]), *_classical_key(instruction)))
    return keys[circuit.codes] ^ circuit.widths.astype(np.int64) << 32


def _classical_key(instruction: Instruction) -> tuple[object, ...]:
    condition, statement = instruction.condition, instruction.statement
    return (
        instruction.bits,
        tuple(condition.bits) if condition else (),
        instruction.gate.name if instruction.is_boundary else "",
        bool(statement and statement.is_pinned),
    )


def _same_operands(old: Circuit, new: Circuit, direction: int) -> int:
    """How many operations, from the start (1) or the end (-1), lie within the common operands."""
    operands = _common_length(old.qubits[::direction], new.qubits[::direction])
    if direction > 0:
        return int(np.searchsorted(new.starts, operands, "right")) - 1
    return len(new) - int(np.searchsorted(new.starts, len(new.qubits) - operands))


def _common_length(first: NDArray[np.integer], second: NDArray[np.integer]) -> int:
    length = min(len(first), len(second))
    return int(np.append(first[:length] != second[:length], True).argmax())
