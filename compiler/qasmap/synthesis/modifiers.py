"""`ctrl @`, `negctrl @`, `inv @` and `pow(k) @`: each makes a gate of a gate.

A derived gate's body and phase are exact. Its body has modifiers only on a file's own gates, since
those can be written back whatever the file calls the standard ones. Until a body is finished, its
global phase is among its operations, as `GPHASE`.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import filterfalse

import numpy as np

from qasmap.base.limits import MAX_CONTROLS, MAX_MODIFIED_NESTING, MAX_OPEN_POWERS, MAX_OPERATIONS
from qasmap.circuit import gates
from qasmap.circuit.decomposition import body_of, is_global_phase, phase_of, total_phase
from qasmap.circuit.gates import CONTROLLED, GPHASE, ROTATIONS, U3, X
from qasmap.circuit.operation import Gate, Instruction, Kind, Modifier, Operation
from qasmap.circuit.parameter import ZERO, Parameter, Term, substitute
from qasmap.circuit.unitary import unitary
from qasmap.synthesis.multi_controlled import controlled_one_qubit, controlled_phase, wires
from qasmap.synthesis.spectra import diagonalised

# A power is taken from the gate's matrix only within these.
_WIDEST_MATRIX = 4
_LONGEST_MATRIX = 20_000
# Past this, a narrow gate's matrix gives a shorter body than repeating it does.
_MOST_REPEATS = 8


class TooLargeError(ValueError):
    """A modifier goes past a limit."""


def controlled(call: Instruction, count: int, *, negated: bool) -> Instruction:
    """`call` where `count` new first qubits are all 1, or all 0 if `negated`."""
    _check_nesting(call.gate)
    if count + max(0, len(call.gate.qubits) - 1) > MAX_CONTROLS:
        raise TooLargeError(f"a controlled gate can have at most {MAX_CONTROLS + 1} qubits")
    return call._replace(gate=_controlled_gate(call.gate, count, negated))


def inverted(call: Instruction) -> Instruction:
    if call.gate is GPHASE:
        return call._replace(parameters=(-call.parameters[0],))
    _check_nesting(call.gate)
    return call._replace(gate=_inverted_gate(call.gate))


def powered(call: Instruction, exponent: Parameter) -> Instruction:
    """`call` to a power, whose exponent becomes the first parameter."""
    _check_nesting(call.gate)
    is_whole = isinstance(exponent.value, float) and exponent.value.is_integer()
    whole = int(exponent.value) if isinstance(exponent.value, float) and is_whole else None
    values = tuple(each.value for each in call.parameters)
    are_known = all(isinstance(value, float) for value in values)
    needs_values = not _scales(call, whole) and (whole is None or abs(whole) > _MOST_REPEATS)
    gate = _powered_gate(call.gate, whole, values if are_known and needs_values else None)
    return call._replace(gate=gate, parameters=(exponent, *call.parameters))


def specialised(call: Instruction) -> Instruction:
    """`call`, with the powers in its gate's definition taken anew for its arguments.

    A power's branch depends on its angle, so a call must mean what its body does when written out.
    """
    if not (call.parameters and call.gate.open_powers):
        return call
    return call._replace(gate=gate_for(call.gate, tuple(each.value for each in call.parameters)))


@lru_cache(maxsize=4096)
def gate_for(gate: Gate, values: tuple[Term, ...]) -> Gate:
    """A gate like `gate`, whose body may hold only for these values."""
    if not (gate.open_powers and any(isinstance(value, float) for value in values)):
        return gate
    if gate.open_powers > MAX_OPEN_POWERS:
        most = f"at most {MAX_OPEN_POWERS:,} powers"
        raise TooLargeError(f"a gate can have {most} that depend on its parameters")
    if gate.modifier is None:
        known = dict(zip(gate.parameters, values, strict=True))
        body = tuple(_for_values(operation, known) for operation in gate.body or ())
        phases = tuple(_for_values(operation, known) for operation in gate.phase_calls)
        if phases != gate.phase_calls:
            gate = replace(gate, phase=total_phase(phases), phase_calls=phases)
        return gate if body == gate.body else replace(gate, body=body)
    word, base, controls, _ = gate.modifier
    arguments = [Parameter("", value) for value in values]
    call = specialised(base(*arguments[word == "pow" :]))
    if word == "pow":
        return powered(call, arguments[0]).gate
    is_negated = word.startswith("neg")
    return (controlled(call, controls, negated=is_negated) if controls else inverted(call)).gate


def _for_values(operation: Operation, known: Mapping[str, Term]) -> Operation:
    call = operation.instruction
    if not call.gate.open_powers:
        return operation
    values = tuple(substitute(each.value, known) for each in call.parameters)
    return operation._replace(instruction=call._replace(gate=gate_for(call.gate, values)))


def _check_nesting(gate: Gate) -> None:
    if gate.nesting > MAX_MODIFIED_NESTING:
        message = f"a gate with modifiers can be at most {MAX_MODIFIED_NESTING} definitions deep"
        raise TooLargeError(message)


def _modified_gate(
    modifier: Modifier, parameters: tuple[str, ...], operations: Sequence[Operation] | None
) -> Gate:
    return Gate(
        f"{modifier.word} @ {modifier.base.name}",
        parameters,
        wires(modifier.controls + len(modifier.base.qubits)),
        None if operations is None else tuple(filterfalse(is_global_phase, operations)),
        phase=total_phase(operations or ()),
        modifier=modifier,
    )


def _formal_call(gate: Gate) -> Instruction:
    return gate(*map(Parameter.named, gate.parameters))


def _definition(call: Instruction) -> list[Operation]:
    body = (each._replace(origin=None).on(*qubits) for each, qubits, _ in body_of(call))
    return [*body, *controlled_phase(phase_of(call), ())]


def _on_qubits(operations: Iterable[Operation], qubits: Sequence[int]) -> list[Operation]:
    return [call.on(*(qubits[each] for each in operands)) for call, operands, _ in operations]


def _without_controls(call: Instruction) -> tuple[Instruction, int, bool] | None:
    """What a controlled gate controls, with how many qubits, and whether they are negated."""
    modifier = call.gate.modifier
    if modifier and modifier.controls:
        return modifier.base(*call.parameters), modifier.controls, modifier.word.startswith("neg")
    if call.gate in CONTROLLED:
        base = CONTROLLED[call.gate]
        return base(*call.parameters), len(call.gate.qubits) - len(base.qubits), False
    return None


@lru_cache(maxsize=4096)
def _controlled_gate(base: Gate, count: int, negated: bool) -> Gate:
    word = ("negctrl" if negated else "ctrl") + ("" if count == 1 else f"({count})")
    body = None
    if not base.is_opaque:
        flips = [X.on(qubit) for qubit in range(count)] if negated else []
        body = [*flips, *_controlled_body(_formal_call(base), count), *flips]
    return _modified_gate(Modifier(word, base, count), base.parameters, body)


def _controlled_body(call: Instruction, count: int) -> list[Operation]:
    gate = call.gate
    if gate is GPHASE:
        return controlled_phase(call.parameters[0], range(count))
    if gate.matrix is not None and len(gate.qubits) == 1 and len(gate.body or [0]) == 1:
        return controlled_one_qubit(call, count)
    if parts := _without_controls(call):
        base, more, negated = parts
        flips = [X.on(count + qubit) for qubit in range(more)] if negated else []
        return [*flips, *_controlled_call(base, count + more), *flips]
    if gate is gates.CU:
        theta, phi, lam, gamma = call.parameters
        phase = controlled_phase(gamma, range(count + 1))
        return [*controlled_one_qubit(U3(theta, phi, lam), count + 1), *phase]
    return _controlled_sequence(_definition(call), count)


def _controlled_call(call: Instruction, count: int) -> list[Operation]:
    if call.gate.matrix is not None or call.gate is GPHASE:
        return _controlled_body(call, count)
    return [controlled(call, count, negated=False).on_operands()]


def _controlled_sequence(operations: Sequence[Operation], count: int) -> list[Operation]:
    """The operations under `count` controls. Outer pairs that undo each other need none."""
    on_qubits = [each for each in operations if each.qubits]
    free = 0
    while 2 * free + 1 < len(on_qubits) and _undoes(on_qubits[~free], on_qubits[free]):
        free += 1
    result = []
    for place, (call, operands, _) in enumerate(on_qubits):
        qubits = [count + qubit for qubit in operands]
        if free <= place < len(on_qubits) - free and call.gate.kind is Kind.UNITARY:
            result += _on_qubits(_controlled_call(call, count), [*range(count), *qubits])
        else:
            result.append(call.on(*qubits))
    for call, operands, _ in operations:
        if not operands and call.gate.kind is Kind.UNITARY:
            result += controlled_phase(phase_of(call), range(count))
    return result


def _undoes(second: Operation, first: Operation) -> bool:
    def meaning(operation: Operation) -> tuple[Gate, list[Term], tuple[int, ...]]:
        values = [each.value for each in operation.instruction.parameters]
        return operation.gate, values, operation.qubits

    return first.qubits == second.qubits and [*map(meaning, _inverse_sequence([first]))] == [
        meaning(second)
    ]


@lru_cache(maxsize=4096)
def _inverted_gate(base: Gate) -> Gate:
    call = _formal_call(base)
    is_defined = base.matrix is None
    body = (
        None
        if base.is_opaque
        else _inverse_sequence(_definition(call) if is_defined else [call.on_operands()])
    )
    return _modified_gate(Modifier("inv", base), base.parameters, body)


def _inverse_sequence(operations: Sequence[Operation]) -> list[Operation]:
    result = []
    for call, qubits, _ in reversed(operations):
        is_gate = call.gate.kind is Kind.UNITARY
        result += _on_qubits(_inverse(call), qubits) if is_gate else [call.on(*qubits)]
    return result


def _inverse(call: Instruction) -> list[Operation]:
    gate = call.gate
    if gate.modifier and gate.modifier.word == "inv":
        return [gate.modifier.base(*call.parameters).on_operands()]
    if gate.matrix is None:
        return [inverted(call).on_operands()]
    if gate in ROTATIONS:
        return [gate(-call.parameters[0]).on_operands()]
    if gate in gates.INVERSES:
        return [gates.INVERSES[gate].on(0)]
    if _period(gate) in (1, 2):
        return [call.on_operands()]
    if gate is gates.BUILTIN_U or gate is gates.CU:
        theta, phi, lam, *gamma = (-each for each in call.parameters)
        return [gate(theta, lam, phi, *gamma).on_operands()]
    return _inverse_sequence(_definition(call))


@lru_cache(maxsize=256)
def _period(gate: Gate) -> int | None:
    """How many of a standard gate make the identity."""
    if gate.matrix is None or gate.parameters:
        return None
    matrix = gate.matrix()
    powers = ((each, np.linalg.matrix_power(matrix, each)) for each in (1, 2, 4, 8))
    return next((each for each, power in powers if np.allclose(power, np.eye(len(matrix)))), None)


def _scales(call: Instruction, whole: int | None) -> bool:
    """It is a rotation under any modifiers, and not known to lie past the principal branch."""
    gate = call.gate
    while gate.modifier:
        if gate.modifier.word == "pow" and not gate.modifier.is_scaling:
            return False
        gate = gate.modifier.base
    known = [each.value for each in call.parameters if isinstance(each.value, float)]
    may_wrap = len(known) == len(call.parameters) and abs(math.prod(known)) >= math.pi
    return (gate in ROTATIONS or gate is GPHASE) and (whole is not None or not may_wrap)


@lru_cache(maxsize=4096)
def _powered_gate(base: Gate, whole: int | None, values: tuple[float, ...] | None) -> Gate:
    """Its body may hold only for this `whole` exponent, and these `values`, if they are given."""
    name = "k" + "_" * max(map(len, base.parameters), default=0)
    call = _formal_call(base) if values is None else base(*map(Parameter.number, values))
    body = _power(call, Parameter.named(name), whole)
    modifier = Modifier("pow", base, is_scaling=_scales(call, whole))
    return _modified_gate(modifier, (name, *base.parameters), body)


def _power(call: Instruction, exponent: Parameter, whole: int | None) -> list[Operation] | None:
    gate = call.gate
    if _scales(call, whole):
        return _scale_angle(call, exponent)
    if parts := _without_controls(call):
        base, count, negated = parts
        inner = _power(base, exponent, whole)
        flips = [X.on(qubit) for qubit in range(count)] if negated else []
        return None if inner is None else [*flips, *_controlled_sequence(inner, count), *flips]
    if whole is None:
        return _from_matrix(call, exponent)
    if period := _period(gate):
        whole = (whole + period // 2 - 1) % period - period // 2 + 1 if period > 1 else 0
    if abs(whole) <= _MOST_REPEATS:
        return (
            [call.on_operands()] if whole > 0 else _inverse_sequence([call.on_operands()])
        ) * abs(whole)
    if len(gate.qubits) <= 2 and (body := _from_matrix(call, exponent)) is not None:
        return body
    if abs(whole) > MAX_OPERATIONS:
        raise TooLargeError(f"this gate can be repeated at most {MAX_OPERATIONS:,} times")
    halves = (Parameter(str(half), float(half), True) for half in (whole // 2, whole - whole // 2))
    return [powered(call, half).on_operands() for half in halves]


def _scale_angle(call: Instruction, exponent: Parameter) -> list[Operation]:
    modifier = call.gate.modifier
    if modifier is None:
        return [call.gate(exponent * call.parameters[0]).on_operands()]
    if modifier.word == "pow":
        return _scale_angle(modifier.base(*call.parameters[1:]), exponent * call.parameters[0])
    if modifier.word == "inv":
        return _scale_angle(modifier.base(*call.parameters), -exponent)
    flips = [X.on(qubit) for qubit in range(modifier.controls)] * modifier.word.startswith("neg")
    inner = _scale_angle(modifier.base(*call.parameters), exponent)
    return [*flips, *_controlled_sequence(inner, modifier.controls), *flips]


def _from_matrix(call: Instruction, exponent: Parameter) -> list[Operation] | None:
    width = len(call.gate.qubits)
    if width > _WIDEST_MATRIX or call.gate.size > _LONGEST_MATRIX:
        return None
    matrix = unitary(call.gate, tuple(each.value for each in call.parameters))
    if matrix is None:
        return None
    mixes, angles = diagonalised(matrix)
    there = []
    for target, state, theta, lam in mixes:
        mix = U3(Parameter.number(theta), ZERO, Parameter.number(lam))
        others = [qubit for qubit in range(width) if qubit != target]
        flips = [X.on(qubit) for qubit in others if not state >> qubit & 1]
        steps = controlled_one_qubit(mix, width - 1) if others else [mix.on(0)]
        there += [*flips, *_on_qubits(steps, [*others, target]), *flips]
    phases = []
    for subset, angle in enumerate(angles):
        qubits = [qubit for qubit in range(width) if subset >> qubit & 1]
        phases += controlled_phase(exponent * Parameter.number(angle), qubits) if angle else []
    return [*there, *phases, *_inverse_sequence(there)]
