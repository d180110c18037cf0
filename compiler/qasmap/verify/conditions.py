"""Conditioned gates, which run in some shots and not in others.

No step of theirs can go into the tableau, so each becomes a rotation that carries the condition.
For equal gates to give equal rotations, the usual forms of a gate are brought to one.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from qasmap.circuit import Circuit, Condition, Gate, Instruction, Kind
from qasmap.circuit.classical import (
    Compute,
    Constant,
    Expression,
    FaultError,
    Load,
    UnknownValueError,
    bits_read,
    evaluate,
)
from qasmap.circuit.gates import BARRIER, BUILTIN_CX, BUILTIN_U, CP, CX, RXX, RZZ, H
from qasmap.verify.angles import Value
from qasmap.verify.unrolling import (
    QUARTER,
    Action,
    UnrolledStep,
    X,
    Y,
    Z,
    inner_calls,
    is_swap,
    shape,
    unroll,
)

_NOTHING = Instruction(BARRIER)
_MOST_TRIED_BITS = 6


def condition_of(text: str, test: Expression) -> Condition:
    """The test as a condition, which compares bits with a number wherever it can."""
    match test:
        case Compute("==", (Load(bits=register), Constant(int(word)))) if len(register) > 1:
            if word >= 0:
                return Condition(text, register, word)
    bits = bits_read(test)

    def load(word: int, variable: Load) -> int:
        if not variable.bits:
            raise UnknownValueError(variable.name)
        places = map(bits.index, variable.bits)
        return sum((word >> place & 1) << digit for digit, place in enumerate(places))

    with suppress(UnknownValueError, FaultError):
        words = range(2 ** len(bits) if 0 < len(bits) <= _MOST_TRIED_BITS else 0)
        if len(true := [word for word in words if evaluate(test, partial(load, word))]) == 1:
            return Condition(text, bits, true[0])
    return Condition(text, bits, test)


def conditioned_steps(
    gate: Gate, values: Sequence[Value], qubits: Sequence[int], condition: Condition, whole: bool
) -> Iterator[UnrolledStep]:
    """The steps of a call that runs only under `condition`.

    With `whole`, a symmetric gate gives the same rotations whichever way round its qubits are.
    Without, it gives those of its definition's gates.
    """

    def add_condition(step: UnrolledStep) -> UnrolledStep:
        label = step.label._replace(reads=_bits_tested(condition), expects=condition.value)
        return step._replace(label=label)

    def about_zz(first: int, second: int) -> Iterator[UnrolledStep]:
        yield UnrolledStep(Action.CX, first, second)
        yield add_condition(UnrolledStep(Action.ROTATE, second, Z, -QUARTER))
        yield UnrolledStep(Action.CX, first, second)

    def controlled_z(first: int, second: int) -> Iterator[UnrolledStep]:
        yield add_condition(UnrolledStep(Action.ROTATE, first, Z, QUARTER))
        yield add_condition(UnrolledStep(Action.ROTATE, second, Z, QUARTER))
        yield from about_zz(first, second)

    def about_x(qubit: int, steps: Iterator[UnrolledStep]) -> Iterator[UnrolledStep]:
        """The steps, with X in the place of Z on `qubit`."""
        yield UnrolledStep(Action.ROTATE, qubit, Y, -QUARTER)
        yield from steps
        yield UnrolledStep(Action.ROTATE, qubit, Y, QUARTER)

    def hadamard(qubit: int) -> Iterator[UnrolledStep]:
        """Two of these in a row cancel, from the middle outwards."""
        for axis, angle in (Y, -QUARTER / 2), (Z, 2 * QUARTER), (Y, QUARTER / 2):
            yield add_condition(UnrolledStep(Action.ROTATE, qubit, axis, angle))

    if gate is BUILTIN_CX:
        # So a CX that is reversed between Hadamards comes to the same steps.
        yield from (*hadamard(qubits[1]), *controlled_z(*qubits), *hadamard(qubits[1]))
    elif gate is BUILTIN_U and list(values) == [QUARTER, 0, 2 * QUARTER]:
        yield from hadamard(qubits[0])
    elif whole and is_swap(gate):
        # Quarter turns about XX, ZZ and YY, which a CX on either side makes of these three.
        yield UnrolledStep(Action.CX, qubits[0], qubits[1])
        yield add_condition(UnrolledStep(Action.ROTATE, qubits[0], X, QUARTER))
        yield add_condition(UnrolledStep(Action.ROTATE, qubits[1], Z, QUARTER))
        yield from about_x(qubits[0], about_zz(*qubits))
        yield UnrolledStep(Action.CX, qubits[0], qubits[1])
    elif whole and shape(gate) in _PAIRED:
        # With the rotations left out, their two CX cancel: those can run in every shot.
        for step in unroll(gate, values, qubits):
            yield step if step.action is Action.CX else add_condition(step)
    elif gate.body is None:
        yield from map(add_condition, unroll(gate, values, qubits))
    else:
        for call in inner_calls(gate, values, qubits):
            yield from conditioned_steps(*call, condition, whole)


def has_conditioned_pairs(circuit: Circuit) -> bool:
    """Whether a gate on several qubits has a condition. Only such a gate has several forms."""
    return any(
        _is_conditioned_gate(instruction) and len(instruction.gate.qubits) > 1
        for instruction in circuit.instructions
    )


def has_cases(circuit: Circuit) -> bool:
    return any(_is_conditioned_gate(each) and _needs_cases(each) for each in circuit.instructions)


def _needs_cases(call: Instruction) -> bool:
    """Whether its rotations may differ from those of an equal gate, and not merge into one."""
    is_known = all(isinstance(each.value, float) for each in call.parameters)
    return len(call.gate.qubits) > 1 or not is_known


def contract_cx_forms(circuit: Circuit) -> Circuit:
    """Replace each reversed or bridged CX under a condition by one CX. Rows keep their index."""
    rows = np.flatnonzero(circuit.where(_is_conditioned_gate)).tolist()
    codes, qubits = circuit.codes.copy(), circuit.qubits.copy()
    run: list[tuple[int, list[UnrolledStep] | None, tuple[int, ...]]] = []
    last_row, last_condition = -1, None
    for row in rows:
        instruction, operands, _ = circuit[row]
        if row != last_row + 1 or instruction.condition != last_condition:
            run.clear()
        last_row, last_condition = row, instruction.condition
        run.append((row, shape(instruction.gate), operands))
        while found := _form_of_cx([(form, operands) for _, form, operands in run[-5:]]):
            length, pair = found
            kept = next(each for each, form, _ in run[-length:] if form == _CX)
            codes[[each for each, *_ in run[-length:] if each != kept]] = len(circuit.instructions)
            qubits[circuit.starts[kept] : circuit.starts[kept + 1]] = pair
            run[-length:] = [(kept, _CX, pair)]
    instructions = [*circuit.instructions, _NOTHING]
    return replace(circuit, instructions=instructions, codes=codes, qubits=qubits)


def cases(circuits: Sequence[Circuit], most: int) -> Iterator[list[Circuit]] | None:
    """The circuits for each way that the conditions of gates that need cases can turn out.

    None if there are more than `most` ways.
    """
    tests = [list(_tests(circuit)) for circuit in circuits]
    open_tests = list(
        dict.fromkeys(
            test
            for circuit, found in zip(circuits, tests, strict=True)
            for row, test in found
            if _needs_cases(circuit.instructions[circuit.codes[row]])
        )
    )
    if 2 ** len(open_tests) > most:
        return None

    def fix_conditions(circuit: Circuit, found: list[tuple[int, _Test]], holds: _Case) -> Circuit:
        instructions, codes = list(circuit.instructions), circuit.codes.copy()
        for row, test in found:
            if test in holds:
                always = instructions[codes[row]]._replace(condition=None)
                codes[row] = len(instructions)
                instructions.append(always if holds[test] else _NOTHING)
        return replace(circuit, instructions=instructions, codes=codes)

    return (
        [
            fix_conditions(circuit, found, dict(zip(open_tests, truths, strict=True)))
            for circuit, found in zip(circuits, tests, strict=True)
        ]
        for truths in product((True, False), repeat=len(open_tests))
    )


_Test = tuple[tuple[int, ...], int | Expression, tuple[int, ...]]
"""A condition's bits and value, and how often each bit has been written: one truth in a shot."""
_Case = dict[_Test, bool]


def _tests(circuit: Circuit) -> Iterator[tuple[int, _Test]]:
    writes: Counter[int] = Counter()
    is_classical = circuit.where(lambda each: bool(each.bits) or each.condition is not None)
    for row in np.flatnonzero(is_classical).tolist():
        instruction = circuit.instructions[circuit.codes[row]]
        if instruction.condition and _is_conditioned_gate(instruction):
            bits, value = _bits_tested(instruction.condition), instruction.condition.value
            yield row, (bits, value, tuple(writes[bit] for bit in bits))
        writes.update(instruction.bits)


def _is_conditioned_gate(instruction: Instruction) -> bool:
    is_gate = instruction.gate.kind is Kind.UNITARY and not instruction.is_boundary
    return is_gate and instruction.condition is not None


def _bits_tested(condition: Condition) -> tuple[int, ...]:
    _, bits, value = condition
    return tuple(bits) if isinstance(value, int) else bits_read(value)


def _form_of_cx(
    gates: list[tuple[list[UnrolledStep] | None, tuple[int, ...]]],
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


_H, _CX = shape(H), shape(CX)
_PAIRED = [shape(gate) for gate in (CP, RZZ, RXX)]
