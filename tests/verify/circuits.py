"""Random circuits, rewritten in every way that a mapper may, and then spoiled."""

import math
from dataclasses import replace
from functools import cache

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Condition, Instruction, Kind, Parameter
from qasmap.circuit.gates import CX, LIBRARIES, MEASURE, RESET, STANDARD, SWAP, H
from qasmap.verify import compare

GATES = [gate for gate in STANDARD.values() if len(gate.qubits) <= 3] + [CX] * 10
ANGLES = [Parameter.number(math.pi * share) for share in (1, 0.5, -0.5, 0.25, 0.125, 0.3, -1.7)]
UNKNOWNS = [Parameter.named("a"), Parameter.named("b") / 2 + ANGLES[3]]


def verdict(original, mapped, start, end=None):
    end = start if end is None else end
    return compare(Circuit.of(original), Circuit.of(mapped), start, end, Cancellation())


def measure(qubit, bit):
    return Instruction(MEASURE, bits=(bit,)).on(qubit)


def under(condition, operation):
    return operation._replace(instruction=operation.instruction._replace(condition=condition))


def random_circuit(dice, width, length, *, dynamic=False, unknowns=False):
    operations = []
    for _ in range(length):
        gate = dice.choice([gate for gate in GATES if len(gate.qubits) <= width])
        angles = dice.choices(ANGLES + UNKNOWNS * 2 * unknowns, k=len(gate.parameters))
        operation = gate(*angles).on(*dice.sample(range(width), len(gate.qubits)))
        if dynamic and dice.random() < 0.25:
            qubit = dice.randrange(width)
            operation = (
                RESET.on(qubit) if dice.random() < 0.2 else measure(qubit, dice.randrange(3))
            )
        if dynamic and dice.random() < 0.3:
            bits = dice.choice([range(2), range(2, 3)])
            operation = under(Condition("c", bits, dice.randrange(2 ** len(bits))), operation)
        operations.append(operation)
    return operations


@cache
def as_defined(gate):
    """The gate as it reads back from a file that has to define it."""
    if gate in LIBRARIES["qelib1.inc"] or gate.body is None:
        return gate
    return replace(gate, matrix=None, axes="", symmetric=False)


def opened(operation):
    gate, given, _, condition, *_ = operation.instruction
    arguments = dict(zip(gate.parameters, given, strict=True))
    for (inner, parameters, *_), qubits, _ in gate.body:
        call = inner(*(parameter.bind(arguments) for parameter in parameters))
        yield under(condition, call.on(*(operation.qubits[qubit] for qubit in qubits)))


def narrowed(operations):
    for operation in operations:
        yield from narrowed(opened(operation)) if len(operation.qubits) > 2 else [operation]


def commute(first, second):
    def touches(operation):
        condition = operation.instruction.condition
        return {*operation.instruction.bits, *(condition.bits if condition else ())}

    if touches(first) & {*second.instruction.bits} or touches(second) & {*first.instruction.bits}:
        return False
    axes = [dict(zip(each.qubits, each.gate.axes, strict=True)) for each in (first, second)]
    return all(axes[0][qubit] == axes[1][qubit] != "-" for qubit in axes[0].keys() & axes[1])


def shuffled(dice, operations):
    """Each operation goes back past as many as it can, or a few."""
    result = []
    for operation in operations:
        place, reach = len(result), dice.choice([0, 3, 1000])
        while place > max(0, len(result) - reach) and commute(result[place - 1], operation):
            place -= 1
        result.insert(place, operation)
    return result


def respelled(dice, operation, size):
    condition, choice = operation.instruction.condition, dice.random()
    if len(operation.qubits) != 2 or choice < 0.4:
        return [operation]
    a, b = operation.qubits
    if operation.gate.symmetric:
        return [operation._replace(qubits=(b, a))]
    if operation.gate is not CX:
        return list(opened(operation)) if operation.gate.body else [operation]
    if choice < 0.7 or size < 3:
        return [
            under(condition, each) for each in (H.on(a), H.on(b), CX.on(b, a), H.on(a), H.on(b))
        ]
    middle = dice.choice([qubit for qubit in range(size) if qubit not in (a, b)])
    return [under(condition, each) for each in [CX.on(a, middle), CX.on(middle, b)] * 2]


def rewritten(dice, operations, size):
    """The operations on a device of `size` qubits, and where each wire starts and ends."""
    start = dice.sample(range(size), size)
    places, result = list(start), []
    for operation in shuffled(dice, narrowed(operations)):
        while size > 1 and dice.random() < 0.25:
            a, b = dice.sample(range(size), 2)
            result.append(SWAP.on(places[a], places[b]))
            places[a], places[b] = places[b], places[a]
        if operation.gate is SWAP and not operation.instruction.condition:
            a, b = operation.qubits
            places[a], places[b] = places[b], places[a]
        else:
            placed = operation._replace(qubits=tuple(places[qubit] for qubit in operation.qubits))
            result += respelled(dice, placed, size)
    read_back = [
        operation._replace(
            instruction=operation.instruction._replace(gate=as_defined(operation.gate))
        )
        for operation in result
    ]
    return read_back, start, places


def _change(test, changed):
    def mutate(dice, operations):
        found = [place for place, operation in enumerate(operations) if test(operation)]
        if not found:
            return None
        place = dice.choice(found)
        return [*operations[:place], *changed(operations[place]), *operations[place + 1 :]]

    return mutate


def _with(operation, **fields):
    return [operation._replace(instruction=operation.instruction._replace(**fields))]


def _nudged(operation):
    first, *rest = operation.instruction.parameters
    return _with(operation, parameters=(first + Parameter.number(math.pi / 2**20), *rest))


def _moved(dice, operations):
    result = list(operations)
    result.insert(dice.randrange(len(result)), result.pop(dice.randrange(len(result))))
    return result


MUTATIONS = {
    "drop a swap": _change(lambda each: each.gate.name == "swap", lambda each: []),
    "drop a gate": _change(lambda each: each.gate.name not in ("id", "u0"), lambda each: []),
    "flip a CX": _change(
        lambda each: each.gate is CX, lambda each: [each._replace(qubits=each.qubits[::-1])]
    ),
    "change an angle": _change(
        lambda each: each.instruction.parameters and each.gate.name != "u0", _nudged
    ),
    "change a bit": _change(
        lambda each: each.gate.kind is Kind.MEASURE,
        lambda each: _with(each, bits=(each.instruction.bits[0] ^ 1,)),
    ),
    "change a condition": _change(
        lambda each: each.instruction.condition,
        lambda each: _with(
            each,
            condition=each.instruction.condition._replace(
                value=each.instruction.condition.value ^ 1
            ),
        ),
    ),
    "move an operation": lambda dice, operations: _moved(dice, operations) if operations else None,
}
