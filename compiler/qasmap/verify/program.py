"""A circuit as the kernel reads it: the steps of each instruction, in arrays."""

from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from qasmap.base.arrays import Floats, Ints, IntTable, Longs
from qasmap.base.cancellation import Cancellation
from qasmap.base.limits import MAX_VERIFIED_DEFINITIONS, MAX_VERIFIED_OPERATIONS
from qasmap.circuit import Circuit, Gate, Instruction, Kind
from qasmap.verify.conditions import conditioned_steps
from qasmap.verify.unrolling import PLAIN, Label, UnrolledStep, unroll

# Fewer calls of a gate than this are quicker to unroll one by one than as columns.
_FEWEST_IN_COLUMN = 4


@dataclass(frozen=True, eq=False)
class Program:
    """Instruction i has `lengths[i]` steps, from `first_steps[i]`. Calls of a gate share steps."""

    circuit: Circuit
    steps: IntTable
    """Rows of action, qubit, detail and the label's number."""
    first_steps: Ints
    lengths: Ints
    angles: Floats
    first_angles: Longs
    strides: Ints
    """Instruction i's angle for its step s is at `first_angles[i] + s * strides[i]`."""
    labels: Sequence[Label]


def is_too_large_to_unroll(circuit: Circuit) -> bool:
    gates = [instruction.gate for instruction in circuit.instructions]
    if sum(gate.size for gate in set(gates)) > MAX_VERIFIED_DEFINITIONS:
        return True
    sizes = np.array([gate.size for gate in gates], np.int64)
    return int(sizes[circuit.codes].sum()) > MAX_VERIFIED_OPERATIONS


def programs(
    circuits: Sequence[Circuit], cancellation: Cancellation, whole: bool = True
) -> list[Program]:
    """Programs in which equal labels have equal numbers. For `whole`, see `conditioned_steps`."""
    numbers = {PLAIN: 0}
    return [_program(circuit, numbers, whole, cancellation) for circuit in circuits]


def _program(
    circuit: Circuit, numbers: dict[Label, int], whole: bool, cancellation: Cancellation
) -> Program:
    first_steps, lengths, strides = np.zeros((3, len(circuit.instructions)), np.int32)
    first_angles = np.zeros(len(circuit.instructions), np.int64)
    rows, angles = array("i"), array("d")
    for codes, steps, distinct in _groups(circuit.instructions, whole):
        first_step, first_angle = len(rows) // 4, len(angles)
        for action, qubit, detail, angle, label in steps:
            cancellation.check()
            rows.extend((action, qubit, detail, numbers.setdefault(label, len(numbers))))
            angles.frombytes(np.full(distinct, angle, np.float64).tobytes())
        first_steps[codes], lengths[codes] = first_step, len(rows) // 4 - first_step
        first_angles[codes], strides[codes] = first_angle + np.arange(distinct), distinct
    all_steps, all_angles = np.asarray(rows, np.int32).reshape(-1, 4), np.asarray(angles)
    return Program(
        circuit, all_steps, first_steps, lengths, all_angles, first_angles, strides, [*numbers]
    )


def _groups(
    instructions: Sequence[Instruction], whole: bool
) -> Iterator[tuple[list[int], Iterator[UnrolledStep], int]]:
    """Instructions that share steps, those steps, and how many values each angle has."""
    calls: defaultdict[Gate, list[int]] = defaultdict(list)
    others: defaultdict[Instruction, list[int]] = defaultdict(list)
    for code, instruction in enumerate(instructions):
        if instruction.bits or instruction.condition:
            others[Instruction(*instruction[:4])].append(code)
        else:
            calls[instruction.gate].append(code)

    has_opaque: dict[Gate, bool] = {}
    for gate, codes in calls.items():
        if not gate.parameters:
            yield codes, _steps(instructions[codes[0]], whole), 1
            continue
        if len(codes) >= _FEWEST_IN_COLUMN and not _has_opaque(gate, has_opaque):
            values = [each.value for code in codes for each in instructions[code].parameters]
            if set(map(type, values)) == {float}:
                columns = list(np.array(values).reshape(len(codes), -1).T)
                yield codes, unroll(gate, columns, range(len(gate.qubits))), len(codes)
                continue
        for code in codes:
            others[Instruction(*instructions[code][:4])].append(code)

    for instruction, codes in others.items():
        yield codes, _steps(instruction, whole), 1


def _has_opaque(gate: Gate, known: dict[Gate, bool]) -> bool:
    if gate not in known:
        inner = (operation.gate for operation in gate.body or ())
        known[gate] = gate.is_opaque or any(_has_opaque(each, known) for each in inner)
    return known[gate]


def _steps(instruction: Instruction, whole: bool) -> Iterator[UnrolledStep]:
    gate, parameters, bits, condition, *_ = instruction
    call = gate, [each.value for each in parameters], range(len(gate.qubits))
    steps = conditioned_steps(*call, condition, whole) if condition else unroll(*call)
    if gate.kind is not Kind.MEASURE:
        return steps
    bit = bits[0] if bits else -1
    return (
        step._replace(label=step.label._replace(writes=bit, discards=not bits)) for step in steps
    )
