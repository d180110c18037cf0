"""The proof steps for the gates that meet state 0, and for those before the last measurements."""

from collections import Counter
from collections.abc import Iterable, Iterator

from qasmap.circuit import Kind, Operation
from qasmap.circuit.proof_steps import Replacement, Rewiring
from qasmap.verify.positions import WrongStepError, rows_at
from qasmap.verify.stabilizers import stabilizer_state
from qasmap.verify.unrolling import PLAIN, QUARTER, Action, X, unroll
from qasmap.verify.verdict import TOLERANCE

_MOST_ROUNDING = TOLERANCE / 100


def replace_prefix(operations: list[Operation], step: Rewiring) -> list[Operation]:
    """The first gates on some qubits become others that make the same stabilizer state."""
    rows = rows_at(operations, step.positions)
    first, last, wires = min(rows), max(rows), set(step.replacement.qubits)
    # Until the first replaced gate, only what leaves these qubits in state 0 may act on them.
    started: set[int] = set()
    for row, (call, qubits, _) in enumerate(operations[: last + 1]):
        if call.gate.kind is Kind.CLASSICAL or call.is_boundary:
            raise WrongStepError
        if row in rows:
            if not wires.issuperset(qubits) or not started.isdisjoint(qubits):
                raise WrongStepError
        elif row > first:
            started.update(qubits)
        elif call.gate.kind not in (Kind.BARRIER, Kind.RESET) and not wires.isdisjoint(qubits):
            raise WrongStepError

    old = [operations[row] for row in sorted(rows)]
    new = list(_body(step.replacement, old[0]))
    numbers = {qubit: number for number, qubit in enumerate(wires)}
    before, after = (
        stabilizer_state(_renumber(each, numbers), len(wires), _MOST_ROUNDING)
        for each in (old, new)
    )
    if not before or not after or before.canonical_stabilizers() != after.canonical_stabilizers():
        raise WrongStepError
    rest = (each for row, each in enumerate(operations) if row > first and row not in rows)
    return [*operations[:first], *new, *rest]


def replace_suffix(operations: list[Operation], step: Rewiring) -> list[Operation]:
    """The last gates on some qubits become others that give each measurement the same parity."""
    rows = rows_at(operations, step.positions)
    first, last, wires = min(rows), max(rows), step.replacement.qubits
    measurements = _measurements_after(operations, rows)
    old = [operations[row] for row in sorted(rows)]
    if not measurements or set(wires) != {qubit for each in old for qubit in each.qubits}:
        raise WrongStepError
    if len(step.measured) != len(measurements) or not set(step.measured) <= set(wires):
        raise WrongStepError
    new = list(_body(step.replacement, old[-1]))
    before, after = _parities(old, wires), _parities(new, wires)
    moved = {}
    for row, qubit in zip(measurements, step.measured, strict=True):
        if before[operations[row].qubits[0]] != after[qubit]:
            raise WrongStepError
        moved[row] = operations[row]._replace(qubits=(qubit,))
    between = (operations[row] for row in range(first, last) if not (row in rows or row in moved))
    early = (each for row, each in moved.items() if row < last)
    late = (moved.get(row, operations[row]) for row in range(last + 1, len(operations)))
    return [*operations[:first], *between, *new, *early, *late]


def _measurements_after(operations: list[Operation], rows: set[int]) -> list[int]:
    """The measurements that follow these gates. Nothing else may follow them, or read a bit."""
    touched, measured, found = set[int](), set[int](), []
    writes = Counter[int]()
    for row in range(min(rows), len(operations)):
        call, qubits, _ = operations[row]
        writes.update(call.bits)
        if call.gate.kind is Kind.CLASSICAL or call.statement or call.condition:
            raise WrongStepError
        if row in rows and measured.isdisjoint(qubits):
            touched.update(qubits)
        elif call.gate.kind is Kind.MEASURE and qubits[0] in touched:
            measured.add(qubits[0])
            found.append(row)
        elif call.gate.kind is not Kind.BARRIER and not touched.isdisjoint(qubits):
            raise WrongStepError
    if any(writes[bit] > 1 for row in found for bit in operations[row].instruction.bits):
        raise WrongStepError
    return found


def _parities(gates: Iterable[Operation], wires: Iterable[int]) -> dict[int, int]:
    """What each wire holds at the end: a mask of the wires at the start, and bit 0 for a flip."""
    values = {wire: 2 << number for number, wire in enumerate(wires)}
    for call, qubits, _ in gates:
        if call.gate.kind is not Kind.UNITARY or call.parameters:
            raise WrongStepError
        for action, qubit, detail, angle, label in unroll(call.gate, (), qubits):
            if action is Action.CX:
                values[detail] ^= values[qubit]
            elif label == PLAIN and detail == X and angle == 2 * QUARTER:
                values[qubit] ^= 1
            else:
                raise WrongStepError
    return values


def _body(replacement: Replacement, place: Operation) -> Iterator[Operation]:
    for gate, operands, _ in replacement.body:
        if gate.parameters:
            raise WrongStepError
        yield Operation(gate(), tuple(replacement.qubits[k] for k in operands), place.span)


def _renumber(operations: Iterable[Operation], numbers: dict[int, int]) -> Iterator[Operation]:
    return (each._replace(qubits=tuple(numbers[q] for q in each.qubits)) for each in operations)
