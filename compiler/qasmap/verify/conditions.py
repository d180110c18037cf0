"""Conditioned gates, which run in some shots and not in others.

No step of theirs can go into the frame, so each becomes a rotation that carries the condition. For
equal gates to give equal rotations, the usual ways to spell a gate are brought to one spelling.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from qasmap.circuit import Circuit, Condition, Gate, Instruction, Kind
from qasmap.circuit.gates import BARRIER, CP, CX, CZ, RXX, RZZ, H
from qasmap.verify.steps import QUARTER, Action, Step, X, Y, Z, is_swap, shape

_NOTHING = Instruction(BARRIER)


def conditioned(gate: Gate, steps: list[Step], condition: Condition) -> Iterator[Step]:
    """The steps of a call that runs only under `condition`."""

    def guarded(step: Step) -> Step:
        label = step.label._replace(reads=condition.bits, expects=condition.value)
        return step._replace(label=label)

    def about_both(first: int, second: int, axis: int, angle: float) -> Iterator[Step]:
        """A rotation about `axis` on `second`, times Z on `first`."""
        yield Step(Action.CX, first, second)
        yield guarded(Step(Action.ROTATE, second, axis, angle))
        yield Step(Action.CX, first, second)

    def controlled_z(first: int, second: int) -> Iterator[Step]:
        yield guarded(Step(Action.ROTATE, first, Z, QUARTER))
        yield guarded(Step(Action.ROTATE, second, Z, QUARTER))
        yield from about_both(first, second, Z, -QUARTER)

    if shape(gate) == _CZ:
        yield from controlled_z(0, 1)
    elif is_swap(gate):
        # Quarter turns about XX, ZZ and YY, which two CX make of these.
        yield Step(Action.CX, 0, 1)
        yield guarded(Step(Action.ROTATE, 0, X, QUARTER))
        yield guarded(Step(Action.ROTATE, 1, Z, QUARTER))
        yield Step(Action.ROTATE, 0, Y, -QUARTER)
        yield from about_both(0, 1, Z, -QUARTER)
        yield Step(Action.ROTATE, 0, Y, QUARTER)
        yield Step(Action.CX, 0, 1)
    elif shape(gate) in _PAIRED:
        # With the rotations left out, their two CX cancel: those can run in every shot.
        yield from (step if step.action is Action.CX else guarded(step) for step in steps)
    else:
        for step in steps:
            if step.action is Action.CX:
                yield Step(Action.ROTATE, step.detail, Y, -QUARTER)
                yield from controlled_z(step.qubit, step.detail)
                yield Step(Action.ROTATE, step.detail, Y, QUARTER)
            else:
                yield guarded(step)


def contracted(circuit: Circuit) -> Circuit:
    """With one CX for each turned or bridged CX under a condition. Rows keep their index."""
    rows = np.flatnonzero(circuit.where(_is_conditioned_gate)).tolist()
    if len(rows) < 4:
        return circuit
    shapes = {gate: shape(gate) for gate in {circuit[row].gate for row in rows}}
    codes, qubits = circuit.codes.copy(), circuit.qubits.copy()
    run: list[tuple[int, list[Step] | None, tuple[int, ...]]] = []
    last_row, last_condition = -1, None
    for row in rows:
        instruction, operands, _ = circuit[row]
        if row != last_row + 1 or instruction.condition != last_condition:
            run.clear()
        last_row, last_condition = row, instruction.condition
        run.append((row, shapes[instruction.gate], operands))
        while found := _spelling_of_cx([(form, operands) for _, form, operands in run[-5:]]):
            length, pair = found
            kept = next(each for each, form, _ in run[-length:] if form == _CX)
            codes[[each for each, *_ in run[-length:] if each != kept]] = len(circuit.instructions)
            qubits[circuit.starts[kept] : circuit.starts[kept + 1]] = pair
            run[-length:] = [(kept, _CX, pair)]
    instructions = [*circuit.instructions, _NOTHING]
    return replace(circuit, instructions=instructions, codes=codes, qubits=qubits)


def cases(circuits: Sequence[Circuit], most: int) -> Iterator[list[Circuit]] | None:
    """The circuits for each way that the conditions of gates on several qubits can turn out.

    None if there are no such conditions, or more than `most` ways.
    """
    tests = [list(_tests(circuit)) for circuit in circuits]
    open_tests = list(
        dict.fromkeys(
            test
            for circuit, found in zip(circuits, tests, strict=True)
            for row, test in found
            if circuit.widths[row] > 1
        )
    )
    if not open_tests or 2 ** len(open_tests) > most:
        return None

    def settled(circuit: Circuit, found: list[tuple[int, _Test]], holds: _Case) -> Circuit:
        instructions, codes = list(circuit.instructions), circuit.codes.copy()
        for row, test in found:
            if test in holds:
                always = instructions[codes[row]]._replace(condition=None)
                codes[row] = len(instructions)
                instructions.append(always if holds[test] else _NOTHING)
        return replace(circuit, instructions=instructions, codes=codes)

    return (
        [
            settled(circuit, found, dict(zip(open_tests, truths, strict=True)))
            for circuit, found in zip(circuits, tests, strict=True)
        ]
        for truths in product((True, False), repeat=len(open_tests))
    )


_Test = tuple[range, int, tuple[int, ...]]
"""A condition's bits and value, and how often each bit has been written: one truth in a shot."""
_Case = dict[_Test, bool]


def _tests(circuit: Circuit) -> Iterator[tuple[int, _Test]]:
    writes: Counter[int] = Counter()
    is_classical = circuit.where(lambda each: bool(each.bits) or each.condition is not None)
    for row in np.flatnonzero(is_classical).tolist():
        instruction = circuit.instructions[circuit.codes[row]]
        if instruction.condition and _is_conditioned_gate(instruction):
            _, bits, value = instruction.condition
            yield row, (bits, value, tuple(writes[bit] for bit in bits))
        writes.update(instruction.bits)


def _is_conditioned_gate(instruction: Instruction) -> bool:
    return instruction.condition is not None and instruction.gate.kind is Kind.UNITARY


def _spelling_of_cx(
    gates: list[tuple[list[Step] | None, tuple[int, ...]]],
) -> tuple[int, tuple[int, ...]] | None:
    """How many of the last gates come to one CX, and its qubits."""
    shapes, qubits = [form for form, _ in gates], [operands for _, operands in gates]
    if shapes == [_H, _H, _CX, _H, _H]:
        if {*qubits[0], *qubits[1]} == {*qubits[2]} == {*qubits[3], *qubits[4]}:
            return 5, qubits[2][::-1]
    elif shapes[-4:] == [_CX] * 4 and qubits[-4:-2] == qubits[-2:]:
        for (control, middle), (also_middle, target) in qubits[-2:], qubits[-3:-1]:
            if middle == also_middle and control != target:
                return 4, (control, target)
    return None


_H, _CX, _CZ = map(shape, (H, CX, CZ))
_PAIRED = [shape(gate) for gate in (CP, RZZ, RXX)]
